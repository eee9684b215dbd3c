//! Comparisons for reading: they keep both files in order, which a delta need not.

mod alignment;
mod binary;
mod columns;
mod edit_log;
pub(crate) mod grain;
mod lines;
mod moves;
mod notes;
mod pairing;
mod part;
mod tokens;
mod transition;
mod words;

pub(crate) use alignment::{Alignment, Block, Row};
pub(crate) use binary::ByteDiff;
pub(crate) use columns::Columns;
pub use grain::Grain;
pub(crate) use grain::changes;
pub(crate) use lines::LineDiff;
pub(crate) use moves::Move;
pub(crate) use notes::form_changes;
pub(crate) use transition::Transition;
pub(crate) use words::changed_words;
