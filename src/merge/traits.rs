//! The traits of a proposal: how it was made, and what it keeps and loses.

use foldhash::{HashMap, HashMapExt};

use super::candidate::{Candidate, Recipe};
use super::surroundings::{Surroundings, telling_lines};
use super::version_number::version;
use crate::compare::Grain;
use crate::compare::grain::{lines, words};

type Counts<'a> = HashMap<&'a str, isize>;

fn counted<'a>(items: impl IntoIterator<Item = &'a str>) -> Counts<'a> {
    let mut counts = Counts::new();
    items.into_iter().for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

fn names(text: &str) -> Counts<'_> {
    counted(words(text).into_iter().filter(|word| word.starts_with(|c: char| c.is_alphanumeric() || c == '_')))
}

fn of(counts: &Counts, item: &str) -> isize {
    counts.get(item).copied().unwrap_or(0)
}

/// How many more brackets open than close.
fn balance(text: &str) -> [isize; 3] {
    [('(', ')'), ('[', ']'), ('{', '}')]
        .map(|(open, close)| text.matches(open).count() as isize - text.matches(close).count() as isize)
}

#[derive(Clone, Copy, PartialEq)]
enum Situation {
    /// All sides added lines at one place.
    Added,
    /// Their edits can be told apart by words.
    Apart,
    Overlapping,
}

pub(super) struct ContentTraits<'a> {
    situation: Situation,
    /// Set if the sides name different versions.
    newest_version: Option<Vec<u64>>,
    /// These hold the base and then each side.
    texts: Vec<&'a str>,
    names: Vec<Counts<'a>>,
    lines: Vec<Counts<'a>>,
    surroundings: &'a Surroundings,
}

impl<'a> ContentTraits<'a> {
    pub(super) fn new(
        base: &'a str,
        is_base_known: bool,
        sides: &[&'a str],
        candidates: &[Candidate],
        surroundings: &'a Surroundings,
    ) -> ContentTraits<'a> {
        let is_apart = candidates.iter().any(|candidate| candidate.is_made_by(Recipe::Apart(Grain::Word)));
        // Without a base, sides that share most of their words are two edits of the same lines, not two additions.
        let (first, second) = (names(sides[0]), names(sides[1]));
        let is_alike =
            2 * first.keys().filter(|name| second.contains_key(*name)).count() > first.len().min(second.len());
        let situation = if !is_base_known && is_alike {
            Situation::Overlapping
        } else if base.is_empty() || !is_base_known {
            Situation::Added
        } else if is_apart {
            Situation::Apart
        } else {
            Situation::Overlapping
        };
        let texts = [&[base], sides].concat();
        let versions: Vec<_> = sides.iter().filter_map(|text| version(text)).collect();
        ContentTraits {
            newest_version: versions
                .iter()
                .max()
                .filter(|&newest| versions.iter().any(|other| other != newest))
                .cloned(),
            situation,
            names: texts.iter().map(|text| names(text)).collect(),
            lines: texts.iter().map(|text| counted(lines(text).map(str::trim))).collect(),
            texts,
            surroundings,
        }
    }

