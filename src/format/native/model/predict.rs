//! What a model asks of a predictor.

use super::coder::Coder;

pub(super) const SETS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The table has 2 to this power counters, at most 2²⁴.
    pub table_bits: u32,
    /// How many values each of the three selectors takes.
    pub selectors: [usize; SETS],
    /// The limit of a counter's count, at most 255. Its rate of adapting falls no further from there.
    pub patience: u32,
    /// The weights' learning rate, in 4,096ths.
    pub rate: i32,
}

/// What is known before a bit.
pub(super) struct Question<'a, const N: usize> {
    pub contexts: &'a [u32; N],
    /// Below 16. Bits with the same contexts and different nodes share a cache line.
    pub node: u32,
    /// For each context, whether it predicts the opposite of the bit.
    pub flips: u32,
    pub selectors: [usize; SETS],
}

/// Predicts one bit from `N` contexts, and learns from it.
pub(super) trait Predict<const N: usize>: Send {
    /// It reads only so many of the contexts, and the others need not be worked out.
    const READ: usize = N;

    fn new(tuning: Tuning) -> Self;

    fn code(&mut self, coder: &mut impl Coder, question: &Question<N>, bit: bool) -> bool;
}

/// A predictor that can be primed with the old file.
pub(super) trait Study {
    /// Teaches the counters nibbles in their contexts, highest bit first, without the time that mixing takes.
    fn observe(&mut self, nibbles: &[(u32, u32)]);
}

/// As `hash`, but no multiplication waits for another. It takes at most seven values.
#[inline(always)]
pub(super) fn context<const N: usize>(values: [u32; N]) -> u32 {
    const FACTORS: [u64; 7] = [
        0x9e37_79b9_7f4a_7c15,
        0xd6e8_feb8_6659_fd93,
        0xbf58_476d_1ce4_e5b9,
        0x94d0_49bb_1331_11eb,
        0xa076_1d64_78bd_642f,
        0xe703_7ed1_a0b4_28db,
        0x8ebc_6af0_9c88_c6e3,
    ];
    let terms = values.into_iter().zip(FACTORS).map(|(value, factor)| u64::from(value).wrapping_mul(factor));
    (terms.fold(FACTORS[N - 1].rotate_left(17), u64::wrapping_add) >> 32) as u32
}

/// As `array::from_fn` for the first `count`, and sure to be inlined. The rest are zeros.
#[inline(always)]
pub(super) fn first<const N: usize>(count: usize, mut each: impl FnMut(usize) -> u32) -> [u32; N] {
    let mut values = [0; N];
    for (n, value) in values.iter_mut().enumerate().take(count) {
        *value = each(n);
    }
    values
}
