//! The two strengths at which the model of version 2 can run.

use super::logit_sum::LogitSum;
use super::mixer::Mixer;
use super::predict::Predict;

/// How readily the model of changes spends time on a place.
pub(super) struct Attention {
    /// The looks that a context starts with, and that each change in it earns.
    pub first_looks: u16,
    pub looks: u16,
    /// The vain offers that each right one pays for.
    pub promise: i16,
    /// Out of 65,536. A habit that is wrong less often than this is believed.
    pub doubt: u32,
    /// The same in an executable, where most of the gain is in foreseen addresses.
    pub doubt_in_program: u32,
}

pub(super) trait Strength {
    /// Contexts are listed with the most useful first. A light predictor reads only the first `FEW`.
    type Predictor<const N: usize, const FEW: usize>: Predict<N>;
    const IS_FULL: bool;
    const ATTENTION: Attention;
}

/// Of `--effort balanced`.
pub(in crate::format::native) struct Light;
/// Of `--effort max`.
pub(in crate::format::native) struct Full;

impl Strength for Light {
    type Predictor<const N: usize, const FEW: usize> = LogitSum<FEW>;
    const IS_FULL: bool = false;
    const ATTENTION: Attention =
        Attention { first_looks: 2, looks: 10, promise: 4, doubt: 4096, doubt_in_program: 12288 };
}

impl Strength for Full {
    type Predictor<const N: usize, const FEW: usize> = Mixer<N>;
    const IS_FULL: bool = true;
    const ATTENTION: Attention =
        Attention { first_looks: 32, looks: 64, promise: 24, doubt: 384, doubt_in_program: 256 };
}
