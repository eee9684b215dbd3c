//! Files as bars, with every cell shaped by the caller. They zoom from the whole file down to its bytes.

use std::ops::Range;

use ratatui::prelude::{Buffer, Position, Rect};

use super::line_writer::{BARS, LineWriter};
use crate::base::{Side, Sides, size};
use crate::tui::state::Pair;
use crate::tui::theme::{Role, Theme};

pub(crate) const LABEL: usize = 5;
pub(crate) const SIZE: usize = 10;

/// A shape and its colour.
pub(crate) type Cell = (&'static str, Role);

/// The taller the bar, the more of a cell's bytes have to be carried.
pub(crate) fn sent_cell(sent: usize, of: usize) -> Cell {
    if sent == 0 {
        ("━", Role::CopySign)
    } else {
        (BARS[(sent.min(of) * BARS.len()).div_ceil(of) - 1], Role::AddedSign)
    }
}

/// For the old file.
pub(crate) fn unused_cell(unused: usize, of: usize) -> Cell {
    match unused {
        _ if unused >= of => ("·", Role::RemovedSign),
        _ if unused * 10 > of => ("╌", Role::RemovedSign),
        _ => ("━", Role::CopySign),
    }
}

/// Its bars share one scale.
pub(crate) struct Maps {
    pub area: Rect,
    lengths: Sides<usize>,
    /// The bytes that a bar's full width stands for, and the first of them.
    span: usize,
    starts: Sides<usize>,
}

impl Maps {
    pub(crate) fn of_both(area: Rect, pair: &Pair) -> Maps {
        Maps::of_lengths(area, pair.bytes().map(|bytes| bytes.len()))
    }

    pub(crate) fn of_new(area: Rect, pair: &Pair) -> Maps {
        Maps::of_lengths(area, Sides { old: 0, new: pair.bytes().new.len() })
    }

    fn of_lengths(area: Rect, lengths: Sides<usize>) -> Maps {
        Maps { area, lengths, span: lengths.old.max(lengths.new).max(1), starts: Sides::default() }
    }

    /// Each step of `zoom` shows a quarter as much, until a cell is a byte.
    pub(crate) fn zoomed(self, zoom: u32, centres: Sides<Option<usize>>) -> Maps {
        let span = self.span.checked_shr(2 * zoom).unwrap_or(0).max(self.cells().min(self.span));
        // The window moves by a quarter of its width, so that it stays still while the cursor takes small steps.
        let stride = span.div_ceil(4);
        let start = |side: Side| {
            let centre = centres[side].or(centres.new).unwrap_or(0);
            (centre.saturating_sub(span * 3 / 8) / stride * stride).min(self.lengths[side].saturating_sub(span))
        };
        Maps { span, starts: Sides::from_fn(start), ..self }
    }

    fn cells(&self) -> usize {
        usize::from(self.area.width).saturating_sub(LABEL + SIZE).max(1)
    }

    /// Empty past the file's end. In a tiny file, several cells show the same byte.
    fn bytes_of(&self, side: Side, cell: usize) -> Range<usize> {
        let edge = |cell: usize| self.starts[side] + cell * self.span / self.cells();
        edge(cell).min(self.lengths[side])..edge(cell + 1).max(edge(cell) + 1).min(self.lengths[side])
    }

    /// The bytes of each cell of a bar.
    pub(crate) fn cells_of(&self, side: Side) -> impl Iterator<Item = Range<usize>> {
        (0..self.cells()).map(move |cell| self.bytes_of(side, cell)).take_while(|bytes| !bytes.is_empty())
    }

    /// Counted from the left of its area, and kept within the bar.
    pub(crate) fn middle_column(&self, side: Side, bytes: &Range<usize>) -> usize {
        let [start, end] = [bytes.start, bytes.end].map(|at| at.saturating_sub(self.starts[side]).min(self.span));
        LABEL + ((start + end) * self.cells() / (2 * self.span)).min(self.cells() - 1)
    }

    pub(crate) fn bytes_under(&self, side: Side, at: Position) -> Option<Range<usize>> {
        let cell =
            usize::from(at.x.checked_sub(self.area.x)?).checked_sub(LABEL).filter(|&cell| cell < self.cells())?;
        Some(self.bytes_of(side, cell)).filter(|bytes| self.area.contains(at) && !bytes.is_empty())
    }

    /// A bar with the file's name and size. Zoomed in all the way, it shows the characters themselves.
    pub(crate) fn draw_file(
        &self,
        buffer: &mut Buffer,
        row: usize,
        side: Side,
        pair: &Pair,
        theme: &Theme,
        cell: impl Fn(Range<usize>) -> Cell,
    ) {
        let is_zoomed = self.span < self.lengths.old.max(self.lengths.new);
        let remark = if is_zoomed { format!("↔{}", size(self.span)) } else { size(self.lengths[side]) };
        self.draw_bar(buffer, row, side, (side.name(), &remark), theme, |bytes| {
            let (shape, role) = cell(bytes.clone());
            let character = pair.bytes()[side][bytes.start]
                .checked_sub(b'!')
                .map(usize::from)
                .and_then(|index| VISIBLE.get(index..=index));
            (character.filter(|_| is_zoomed && self.span == self.cells()).unwrap_or(shape), role)
        });
    }

    /// `labels` stand at its left and right.
    pub(crate) fn draw_bar(
        &self,
        buffer: &mut Buffer,
        row: usize,
        side: Side,
        labels: (&str, &str),
        theme: &Theme,
        cell: impl Fn(Range<usize>) -> Cell,
    ) {
        let writer = &mut LineWriter::new(buffer, self.area, row);
        writer
            .write(&format!(" {:>3} ", labels.0), theme[Role::Faint])
            .write_right(&format!("{} ", labels.1), theme[Role::Faint]);
        for bytes in self.cells_of(side) {
            let (shape, role) = cell(bytes);
            writer.write(shape, theme[role]);
        }
    }

    /// Shows the cursor on a bar that is already drawn.
    pub(crate) fn mark(&self, buffer: &mut Buffer, row: usize, side: Side, at: usize, theme: &Theme) {
        let position =
            Position::new(self.area.x + self.middle_column(side, &(at..at + 1)) as u16, self.area.y + row as u16);
        if let Some(cell) = buffer.cell_mut(position).filter(|_| self.area.contains(position)) {
            // A bar would fill the cell and hide the mark.
            let shape = if BARS.contains(&cell.symbol()) { "■".into() } else { cell.symbol().to_owned() };
            cell.set_symbol(&shape).set_style(theme[Role::Selected]);
        }
    }
}

const VISIBLE: &str =
    r##"!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~"##;
