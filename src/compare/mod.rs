//! Comparisons for reading: they keep both files in order, which a delta need not.

mod alignment;
mod binary;
mod columns;
mod copy;
mod edit_log;
mod edits;
pub(crate) mod grain;
mod lines;
mod moves;
mod notes;
mod pairing;
mod part;
mod reindent;
mod similarity;
mod tokens;
mod transition;

pub(crate) use alignment::{Alignment, Block, Row};
pub(crate) use binary::ByteDiff;
pub(crate) use columns::Columns;
pub(crate) use copy::copied;
pub(crate) use edits::{Compared, Edits, Feature, Features, LineState, Reading, moves_across, quotes_and_comment};
pub use grain::Grain;
pub(crate) use grain::changes;
pub(crate) use lines::{LineDiff, Matching};
pub(crate) use notes::form_changes;
pub(crate) use transition::Transition;
