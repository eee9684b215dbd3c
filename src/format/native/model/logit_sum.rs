//! The light predictor: each context has a logit in one hashed table, and their sum is the prediction.
//!
//! This is logistic regression. With nothing to mix and no logarithm to take, a bit takes a few dozen cycles.

use super::coder::Coder;
use super::logistic::squash;
use super::predict::{Predict, Question, Tuning};
use super::table::Table;

/// Out of 65,536. A smaller error is not worth the time of learning from it.
const TOLERATED_ERROR: i32 = 32;
const COUNT: i32 = 15;
/// All of a model's tables together stay in the processor's cache.
const TABLE_BITS: u32 = 16;

pub(super) struct LogitSum<const FEW: usize> {
    /// A logit in units of 2⁻²⁰, whose lowest four bits count its uses.
    logits: Table,
    /// By count, in 256ths. A new context learns faster.
    rates: [i32; 16],
}

impl<const FEW: usize, const N: usize> Predict<N> for LogitSum<FEW> {
    const READ: usize = FEW;

    fn new(tuning: Tuning) -> Self {
        let rates = std::array::from_fn(|count| 7 * tuning.rate - 16 + 320 / (count as i32 + 3));
        LogitSum { logits: Table::new(TABLE_BITS), rates }
    }

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, question: &Question<N>, bit: bool) -> bool {
        let table = self.logits.first::<{ 1 << TABLE_BITS }>();
        let index = |n: usize| (question.contexts[n] ^ question.node) as usize % (1 << TABLE_BITS);
        let signed = |n: usize, value: i32| {
            let sign = -((question.flips >> n & 1) as i32);
            (value ^ sign).wrapping_sub(sign)
        };
        let mut sum = 0i32;
        for n in 0..FEW {
            sum = sum.wrapping_add(signed(n, table[index(n)]));
        }
        let chance = squash(sum >> 12);
        let bit = coder.code(bit, chance as u32);
        let error = (i32::from(bit) << 16) - chance;
        if error.abs() > TOLERATED_ERROR {
            for n in 0..FEW {
                let logit = &mut table[index(n)];
                let count = *logit & COUNT;
                let step = (signed(n, error) * self.rates[count as usize]) >> 4 & !COUNT;
                *logit = logit.wrapping_add(step + i32::from(count < COUNT));
            }
        }
        bit
    }
}
