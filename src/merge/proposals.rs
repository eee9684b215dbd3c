//! The ways in which a conflict might be settled.

use super::candidate::{Candidate, Recipe};
use super::converge::Converger;
use super::markers::{common_lines, end_like, end_line};
use super::overlay::{Meeting, Overlay, rivals};
use super::ranking::{Scorer, Surroundings};
use super::words::Vocabulary;
use super::{Conflict, Inputs};
use crate::base::{Progress, Sides, Stopped};
use crate::compare::grain::{has_word, lines};
use crate::compare::{Grain, changes};

/// Larger conflicts are not compared by characters.
const LARGEST_FINE_CONFLICT: usize = 50_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Proposal {
    pub label: String,
    pub text: String,
    /// What its rank is made of.
    pub traits: Vec<&'static str>,
}

struct Maker<'a> {
    base: &'a str,
    /// Only the rivals.
    sides: &'a [&'a str],
    line_end: &'a str,
    overlays: [Overlay<'a>; 3],
    /// `None` if a merge by characters was asked for, which may make new words.
    vocabulary: Option<Vocabulary<'a>>,
    progress: &'a Progress,
}

impl Inputs {
    /// For each conflict, the best first. No two of one conflict have the same text.
    pub(crate) fn proposals(&self, progress: &Progress) -> Result<Vec<Vec<Proposal>>, Stopped> {
        progress.begin("ranking proposals");
        let (surroundings, count) = (Surroundings::new(self), self.merge.conflicts().count());
        let propose = |(index, conflict)| {
            progress.advance(index, count).and_then(|()| self.propose(conflict, &surroundings, progress))
        };
        self.merge.conflicts().enumerate().map(propose).collect()
    }

    /// As proposals call it. With more than two sides, those are the files' labels.
    pub(crate) fn side_name(&self, side: usize) -> &str {
        if self.versions.sides.len() == 2 { ["ours", "theirs"][side] } else { &self.markers.labels[side + 1] }
    }

    fn propose(
        &self,
        conflict: &Conflict,
        surroundings: &Surroundings,
        progress: &Progress,
    ) -> Result<Vec<Proposal>, Stopped> {
        let rivals = conflict.rivals();
        let sides: Vec<&str> = rivals.iter().map(|&side| conflict.sides[side].as_str()).collect();
        let base = conflict.base.clone().map_or_else(|| shared_lines(&sides, progress), Ok)?;
        let is_large = sides.iter().any(|side| side.len() > LARGEST_FINE_CONFLICT);
        let overlay = |grain| {
            Overlay::new(
                &base,
                &sides,
                if is_large && grain == Grain::Character { Grain::Word } else { grain },
                progress,
            )
        };
        let overlays = [overlay(Grain::Line)?, overlay(Grain::Word)?, overlay(Grain::Character)?];
        let vocabulary = (self.method.grain() != Grain::Character).then(|| Vocabulary::new(&base, &sides));
        let mut candidates =
            Maker { base: &base, sides: &sides, line_end: self.markers.line_end, overlays, vocabulary, progress }
                .candidates();
        let scorer = Scorer::new(&base, conflict.base.is_some(), &sides, &candidates, surroundings);
        // A stable sort leaves the plainer of two equals first.
        candidates.sort_by_cached_key(|candidate| -scorer.score(candidate));
        let names: Vec<&str> = rivals.iter().map(|&side| self.side_name(side)).collect();
        let proposal = |candidate: Candidate| Proposal {
            label: label(candidate.recipes[0], &names),
            traits: scorer.traits(&candidate),
            text: candidate.text,
        };
        Ok(candidates.into_iter().map(proposal).collect())
    }
}

/// Stands in for a base that the markers left out.
fn shared_lines(sides: &[&str], progress: &Progress) -> Result<String, Stopped> {
    let (mut shared, mut done) = (String::new(), 0);
    for hunk in changes(Sides { old: sides[0], new: sides[1] }, Grain::Line, progress)? {
        shared += &sides[0][std::mem::replace(&mut done, hunk.old.end)..hunk.old.start];
    }
    Ok(shared + &sides[0][done..])
}

fn label((recipe, lead): (Recipe, usize), names: &[&str]) -> String {
    let unit = |grain| match grain {
        Grain::Line => "lines",
        Grain::Word => "words",
        Grain::Character => "characters",
    };
    let (name, both) = (names[lead], if names.len() == 2 { "both" } else { "all" });
    match recipe {
        Recipe::Side => name.into(),
        Recipe::Apart(grain) => format!("merged by {}", unit(grain)),
        Recipe::Both => format!("{both}, {name} first"),
        Recipe::BothTrimmed => format!("{both} trimmed, {name} first"),
        Recipe::BothSpaced => format!("{both} spaced, {name} first"),
        Recipe::Union => format!("interleaved, {name} first"),
        Recipe::Sorted => format!("{both}, sorted"),
        Recipe::Wins(grain) => format!("{name} where {} overlap", unit(grain)),
        Recipe::Keeps(grain) => format!("{both} where {} overlap, {name} first", unit(grain)),
    }
}

