//! Operations and steps of edit logs in plain words.

use super::history::Entry;
use super::{LogHistory, Move};
use crate::base::{counted, grouped};
use crate::edit_log::sort::{Rewrite, Rule};
use crate::edit_log::{Choice, Edit, Operation, Precedence};
use crate::steps::sentence::one_line;

const LONGEST_QUOTE: usize = 14;

pub(crate) fn quoted_text(text: &str) -> String {
    one_line(text)
}

/// As in `(2,a)`, `(2,"abc")`, `(0,#)` or `(0,#×3)`.
pub(crate) fn operation_text(Operation { at, edit }: &Operation) -> String {
    match edit {
        Edit::Delete(1) => format!("({at},#)"),
        Edit::Delete(count) => format!("({at},#×{count})"),
        Edit::Insert(text) if text.len() == 1 && text.chars().all(char::is_alphabetic) => format!("({at},{text})"),
        Edit::Insert(text) => {
            let start: String = text.chars().take(LONGEST_QUOTE).collect();
            format!("({at},\"{}{}\")", quoted_text(&start), if start.len() < text.len() { "…" } else { "" })
        }
    }
}

fn action(operation: &Operation) -> String {
    format!(
        "{} {} at {}",
        if operation.is_insertion() { "inserts" } else { "deletes" },
        counted(operation.len(), "character"),
        grouped(operation.at)
    )
}

impl LogHistory {
    pub(crate) fn entry_sentence(&self, index: usize) -> String {
        let entry @ Entry { origin, operation, fate } = &self.entries[index];
        let subject = if self.origins.len() > 1 {
            format!("Operation {}, from {},", index + 1, self.origins[*origin])
        } else {
            format!("Operation {}", index + 1)
        };
        let amount = if entry.cancelled() == operation.len() {
            "All of it".into()
        } else {
            format!("Of that, {}", counted(entry.cancelled(), "character"))
        };
        let verb = if operation.is_insertion() { "went again in" } else { "came from" };
        let others = if fate.has_more_partners { " and others" } else { "" };
        let cancelling = |partner: usize| format!("{amount} {verb} operation {}{others}, so they cancel.", partner + 1);
        let fate = fate.partner.map_or("None of it is cancelled.".into(), cancelling);
        format!("{subject} {}. {fate}", action(operation))
    }

    pub(crate) fn operation_sentence(&self, index: usize) -> String {
        let (change, operation) = &self.operations[index];
        let place = grouped(self.normal.changes()[*change].source.start);
        format!(
            "The normal form {}, counted in the text as the operations before it leave it. That is character {place} of the old text.",
            action(operation)
        )
    }
}

impl Move {
    /// Lessons depend on these.
    pub(crate) fn kind_name(&self) -> &'static str {
        match self {
            Move::Rewrite { rewrite, .. } => match rewrite.rule {
                Rule::Pass(_) => "pass",
                Rule::InOrder => "in-order",
                Rule::InsertionFirst | Rule::DeletionFirst => "swap",
                Rule::Cancel => "cancel",
                Rule::Split => "split",
                Rule::Join => "join",
            },
            Move::Choice(_) => "choice",
            Move::Finish => "finish",
        }
    }

    /// A short name, and the rule in the paper's notation.
    pub(crate) fn rule(&self) -> (String, &'static str) {
        match self {
            Move::Rewrite { rewrite, .. } => match rewrite.rule {
                Rule::Pass(pass) => (format!("pass {pass}"), ""),
                Rule::InOrder => ("in order".into(), ""),
                Rule::InsertionFirst => ("swap (3.1)".into(), "(i,γ)(j,σ) ≡ (j,σ)(i+1,γ) if i ≥ j"),
                Rule::DeletionFirst => ("swap (3.2)".into(), "(i,γ)(j,#) ≡ (j,#)(i−1,γ) if i > j"),
                Rule::Cancel => ("cancel (3.3)".into(), "(i,σ)(i,#) ≡ ε"),
                Rule::Split => ("split a run".into(), ""),
                Rule::Join => ("join runs".into(), ""),
            },
            Move::Choice(Choice { sites, .. }) => {
                (format!("merge: A{}", if let [only] = sites[..] { only + 1 } else { 0 }), "")
            }
            Move::Finish => ("finish".into(), ""),
        }
    }

    pub(crate) fn sentence(&self, history: &LogHistory) -> String {
        match self {
            Move::Rewrite { site, rewrite } => rewrite_sentence(
                rewrite,
                (history.logs.sites.len() > 1).then(|| history.logs.sites[*site].name.as_str()),
            ),
            Move::Choice(choice) => choice_sentence(choice, history),
            Move::Finish => format!(
                "{} have become {}, in order from left to right. Every equivalent log has this same normal form.",
                counted(history.entries.len(), "operation"),
                grouped(history.operations.len())
            ),
        }
    }
}

fn rewrite_sentence(Rewrite { rule, before, after, .. }: &Rewrite, site: Option<&str>) -> String {
    let text = |operations: &[Operation], index: usize| operations.get(index).map(operation_text).unwrap_or_default();
    let (earlier, later, length) = (text(before, 0), text(before, 1), before.get(1).map_or(0, Operation::len));
    let of_site = site.map_or(String::new(), |site| format!(" of {site}"));
    match rule {
        Rule::Pass(1) => format!("Algorithm 1 takes each operation{of_site} in turn, and swaps it towards the start until it is in order of position."),
        Rule::Pass(_) => "The swaps have left a deletion before an insertion at the same place, so a second pass puts insertions first.".into(),
        Rule::InOrder => format!("{earlier} lies to the right of everything before it, so it stays."),
        Rule::InsertionFirst => format!("{later} inserts at or before {earlier}, so it goes first, and that one moves {length} to the right."),
        Rule::DeletionFirst => format!("{later} deletes before {earlier}, so it goes first, and that one moves {length} to the left."),
        Rule::Cancel if after.is_empty() => format!("{later} deletes just what {earlier} inserted, so both vanish."),
        Rule::Cancel => format!("{later} deletes the start of what {earlier} inserted, so that much of both vanishes."),
        Rule::Split => format!("Another operation falls inside the run {earlier}, so it is split there."),
        Rule::Join => format!("{later} continues {earlier}, so they are stored as one run."),
    }
}

fn choice_sentence(Choice { sites, operation, rivals, .. }: &Choice, history: &LogHistory) -> String {
    let (taken, name) = (operation_text(operation), &history.logs.sites[sites[0]].name);
    if sites.len() > 1 {
        return format!(
            "A0: {} sites delete the same characters, so {taken} is taken once, and their offsets stay.",
            sites.len()
        );
    }
    let others = || rivals.iter().enumerate().filter(|rival| rival.0 != sites[0]).filter_map(|rival| rival.1.as_ref());
    let tied = || others().filter(|(other, offset)| other.at.saturating_add_signed(*offset) == operation.at);
    let reason = match tied().any(|(other, _)| other.is_insertion()) {
        _ if others().next().is_none() => "the other logs are used up",
        _ if tied().next().is_none() => "with the offsets added, it is the leftmost",
        true if history.logs.precedence == Precedence::Order => "its site has precedence at this place",
        true => "no other text inserted at this place sorts before it",
        false => "an insertion goes before a deletion at one place",
    };
    let shift = if operation.is_insertion() { "rise" } else { "fall" };
    format!(
        "A{}: {taken} is taken from {name}, since {reason}. The others' offsets {shift} by {}.",
        sites[0] + 1,
        operation.len()
    )
}
