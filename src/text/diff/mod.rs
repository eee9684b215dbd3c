//! Comparisons for reading: they keep both files in order, which a delta need not.

mod alignment;
mod anchors;
mod binary;
pub(crate) mod grain;
mod lines;
mod moves;
mod notes;
mod pairing;
mod sequence;
mod words;

pub(crate) use alignment::{Alignment, Block, Row};
pub(crate) use binary::ByteDiff;
pub(crate) use grain::{Grain, changes};
pub(crate) use lines::LineDiff;
pub(crate) use moves::Move;
pub(crate) use notes::form_changes;
pub(crate) use sequence::{Hunk, line_hunks};
pub(crate) use words::changed_words;
