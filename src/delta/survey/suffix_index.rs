//! The old file's suffix array, with the steps of each search kept for the stepper.

use std::ops::Range;

use crate::base::{Observer, Sides, Stopped};
use crate::delta::run::{Run, focus_on};
use crate::delta::suffixes::{self, Halving};
use crate::delta::{Command, Event, Halt, Kind, Structure, Suffixes};

const ROWS_SHOWN: usize = 7;
/// The last few halvings of a search get an event each; those before them share one.
const PROBES_SHOWN: usize = 3;

pub(super) struct SuffixIndex<'a> {
    files: Sides<&'a [u8]>,
    suffixes: Vec<i32>,
    filter: SeedFilter,
    /// The steps of the last search.
    probes: Vec<Halving>,
    best_row: usize,
}

impl<'a> SuffixIndex<'a> {
    /// The old file must be shorter than 2 GiB. `line` is that of the outline.
    pub(super) fn new<O: Observer<Event>>(
        files: Sides<&'a [u8]>,
        line: &'static str,
        run: &mut Run<O>,
    ) -> Result<Self, Halt> {
        run.begin("sorting suffixes")?;
        let suffixes = suffixes::sort(files.old)?;
        let index = SuffixIndex {
            files,
            suffixes,
            filter: SeedFilter::new(files.old, run.seed),
            probes: Vec::new(),
            best_row: 0,
        };
        run.show(line, Kind::Sorted, Sides::default(), || index.around(0, 0..files.old.len()))?;
        Ok(index)
    }

    /// The longest match for the start of a part of the new file, if it has at least `seed` bytes.
    pub(super) fn longest(&mut self, part: Range<usize>, seed: usize) -> Option<Command> {
        let (at, pattern) = (part.start, &self.files.new[part]);
        if pattern.len() < seed || !self.filter.may_hold(pattern) {
            return None;
        }
        self.probes.clear();
        let (row, length) = suffixes::longest(&self.suffixes, self.files.old, pattern, |step| self.probes.push(step));
        self.best_row = row;
        (length >= seed).then(|| Command::copy(at, length, self.suffixes[self.best_row] as usize))
    }

    /// Reports the halvings of the search that found `found`.
    pub(super) fn tell_search<O: Observer<Event>>(&self, found: Command, run: &mut Run<O>) -> Result<(), Stopped> {
        let folded = self.probes.len().saturating_sub(PROBES_SHOWN + 1);
        for (index, Halving { row, shared, sorts_lower, left }) in self.probes.iter().enumerate().skip(folded) {
            let probes = if index == folded { folded + 1 } else { 1 };
            let kind = Kind::Narrow { probes, shared: *shared, sorts_lower: *sorts_lower, left: left.len() };
            let compared = Command::copy(found.at, *shared, self.suffixes[*row] as usize);
            run.show("2", kind, focus_on(compared), || self.around(*row, left.clone()))?;
        }
        Ok(())
    }

    /// The rows around the last search's result.
    pub(super) fn around_best(&self) -> Structure {
        self.around(self.best_row, self.best_row..self.best_row + 1)
    }

    fn around(&self, row: usize, interval: Range<usize>) -> Structure {
        let first_shown = row.saturating_sub(ROWS_SHOWN / 2).min(self.suffixes.len().saturating_sub(ROWS_SHOWN));
        let shown = self.suffixes[first_shown..].iter().take(ROWS_SHOWN).map(|&offset| offset as u32).collect();
        Structure::Suffixes(Suffixes { interval, row, first_shown, shown })
    }
}

/// One bit for each hash of a seed's first bytes. It spares most searches that would find nothing.
struct SeedFilter {
    bits: Vec<u64>,
    prefix: usize,
}

impl SeedFilter {
    fn new(old: &[u8], seed: usize) -> SeedFilter {
        let mut filter = SeedFilter { bits: vec![0; old.len() / 8 + 1], prefix: seed.min(8) };
        for start in 0..(old.len() + 1).saturating_sub(filter.prefix) {
            let (word, bit) = filter.place(&old[start..]);
            filter.bits[word] |= bit;
        }
        filter
    }

    fn may_hold(&self, pattern: &[u8]) -> bool {
        let (word, bit) = self.place(pattern);
        self.bits[word] & bit != 0
    }

    fn place(&self, bytes: &[u8]) -> (usize, u64) {
        let value = bytes[..self.prefix].iter().fold(0u64, |value, &byte| value << 8 | u64::from(byte));
        let hash = (value ^ value >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (((u128::from(hash) * self.bits.len() as u128) >> 64) as usize, 1 << (hash >> 20 & 63))
    }
}
