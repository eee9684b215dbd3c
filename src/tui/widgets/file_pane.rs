//! One file as wrapped text or as hex, with every byte styled by the caller.

use std::ops::Range;
use std::sync::Arc;

use ratatui::prelude::{Buffer, Constraint, Layout, Position, Rect, Style};

use super::hex::HexLayout;
use super::line_writer::LineWriter;
use super::panel::notice;
use super::text_line::TextLine;
use crate::base::{Side, Sides};
use crate::text::{Document, LineEnd};
use crate::tui::state::{Context, Pair};
use crate::tui::theme::Role;

/// Positions are raw offsets, so they survive resizing and the switch between text and hex.
#[derive(Default)]
pub(crate) struct FilePane {
    area: Rect,
    /// An offset in the first visible row.
    pub top: usize,
    to_reveal: Option<usize>,
    /// Whether that offset starts a block, of which as much as possible should show.
    starts_block: bool,
    /// Without syntax colour.
    pub is_plain: bool,
    /// Line ends are blanks instead of arrows, and a column for signs follows the numbers.
    pub has_signs: bool,
}

/// The file that a pane shows.
#[derive(Clone, Copy)]
pub(crate) struct Shown<'a> {
    pub pair: &'a Arc<Pair>,
    pub side: Side,
    pub context: &'a Context,
}

struct Rows<'a> {
    file: &'a Document,
    hex: Option<HexLayout>,
    /// With the column for signs.
    digits: usize,
    text_width: usize,
    tab_width: usize,
    line_end: &'static str,
}

#[derive(Clone)]
struct Row {
    /// The raw offset at which it starts.
    start: usize,
    /// A line of text, or a row of hex.
    line: usize,
    glyphs: Range<usize>,
}

impl FilePane {
    /// Scrolls, at the next draw, if the offset is not visible.
    pub(crate) fn reveal(&mut self, offset: usize) {
        (self.to_reveal, self.starts_block) = (Some(offset), false);
    }

    /// Puts the offset near the top at the next draw.
    pub(crate) fn reveal_from(&mut self, offset: usize) {
        (self.to_reveal, self.starts_block) = (Some(offset), true);
    }

    pub(crate) fn contains(&self, position: Position) -> bool {
        self.area.contains(position)
    }

    pub(crate) fn scroll(&mut self, shown: Shown, by: isize) {
        self.top = self.rows(shown).offset_by(self.top, by);
    }

    pub(crate) fn height(&self) -> usize {
        self.area.height.into()
    }

    /// The start of the row that is `by` rows from the one that holds an offset.
    pub(crate) fn row_from(&self, shown: Shown, offset: usize, by: isize) -> usize {
        self.rows(shown).offset_by(offset, by)
    }

    pub(crate) fn offset_under(&self, shown: Shown, position: Position) -> Option<usize> {
        let rows = self.rows(shown);
        let row = rows.starting_at(self.top).nth(position.y.checked_sub(self.area.y)?.into())?;
        let column = usize::from(position.x.checked_sub(self.area.x)?);
        Some(match rows.hex {
            Some(hex) => (row.start + hex.cell_under(column)).min(rows.file.raw().len() - 1),
            None => {
                let line = rows.text_line(row.line);
                rows.file
                    .raw_offset(line.offset_of(line.glyph_under(row.glyphs, column.saturating_sub(rows.digits + 1))))
            }
        })
    }

