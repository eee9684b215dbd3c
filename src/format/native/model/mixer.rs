//! The full predictor: each context has a counter in one hashed table, and learnt weights mix their logits.
//!
//! It works on four contexts at a time. Its floats are only added, multiplied, divided and truncated, in a fixed
//! order, which IEEE 754 makes the same on every machine.

use wide::bytemuck::cast;
use wide::{f32x4, i32x4};

use super::coder::Coder;
use super::logistic::squash;
use super::predict::{Predict, Question, SETS, Study, Tuning};
use super::table::Table;

/// Out of 65,536. A smaller error is not worth the time of learning from it.
const TOLERATED_ERROR: i32 = 8;
const MOST_QUADS: usize = 4;
/// For each context: its logit, that times its newness, and its chance.
const INPUTS: usize = 3;
/// A counter's chance counts from a half, and so reaches about this far either way.
const CERTAIN: i32 = 32766;
const CHECK: i32 = 0xff00;
/// Rates are in 4,096ths, and errors in 65,536ths.
const RATE_UNIT: f32 = 1.0 / 4096.0 / 65536.0;
const BOOST_DECAY: f32 = 1.0 - 1.0 / 384.0;

type Inputs = [[f32x4; INPUTS]; MOST_QUADS];

#[derive(Clone, Copy)]
struct Weights {
    values: Inputs,
    /// What is added to the learning rate while they are new.
    boost: f32,
}

/// `N` is a multiple of 4, and at most 16.
pub(super) struct Mixer<const N: usize> {
    /// 16 signed bits of chance, 8 of the context's hash and 8 of count.
    counters: Table,
    /// The caller picks one of each set, and their sum is used.
    weights: [Vec<Weights>; SETS],
    patience: i32,
    rate: f32,
}

/// Four counters.
#[derive(Clone, Copy, Default)]
struct Quad {
    bits: i32x4,
    /// The share of its error by which each moves.
    newness: f32x4,
    /// The sign bit is set in those that predict the opposite.
    flips: f32x4,
}

impl Quad {
    /// Counters that belong to other contexts start afresh.
    #[inline(always)]
    fn read(counters: &Table, indices: [u32; 4], flips: u32) -> Quad {
        let [a, b, c, d] = indices;
        let found: i32x4 = cast([counters.get(a), counters.get(b), counters.get(c), counters.get(d)]);
        let checks: i32x4 = cast(indices);
        let checks = checks >> 16_i32 & i32x4::splat(CHECK);
        let bits: i32x4 = found & (found & i32x4::splat(CHECK)).simd_eq(checks) | checks;
        let newness = f32x4::ONE / ((bits & i32x4::splat(0xff)).round_float() + f32x4::splat(1.5));
        let lanes = i32x4::from_array([1, 2, 4, 8]);
        Quad { bits, newness, flips: cast((i32x4::splat(flips.cast_signed()) & lanes).simd_eq(lanes) << 31_i32) }
    }

    #[inline(always)]
    fn inputs(&self) -> [f32x4; INPUTS] {
        let (chance, half) = ((self.bits >> 16_i32).round_float() ^ self.flips, f32x4::splat(32769.0));
        // The bits of a float are close to its logarithm.
        let logit = cast::<_, i32x4>(half + chance) - cast::<_, i32x4>(half - chance);
        let logit = logit.round_float() * f32x4::splat(std::f32::consts::LN_2 / 8_388_608.0);
        [logit, logit * self.newness * f32x4::splat(4.0), chance * f32x4::splat(1.0 / 16384.0)]
    }

    /// The step is rounded away from zero, so that a long run can reach either end.
    #[inline(always)]
    fn write(&self, counters: &mut Table, indices: [u32; 4], bit: bool, patience: i32) {
        let toward = f32x4::splat(if bit { 0.9 } else { -0.9 }) ^ self.flips;
        let error = toward * f32x4::splat(CERTAIN as f32 / 0.9) - (self.bits >> 16_i32).round_float();
        let step = (error * self.newness + toward).fast_trunc_int();
        let is_impatient = i32x4::splat(patience).simd_gt(self.bits & i32x4::splat(0xff));
        let bits: [u32; 4] = cast(self.bits + (step << 16_i32) - is_impatient);
        (0..4).for_each(|n| counters.set(indices[n], bits[n]));
    }
}

impl<const N: usize> Predict<N> for Mixer<N> {
    fn new(tuning: Tuning) -> Self {
        let start = [1.4, 0.3, 0.0].map(|share| f32x4::splat(share / (N * SETS) as f32));
        let weights = Weights { values: [start; MOST_QUADS], boost: 32.0 * RATE_UNIT };
        Mixer {
            counters: Table::new(tuning.table_bits),
            weights: tuning.selectors.map(|count| vec![weights; count]),
            patience: tuning.patience.cast_signed(),
            rate: tuning.rate as f32 * 0.8 * RATE_UNIT,
        }
    }

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, question: &Question<N>, bit: bool) -> bool {
        let (contexts, node) = (question.contexts.as_chunks::<4>().0, i32x4::splat(question.node.cast_signed()));
        let indices = |quad: usize| cast(cast::<_, i32x4>(contexts[quad]) ^ node);
        let [first, second, third] = &mut self.weights;
        let [a, b, c] = question.selectors;
        let sets = [&mut first[a], &mut second[b], &mut third[c]];
        let (mut quads, mut inputs, mut sum) = ([Quad::default(); MOST_QUADS], Inputs::default(), f32x4::ZERO);
        for quad in 0..N / 4 {
            quads[quad] = Quad::read(&self.counters, indices(quad), question.flips >> (4 * quad));
            inputs[quad] = quads[quad].inputs();
            let weight = |n: usize| sets[0].values[quad][n] + sets[1].values[quad][n] + sets[2].values[quad][n];
            sum += weight(0) * inputs[quad][0] + weight(1) * inputs[quad][1] + weight(2) * inputs[quad][2];
        }
        let sums = sum.to_array();
        let chance = squash((((sums[0] + sums[2]) + (sums[1] + sums[3])) * 256.0) as i32);
        let bit = coder.code(bit, chance as u32);
        let error = (i32::from(bit) << 16) - chance;
        if error.abs() > TOLERATED_ERROR {
            for set in sets {
                let step = f32x4::splat(error as f32 * (self.rate + set.boost));
                // The floor keeps it from becoming subnormal, which is slow.
                set.boost = set.boost * BOOST_DECAY + 1e-20;
                let weights = set.values[..N / 4].as_flattened_mut();
                weights.iter_mut().zip(inputs.as_flattened()).for_each(|(weight, &input)| *weight += input * step);
            }
        }
        (0..N / 4).for_each(|quad| quads[quad].write(&mut self.counters, indices(quad), bit, self.patience));
        bit
    }
}

impl<const N: usize> Study for Mixer<N> {
    fn observe(&mut self, nibbles: &[(u32, u32)]) {
        // Reading them all first lets the cache misses overlap.
        std::hint::black_box(nibbles.iter().fold(0, |sum, nibble| sum ^ self.counters.get(nibble.0)));
        for &(context, nibble) in nibbles {
            let path = nibble | 16;
            let indices = [context ^ path >> 1, context ^ path >> 2, context ^ path >> 3, context ^ path >> 4];
            Quad::read(&self.counters, indices, !nibble).write(&mut self.counters, indices, true, self.patience);
        }
    }
}
