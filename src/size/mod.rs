//! What an update costs: measuring it in many ways, and accounting for a patch's bytes.

mod breakdown;
mod causes;
pub(crate) mod executables;
mod findings;
mod grouping;
mod ledger;
mod measure;
mod savings;
mod subject;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use breakdown::Breakdown;
pub(crate) use findings::Findings;
pub(crate) use grouping::{Grouping, Part};
pub(crate) use measure::{Applying, GivenPatch, Measured, Method};
pub(crate) use savings::{Saving, Trials, savings};
pub(crate) use subject::Subject;

/// A printable name, and the bytes of a file that go by it.
type Named = (String, Range<usize>);
