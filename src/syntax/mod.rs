//! What languages mean for a diff: the colours of their syntax, and which of their spacing counts.

mod edits;
mod faults;
mod grammar;
mod highlight;

pub(crate) use edits::{Extent, edits};
pub(crate) use faults::check_for;
pub(crate) use highlight::{BLOCK_LINES, Class, Highlighter, Language, Spans, class_at};
