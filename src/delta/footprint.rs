//! Karp-Rabin footprints, and the table that keeps one offset for each (Ajtai et al., 2.1.3 and 8).

use crate::base::memory::with_huge_pages;

/// A Mersenne prime, so that reducing needs no division.
const MODULUS: u64 = (1 << 61) - 1;
const BASE: u64 = 0x0f3a_9c51_7be2_d487;
const SEEDS_SAMPLED: u64 = 32;

/// One fold is enough, since no product here reaches 2¹²².
fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    let folded = (product as u64 & MODULUS) + (product >> 61) as u64;
    if folded >= MODULUS { folded - MODULUS } else { folded }
}

/// The hashes of one file's seeds. Moving on by one byte takes constant time.
pub(super) struct Seeds<'a> {
    bytes: &'a [u8],
    len: usize,
    /// What to add to the hash to take out a byte that leaves the seed.
    leaving: Box<[u64; 256]>,
    /// The offset after the one that `hash` belongs to.
    next: usize,
    hash: u64,
}

impl<'a> Seeds<'a> {
    pub(super) fn new(bytes: &'a [u8], len: usize) -> Self {
        let weight = (0..len).fold(1, |power, _| multiply(power, BASE));
        let leaving = Box::new(std::array::from_fn(|byte| MODULUS - multiply(byte as u64, weight)));
        Seeds { bytes, len, leaving, next: usize::MAX, hash: 0 }
    }

    /// The number of offsets at which a whole seed starts.
    pub(super) fn count(&self) -> usize {
        (self.bytes.len() + 1).saturating_sub(self.len)
    }

    /// The seed at an offset and its slot, unless it is cut short or is not a checkpoint.
    #[inline(always)]
    pub(super) fn slot_at(&mut self, at: usize, checkpoints: &Checkpoints) -> Option<(usize, &'a [u8])> {
        let seed = self.bytes.get(at..at + self.len)?;
        Some((checkpoints.slot(self.hash_at(at))?, seed))
    }

    #[inline(always)]
    fn hash_at(&mut self, at: usize) -> u64 {
        self.hash = if at == self.next {
            let (leaving, entering) = (self.bytes[at - 1], self.bytes[at + self.len - 1]);
            multiply(self.hash + self.leaving[usize::from(leaving)] + u64::from(entering), BASE)
        } else {
            self.bytes[at..at + self.len].iter().fold(0, |hash, &byte| multiply(hash + u64::from(byte), BASE))
        };
        self.next = at + 1;
        self.hash
    }
}

/// Maps hashes to table slots, passing over those that are not checkpoints.
///
/// The footprints are split into `spacing` intervals of `slots` values and one interval is the set
/// of checkpoints: the alternative to residue classes that section 8.1 describes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Checkpoints {
    pub slots: usize,
    pub spacing: usize,
    first: usize,
}

impl Checkpoints {
    /// Picks the interval that is most common in a sample of the new file's seeds. The paper samples
    /// one seed, which now and then passes over the only seed of a file that is mostly padding.
    pub(super) fn new(slots: usize, spacing: usize, new: &mut Seeds) -> Self {
        let mut checkpoints = Checkpoints { slots, spacing, first: 0 };
        let (count, scatter) = (new.count() as u128, |draw: u64| u128::from(draw.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        let offsets = (1..=SEEDS_SAMPLED).filter(|_| count > 0).map(|draw| ((scatter(draw) * count) >> 64) as usize);
        let mut intervals: Vec<usize> = offsets.map(|at| checkpoints.footprint(new.hash_at(at)) / slots).collect();
        intervals.sort_unstable();
        checkpoints.first =
            intervals.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map_or(0, |same| same[0] * slots);
        checkpoints
    }

    /// Every seed takes part.
    pub(super) fn all(slots: usize) -> Self {
        Checkpoints { slots, spacing: 1, first: 0 }
    }

    fn footprint(&self, hash: u64) -> usize {
        ((u128::from(hash) * (self.slots * self.spacing) as u128) >> 61) as usize
    }

    #[inline(always)]
    fn slot(&self, hash: u64) -> Option<usize> {
        Some(self.footprint(hash).wrapping_sub(self.first)).filter(|&slot| slot < self.slots)
    }
}

/// The slots for a table of at most `most`: the paper's two for each offset, and never very few.
pub(super) fn slots_for(offsets: usize, most: usize) -> usize {
    (2 * offsets).max(1024).min(most)
}

/// One offset for each slot, in five bytes: enough for a terabyte at little more than half the memory.
pub(super) struct OffsetTable(Vec<[u8; 5]>);

impl OffsetTable {
    pub(super) fn new(slots: usize) -> Self {
        OffsetTable(with_huge_pages(vec![[0; 5]; slots]))
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: usize) -> Option<usize> {
        let [a, b, c, d, e] = self.0[slot];
        (u64::from_le_bytes([a, b, c, d, e, 0, 0, 0]) as usize).checked_sub(1)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: usize, offset: usize) {
        let [a, b, c, d, e, ..] = (offset as u64 + 1).to_le_bytes();
        self.0[slot] = [a, b, c, d, e];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn rolling_gives_the_same_hash_as_starting_over() {
        let bytes = noise(3, 500);
        let mut rolling = Seeds::new(&bytes, 16);
        for at in 0..rolling.count() {
            assert_eq!(rolling.hash_at(at), Seeds::new(&bytes, 16).hash_at(at));
        }
    }

    #[test]
    fn about_one_seed_in_spacing_is_a_checkpoint() {
        let bytes = noise(4, 80_000);
        let mut seeds = Seeds::new(&bytes, 16);
        let checkpoints = Checkpoints::new(1000, 8, &mut seeds);
        let count = (0..seeds.count()).filter(|&at| checkpoints.slot(seeds.hash_at(at)).is_some()).count();
        assert!((9_500..10_500).contains(&count), "{count}");
    }
}
