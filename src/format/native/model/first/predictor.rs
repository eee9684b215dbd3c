//! Predicts one bit from many contexts, and learns from it.
//!
//! Each context has a counter in one hashed table. A counter gives two opinions: its own, and what
//! counters in the same state have turned out to mean. Three sets of weights, which the caller picks,
//! mix the opinions as logits, and a last set mixes those three.

use std::hint::select_unpredictable;

use crate::format::native::model::coder::Coder;
use crate::format::native::model::logistic::{LIMIT, squash, stretch};
use crate::format::native::model::predict::{Predict, Question, SETS, Study, Tuning};
use crate::format::native::model::table::Table;

/// Out of 65,536. A smaller error is not worth the time of learning from it.
const TOLERATED_ERROR: i32 = 8;

/// For each context: eight classes of count, and 64 of logit.
const STATES: usize = 8 * 64;
const COUNT_CLASSES: [u8; 32] =
    [0, 1, 2, 3, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 7];
const LARGEST_WEIGHT: i32 = 1 << 19;

/// 65,536 divided by the count plus one and a half.
static RATES: [u16; 1024] = {
    let (mut rates, mut count) = ([0; 1024], 0);
    while count < rates.len() {
        rates[count] = (131_072 / (2 * count + 3)) as u16;
        count += 1;
    }
    rates
};

#[derive(Clone, Copy)]
struct Weights<const N: usize> {
    values: [[i32; N]; 2],
    uses: u32,
}

pub(in crate::format::native::model) struct Predictor<const N: usize> {
    /// 16 bits of chance, 8 of the context's hash and 8 of count.
    counters: Table,
    /// 22 bits of chance and 10 of count.
    meanings: Vec<[u32; STATES]>,
    weights: [Vec<Weights<N>>; SETS],
    last_weights: [i32; SETS],
    tuning: Tuning,
    #[cfg(target_arch = "x86_64")]
    has_avx2: bool,
}

impl<const N: usize> Predict<N> for Predictor<N> {
    fn new(tuning: Tuning) -> Self {
        let meaning = |state: usize| (squash((state as i32 % 64 - 32) * 80 + 40) as u32) << 16 | 6;
        let weights = Weights { values: [[40000 / N as i32; N], [80000 / N as i32; N]], uses: 0 };
        Predictor {
            counters: Table::new(tuning.table_bits),
            meanings: vec![std::array::from_fn(meaning); N],
            weights: tuning.selectors.map(|count| vec![weights; count]),
            last_weights: [0x1_0000 / SETS as i32; SETS],
            tuning,
            #[cfg(target_arch = "x86_64")]
            has_avx2: is_x86_feature_detected!("avx2"),
        }
    }

    #[inline]
    fn code(&mut self, coder: &mut impl Coder, question: &Question<N>, bit: bool) -> bool {
        self.consult(question, |chance| coder.code(bit, chance))
    }
}

impl<const N: usize> Study for Predictor<N> {
    fn observe(&mut self, nibbles: &[(u32, u32)]) {
        // Reading them all first lets the cache misses overlap.
        std::hint::black_box(nibbles.iter().fold(0, |sum, nibble| sum ^ self.counters.get(nibble.0)));
        for &(context, nibble) in nibbles {
            for place in (0..4).rev() {
                let (index, counter) = self.counter(context, (nibble | 16) >> (place + 1));
                self.counters.set(index, counted(counter, nibble >> place & 1 == 1, self.tuning.patience));
            }
        }
    }
}

