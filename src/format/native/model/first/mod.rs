//! The model of version 1 of the format, which `--effort max` writes for old appliers. Nothing in it can change.

mod addresses;
mod mismatches;
mod numbers;
mod predictor;

pub(super) use addresses::Alignment;
pub(super) use mismatches::code as code_mismatches;
pub(super) use numbers::Numbers;
pub(super) use predictor::Predictor;
