//! What an update costs: measuring it in many ways, and accounting for a patch's bytes.

mod archives;
mod breakdown;
mod executables;
mod measure;
mod subject;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use breakdown::{Breakdown, Grouping, Part};
pub(crate) use measure::{GivenPatch, Measured, Method};
pub(crate) use subject::Subject;

/// A printable name, and the bytes of the new file that go by it.
type Named = (String, Range<usize>);
