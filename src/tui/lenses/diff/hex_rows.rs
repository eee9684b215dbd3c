//! Draws one row of the hex view.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::painter::Painter;
use crate::base::{Side, Sides};
use crate::tui::theme::Role;
use crate::tui::widgets::hex::{HexCell, HexLayout};
use crate::tui::widgets::line_writer::Pen;

impl Painter<'_> {
    /// Unified, a changed row takes two lines, and `lines` says which of them are on screen.
    pub(super) fn draw_hex(
        &self,
        buffer: &mut Buffer,
        columns: Sides<Rect>,
        row: usize,
        lines: Range<usize>,
        hex: HexLayout,
    ) {
        let (sheet, theme) = (&self.page.sheet, &self.shared.theme);
        let files = sheet.comparison.pair.bytes();
        let offsets: Vec<_> = sheet.extent(row).filter_map(|row| Some(sheet.alignment().row(row)?.items)).collect();
        let bytes_at = |at: &Sides<Option<usize>>| Sides::from_fn(|side| at[side].map(|offset| files[side][offset]));
        let differs = |at: &Sides<Option<usize>>| bytes_at(at).old != bytes_at(at).new;
        for side in Side::BOTH {
            let line = match (sheet.shape.unified, sheet.height(row)) {
                (false, _) => Some(0),
                (true, 1) => (side == Side::New).then_some(0),
                (true, _) => lines.clone().position(|line| line == side as usize),
            };
            let Some(y) = line else { continue };
            let cell = |at: &Sides<Option<usize>>| -> HexCell {
                let Some(offset) = at[side] else { return (None, theme[Role::Gap]) };
                let style = if differs(at) { theme[Role::word(side)] } else { Style::new() };
                (Some(files[side][offset]), self.with_match(style, side, offset))
            };
            let changed = offsets.iter().any(|at| at[side].is_some() && differs(at));
            let role = if changed { Role::sign(side) } else { Role::Faint };
            let sign = if !changed {
                " "
            } else if side == Side::Old {
                "-"
            } else {
                "+"
            };
            let style = theme[if row == self.page.cursor.row { Role::Accent } else { role }];
            let pen = &mut Pen::new(buffer, columns[side], y);
            pen.write(sign, theme[role]);
            let first = offsets.iter().find_map(|at| at[side]).map(|offset| (offset, style));
            hex.draw(pen, first, &offsets.iter().map(cell).collect::<Vec<_>>(), theme);
        }
    }
}
