//! The ways in which a conflict might be settled.

use super::candidate::{Candidate, Recipe};
use super::converge::Converger;
use super::markers::{common_lines, end_like, end_line};
use super::no_base::shared_lines;
use super::overlay::{Meeting, Overlay, rivals};

use super::circumstances::Circumstances;
use super::structure::{Three, by_keys, by_sentences, by_tokens};
use super::surroundings::Surroundings;
use super::traits::ContentTraits;
use super::version_number::version;
use super::words::Vocabulary;
use super::{Basis, Conflict, Inputs};
use crate::base::{Progress, Sides, Stopped};
use crate::compare::grain::{has_word, lines};
use crate::compare::{Grain, changes};

/// From this likelihood on, `--auto` takes a proposal.
const LIKELY: f64 = 0.75;
pub(super) const UNSOUND: &str = "does-not-parse";
/// Larger conflicts are not compared by characters.
const LARGEST_FINE_CONFLICT: usize = 50_000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Proposal {
    pub label: String,
    pub text: String,
    /// What its rank is made of.
    pub traits: Vec<String>,
    /// That it is what a person would commit. `None` where that was never measured.
    pub likelihood: Option<f64>,

    /// Where the base is not known, a rule outranks the weights.
    pub(super) is_preferred: bool,
}

impl Proposal {
    pub(crate) fn is_likely(&self) -> bool {
        self.likelihood.is_some_and(|likelihood| likelihood >= LIKELY)
    }

    pub(crate) fn is_unsound(&self) -> bool {
        self.traits.iter().any(|name| name == UNSOUND)
    }

    pub(crate) fn likelihood_in_words(&self) -> Option<&'static str> {
        let words = [(LIKELY, "likely"), (0.5, "probable"), (0.15, "possible"), (0.0, "unlikely")];
        let by_likelihood = || words.into_iter().find(|word| Some(word.0) <= self.likelihood).map(|word| word.1);
        self.is_unsound().then_some("broken").or_else(by_likelihood)
    }
}

struct CandidateMaker<'a> {
    base: &'a str,
    /// Only the rivals.
    sides: &'a [&'a str],
    line_end: &'a str,
    overlays: [Overlay<'a>; 3],
    /// `None` if a merge by characters was asked for, which may make new words.
    vocabulary: Option<Vocabulary<'a>>,
    progress: &'a Progress,
}

/// In the order of their recipes. No two have the same text.
pub(super) fn propose(
    inputs: &Inputs,
    conflict: &Conflict,
    surroundings: &Surroundings,
    progress: &Progress,
) -> Result<Vec<Proposal>, Stopped> {
    let rivals = conflict.rivals();
    let sides: Vec<&str> = rivals.iter().map(|&side| conflict.sides[side].as_str()).collect();
    let base = conflict.base.clone().map_or_else(|| common_text(&sides, progress), Ok)?;
    let is_large = sides.iter().any(|side| side.len() > LARGEST_FINE_CONFLICT);
    let overlay = |grain| {
        Overlay::new(&base, &sides, if is_large && grain == Grain::Character { Grain::Word } else { grain }, progress)
    };
    let overlays = [overlay(Grain::Line)?, overlay(Grain::Word)?, overlay(Grain::Character)?];
    let vocabulary = (inputs.method.grain() != Grain::Character).then(|| Vocabulary::new(&base, &sides));
    let candidates = CandidateMaker {
        base: &base,
        sides: &sides,
        line_end: inputs.markers.line_end,
        overlays,
        vocabulary,
        progress,
    }
    .candidates();
    let content = ContentTraits::new(&base, conflict.base.is_some(), &sides, &candidates, surroundings);
    let names: Vec<&str> = rivals.iter().map(|&side| inputs.side_name(side)).collect();
    let (ours, place) = (&inputs.versions.sides[0], &conflict.places[1]);
    let circumstances = <[usize; 2]>::try_from(&rivals[..]).ok().map(|pair| {
        Circumstances::new(
            &base,
            pair.map(|side| (side, &*conflict.sides[side])),
            [&ours[..place.start], &ours[place.end..]],
            &candidates,
            surroundings,
        )
    });
    let traits = |candidate: &Candidate| {
        let own = content.traits(candidate).into_iter().map(String::from);
        let mut all = Vec::from_iter(own.chain(circumstances.iter().flat_map(|known| known.traits(candidate))));
        all.sort_unstable();
        all.dedup();
        all
    };
    let guessed = inputs.guessed_base(conflict).filter(|guessed| sides.len() == 2 && sides.contains(guessed));
    let is_preferred = |text: &str| match guessed {
        Some(guessed) => sides.contains(&text) && text != guessed,
        None => inputs.basis != Basis::Known && sides.iter().all(|side| Vocabulary::new(text, &[]).covers(side)),
    };
    // If the guess is too new, such a removal is really the other side's insertion.
    let remark = |text: &str| match guessed.filter(|_| is_preferred(text)) {
        Some(guessed) if !Vocabulary::new(text, &[]).covers(guessed) && Vocabulary::new(guessed, &[]).covers(text) => {
            ", which removes text"
        }
        Some(_) => ", changed since the base",
        None => "",
    };
    let proposal = |candidate: Candidate| Proposal {
        label: label(candidate.recipes[0], &names) + remark(&candidate.text),
        traits: traits(&candidate),
        likelihood: None,

        is_preferred: is_preferred(&candidate.text),
        text: candidate.text,
    };
    Ok(candidates.into_iter().map(proposal).collect())
}

