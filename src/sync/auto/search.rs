//! The receiver's search for one level's blocks in its old file.

use std::ops::Range;

use foldhash::HashMap;

use super::level::{Block, Level};
use crate::base::{Progress, Stopped};
use crate::sync::bits::shortened;

/// A filter with this many bits for each probe turns away most offsets before the table is asked.
const FILTER_BITS_PER_PROBE: usize = 32;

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

    /// How far the old file is ahead of the new one, in the matches before and after an offset.
    fn shifts_around(&self, at: usize) -> [isize; 2] {
        let after = self.0.partition_point(|(range, _)| range.start < at);
        let shift =
            |index: usize| self.0.get(index).map_or(0, |(range, source)| *source as isize - range.start as isize);
        [shift(after.wrapping_sub(1)), shift(after)]
    }

    /// Where each block seems to be.
    pub(super) fn search(
        &self,
        level: &Level,
        fingerprints: &[u64],
        old: &[u8],
        progress: &Progress,
    ) -> Result<Vec<Option<usize>>, Stopped> {
        let probed = find_probes(level, fingerprints, old, progress)?;
        let bytes_at = |source: usize| old.get(source..source.checked_add(level.size)?);
        let mut sources: Vec<Option<usize>> = Vec::new();
        let mut latest = None;
        for (block, fingerprint) in level.blocks.iter().zip(fingerprints) {
            let [before, after] = self.shifts_around(block.start);
            let mut in_line =
                distinct([latest, Some(before), Some(after)]).filter_map(|shift| block.start.checked_add_signed(shift));
            let source = if block.is_probe {
                // Of equal blocks, the one in line with its neighbours predicts best.
                let first = probed.get(fingerprint).copied().flatten();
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

/// The first offset that has each probe's fingerprint.
fn find_probes(
    level: &Level,
    fingerprints: &[u64],
    old: &[u8],
    progress: &Progress,
) -> Result<HashMap<u64, Option<usize>>, Stopped> {
    let probes = level.blocks.iter().zip(fingerprints).filter(|(block, _)| block.is_probe);
    let mut found: HashMap<u64, Option<usize>> = probes.map(|(_, &fingerprint)| (fingerprint, None)).collect();
    if found.is_empty() {
        return Ok(found);
    }
    let mut filter = vec![0u64; (found.len() * FILTER_BITS_PER_PROBE / 64).next_power_of_two().max(512)];
    let mask = filter.len() - 1;
    let slot = |fingerprint: u64| ((fingerprint / 64) as usize & mask, 1 << (fingerprint % 64));
    found.keys().map(|&fingerprint| slot(fingerprint)).for_each(|(word, bit)| filter[word] |= bit);
    for (at, fingerprint) in level.rolling.hashes(old).map(|hash| shortened(hash, level.probe_bits)).enumerate() {
        let (word, bit) = slot(fingerprint);
        if filter[word] & bit != 0 {
            progress.check()?;
            found.entry(fingerprint).and_modify(|first| _ = first.get_or_insert(at));
        }
    }
    Ok(found)
}
