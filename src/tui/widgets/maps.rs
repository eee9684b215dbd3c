//! Whole files as bars, with every cell shaped by the caller.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::pen::Pen;
use crate::text::{Side, Sides};
use crate::tui::pair::Pair;
use crate::tui::theme::{Role, Theme};

const LABEL: usize = 5;
const SIZE: usize = 10;

/// A shape and its colour.
pub(in crate::tui) type Cell = (&'static str, Role);

/// Its bars share one scale.
pub(in crate::tui) struct Maps {
    pub area: Rect,
    lengths: Sides<usize>,
}

impl Maps {
    pub(in crate::tui) fn of_both(area: Rect, pair: &Pair) -> Maps {
        Maps { area, lengths: pair.bytes().map(|bytes| bytes.len()) }
    }

    pub(in crate::tui) fn of_new(area: Rect, pair: &Pair) -> Maps {
        Maps { area, lengths: Sides { old: 0, new: pair.bytes().new.len() } }
    }

    fn cells(&self) -> usize {
        usize::from(self.area.width).saturating_sub(LABEL + SIZE).max(1)
    }

    fn longer(&self) -> usize {
        self.lengths.old.max(self.lengths.new).max(1)
    }

    /// Empty past the file's end. In a tiny file, several cells show the same byte.
    fn bytes_of(&self, side: Side, cell: usize) -> Range<usize> {
        let edge = |cell: usize| cell * self.longer() / self.cells();
        edge(cell).min(self.lengths[side])..edge(cell + 1).max(edge(cell) + 1).min(self.lengths[side])
    }

    /// Counted from the left of its area.
    pub(in crate::tui) fn middle_column(&self, bytes: &Range<usize>) -> usize {
        LABEL + ((bytes.start + bytes.end) * self.cells() / (2 * self.longer())).min(self.cells() - 1)
    }

    pub(in crate::tui) fn bytes_under(&self, side: Side, at: Position) -> Option<Range<usize>> {
        let bytes = self.bytes_of(side, usize::from(at.x.checked_sub(self.area.x)?).checked_sub(LABEL)?);
        (self.area.contains(at) && !bytes.is_empty()).then_some(bytes)
    }

    /// `labels` stand at its left and right.
    pub(in crate::tui) fn draw_bar(
        &self,
        buffer: &mut Buffer,
        row: usize,
        side: Side,
        labels: (&str, &str),
        theme: &Theme,
        cell: impl Fn(Range<usize>) -> Cell,
    ) {
        let pen = &mut Pen::new(buffer, self.area, row);
        pen.write(&format!(" {:>3} ", labels.0), theme[Role::Faint])
            .write_right(&format!("{} ", labels.1), theme[Role::Faint]);
        for bytes in (0..self.cells()).map(|cell| self.bytes_of(side, cell)).take_while(|bytes| !bytes.is_empty()) {
            let (shape, role) = cell(bytes);
            pen.write(shape, theme[role]);
        }
    }

    /// Shows the cursor on a bar that is already drawn.
    pub(in crate::tui) fn mark(&self, buffer: &mut Buffer, row: usize, at: usize, theme: &Theme) {
        let position = Position::new(self.area.x + self.middle_column(&(at..at + 1)) as u16, self.area.y + row as u16);
        if let Some(cell) = buffer.cell_mut(position).filter(|_| self.area.contains(position)) {
            cell.set_style(theme[Role::Selected]);
        }
    }
}