    pub(super) fn traits(&self, candidate: &Candidate) -> Vec<&'static str> {
        let is_clean = candidate.is_made_by(Recipe::Apart(Grain::Word));
        // A recipe that had nothing to decide here says nothing about its result.
        let is_telling = |recipe: &Recipe| match recipe {
            Recipe::Wins(_) if candidate.is_made_by(Recipe::Side) => false,
            Recipe::Wins(Grain::Word) | Recipe::Keeps(Grain::Word) | Recipe::Apart(Grain::Character) => !is_clean,
            _ => true,
        };
        let mut traits: Vec<&str> = candidate
            .recipes
            .iter()
            .map(|made| made.0)
            .filter(is_telling)
            .map(|recipe| self.recipe_trait(recipe))
            .collect();
        let tests = self.lead_tests(candidate).into_iter().chain(self.content_tests(&candidate.text, is_clean));
        traits.extend(tests.filter_map(|(name, holds)| holds.then_some(name)));
        traits.sort_unstable();
        traits.dedup();
        traits
    }

    fn recipe_trait(&self, recipe: Recipe) -> &'static str {
        let by_situation = |names: [&'static str; 3]| names[self.situation as usize];
        match recipe {
            Recipe::Side if self.newest_version.is_some() => "one-version",
            Recipe::Side => by_situation(["one-addition", "one-side-of-separate-edits", "one-side"]),
            Recipe::Apart(Grain::Line) => "clean-by-lines",
            Recipe::Apart(Grain::Word) => "clean-by-words",
            Recipe::Apart(Grain::Character) => "clean-by-characters",
            Recipe::Both => by_situation(["both-additions", "both-whole", "both-whole"]),
            Recipe::BothTrimmed => "both-trimmed",
            Recipe::BothSpaced => by_situation(["additions-spaced", "both-spaced", "both-spaced"]),
            Recipe::Union => "interleaved",
            Recipe::Sorted => "sorted",
            Recipe::Tokens => "by-tokens",
            Recipe::Keys => "by-keys",
            Recipe::Sentences => "by-sentences",
            Recipe::Newest => "newest-versions",
            Recipe::Wins(Grain::Line) => "wins-lines",
            Recipe::Wins(_) => "wins-words",
            Recipe::Keeps(Grain::Line) => "keeps-lines",
            Recipe::Keeps(_) => "keeps-words",
        }
    }

    /// About the side that wins or comes first.
    fn lead_tests(&self, candidate: &Candidate) -> [(&'static str, bool); 4] {
        let (recipe, lead) = candidate.recipes[0];
        let wins = matches!(recipe, Recipe::Side | Recipe::Wins(_));
        let is_ordered = !wins && !matches!(recipe, Recipe::Apart(_) | Recipe::Sorted);
        let distance = |side: usize| {
            let (base, own) = (&self.names[0], &self.names[side + 1]);
            own.iter()
                .map(|(name, count)| (count - of(base, name)).max(0))
                .chain(base.iter().map(|(name, count)| (count - of(own, name)).max(0)))
                .sum::<isize>()
        };
        let changed_most = (0..self.texts.len() - 1).all(|side| side == lead || distance(side) < distance(lead));
        [
            ("ours-wins", wins && lead == 0),
            ("ours-first", is_ordered && lead == 0),
            (
                "larger-edit-wins",
                wins && changed_most
                    && (recipe != Recipe::Side || self.situation != Situation::Apart || self.newest_version.is_some()),
            ),
            ("deletion-wins", recipe == Recipe::Side && candidate.text.trim().is_empty()),
        ]
    }

    fn content_tests(&self, text: &str, is_clean: bool) -> [(&'static str, bool); 11] {
        let (own_names, own_lines) = (names(text), counted(lines(text).map(str::trim)));
        let (base, sides) = (&self.names[0], &self.names[1..]);
        let loses = |side: &Counts| {
            side.iter().any(|(name, &count)| count > of(base, name) && of(&own_names, name) <= of(base, name))
        };
        let revives = |side: &Counts| base.keys().any(|name| of(side, name) == 0 && of(&own_names, name) > 0);
        // What there would be if every side's edits were applied.
        let summed = |counts: &[Counts], item: &str| {
            counts[1..].iter().map(|side| of(side, item) - of(&counts[0], item)).sum::<isize>() + of(&counts[0], item)
        };
        let most = |counts: &[Counts], item: &str| counts[1..].iter().map(|side| of(side, item)).max().unwrap_or(0);
        let invented = own_lines
            .keys()
            .filter(|line| !line.is_empty() && self.lines.iter().all(|lines| !lines.contains_key(*line)))
            .count();
        let is_moved = |line| {
            self.surroundings.has_gained(line)
                && of(&own_lines, line) > 0
                && self.lines[1..].iter().any(|side| of(side, line) == 0)
        };
        [
            ("loses-added-words", sides.iter().any(loses)),
            ("revives-deleted-words", sides.iter().any(revives)),
            (
                "exactly-all-edits",
                self.names
                    .iter()
                    .flat_map(Counts::keys)
                    .chain(own_names.keys())
                    .all(|name| of(&own_names, name) == summed(&self.names, name).max(0)),
            ),
            ("invents-a-word", own_names.keys().any(|name| self.names.iter().all(|known| !known.contains_key(name)))),
            (if is_clean { "merges-within-a-line" } else { "invents-a-line" }, invented > 0),
            ("invents-many-lines", invented > 2),
            ("repeats-a-line", telling_lines(text).any(|line| of(&own_lines, line) > most(&self.lines, line).max(1))),
            ("repeats-a-line-from-elsewhere", telling_lines(text).any(is_moved)),
            ("unbalanced-brackets", self.texts[1..].iter().all(|side| balance(side) != balance(text))),
            ("newest-version", self.newest_version.is_some() && version(text) == self.newest_version),
            ("more-blank-lines", of(&own_lines, "") > summed(&self.lines, "").max(most(&self.lines, ""))),
        ]
    }
}
