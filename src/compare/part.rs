//! A part of a changed block of lines.

use crate::text::sequence::Hunk;

pub(super) struct Part {
    pub lines: Hunk,
    pub kind: PartKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PartKind {
    /// One old line and the new line that it became.
    Paired,
    /// The same, where they differ only in the spacing at their ends.
    Respaced,
    Unpaired,
    Moved,
}