impl<const N: usize> Predictor<N> {
    /// `settle` gets the chance of a set bit, out of 65,536, and returns the bit.
    #[inline]
    pub(super) fn consult(&mut self, question: &Question<N>, settle: impl FnOnce(u32) -> bool) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            #[allow(unsafe_code, reason = "SIMD: the processor has AVX2, and the integer results are the same")]
            return unsafe { self.consult_with_avx2(question, settle) };
        }
        self.consult_anywhere(question, settle)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn consult_with_avx2(&mut self, question: &Question<N>, settle: impl FnOnce(u32) -> bool) -> bool {
        self.consult_anywhere(question, settle)
    }

    #[inline(always)]
    fn counter(&self, context: u32, node: u32) -> (u32, u32) {
        let (index, check) = (context ^ node, context >> 24 << 8);
        let counter = self.counters.get(index);
        (index, select_unpredictable((counter & 0xff00 == check) & (counter & 0xff != 0), counter, 1 << 31 | check))
    }

    #[inline(always)]
    fn consult_anywhere(&mut self, question: &Question<N>, settle: impl FnOnce(u32) -> bool) -> bool {
        let (mut indices, mut counters, mut states, mut inputs) = ([0; N], [0; N], [0; N], [[0; N]; 2]);
        for n in 0..N {
            (indices[n], counters[n]) = self.counter(question.contexts[n], question.node);
        }
        for n in 0..N {
            let (logit, count) = (stretch(counters[n] >> 16), counters[n] & 0xff);
            states[n] =
                (usize::from(COUNT_CLASSES[count.min(31) as usize]) * 64 + (logit + 32 * 80) as usize / 80) % STATES;
            (inputs[0][n], inputs[1][n]) = (logit, stretch(self.meanings[n][states[n]] >> 16));
        }
        for row in &mut inputs {
            for (n, input) in row.iter_mut().enumerate() {
                *input = if question.flips >> n & 1 == 1 { -*input } else { *input };
            }
        }
        let mut logits = [0; SETS];
        for (set, logit) in logits.iter_mut().enumerate() {
            let weights = self.weights[set][question.selectors[set]].values.as_flattened();
            let products = weights.iter().zip(inputs.as_flattened()).map(|(weight, input)| (weight * input) >> 8);
            *logit = (products.sum::<i32>() >> 8).clamp(-LIMIT, LIMIT);
        }
        let chance = squash((0..SETS).map(|set| (logits[set] * self.last_weights[set]) >> 8).sum::<i32>() >> 8);
        let bit = settle(chance as u32);
        let target = i32::from(bit) << 16;
        if (target - chance).abs() > TOLERATED_ERROR {
            for (set, logit) in logits.into_iter().enumerate() {
                let step = (logit * ((target - chance) >> 2) + (1 << 12)) >> 13;
                self.last_weights[set] = (self.last_weights[set] + step / 2).clamp(-LARGEST_WEIGHT, LARGEST_WEIGHT);
                self.weights[set][question.selectors[set]].learn(&inputs, target - squash(logit), self.tuning.rate);
            }
        }
        for n in 0..N {
            let seen = bit != (question.flips >> n & 1 == 1);
            self.counters.set(indices[n], counted(counters[n], seen, self.tuning.patience));
            let meaning = &mut self.meanings[n][states[n]];
            let (chance, count) = (i64::from(*meaning >> 10), *meaning & 1023);
            let error = i64::from(seen) * ((1 << 22) - 1) - chance;
            *meaning =
                ((chance + ((error * i64::from(RATES[count as usize])) >> 16)) as u32) << 10 | (count + 1).min(1023);
        }
        bit
    }
}

impl<const N: usize> Weights<N> {
    /// New weights learn faster.
    #[inline(always)]
    fn learn(&mut self, inputs: &[[i32; N]; 2], error: i32, rate: i32) {
        self.uses = self.uses.saturating_add(1);
        let boost = 64 >> (self.uses / 32 + 1).ilog2();
        let error = (error * (rate + boost)) >> 6;
        for (weight, input) in self.values.as_flattened_mut().iter_mut().zip(inputs.as_flattened()) {
            *weight = (*weight + ((input * error + (1 << 13)) >> 14)).clamp(-LARGEST_WEIGHT, LARGEST_WEIGHT);
        }
    }
}

/// The step is rounded up, so that a long run can reach either end.
#[inline(always)]
fn counted(counter: u32, bit: bool, patience: u32) -> u32 {
    let (chance, count) = (counter >> 16, counter & 0xff);
    // Flipping every bit of a chance gives that of the opposite.
    let mirror = 0xffff * u32::from(bit);
    let wrong = chance ^ mirror;
    let step = (wrong * u32::from(RATES[count as usize]) + 0xffff) >> 16;
    ((wrong - step) ^ mirror) << 16 | counter & 0xff00 | (count + 1).min(patience)
}
