//! A polynomial hash of a sliding window. Both ends of a sync compute it, so it is part of the protocol.

use super::Values;

/// SplitMix64's finaliser, which spreads any change over all 64 bits.
pub(crate) fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// The arithmetic is modulo 2⁶⁴, so the high bits of a hash are the ones to use.
pub(crate) struct Rolling {
    window: usize,
    base: u64,
    entering: [u64; 256],
    leaving: [u64; 256],
}

impl Rolling {
    pub(crate) fn new(window: usize, salt: u64) -> Rolling {
        // A base of 5 modulo 8 has the longest period.
        let base = mix(salt) & !7 | 5;
        let entering: [u64; 256] = std::array::from_fn(|byte| mix(base ^ byte as u64));
        let weight = base.wrapping_pow(window as u32);
        Rolling { window, base, entering, leaving: entering.map(|value| value.wrapping_mul(weight)) }
    }

    pub(crate) fn hash(&self, bytes: &[u8]) -> u64 {
        // Every fourth byte goes into one sum, so that no multiplication waits for the one before.
        let (fours, rest) = bytes.as_chunks::<4>();
        let (stride, value) = (self.base.wrapping_pow(4), |byte: u8| self.entering[usize::from(byte)]);
        let sums = fours.iter().fold([0u64; 4], |sums, four| {
            std::array::from_fn(|lane| sums[lane].wrapping_mul(stride).wrapping_add(value(four[lane])))
        });
        let append = |hash: u64, value: u64| hash.wrapping_mul(self.base).wrapping_add(value);
        rest.iter().map(|&byte| value(byte)).fold(sums.into_iter().fold(0, append), append)
    }

    /// The hash of the window one byte on, which has lost `first` and gained `next`.
    #[inline]
    pub(crate) fn rolled(&self, hash: u64, first: u8, next: u8) -> u64 {
        let change = self.entering[usize::from(next)].wrapping_sub(self.leaving[usize::from(first)]);
        hash.wrapping_mul(self.base).wrapping_add(change)
    }

    /// The hash of each whole window, from the first.
    pub(crate) fn hashes(&self, bytes: &[u8]) -> impl Iterator<Item = u64> {
        let (head, rest) = bytes.split_at_checked(self.window - 1).unwrap_or_default();
        let mut hash = self.hash(head);
        let mut gone = 0;
        rest.iter().zip(bytes).map(move |(&last, &first)| {
            hash = hash.wrapping_mul(self.base).wrapping_add(self.entering[usize::from(last)].wrapping_sub(gone));
            gone = self.leaving[usize::from(first)];
            hash
        })
    }
}

/// Gives each position the hash of the window that starts there.
pub(crate) struct Windows<'a> {
    pub bytes: &'a [u8],
    pub rolling: &'a Rolling,
}

impl Windows<'_> {
    pub(super) fn count(&self) -> usize {
        (self.bytes.len() + 1).saturating_sub(self.rolling.window)
    }
}

impl Values for Windows<'_> {
    fn length(&self) -> usize {
        self.bytes.len()
    }

    fn starting_at(&self, position: usize) -> impl Iterator<Item = u32> {
        self.rolling.hashes(self.bytes.get(position..).unwrap_or_default()).map(|hash| (hash >> 32) as u32)
    }
}
