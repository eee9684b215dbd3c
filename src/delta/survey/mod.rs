//! The local differencing methods of chapter 3 of the Survey, a thesis on differential compression.

mod aligner;
pub(crate) mod approximate;
pub(crate) mod dictionary;
pub(crate) mod myers;
pub(crate) mod projective;
pub(crate) mod suffix_array;
mod suffix_index;

pub(crate) use aligner::Tolerance;
