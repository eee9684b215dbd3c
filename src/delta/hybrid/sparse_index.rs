//! Fingerprints of the old file at every few bytes: enough to find any long repeat, in bounded memory.

use rayon::prelude::*;

use crate::base::memory::with_huge_pages;
use crate::base::seed_hash;

const USUAL_STRIDE: usize = 16;
/// A small file gets a shorter stride, so that it has at least this many fingerprints.
const FEWEST: usize = 1 << 18;
const MOST: usize = 1 << 24;
/// The rest of a slot is more of the hash, which spares a look at the file for most false hits.
const OFFSET_BITS: u32 = 25;
const OFFSET_MASK: u32 = (1 << OFFSET_BITS) - 1;

pub(super) struct SparseIndex {
    /// 0 is empty.
    slots: Vec<u32>,
    pub stride: usize,
    seed: usize,
}

impl SparseIndex {
    pub(super) fn new(old: &[u8], seed: usize, memory: usize) -> SparseIndex {
        let most = (memory / 16).clamp(1 << 10, MOST);
        let stride = (old.len() / FEWEST).clamp(1, USUAL_STRIDE).max(old.len().div_ceil(most)).next_power_of_two();
        let count = (old.len() + 1).saturating_sub(seed).div_ceil(stride);
        let length = count + count / 2 + 64;
        let mut hashes = with_huge_pages(Vec::with_capacity(count));
        let hash = |number: usize| seed_hash(&old[number * stride..], seed);
        (0..count).into_par_iter().with_min_len(1 << 16).map(hash).collect_into_vec(&mut hashes);
        let mut slots = with_huge_pages(vec![0; length]);
        // Backwards, so that of equal seeds the first is kept, from which a run matches longest.
        for (number, &hash) in hashes.iter().enumerate().rev() {
            slots[place(hash, length)] = hash << OFFSET_BITS | (number as u32 + 1);
        }
        SparseIndex { slots, stride, seed }
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    /// Reads the slots of these seeds all at once, so that their cache misses overlap.
    #[inline]
    pub(super) fn prefetch<'a>(&self, seeds: impl Iterator<Item = &'a [u8]>) {
        let slot = |bytes| self.slots[place(seed_hash(bytes, self.seed), self.slots.len())];
        std::hint::black_box(seeds.map(slot).fold(0, |all, slot| all ^ slot));
    }

    /// An offset at which the old file may start like `bytes`.
    #[inline]
    pub(super) fn find(&self, bytes: &[u8]) -> Option<usize> {
        let hash = seed_hash(bytes, self.seed);
        let slot = self.slots[place(hash, self.slots.len())];
        let number = (slot & OFFSET_MASK).checked_sub(1).filter(|_| slot & !OFFSET_MASK == hash << OFFSET_BITS)?;
        Some(number as usize * self.stride)
    }
}

fn place(hash: u32, length: usize) -> usize {
    ((u64::from(hash) * length as u64) >> 32) as usize
}
