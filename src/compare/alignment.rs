//! Two sequences laid out in common rows, with gaps where one has nothing.
//!
//! ```text
//! row  0 1 2 3 4 5
//! old  a b c · · e      blocks: same, changed, same
//! new  a b X Y Z e
//! ```
//!
//! The items are lines in the text view and bytes in the hex view.

use std::ops::Range;

use crate::base::{Side, Sides, ranges};
use crate::text::sequence::Hunk;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Block {
    pub first_row: usize,
    pub items: Hunk,
    pub changed: bool,
    changed_rows_before: usize,
}

impl Block {
    pub(crate) fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.items.old.len().max(self.items.new.len())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Row {
    pub items: Sides<Option<usize>>,
    pub changed: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Alignment {
    blocks: Vec<Block>,
    changes: Vec<Range<usize>>,
}

impl Alignment {
    /// Each hunk starts on a new row. What lies between hunks has the same length on both sides.
    pub(crate) fn new(hunks: impl IntoIterator<Item = Hunk>, lengths: Sides<usize>) -> Alignment {
        let mut alignment = Alignment::default();
        let mut done = Sides { old: 0, new: 0 };
        for hunk in hunks {
            alignment.push(Sides::from_fn(|side| done[side]..hunk[side].start), false);
            done = hunk.map(|range| range.end);
            alignment.push(hunk, true);
        }
        alignment.push(Sides::from_fn(|side| done[side]..lengths[side]), false);
        alignment
    }

    fn push(&mut self, items: Hunk, changed: bool) {
        let first_row = self.row_count();
        let block = Block { first_row, items, changed, changed_rows_before: self.changed_rows_before(first_row) };
        let rows = block.rows();
        if rows.is_empty() {
            return;
        }
        match self.changes.last_mut() {
            Some(last) if changed && last.end == rows.start => last.end = rows.end,
            _ if changed => self.changes.push(rows),
            _ => {}
        }
        self.blocks.push(block);
    }

    pub(crate) fn row_count(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.rows().end)
    }

    /// Runs of changed rows, in order.
    pub(crate) fn changes(&self) -> &[Range<usize>] {
        &self.changes
    }

    pub(crate) fn changed_rows_in(&self, rows: Range<usize>) -> usize {
        self.changed_rows_before(rows.end) - self.changed_rows_before(rows.start)
    }

    fn changed_rows_before(&self, row: usize) -> usize {
        let is_past_all = row >= self.row_count();
        let block = if is_past_all { self.blocks.last() } else { self.blocks_in(row..row + 1).first() };
        block.map_or(0, |block| block.changed_rows_before + if block.changed { row - block.first_row } else { 0 })
    }

    /// The blocks that overlap these rows.
    pub(crate) fn blocks_in(&self, rows: Range<usize>) -> &[Block] {
        ranges::overlapping(&self.blocks, rows, Block::rows)
    }

    pub(crate) fn row(&self, row: usize) -> Option<Row> {
        let block = self.blocks_in(row..row + 1).first()?;
        let items = block.items.map(|items| items.clone().nth(row - block.first_row));
        Some(Row { items, changed: block.changed })
    }

    /// The item in this row, or else the next one on that side; the side's length at the end.
    pub(crate) fn item_from(&self, side: Side, row: usize) -> usize {
        let block = self.blocks_in(row..row + 1).first().or(self.blocks.last());
        block.map_or(0, |block| (block.items[side].start + row - block.first_row).min(block.items[side].end))
    }

    /// The row that holds an item; the last row for items past the end.
    pub(crate) fn row_of(&self, side: Side, item: usize) -> usize {
        match self.blocks.get(self.blocks.partition_point(|block| block.items[side].end <= item)) {
            Some(block) => block.first_row + item - block.items[side].start,
            None => self.row_count().saturating_sub(1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_and_items_map_both_ways() {
        let alignment = Alignment::new([Sides { old: 2..3, new: 2..5 }], Sides { old: 4, new: 6 });
        let old: Vec<_> = (0..6).map(|row| alignment.row(row).unwrap().items.old).collect();
        assert_eq!(old, [Some(0), Some(1), Some(2), None, None, Some(3)]);
        assert_eq!(alignment.changes().first(), Some(&(2..5)));
        assert_eq!([0..6, 3..4, 5..6].map(|rows| alignment.changed_rows_in(rows)), [3, 1, 0]);
        assert_eq!((alignment.row_of(Side::Old, 3), alignment.item_from(Side::Old, 4)), (5, 3));
        assert_eq!((alignment.row(6), alignment.item_from(Side::New, 6)), (None, 6));
    }
}
