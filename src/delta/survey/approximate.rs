//! Approximate repeats, as executables need (Survey, section 3.6): exact matches from a suffix
//! array, extended across the bytes that differ.
//!
//! O(n + m log n) time, and five bytes for each byte of the old file.

use super::aligner::{MatchFinder, Tolerance, align};
use super::suffix_index::SuffixIndex;
use crate::base::{Observer, Sides};
use crate::delta::run::Run;
use crate::delta::{Command, Delta, Event, Halt, Outline, Structure};

pub(crate) const OUTLINE: Outline = &[
    ("1", "sort the suffixes"),
    ("2", "find an exact match"),
    ("3", "take its alignment"),
    ("4", "cross mismatches"),
    ("5", "encode the match"),
    ("6", "add the rest"),
];

impl MatchFinder for SuffixIndex<'_> {
    fn find<O: Observer<Event>>(&mut self, at: usize, run: &mut Run<O>) -> Result<Option<Command>, Halt> {
        Ok(self.longest(at..run.files.new.len(), run.seed))
    }

    fn structure(&self) -> Structure {
        self.around_best()
    }
}

pub(crate) fn run(
    files: Sides<&[u8]>,
    seed: usize,
    tolerance: Tolerance,
    observer: &mut impl Observer<Event>,
) -> Result<Delta, Halt> {
    let mut run = Run::new(files, seed, 0, observer);
    let index = SuffixIndex::new(files, "1", &mut run)?;
    align(run, index, tolerance)
}
