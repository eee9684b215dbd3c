//! Rules out the blocks of the old file that cannot hold an anchor, so that a long search reads few of them.

use std::ops::Range;

use rayon::prelude::*;

use crate::base::memory::with_huge_pages;

const BLOCK: usize = 4096;
/// Eight bits for each byte of a block, so at most one block in eight passes by chance.
const KEY_BITS: u32 = 15;
const GRAM: usize = 8;
/// Building it costs as much as searching the whole file about this many times.
const WORTH_BUILDING: usize = 16;

/// It lets everything pass until the searches have taken long enough to pay for it.
#[derive(Default)]
pub(super) struct Sieve {
    searched: usize,
    /// For each block, a bit for the key of each gram that starts in it.
    blocks: Vec<[u8; 1 << KEY_BITS >> 3]>,
}

fn key(gram: &[u8; GRAM]) -> usize {
    (u64::from_le_bytes(*gram).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - KEY_BITS)) as usize
}

impl Sieve {
    pub(super) fn count_search(&mut self, old: &[u8], length: usize) {
        self.searched = self.searched.saturating_add(length);
        if self.blocks.is_empty() && self.searched / WORTH_BUILDING > old.len() {
            self.blocks = with_huge_pages(Vec::with_capacity(old.len().div_ceil(BLOCK)));
            self.blocks.par_extend((0..old.len().div_ceil(BLOCK)).into_par_iter().map(|block| {
                let mut bits = [0; 1 << KEY_BITS >> 3];
                let grams = old[block * BLOCK..old.len().min((block + 1) * BLOCK + GRAM - 1)].windows(GRAM);
                grams.filter_map(<[u8]>::first_chunk).map(key).for_each(|key| bits[key / 8] |= 1 << (key % 8));
                bits
            }));
        }
    }

    /// The parts of `starts` where the anchor may start, in order.
    pub(super) fn possible(&self, anchor: &[u8], starts: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let key = anchor.first_chunk().filter(|_| !self.blocks.is_empty()).map(key);
        let length = if key.is_some() { BLOCK } else { usize::MAX };
        let may_hold = move |&block: &usize| {
            key.is_none_or(|key| self.blocks.get(block).is_some_and(|bits| bits[key / 8] >> (key % 8) & 1 == 1))
        };
        let blocks = (starts.start / length..starts.end.div_ceil(length)).filter(may_hold);
        blocks.map(move |block| starts.start.max(block * length)..starts.end.min((block + 1) * length))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn it_keeps_every_place_of_an_anchor_and_few_others() {
        let (old, mut sieve) = (noise(1, 100 * BLOCK + 9), Sieve::default());
        assert_eq!(Vec::from_iter(sieve.possible(&old[..8], 5..old.len())), Vec::from_iter(Some(5..old.len())));
        sieve.count_search(&old, usize::MAX);
        for at in (BLOCK - 9..BLOCK + 2).chain([0, old.len() - 9, old.len() - 8]) {
            let parts = Vec::from_iter(sieve.possible(&old[at..old.len().min(at + 16)], 0..old.len()));
            assert!(parts.iter().any(|part| part.contains(&at)) && parts.len() < 30, "{at}");
        }
    }
}
