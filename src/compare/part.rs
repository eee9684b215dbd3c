//! A part of a changed block of lines.

use crate::base::Sides;
use crate::text::sequence::Hunk;

pub(super) struct Part {
    pub lines: Hunk,
    pub kind: PartKind,
}

impl Part {
    /// The lines from the first of these parts through the last. There is at least one.
    pub(super) fn span(run: &[Part]) -> Hunk {
        Sides::from_fn(|side| run[0].lines[side].start..run[run.len() - 1].lines[side].end)
    }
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
