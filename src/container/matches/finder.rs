//! Lists the matches that a compressor could have taken at a place.

use crate::base::matching;

/// Chains of longer prefixes reach the long matches that a short prefix has too many rivals for.
const PREFIXES: [usize; 3] = [3, 6, 12];
const DEPTH: usize = 16;
/// Matches are measured only this far.
pub(super) const LONG: usize = 258;
const LARGEST_WINDOW: usize = 1 << 23;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Candidate {
    pub len: usize,
    pub distance: usize,
}

pub(super) struct Finder<'a> {
    plain: &'a [u8],
    window: usize,
    hash_bits: u32,
    /// For each prefix, the latest offset with each hash and the one before each offset, plus 1.
    heads: Vec<[u32; PREFIXES.len()]>,
    chains: Vec<[u32; PREFIXES.len()]>,
    indexed: usize,
}

impl<'a> Finder<'a> {
    pub(super) fn new(plain: &'a [u8], reach: usize) -> Finder<'a> {
        let window = reach.min(plain.len()).clamp(1, LARGEST_WINDOW).next_power_of_two();
        let hash_bits = window.ilog2().clamp(8, 20);
        let table = |len| vec![[0; PREFIXES.len()]; len];
        Finder { plain, window, hash_bits, heads: table(1 << hash_bits), chains: table(window), indexed: 0 }
    }

    /// Bytes past the end count as zeros.
    #[inline]
    fn hashes(&self, at: usize) -> [usize; PREFIXES.len()] {
        let rest = &self.plain[at..];
        let padded = || std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        let bytes = u128::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
        PREFIXES.map(|len| {
            let prefix = bytes << (128 - 8 * len);
            let folded =
                (prefix as u64).swap_bytes().wrapping_mul(0xff51_afd7_ed55_8ccd) ^ ((prefix >> 64) as u64).swap_bytes();
            (folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - self.hash_bits)) as usize
        })
    }

    /// The longest first, and of those the nearest. No match passes `end`, and `at` never goes back.
    pub(super) fn find(&mut self, at: usize, end: usize, found: &mut Vec<Candidate>) {
        let mask = self.window - 1;
        for place in self.indexed.max(at.saturating_sub(self.window))..at {
            for (chain, hash) in self.hashes(place).into_iter().enumerate() {
                self.chains[place & mask][chain] = std::mem::replace(&mut self.heads[hash][chain], place as u32 + 1);
            }
        }
        self.indexed = at;
        found.clear();
        let wanted = &self.plain[at..end.min(at + LONG)];
        for (chain, hash) in self.hashes(at).into_iter().enumerate() {
            let (mut link, mut is_exhausted) = (self.heads[hash][chain] as usize, false);
            for _ in 0..DEPTH {
                is_exhausted = link == 0 || at - (link - 1) > self.window;
                if is_exhausted {
                    break;
                }
                let len = matching(&self.plain[link - 1..], wanted);
                found.extend((len >= PREFIXES[0]).then_some(Candidate { len, distance: at - (link - 1) }));
                if len == LONG {
                    break;
                }
                link = self.chains[(link - 1) & mask][chain] as usize;
            }
            // The longer prefixes can then add nothing.
            if is_exhausted {
                break;
            }
        }
        found.sort_unstable_by_key(|candidate| (LONG - candidate.len, candidate.distance));
        found.dedup();
    }
}
