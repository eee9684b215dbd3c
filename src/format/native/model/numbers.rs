//! Codes a number as its count of digits and then its digits, each in several contexts.

use super::coder::Coder;
use super::magnitude;
use super::predict::{Predict, Question, Tuning, context, first};
use super::strength::Strength;

pub(super) const CONTEXTS: usize = 8;
const FEW: usize = 4;
const FIELDS: usize = 6;
/// Larger numbers could overflow when they are added up, and no file needs them.
pub(super) const LONGEST_NUMBER: u32 = 56;
/// This count of digits means that the rest of the count follows.
const MANY: usize = 15;

#[derive(Clone, Copy)]
pub(super) enum Field {
    Added,
    Head,
    Distance,
    IsDiff,
    Length,
    Layout,
}

pub(super) trait CodeNumber {
    fn number(&mut self, coder: &mut impl Coder, field: Field, contexts: [u32; CONTEXTS], value: usize) -> usize;
}

pub(super) struct Numbers<S: Strength>(S::Predictor<CONTEXTS, FEW>);

impl<S: Strength> Numbers<S> {
    /// For about `count` numbers.
    pub(super) fn new(count: usize) -> Self {
        let table_bits = (magnitude(count) + 8).clamp(12, 18);
        let selectors = [FIELDS * 16, FIELDS, FIELDS * 64];
        Numbers(Predict::new(Tuning { table_bits, selectors, patience: 255, rate: 6 }))
    }

    /// The lowest `digits` digits of a value, from the top. `stage` is 0 or 1 for the count of digits, and otherwise that count.
    fn part(
        &mut self,
        coder: &mut impl Coder,
        (field, stage): (usize, usize),
        given: &[u32; CONTEXTS],
        (value, digits): (usize, u32),
    ) -> usize {
        let (mut known, mut left) = (1usize, digits);
        while left > 0 {
            let own = |n: usize| context([(n + CONTEXTS * (field + FIELDS * stage)) as u32, given[n], known as u32]);
            let (mut contexts, mut node) = (first(S::Predictor::<CONTEXTS, FEW>::READ, own), 1);
            // Below its highest digits, a number shows only alignment, unless it has been seen before.
            if known >= 256 {
                contexts[0] = context([field as u32, left.min(8)]);
            }
            for _ in 0..left.min(4) {
                let depth = if stage < 2 {
                    4 * stage + known.ilog2().min(3) as usize
                } else {
                    8 + known.ilog2().min(7) as usize
                };
                let question = Question {
                    contexts: &contexts,
                    node,
                    flips: 0,
                    selectors: [field * 16 + depth, field, field * 64 + stage],
                };
                left -= 1;
                let bit = self.0.code(coder, &question, value >> left & 1 == 1);
                (known, node) = (known << 1 | usize::from(bit), node << 1 | u32::from(bit));
            }
        }
        known ^ 1 << digits
    }
}

impl<S: Strength> CodeNumber for Numbers<S> {
    fn number(&mut self, coder: &mut impl Coder, field: Field, contexts: [u32; CONTEXTS], value: usize) -> usize {
        let mut part = |stage, value, digits| self.part(coder, (field as usize, stage), &contexts, (value, digits));
        if matches!(field, Field::IsDiff) {
            return part(0, value, 1);
        }
        let length = magnitude(value) as usize;
        let mut digits = part(0, length.min(MANY), 4);
        if digits == MANY {
            digits = (MANY + part(1, length.saturating_sub(MANY), 6)).min(LONGEST_NUMBER as usize);
        }
        if digits < 2 { digits } else { 1 << (digits - 1) | part(digits, value, digits as u32 - 1) }
    }
}
