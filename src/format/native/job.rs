//! What the coder of one block is given.

use crate::base::{Limits, Progress};

#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub old: &'a [u8],
    /// The block's place in the new file, and that file's length.
    pub start: usize,
    pub len: usize,
    pub total: usize,
    pub limits: Limits,
    pub progress: &'a Progress,
}
