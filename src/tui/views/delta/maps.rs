//! Files as bars, with a line from the selected command to where its bytes come from.
//!
//! ```text
//! old ━━━━━━████━━━╌╌····━━━━━━━━
//!            ╰──────╮
//! new ━━━▂━━━━━━━━━████━━━━▅━━━━━━━
//! ```

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use crate::delta::Command;
use crate::text::quantity::size;
use crate::text::{Side, Sides};
use crate::tui::pair::Pair;
use crate::tui::segmentation::Segmentation;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::pen::{BARS, Pen};

const LABEL: usize = 5;
const SIZE: usize = 10;

/// A shape and its colour.
pub(super) type Cell = (&'static str, Role);

/// The area of the maps, which a low window does without, and the rest.
pub(super) fn split(area: Rect) -> [Rect; 2] {
    Layout::vertical([Constraint::Length(if area.height >= 12 { 3 } else { 0 }), Constraint::Fill(1)]).areas(area)
}

/// Its bars share one scale.
pub(super) struct Maps {
    pub area: Rect,
    lengths: Sides<usize>,
}

impl Maps {
    pub(super) fn of_both(area: Rect, pair: &Pair) -> Maps {
        Maps { area, lengths: pair.bytes().map(|bytes| bytes.len()) }
    }

    pub(super) fn of_new(area: Rect, pair: &Pair) -> Maps {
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

    fn middle_cell(&self, bytes: &Range<usize>) -> usize {
        ((bytes.start + bytes.end) * self.cells() / (2 * self.longer())).min(self.cells() - 1)
    }

    pub(super) fn bytes_under(&self, side: Side, at: Position) -> Option<Range<usize>> {
        let bytes = self.bytes_of(side, usize::from(at.x.checked_sub(self.area.x)?).checked_sub(LABEL)?);
        (self.area.contains(at) && !bytes.is_empty()).then_some(bytes)
    }

    /// `labels` stand at its left and right.
    pub(super) fn draw_bar(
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

    pub(super) fn draw(
        &self,
        buffer: &mut Buffer,
        segmentation: &Segmentation,
        selected: Option<Command>,
        theme: &Theme,
    ) {
        let focus = Sides { old: selected.and_then(|command| command.old_range()), new: selected.map(|c| c.range()) };
        for (side, row) in [(Side::Old, 0), (Side::New, 2)] {
            self.draw_bar(buffer, row, side, (side.name(), &size(self.lengths[side])), theme, |bytes| {
                let is_selected = focus[side].as_ref().is_some_and(|f| f.start < bytes.end && bytes.start < f.end);
                match side {
                    _ if is_selected && focus.old.is_some() => {
                        (if theme.has_colour() { "█" } else { "▒" }, Role::CopySign)
                    }
                    Side::Old => old_cell(segmentation, bytes),
                    Side::New => new_cell(segmentation, bytes),
                }
            });
        }
        let Some(to) = focus.new.map(|bytes| self.middle_cell(&bytes)) else { return };
        let from = focus.old.map(|bytes| self.middle_cell(&bytes));
        let link = match from {
            None => "▼".into(),
            Some(from) if from == to => "│".into(),
            Some(from) if from < to => format!("╰{}╮", "─".repeat(to - from - 1)),
            Some(from) => format!("╭{}╯", "─".repeat(from - to - 1)),
        };
        Pen::new(buffer, self.area, 1).skip(LABEL + from.unwrap_or(to).min(to)).write(&link, theme[Role::Accent]);
    }
}

fn old_cell(segmentation: &Segmentation, bytes: Range<usize>) -> Cell {
    match segmentation.reused.within(bytes.clone()) {
        0 => ("·", Role::RemovedSign),
        reused if reused * 10 < bytes.len() * 9 => ("╌", Role::RemovedSign),
        _ => ("━", Role::CopySign),
    }
}

/// The taller the bar, the more of these bytes the patch has to carry.
pub(super) fn new_cell(segmentation: &Segmentation, bytes: Range<usize>) -> Cell {
    match segmentation.added.within(bytes.clone()) {
        0 => ("━", Role::CopySign),
        added => (BARS[(added * BARS.len()).div_ceil(bytes.len()) - 1], Role::AddedSign),
    }
}