    /// `style` gets the raw offsets of each glyph or byte.
    pub(crate) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        shown: Shown,
        style: impl Fn(Range<usize>) -> Style,
    ) {
        self.draw_with_signs(buffer, area, shown, |_| None, style);
    }

    /// `sign` gets the raw offsets of each row of text.
    pub(crate) fn draw_with_signs(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        shown: Shown,
        sign: impl Fn(Range<usize>) -> Option<(&'static str, Role)>,
        style: impl Fn(Range<usize>) -> Style,
    ) {
        self.area = area;
        let (rows, theme, height) = (self.rows(shown), &shown.context.theme, usize::from(area.height));
        if rows.line_count() == 0 {
            return notice(buffer, area, "empty", theme);
        }
        if let Some(offset) = self.to_reveal.take() {
            let below =
                rows.starting_at(self.top).nth(height.saturating_sub(height / 5)).map_or(usize::MAX, |row| row.start);
            if self.starts_block || !(self.top..below).contains(&offset) {
                let lowest = rows.offset_by(usize::MAX, 1 - height.max(1) as isize);
                self.top =
                    rows.offset_by(offset, -(height as isize / if self.starts_block { 5 } else { 3 })).min(lowest);
            }
        }
        let visible: Vec<Row> = rows.starting_at(self.top).take(height).collect();
        let mut y = 0;
        for same_line in visible.chunk_by(|a, b| a.line == b.line) {
            if let Some(hex) = rows.hex {
                let start = same_line[0].start;
                let bytes = rows.file.raw()[start..].iter().take(hex.per_row).zip(start..);
                let cells: Vec<_> = bytes.map(|(&byte, at)| (Some(byte), style(at..at + 1))).collect();
                hex.draw(&mut LineWriter::new(buffer, area, y), Some((start, theme[Role::Faint])), &cells, theme);
                y += 1;
                continue;
            }
            let index = same_line[0].line;
            let (line, class_at) = (
                rows.text_line(index),
                (!self.is_plain).then(|| shown.context.colouring.line(shown.pair, shown.side, index)),
            );
            let content_end = rows.file.line(index).start + rows.file.line(index).content.len();
            for row in same_line {
                let mut writer = LineWriter::new(buffer, area, y);
                let is_first = row.glyphs.start == 0 && !rows.file.continues(index);
                let number = if is_first { rows.file.line_number(index).to_string() } else { String::new() };
                writer.write(&format!("{number:>0$}", rows.digits - usize::from(self.has_signs)), theme[Role::Faint]);
                if self.has_signs {
                    let end = rows.file.raw_offset(line.offset_of(row.glyphs.end.saturating_sub(1))) + 1;
                    let (sign, role) = sign(row.start..end.max(row.start + 1)).unwrap_or((" ", Role::Text));
                    writer.write(sign, theme[role]);
                }
                writer.skip(1);
                line.draw(&mut writer, row.glyphs.clone(), 0, theme, |text, own| {
                    let role = if text.start >= content_end {
                        Some(Role::Border)
                    } else {
                        class_at.as_ref().and_then(|class_at| class_at(text.start)).map(Role::from)
                    };
                    let raw = rows.file.raw_offset(text.start)..rows.file.raw_offset(text.end);
                    role.map_or(own, |role| theme[role].patch(own)).patch(style(raw))
                });
                y += 1;
            }
        }
    }

    fn rows<'a>(&self, shown: Shown<'a>) -> Rows<'a> {
        let (file, width) = (&shown.pair.documents[shown.side], usize::from(self.area.width));
        let digits = file.line_number(file.line_count()).to_string().len() + usize::from(self.has_signs);
        Rows {
            file,
            hex: shown.context.shows_hex().then(|| HexLayout::new(width, file.raw().len())),
            digits,
            text_width: width.saturating_sub(digits + 1),
            tab_width: shown.context.tab_width(),
            line_end: if self.has_signs { " " } else { "↵" },
        }
    }
}

impl Rows<'_> {
    fn line_count(&self) -> usize {
        self.hex.map_or(self.file.line_count(), |hex| self.file.raw().len().div_ceil(hex.per_row))
    }

    fn text_line(&self, index: usize) -> TextLine<'_> {
        let mark = if self.file.line(index).end == LineEnd::None { "" } else { self.line_end };
        TextLine::new(self.file, index, self.tab_width, mark)
    }

    fn of_line(&self, line: usize) -> Vec<Row> {
        if let Some(hex) = self.hex {
            return vec![Row { start: line * hex.per_row, line, glyphs: 0..0 }];
        }
        let text = self.text_line(line);
        let row =
            |glyphs: Range<usize>| Row { start: self.file.raw_offset(text.offset_of(glyphs.start)), line, glyphs };
        text.rows(self.text_width).into_iter().map(row).collect()
    }

    /// The line that holds an offset, and which of its rows does.
    fn locate(&self, offset: usize) -> Option<(usize, usize)> {
        let line = self.hex.map_or_else(|| self.file.line_at(offset), |hex| offset / hex.per_row);
        let line = line.min(self.line_count().checked_sub(1)?);
        Some((line, self.of_line(line).partition_point(|row| row.start <= offset).saturating_sub(1)))
    }

    fn starting_at(&self, offset: usize) -> impl Iterator<Item = Row> {
        let (line, row) = self.locate(offset).unwrap_or_default();
        (line..self.line_count()).flat_map(|line| self.of_line(line)).skip(row)
    }

    /// The start of the row that lies `by` rows from the one holding `offset`.
    fn offset_by(&self, offset: usize, by: isize) -> usize {
        let Some((line, row)) = self.locate(offset) else { return 0 };
        let reached = if by >= 0 {
            self.starting_at(offset).take(by.unsigned_abs() + 1).last()
        } else {
            let earlier = (0..line).rev().flat_map(|line| self.of_line(line).into_iter().rev());
            self.of_line(line).into_iter().take(row + 1).rev().chain(earlier).take(by.unsigned_abs() + 1).last()
        };
        reached.map_or(0, |row| row.start)
    }
}

/// The panes of both files: side by side where there is room, and otherwise old above new.
pub(crate) fn file_areas(area: Rect) -> Sides<Rect> {
    let halves = [Constraint::Fill(1); 2];
    let [old, new] =
        if area.width >= 104 || area.height < 10 { Layout::horizontal(halves) } else { Layout::vertical(halves) }
            .areas(area);
    Sides { old, new }
}