/// Stands in for a base that is not known.
fn common_text(sides: &[&str], progress: &Progress) -> Result<String, Stopped> {
    Ok(shared_lines(sides, progress)?.iter().map(|stretch| &sides[0][stretch[0].clone()]).collect())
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
        Recipe::Tokens => format!("merged by tokens, into {name}"),
        Recipe::Keys => format!("merged by keys, into {name}"),
        Recipe::Sentences => format!("merged by sentences, into {name}"),
        Recipe::Newest => format!("newest versions, else {name}"),
        Recipe::Wins(grain) => format!("{name} where {} overlap", unit(grain)),
        Recipe::Keeps(grain) => format!("{both} where {} overlap, {name} first", unit(grain)),
    }
}

impl CandidateMaker<'_> {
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
            Tokens,
            Wins(Word),
            Wins(Line),
            Keys,
            Newest,
            Sentences,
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
            Recipe::Both => Some(joined(&in_order, "", self.line_end)),
            Recipe::BothTrimmed => Some(joined_once(&in_order, self.line_end)),
            Recipe::BothSpaced => in_order
                .iter()
                .all(|text| !text.trim().is_empty())
                .then(|| joined(&in_order, self.line_end, self.line_end)),
            Recipe::Union => self.union(&in_order),
            Recipe::Sorted => {
                let union = self.union(&in_order)?;
                let mut sorted: Vec<&str> = lines(&union).collect();
                sorted.sort_by_key(|line| line.to_lowercase());
                let is_sorted = |text: &&str| lines(text).is_sorted_by_key(str::to_lowercase);
                self.sides.iter().all(is_sorted).then(|| joined(&sorted, "", self.line_end))
            }
            Recipe::Tokens => by_tokens(self.led(lead)?, self.progress),
            Recipe::Keys => by_keys(self.led(lead)?, self.progress),
            Recipe::Sentences => by_sentences(self.led(lead)?, self.progress),
            Recipe::Newest => weave(Grain::Word, &|base, texts| {
                led_by(lead, texts, Some(base)).into_iter().rev().max_by_key(|text| version(text)).map(String::from)
            }),
            Recipe::Wins(grain) => weave(grain, &|base, texts| Some(led_by(lead, texts, Some(base))[0].into())),
            Recipe::Keeps(grain) => {
                let converger = Converger { grain, line_end: self.line_end, lead: Some(lead), progress: self.progress };
                converger.converge(&self.overlays[grain as usize]).ok()
            }
        }
    }

    /// `None` unless there are two sides, and a base with something to go by.
    fn led(&self, lead: usize) -> Option<Three<&str>> {
        (self.sides.len() == 2 && !self.base.trim().is_empty())
            .then(|| [self.base, self.sides[lead], self.sides[1 - lead]])
    }

    /// Whether one side stands whole in another, so that one after the other would only repeat it.
    fn has_contained_side(&self) -> bool {
        let all: Vec<Vec<&str>> = self.sides.iter().map(|side| lines(side).collect()).collect();
        let contains = |outer: &[&str], inner: &[&str]| {
            let mut outer = outer.iter();
            inner.iter().all(|line| outer.any(|other| other == line))
        };
        let mut with_words = all.iter().filter(|inner| inner.iter().any(|line| has_word(line)));
        with_words.any(|inner| all.iter().any(|outer| outer != inner && contains(outer, inner)))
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
            union = joined(&pieces, "", self.line_end);
        }
        Some(union)
    }
}

fn joined(texts: &[&str], between: &str, line_end: &str) -> String {
    let mut joined = String::from(texts.first().copied().unwrap_or_default());
    for text in texts.iter().skip(1).filter(|text| !text.is_empty()) {
        end_line(&mut joined, line_end);
        joined += between;
        joined += text;
    }
    joined
}

fn joined_once(texts: &[&str], line_end: &str) -> String {
    let (head, tail) = common_lines(texts);
    let middles = texts.iter().map(|text| &text[head..text.len() - tail]);
    let all: Vec<&str> =
        [&texts[0][..head]].into_iter().chain(middles).chain([&texts[0][texts[0].len() - tail..]]).collect();
    joined(&all, "", line_end)
}

/// One rival after the other, as deleting the marker lines would leave them.
pub(crate) fn all_sides(conflict: &Conflict, line_end: &str) -> String {
    let sides = Vec::from_iter(conflict.rivals().into_iter().map(|side| conflict.sides[side].as_str()));
    let mut text = joined_once(&sides, line_end);
    end_like(&mut text, &sides, line_end);
    text
}

/// The texts that differ from the base and each other, that of `lead` first if it is one of them.
fn led_by<'a>(lead: usize, texts: &[&'a str], base: Option<&str>) -> Vec<&'a str> {
    let mut ordered: Vec<&str> = rivals(base, texts).into_iter().map(|side| texts[side]).collect();
    ordered.sort_by_key(|&text| text != texts[lead]);
    ordered
}
