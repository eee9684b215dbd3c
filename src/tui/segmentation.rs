//! One algorithm's delta for a pair, with the figures that the delta lens shows.

use std::ops::Range;
use std::sync::Arc;

use super::pair::Pair;
use crate::catalog::Choice;
use crate::delta::{Command, Delta, Halt, Source};
use crate::format::{self, Format, PatchError, unified};
use crate::trace::{Progress, Silent};

pub(super) struct Segmentation {
    pub pair: Arc<Pair>,
    pub algorithm: Choice,
    pub delta: Delta,
    pub add_count: usize,
    /// The bytes of the new file that the patch carries.
    pub added: Coverage,
    /// The bytes of the old file that some copy reads.
    pub reused: Coverage,
    /// The length of the checked patch in the default format.
    pub patch_size: Result<usize, PatchError>,
}

impl Segmentation {
    pub(super) fn new(pair: Arc<Pair>, algorithm: Choice, progress: &Progress) -> Result<Self, Halt> {
        let bytes = pair.bytes();
        let delta = algorithm.run(bytes, &mut Silent(progress))?;
        let patch = Format::DEFAULT.encode(bytes, || Ok(&delta), &export_options(&pair), progress);
        progress.check()?;
        let commands = || delta.commands().iter();
        let is_add = |command: &Command| command.source == Source::Add;
        Ok(Segmentation {
            added: Coverage::new(
                commands().flat_map(|c| c.exact_parts(bytes)).filter(is_add).map(|c| c.range()).collect(),
            ),
            reused: Coverage::new(commands().filter_map(|command| command.old_range()).collect()),
            patch_size: patch.map(|patch| patch.len()),
            add_count: commands().copied().filter(is_add).count(),
            pair,
            algorithm,
            delta,
        })
    }
}

pub(super) fn export_options(pair: &Pair) -> format::Options {
    let header = unified::Header::new(pair.paths());
    format::Options { unified: unified::Options { header, context: unified::Options::USUAL_CONTEXT }, plain: false }
}

/// A set of bytes that can say quickly how many of them lie in any range.
pub(super) struct Coverage {
    /// Disjoint ranges in order, each with the number of covered bytes before it.
    ranges: Vec<(Range<usize>, usize)>,
}

impl Coverage {
    fn new(mut overlapping: Vec<Range<usize>>) -> Coverage {
        overlapping.sort_unstable_by_key(|range| range.start);
        let mut ranges: Vec<(Range<usize>, usize)> = Vec::new();
        for range in overlapping {
            match ranges.last_mut() {
                Some((last, _)) if range.start <= last.end => last.end = last.end.max(range.end),
                last => {
                    let before = last.map_or(0, |(last, before)| *before + Range::len(last));
                    ranges.push((range, before));
                }
            }
        }
        Coverage { ranges }
    }

    pub(super) fn within(&self, range: Range<usize>) -> usize {
        self.before(range.end) - self.before(range.start)
    }

    fn before(&self, offset: usize) -> usize {
        let started = &self.ranges[..self.ranges.partition_point(|(range, _)| range.start < offset)];
        started.last().map_or(0, |(range, before)| before + range.end.min(offset) - range.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_ranges_count_once() {
        let coverage = Coverage::new(vec![20..30, 0..10, 5..12]);
        assert_eq!([0..100, 11..21, 12..20].map(|range| coverage.within(range)), [22, 2, 0]);
    }
}
