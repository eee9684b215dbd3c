//! Draws one row of the hex view.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect, Style};

use super::painter::Painter;
use crate::base::{Side, Sides};
use crate::tui::theme::Role;
use crate::tui::widgets::LineWriter;
use crate::tui::widgets::hex::{HexCell, HexLayout};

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
        let (layout, theme) = (self.layout, self.theme);
        let files = layout.comparison.pair.bytes();
        let offsets: Vec<_> = layout.extent(row).filter_map(|row| Some(layout.alignment().row(row)?.items)).collect();
        let bytes_at = |at: &Sides<Option<usize>>| Sides::from_fn(|side| at[side].map(|offset| files[side][offset]));
        let differs = |at: &Sides<Option<usize>>| bytes_at(at).old != bytes_at(at).new;
        for side in Side::BOTH {
            let line = match (layout.shape.unified, layout.height(row)) {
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
            let style = theme[if Some(row) == self.cursor_row { Role::Accent } else { role }];
            let writer = &mut LineWriter::new(buffer, columns[side], y);
            writer.write(sign, theme[role]);
            let first = offsets.iter().find_map(|at| at[side]).map(|offset| (offset, style));
            hex.draw(writer, first, &offsets.iter().map(cell).collect::<Vec<_>>(), theme);
        }
    }
}
