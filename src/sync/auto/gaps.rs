//! What is still to be found or sent.

use std::ops::Range;

/// The parts of the new file that the receiver does not have yet.
pub(super) struct Gaps {
    pub ranges: Vec<Range<usize>>,
    pub total: usize,
}

impl Gaps {
    pub(super) fn whole(length: usize) -> Gaps {
        Gaps { ranges: (length > 0).then_some(0..length).into_iter().collect(), total: length }
    }

    /// `found` are blocks within the gaps, in order.
    pub(super) fn close(&mut self, found: impl Iterator<Item = Range<usize>>) {
        let mut found = found.peekable();
        for mut gap in std::mem::take(&mut self.ranges) {
            while let Some(block) = found.next_if(|block| block.start < gap.end) {
                self.ranges.push(gap.start..block.start);
                gap.start = block.end;
            }
            self.ranges.push(gap);
        }
        self.ranges.retain(|gap| !gap.is_empty());
        self.total = self.ranges.iter().map(Range::len).sum();
    }
}
