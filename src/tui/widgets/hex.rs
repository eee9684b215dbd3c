//! Lays out and draws rows of bytes: `0001f0 4865 6c6c Hell`.

use ratatui::style::Style;

use super::line_writer::LineWriter;
use crate::tui::theme::{Role, Theme};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct HexLayout {
    pub per_row: usize,
    digits: usize,
}

/// One column of a row: a byte, or a gap where the other file has one.
pub(crate) type HexCell = (Option<u8>, Style);

impl HexLayout {
    pub(crate) fn new(width: usize, file_len: usize) -> HexLayout {
        let digits = format!("{file_len:04x}").len();
        let fits = |per_row: &usize| digits + 1 + per_row / 2 * 5 + per_row <= width;
        HexLayout { per_row: [32, 24, 16, 12, 8, 4].into_iter().find(fits).unwrap_or(2), digits }
    }

    /// The cell under a column, in the digits or in the characters.
    pub(crate) fn cell_under(&self, column: usize) -> usize {
        let column = column.saturating_sub(self.digits + 1);
        let in_digits = column / 5 * 2 + usize::from(column % 5 >= 2);
        column.checked_sub(self.per_row / 2 * 5).unwrap_or(in_digits).min(self.per_row - 1)
    }

    pub(crate) fn draw(
        &self,
        writer: &mut LineWriter,
        offset: Option<(usize, Style)>,
        cells: &[HexCell],
        theme: &Theme,
    ) {
        match offset {
            Some((offset, style)) => writer.write(&format!("{offset:00$x} ", self.digits), style),
            None => writer.skip(self.digits + 1),
        };
        for index in 0..self.per_row {
            match cells.get(index) {
                Some(&(Some(byte), style)) => writer.write(&format!("{byte:02x}"), style),
                Some(&(None, style)) => writer.write("╱╱", style),
                None => writer.skip(2),
            };
            if index % 2 == 1 {
                let run = cells.get(index..index + 2).filter(|two| two[0].1 == two[1].1 && index + 1 < self.per_row);
                writer.write(" ", run.map_or(Style::new(), |two| two[0].1));
            }
        }
        for &(byte, style) in cells {
            match byte {
                Some(byte @ b' '..=b'~') => writer.write(char::from(byte).encode_utf8(&mut [0; 4]), style),
                Some(_) => writer.write("·", theme[Role::Faint].patch(style)),
                None => writer.write("╱", style),
            };
        }
    }
}