impl Maker<'_> {
    fn candidates(&self) -> Vec<Candidate> {
        use Grain::{Character, Line, Word};
        use Recipe::*;
        let recipes = [
            Side,
            Apart(Line),
            Apart(Word),
            Both,
            BothTrimmed,
            BothSpaced,
            Union,
            Sorted,
            Wins(Word),
            Wins(Line),
            Keeps(Line),
            Keeps(Word),
            Apart(Character),
        ];
        let mut candidates: Vec<Candidate> = Vec::new();
        for recipe in recipes {
            let leads = if matches!(recipe, Apart(_) | Sorted) { 1 } else { self.sides.len() };
            for (lead, mut text) in (0..leads).filter_map(|lead| Some((lead, self.make(recipe, lead)?))) {
                if recipe != Side {
                    end_like(&mut text, self.sides, self.line_end);
                }
                match candidates.iter_mut().find(|known| known.text == text) {
                    Some(known) => known.recipes.push((recipe, lead)),
                    None if self.vocabulary.as_ref().is_some_and(|known| !known.covers(&text)) => {}
                    None => candidates.push(Candidate { text, recipes: vec![(recipe, lead)] }),
                }
            }
        }
        candidates
    }

    fn make(&self, recipe: Recipe, lead: usize) -> Option<String> {
        let weave = |grain: Grain, settle: &dyn Fn(&str, &[&str]) -> Option<String>| {
            self.overlays[grain as usize].weave(Meeting::Overlap, settle)
        };
        let in_order = led_by(lead, self.sides, None);
        match recipe {
            Recipe::Side => Some(self.sides[lead].into()),
            Recipe::Apart(grain) => weave(grain, &|_, _| None),
            Recipe::Both | Recipe::BothSpaced if self.has_contained_side() => None,
            Recipe::Both => Some(self.joined(&in_order, "")),
            Recipe::BothTrimmed => Some(self.joined_once(&in_order)),
            Recipe::BothSpaced => {
                in_order.iter().all(|text| !text.trim().is_empty()).then(|| self.joined(&in_order, self.line_end))
            }
            Recipe::Union => self.union(&in_order),
            Recipe::Sorted => {
                let union = self.union(&in_order)?;
                let mut sorted: Vec<&str> = lines(&union).collect();
                sorted.sort_by_key(|line| line.to_lowercase());
                let is_sorted = |text: &&str| lines(text).is_sorted_by_key(str::to_lowercase);
                self.sides.iter().all(is_sorted).then(|| self.joined(&sorted, ""))
            }
            Recipe::Wins(grain) => weave(grain, &|base, texts| Some(led_by(lead, texts, Some(base))[0].into())),
            Recipe::Keeps(grain) => {
                let converger = Converger { grain, line_end: self.line_end, lead: Some(lead), progress: self.progress };
                converger.converge(&self.overlays[grain as usize]).ok()
            }
        }
    }

    /// Whether one side stands whole in another, so that one after the other would only repeat it.
    fn has_contained_side(&self) -> bool {
        let all: Vec<Vec<&str>> = self.sides.iter().map(|side| lines(side).collect()).collect();
        let contains = |outer: &[&str], inner: &[&str]| {
            let mut outer = outer.iter();
            inner.iter().all(|line| outer.any(|other| other == line))
        };
        let inner = all.iter().filter(|inner| inner.iter().any(|line| has_word(line)));
        inner.into_iter().any(|inner| all.iter().any(|outer| outer != inner && contains(outer, inner)))
    }

    fn joined(&self, texts: &[&str], between: &str) -> String {
        let mut joined = String::from(texts.first().copied().unwrap_or_default());
        for text in texts.iter().skip(1).filter(|text| !text.is_empty()) {
            end_line(&mut joined, self.line_end);
            joined += between;
            joined += text;
        }
        joined
    }

    fn joined_once(&self, texts: &[&str]) -> String {
        let (head, tail) = common_lines(texts);
        let middles = texts.iter().map(|text| &text[head..text.len() - tail]);
        let all: Vec<&str> =
            [&texts[0][..head]].into_iter().chain(middles).chain([&texts[0][texts[0].len() - tail..]]).collect();
        self.joined(&all, "")
    }

    fn union(&self, texts: &[&str]) -> Option<String> {
        let of_base: foldhash::HashSet<&str> = lines(self.base).collect();
        let mut union = String::from(texts[0]);
        for other in &texts[1..] {
            let (mut pieces, mut done) = (Vec::new(), 0);
            for Sides { old, new } in changes(Sides { old: &union, new: other }, Grain::Line, self.progress).ok()? {
                pieces.push(&union[std::mem::replace(&mut done, old.end)..old.start]);
                // A line of the base that only one side still has was deleted by the other.
                let is_new = |line: &&str| !of_base.contains(line) || line.trim().is_empty();
                pieces.extend(lines(&union[old]).chain(lines(&other[new])).filter(is_new));
            }
            pieces.push(&union[done..]);
            union = self.joined(&pieces, "");
        }
        Some(union)
    }
}

/// The texts that differ from the base and each other, that of `lead` first if it is one of them.
fn led_by<'a>(lead: usize, texts: &[&'a str], base: Option<&str>) -> Vec<&'a str> {
    let mut ordered: Vec<&str> = rivals(base, texts).into_iter().map(|side| texts[side]).collect();
    ordered.sort_by_key(|&text| text != texts[lead]);
    ordered
}
