//! Looks for a level's probes at every offset of parts of the old file.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;
use rayon::prelude::*;

use super::level::Level;
use crate::base::{Progress, Stopped};
use crate::sync::bits::{shortened, width_below};

/// A filter with this many bits for each probe turns away most offsets before the table is asked.
const FILTER_BITS_PER_PROBE: usize = 64;
/// A filter of 16 KiB stays in the nearest cache.
const LEAST_FILTER_WIDTH: usize = 17;
/// The offsets that a thread takes at a time, unless the blocks are so large that hashing the first would dominate.
const SHARE: usize = 1 << 17;
const NOWHERE: usize = usize::MAX;

/// The first offset that has each probe's fingerprint.
pub(super) struct FirstOffsets(HashMap<u64, AtomicUsize>);

/// One bit for each value of a hash's top bits.
struct Filter {
    words: Vec<u64>,
    dropped_bits: usize,
}

impl Filter {
    fn new(fingerprints: impl ExactSizeIterator<Item = u64>, probe_bits: usize) -> Filter {
        let width = width_below(fingerprints.len() * FILTER_BITS_PER_PROBE).max(LEAST_FILTER_WIDTH).min(probe_bits);
        let mut words = vec![0; (1usize << width).div_ceil(64)];
        for bit in fingerprints.map(|fingerprint| fingerprint >> (probe_bits - width)) {
            words[(bit / 64) as usize] |= 1 << (bit % 64);
        }
        Filter { words, dropped_bits: 64 - width }
    }

    #[inline]
    fn may_hold(&self, hash: u64) -> bool {
        let bit = hash >> self.dropped_bits;
        self.words[(bit / 64) as usize] >> (bit % 64) & 1 != 0
    }
}

impl FirstOffsets {
    /// Of the blocks that lie within `parts`. The lowest offset wins, whichever thread comes to it first.
    pub(super) fn new(
        level: &Level,
        fingerprints: &[u64],
        (old, parts): (&[u8], &[Range<usize>]),
        progress: &Progress,
    ) -> Result<FirstOffsets, Stopped> {
        let probes = level.blocks.iter().zip(fingerprints).filter(|(block, _)| block.is_probe);
        let offsets = FirstOffsets(probes.map(|(_, &fingerprint)| (fingerprint, NOWHERE.into())).collect());
        if offsets.0.is_empty() {
            return Ok(offsets);
        }
        let (filter, share) = (Filter::new(offsets.0.keys().copied(), level.probe_bits), SHARE.max(8 * level.size));
        let shares = parts.iter().flat_map(|part| {
            let end = (part.end + 1).saturating_sub(level.size);
            (part.start..end).step_by(share).map(move |start| start..end.min(start + share))
        });
        shares.collect::<Vec<_>>().into_par_iter().try_for_each(|starts| {
            offsets.scan(level, &filter, old, starts);
            progress.check()
        })?;
        Ok(offsets)
    }

    pub(super) fn first(&self, fingerprint: u64) -> Option<usize> {
        Some(self.0.get(&fingerprint)?.load(Relaxed)).filter(|&at| at != NOWHERE)
    }

    fn scan(&self, level: &Level, filter: &Filter, old: &[u8], starts: Range<usize>) {
        let (rolling, size) = (&level.rolling, level.size);
        let mut hash = rolling.hash(&old[starts.start..starts.start + size]);
        self.note(shortened(hash, level.probe_bits), starts.start);
        let entering = &old[starts.start + size..starts.end - 1 + size];
        for (step, (&first, &next)) in old[starts.start..].iter().zip(entering).enumerate() {
            let before = hash;
            hash = rolling.rolled(hash, first, next);
            // A run of one byte has the same hash all along.
            if filter.may_hold(hash) && hash != before {
                self.note(shortened(hash, level.probe_bits), starts.start + step + 1);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn note(&self, fingerprint: u64, at: usize) {
        if let Some(first) = self.0.get(&fingerprint).filter(|first| at < first.load(Relaxed)) {
            first.fetch_min(at, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::REPAIR;
    use super::super::gaps::Gaps;
    use super::super::plan::Plan;
    use super::*;
    use crate::testing::noise;

    #[test]
    fn finds_the_first_place_of_each_block_up_to_the_edges_of_shares_and_parts() {
        let (old, length) = (noise(1, 2 * SHARE).repeat(2), 4 * SHARE);
        let places = [0, SHARE - 1, SHARE, 2 * SHARE - 64];
        let new: Vec<u8> = places.iter().flat_map(|&at| &old[at..at + 64]).copied().collect();
        let plan = Plan { probe_every: 1, reach: 0 };
        let level = Level::new(REPAIR, (0, 64), plan, &Gaps::whole(new.len()), 1 << 30).unwrap();
        let fingerprints = level.fingerprints(&new);
        let found_in = |part: Range<usize>| {
            let offsets = FirstOffsets::new(&level, &fingerprints, (&old, &[part]), &Progress::default()).unwrap();
            Vec::from_iter(fingerprints.iter().map(|&fingerprint| offsets.first(fingerprint)))
        };
        assert_eq!(found_in(0..length), places.map(Some));
        assert_eq!(found_in(2 * SHARE..length), places.map(|at| Some(2 * SHARE + at)));
        assert_eq!(found_in(1..SHARE + 63), [None, Some(SHARE - 1), None, None]);
    }
}
