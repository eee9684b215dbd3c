//! Logs of insertions and deletions, their normal form and their merge (Carrasco and Sánchez Díaz).
//!
//! ```text
//! abcd · (2,a)(0,#)(1,c) = bcacd      each position is in the text as the operations before it left it
//! abcd · (0,#)(1,c)(2,a) = bcacd      the normal form: from left to right, insertions before deletions
//! ```
//!
//! Positions count characters.

mod compose;
mod merge;
mod normal;
mod notation;
mod operation;
pub(crate) mod sort;
#[cfg(test)]
mod tests;
mod undo;

pub(crate) use compose::{Fate, normalize, normalize_with_fates};
pub(crate) use merge::{Choice, Precedence, Sites};
pub(crate) use normal::{Change, Normal};
pub(crate) use notation::{LogFile, to_json_lines, to_paper_notation};
pub(crate) use operation::{Edit, Operation, first_misfit};
pub(crate) use undo::without;
