//! The receiver's search for one level's blocks in its old file.

use std::ops::Range;

use super::SMALL_FILE;
use super::gaps::Gaps;
use super::level::{Block, Level};
use super::scan::FirstOffsets;
use crate::base::{Coverage, Progress, Stopped};

/// Blocks this short recur all over a file.
const PHRASE: usize = 64;

/// The stretches of the new file that have been found, in order, each with its start in the old file.
#[derive(Default)]
pub(super) struct Matches(Vec<(Range<usize>, usize)>);

impl Matches {
    pub(super) fn iter(&self) -> impl Iterator<Item = (Range<usize>, usize)> {
        self.0.iter().cloned()
    }

    pub(super) fn extend(&mut self, level: &Level, sources: &[Option<usize>]) {
        self.0.extend(
            level.blocks.iter().zip(sources).filter_map(|(block, source)| Some((level.range(block), (*source)?))),
        );
        self.0.sort_by_key(|(range, _)| range.start);
        self.0.dedup_by(|next, (range, source)| {
            let continues = range.end == next.0.start && *source + range.len() == next.1;
            range.end = if continues { next.0.end } else { range.end };
            continues
        });
    }

    /// How far the old file is ahead of the new one, in the match at an index and the one before it.
    fn shifts_around(&self, after: usize) -> [isize; 2] {
        let shift =
            |index: usize| self.0.get(index).map_or(0, |(range, source)| *source as isize - range.start as isize);
        [shift(after.wrapping_sub(1)), shift(after)]
    }

    /// What has matched once seldom matches again, so in a large file the scan mostly leaves it out.
    fn worth_scanning(&self, size: usize, gaps: &Gaps, length: usize) -> Vec<Range<usize>> {
        let used = Coverage::new(self.iter().map(|(range, source)| source..source + range.len()).collect());
        let unused = length - used.within(0..length);
        let may_be_a_copy = gaps.total > unused + unused / 4;
        let may_share_phrases = size <= PHRASE && gaps.total >= length / 16;
        if length <= SMALL_FILE || may_be_a_copy || may_share_phrases {
            return Vec::from_iter(Some(0..length));
        }
        let widened =
            used.gaps(length).into_iter().map(|gap| gap.start.saturating_sub(size)..length.min(gap.end + size));
        Coverage::new(widened.collect()).ranges().collect()
    }

    /// Where each block seems to be.
    pub(super) fn search(
        &self,
        level: &Level,
        fingerprints: &[u64],
        (old, gaps): (&[u8], &Gaps),
        progress: &Progress,
    ) -> Result<Vec<Option<usize>>, Stopped> {
        let has_probes = level.blocks.iter().any(|block| block.is_probe);
        let parts = if has_probes { self.worth_scanning(level.size, gaps, old.len()) } else { Vec::new() };
        let offsets = FirstOffsets::new(level, fingerprints, (old, &parts), progress)?;
        let bytes_at = |source: usize| old.get(source..source.checked_add(level.size)?);
        let mut sources: Vec<Option<usize>> = Vec::new();
        let (mut latest, mut passed) = (None, 0);
        for (block, fingerprint) in level.blocks.iter().zip(fingerprints) {
            passed += self.0[passed..].iter().take_while(|(range, _)| range.start < block.start).count();
            let [before, after] = self.shifts_around(passed);
            let mut in_line =
                distinct([latest, Some(before), Some(after)]).filter_map(|shift| block.start.checked_add_signed(shift));
            let source = if block.is_probe {
                // Of equal blocks, the one in line with its neighbours predicts best.
                let first = offsets.first(*fingerprint);
                first.map(|first| in_line.find(|&source| bytes_at(source) == bytes_at(first)).unwrap_or(first))
            } else {
                in_line.find(|&source| fits(level, block, *fingerprint, bytes_at(source)))
            };
            latest = source.map(|source| source as isize - block.start as isize).or(latest);
            sources.push(source);
        }
        // A probe's shift also holds for the blocks just before it.
        for index in (1..sources.len()).rev() {
            let (block, next) = (&level.blocks[index - 1], &level.blocks[index]);
            if let (None, Some(source), false) = (sources[index - 1], sources[index], block.is_probe) {
                let source = source.checked_sub(next.start - block.start);
                sources[index - 1] =
                    source.filter(|&source| fits(level, block, fingerprints[index - 1], bytes_at(source)));
            }
        }
        Ok(sources)
    }
}

fn fits(level: &Level, block: &Block, fingerprint: u64, bytes: Option<&[u8]>) -> bool {
    bytes.is_some_and(|bytes| level.fingerprint(block, bytes) == fingerprint)
}

fn distinct(shifts: [Option<isize>; 3]) -> impl Iterator<Item = isize> {
    (0..3).filter(move |&index| !shifts[..index].contains(&shifts[index])).filter_map(move |index| shifts[index])
}
