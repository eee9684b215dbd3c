//! The traits that set a proposal against its conflict as a whole. A name such as `both/addition` joins the proposal's
//! family and a fact about the conflict.

use foldhash::HashSet;

use super::candidate::{Candidate, Recipe};
use super::surroundings::{Surroundings, telling_lines};
use super::version_number::versions;
use crate::compare::Grain;

/// A conflict of two sides that has a base.
pub(super) struct Circumstances<'a> {
    base: &'a str,
    /// Each with its index among all sides.
    sides: [(usize, &'a str); 2],
    /// The line ends that stand right before and after it.
    margins: [usize; 2],
    kind: &'static str,
    /// Whether each side added every word that the other added.
    covers_other: [bool; 2],
    /// The lines that each side added and that the other added elsewhere, and whether each moved the base's lines away.
    added_elsewhere: [Vec<&'a str>; 2],
    moved_away: [bool; 2],
    proposals: usize,
    surroundings: &'a Surroundings,
}

/// Unlike the words of `traits`, they end at every sign, so `1.5` is two. The weights were fitted to both as they are.
fn identifiers(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|name| !name.is_empty())
}

fn numbers(text: &str) -> Vec<u64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

fn is_most(lines: &[&str], holds: impl Fn(&str) -> bool) -> bool {
    2 * lines.iter().filter(|line| holds(line)).count() > lines.len()
}

fn grade<T: PartialOrd>(value: T, steps: &[(T, &'static str)], otherwise: &'static str) -> &'static str {
    steps.iter().find(|step| value <= step.0).map_or(otherwise, |step| step.1)
}

impl<'a> Circumstances<'a> {
    /// `around` is the text before and after the conflict.
    pub(super) fn new(
        base: &'a str,
        sides: [(usize, &'a str); 2],
        around: [&str; 2],
        candidates: &[Candidate],
        surroundings: &'a Surroundings,
    ) -> Circumstances<'a> {
        let (texts, can) =
            (sides.map(|side| side.1), |recipe| candidates.iter().any(|candidate| candidate.is_made_by(recipe)));
        let figures =
            |text| Vec::from_iter(identifiers(text).filter(|name| name.contains(|c: char| c.is_ascii_digit())));
        let kinds = [
            (base.trim().is_empty(), "addition"),
            (texts.iter().any(|text| text.trim().is_empty()), "deletion"),
            (base.len() < 400 && texts.iter().all(|text| figures(text) != figures(base)), "numbers"),
            (can(Recipe::Apart(Grain::Line)), "apart-by-lines"),
            (can(Recipe::Apart(Grain::Word)), "apart-by-words"),
            (can(Recipe::Tokens), "apart-by-tokens"),
        ];
        let known = HashSet::from_iter(identifiers(base));
        let added = texts.map(|text| HashSet::from_iter(identifiers(text).filter(|name| !known.contains(name))));
        let [of_base, ours, theirs] = [base, texts[0], texts[1]].map(|text| HashSet::from_iter(telling_lines(text)));
        let lines = [&ours, &theirs];
        let added_elsewhere = [0, 1].map(|at| {
            let new = Vec::from_iter(
                lines[at].iter().copied().filter(|line| !of_base.contains(line) && !lines[1 - at].contains(line)),
            );
            if is_most(&new, |line| surroundings.gain(sides[1 - at].0, line) > 0) { new } else { Vec::new() }
        });
        Circumstances {
            base,
            sides,
            margins: [
                around[0].bytes().rev().take(3).take_while(|&byte| byte == b'\n').count(),
                around[1].bytes().take(3).take_while(|&byte| byte == b'\n').count(),
            ],
            kind: kinds.into_iter().find(|kind| kind.0).map_or("overlap", |kind| kind.1),
            covers_other: [added[0].is_superset(&added[1]), added[1].is_superset(&added[0])],
            added_elsewhere,
            moved_away: [0, 1].map(|at| {
                is_most(&Vec::from_iter(of_base.difference(lines[at]).copied()), |line| {
                    surroundings.gain(sides[at].0, line) >= 0
                })
            }),
            proposals: candidates.len(),
            surroundings,
        }
    }

    pub(super) fn traits(&self, candidate: &Candidate) -> Vec<String> {
        let ((recipe, lead), text) = (candidate.recipes[0], &*candidate.text);
        let family = match recipe {
            Recipe::Side => "side",
            Recipe::Apart(_) => "clean",
            Recipe::Both | Recipe::BothTrimmed | Recipe::BothSpaced | Recipe::Union | Recipe::Sorted => "both",
            Recipe::Tokens | Recipe::Keys | Recipe::Sentences => "structure",
            Recipe::Newest | Recipe::Wins(_) | Recipe::Keeps(_) => "mixed",
        };
        let is_vote = |made: &&(Recipe, usize)| {
            made.0 != Recipe::Side && !matches!(made.0, Recipe::Both | Recipe::BothTrimmed | Recipe::BothSpaced)
        };
        let votes = grade(
            candidate.recipes.iter().filter(is_vote).count(),
            &[(0, "none"), (2, "few"), (5, "some"), (9, "many")],
            "most",
        );
        let mut traits = vec![
            "any".into(),
            self.kind.into(),
            format!("{family}/{}", self.kind),
            format!("{}/{votes}-agree", if recipe == Recipe::Side { "side" } else { "merge" }),
            grade(self.proposals, &[(3, "very-few"), (5, "few"), (8, "some"), (12, "many")], "very-many").to_owned()
                + "-proposals",
        ];
        if !matches!(recipe, Recipe::Apart(_) | Recipe::Sorted) && self.covers_other[0] != self.covers_other[1] {
            traits.push(format!(
                "{family}/{}",
                if self.covers_other[lead] { "covers-other" } else { "covered-by-other" }
            ));
        }
        if matches!(family, "side" | "structure" | "mixed") {
            let [own, other] = [lead, 1 - lead].map(|at| self.surroundings.changed[self.sides[at].0] as f64 + 1.0);
            let share =
                grade(own / other, &[(0.25, "far-less"), (0.8, "less"), (1.25, "as-much"), (4.0, "more")], "far-more");
            traits.push(format!("{}/changed-{share}", if recipe == Recipe::Side { "side" } else { "merge" }));
        }
        traits.extend(self.of_numbers(text).chain(self.of_lines(text)).map(String::from));
        traits
    }

    fn of_numbers(&self, text: &str) -> impl Iterator<Item = &'static str> {
        let ([ours, theirs], own) = (self.sides.map(|side| numbers(side.1)), numbers(text));
        let are_rivals = self.kind == "numbers" && ours != theirs && !ours.is_empty() && !theirs.is_empty();
        let by_numbers = if own == *(&ours).max(&theirs) {
            "higher-numbers"
        } else if own == ours.min(theirs) {
            "lower-numbers"
        } else {
            "mixed-numbers"
        };
        let ([ours, theirs], own) =
            (self.sides.map(|side| Vec::from_iter(versions(side.1))), Vec::from_iter(versions(text)));
        let (differ, highest) =
            (ours != theirs && !ours.is_empty() && !theirs.is_empty(), ours.iter().chain(&theirs).max());
        let has_each = own.iter().eq(ours.iter().zip(&theirs).map(|(ours, theirs)| ours.max(theirs)));
        let tests = [
            (are_rivals, by_numbers),
            (
                differ && ours.len() == theirs.len(),
                if has_each { "newest-of-each-version" } else { "not-newest-of-each-version" },
            ),
            (
                differ && ours.iter().max() != theirs.iter().max() && !own.is_empty(),
                if own.iter().max() == highest { "has-highest-version" } else { "lacks-highest-version" },
            ),
        ];
        tests.into_iter().filter(|test| test.0).map(|test| test.1)
    }

    fn of_lines(&self, text: &str) -> impl Iterator<Item = &'static str> {
        let longest_run = |text: &str| {
            let framed = ["\n".repeat(self.margins[0]), text.replace('\r', ""), "\n".repeat(self.margins[1])].concat();
            framed.as_bytes().split(|&byte| byte != b'\n').map(<[u8]>::len).max()
        };
        let own = HashSet::from_iter(telling_lines(text));
        let of_side = |at: usize| {
            let repeats = self.added_elsewhere[at].iter().any(|line| own.contains(line));
            [
                (
                    !self.added_elsewhere[at].is_empty(),
                    if repeats { "keeps-what-moved-elsewhere" } else { "drops-what-moved-elsewhere" },
                ),
                (
                    self.moved_away[at] && !self.base.is_empty(),
                    if text == self.sides[at].1 { "follows-a-move" } else { "ignores-a-move" },
                ),
            ]
        };
        let blanks = (self.sides.iter().all(|side| longest_run(side.1) < longest_run(text)), "longer-blank-run");
        [of_side(0), of_side(1)].into_iter().flatten().chain([blanks]).filter(|test| test.0).map(|test| test.1)
    }
}
