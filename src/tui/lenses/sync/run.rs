//! One protocol's sync of a pair, with what the Indels and Chunks lenses list.

use std::sync::Arc;

use crate::base::{Progress, StepNumber, counted, grouped};
use crate::catalog::{Choice, Family};
use crate::delta::Halt;
use crate::steps::exchange::{Fate, Narration, Part, Transcript};
use crate::sync::Kind;
use crate::sync::vt::Symbol;
use crate::tui::state::{Computed, Cursor, Pair};

pub(crate) struct SyncRun {
    pub pair: Arc<Pair>,
    pub transcript: Transcript,
    /// Indices of parts: every chunk, or first the decoded edits and then the other differences.
    pub listed: Vec<usize>,
    decoded: usize,
    /// The lengths of the new file's smallest chunks, in order, each with how many there are.
    pub sizes: Vec<(usize, usize)>,
    /// How many parts have each fate.
    counts: Vec<(Fate, usize)>,
    /// The removals that were not decoded: the new file has nothing between two anchors.
    pub dropped: usize,
}

fn tallied<T: Ord + Copy>(mut items: Vec<(T, usize)>) -> Vec<(T, usize)> {
    items.sort_unstable();
    items.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|item| item.1).sum())).collect()
}

impl Computed for SyncRun {
    fn compute(pair: Arc<Pair>, choice: Choice, progress: &Progress) -> Result<SyncRun, Halt> {
        let transcript = Transcript::new(choice, pair.bytes(), progress)?;
        let parts = &transcript.outcome.parts;
        let is_listed = |&index: &usize| transcript.family() == Family::Chunks || parts[index].fate > Fate::Anchor;
        let is_decoded = |&index: &usize| transcript.steps[parts[index].step.0].indel().is_some();
        let (decoded, others): (Vec<_>, Vec<_>) = (0..parts.len()).filter(is_listed).partition(is_decoded);
        let chunks = |part: &Part| match transcript.steps[part.step.0].kind {
            Kind::Compared { count, .. } => {
                let size = transcript.steps[part.step.0].lengths().new / count;
                (size, part.new.len() / size)
            }
            _ => (part.new.len(), 1),
        };
        Ok(SyncRun {
            decoded: decoded.len(),
            listed: [decoded, others].concat(),
            sizes: tallied(parts.iter().map(chunks).filter(|&(size, count)| size > 0 && count > 0).collect()),
            counts: tallied(parts.iter().map(|part| (part.fate, 1)).collect()),
            dropped: parts
                .iter()
                .filter(|part| part.fate == Fate::Removed && transcript.steps[part.step.0].indel().is_none())
                .count(),
            pair,
            transcript,
        })
    }
}

impl SyncRun {
    pub(crate) fn parts(&self) -> &[Part] {
        &self.transcript.outcome.parts
    }

    pub(crate) fn count(&self, fate: Fate) -> usize {
        self.counts.iter().find(|count| count.0 == fate).map_or(0, |count| count.1)
    }

    pub(crate) fn narration(&self, step: StepNumber) -> Narration<'_> {
        Narration { event: &self.transcript.steps[step.0], files: self.pair.bytes() }
    }

    /// A part's row in the list, or else the row that it would have among the decoded edits.
    pub(crate) fn row_of(&self, part: usize) -> Result<usize, usize> {
        let (decoded, others) = self.listed.split_at(self.decoded);
        match (decoded.binary_search(&part), others.binary_search(&part)) {
            (_, Ok(row)) => Ok(self.decoded + row),
            (_, Err(row)) if decoded.is_empty() => Err(row),
            (found, _) => found,
        }
    }

    pub(crate) fn decoded_phrase(&self) -> Option<String> {
        (self.decoded > 0).then(|| format!("{} decoded", counted(self.decoded, "edit")))
    }

    /// How the differences were found.
    fn findings(&self) -> String {
        let of_symbol = |symbol: Symbol| {
            let steps =
                self.listed[..self.decoded].iter().map(|&part| &self.transcript.steps[self.parts()[part].step.0]);
            let count = steps.filter(|step| step.symbol == symbol).count();
            (count > 0).then(|| format!("{} by {}s", grouped(count), symbol.name()))
        };
        let kinds: Vec<String> =
            [Symbol::Line, Symbol::Word, Symbol::Byte, Symbol::Bit].into_iter().filter_map(of_symbol).collect();
        let decoded = match self.decoded {
            0 => "No syndrome found an edit here.".into(),
            count => {
                format!("Syndromes found {} ({}), each confirmed by a hash.", counted(count, "edit"), kinds.join(", "))
            }
        };
        match self.listed.len() - self.decoded {
            0 => decoded,
            others => format!(
                "{decoded} {} had to be sent whole or dropped; select one to see why.",
                counted(others, "piece")
            ),
        }
    }

    /// What a step says, and for a cut also what became of its chunk. Between indels, it sums them up instead.
    pub(crate) fn sentence(&self, step: StepNumber, part: Option<&Part>) -> String {
        let is_between = part.is_some_and(|part| part.fate <= Fate::Anchor && part.step == step);
        if is_between && self.transcript.family() == Family::Indels && !self.listed.is_empty() {
            return self.findings();
        }
        let source = |part: &Part| grouped(part.old.as_ref().map_or(0, |old| old.start));
        let fate = part.filter(|_| self.narration(step).cause().is_some()).map(|part| match part.fate {
            Fate::Matched => format!("It matches old {}. ", source(part)),
            Fate::Moved => format!("It moved from old {}. ", source(part)),
            _ => "No old chunk was found for it. ".into(),
        });
        format!("{} {}", self.narration(step).sentence(), fate.unwrap_or_default())
    }

    /// Where a part comes from, or for a missing one where the match before it stopped.
    pub(crate) fn old_near(&self, index: usize) -> Option<usize> {
        let earlier = || self.parts()[..index].iter().rev().find_map(|part| Some(part.old.as_ref()?.end));
        self.parts()[index].old.as_ref().map(|old| old.start).or_else(earlier)
    }

    /// A removal has no bytes in the new file, so its cursor is in the old one.
    pub(crate) fn cursor_on(&self, index: usize) -> Cursor {
        let part = &self.parts()[index];
        Cursor {
            new: part.new.start,
            old: part.old.as_ref().filter(|_| part.fate == Fate::Removed).map(|old| old.start),
        }
    }
}
