//! Draws some rows of a comparison: the parts that text and hex have in common.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect, Style};

use super::rows::{RowLayout, ScreenLine};
use crate::base::{Side, Sides, counted};
use crate::syntax::Class;
use crate::text::Document;
use crate::text::glyph::printable;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;

/// How far back a fold looks for the definition that the next change is in.
const HEADING_REACH: usize = 500;
const CONTROL_WORDS: &str = "if else elif for while loop do switch case default match return try catch except \
                             finally with let const var await yield where";

pub(crate) struct Painter<'a> {
    pub layout: &'a RowLayout,
    pub theme: &'a Theme,
    /// The syntax classes in and around a line.
    pub classes: &'a dyn Fn(Side, usize) -> &'a [(Range<usize>, Class)],
    /// How the search marks a raw offset.
    pub matches: &'a dyn Fn(Side, usize) -> Option<Role>,
    pub cursor_row: Option<usize>,
    /// Columns scrolled away to the left.
    pub scroll: usize,
}

impl Painter<'_> {
    pub(crate) fn draw(&self, buffer: &mut Buffer, area: Rect, screen_lines: &[ScreenLine]) {
        let (layout, width) = (self.layout, self.layout.shape.column_width as u16);
        let part = |skipped: u16, width: u16| Rect { x: area.x + skipped, width, ..area }.intersection(area);
        let columns = if layout.shape.unified {
            Sides { old: area, new: area }
        } else {
            Sides { old: part(0, width), new: part(width + 1, width) }
        };
        let mut y = 0;
        for same_row in screen_lines.chunk_by(|a, b| a.row == b.row) {
            let (row, lines) = (same_row[0].row, same_row[0].line..same_row[0].line + same_row.len());
            let below = |area: Rect| Rect { y: area.y + y as u16, height: lines.len() as u16, ..area };
            if let Some((hidden, heading)) = self.fold_words(row) {
                self.draw_fold(&mut LineWriter::new(buffer, area, y), &hidden, heading);
            } else {
                match layout.shape.hex {
                    Some(hex) => self.draw_hex(buffer, columns.map(|&area| below(area)), row, lines.clone(), hex),
                    None => self.draw_text(buffer, columns.map(|&area| below(area)), row, lines.clone()),
                }
                for line in (0..lines.len()).filter(|_| !layout.shape.unified) {
                    LineWriter::new(buffer, below(part(width, 1)), line).write("│", self.theme[Role::Border]);
                }
            }
            y += lines.len();
        }
    }

    /// Lays the search's highlight over a style.
    pub(super) fn with_match(&self, style: Style, side: Side, raw_offset: usize) -> Style {
        (self.matches)(side, raw_offset).map_or(style, |role| self.theme[role])
    }

    /// If the row hides others: what it hides, and the definition that the next change is in.
    fn fold_words(&self, row: usize) -> Option<(String, Option<String>)> {
        let (layout, file) = (self.layout, &self.layout.comparison.pair.documents.new);
        if let Some((count, heading)) = layout.gap_at(row) {
            return Some((
                counted(count, "unchanged line"),
                Some(printable(heading)).filter(|heading| !heading.is_empty()),
            ));
        }
        let fold = layout.folds.at(row)?;
        let (first, next) =
            (layout.alignment().item_from(Side::New, fold.start), layout.alignment().item_from(Side::New, fold.end));
        let hidden = match file.line_number(next) - file.line_number(first) {
            _ if layout.shape.hex.is_some() => return Some((counted(fold.len(), "unchanged byte"), None)),
            _ if !layout.changes_in(fold.clone()).is_empty() => {
                format!("{} with changed cell output", counted(fold.len(), "line"))
            }
            lines if file.continues(next) || lines < fold.len() / 2 => {
                counted(file.line_offset(next) - file.line_offset(first), "unchanged byte")
            }
            lines => counted(lines, "unchanged line"),
        };
        let change = layout.alignment().changes().get(layout.changes_in(fold).end);
        Some((hidden, change.and_then(|rows| heading(file, next, layout.alignment().item_from(Side::New, rows.start)))))
    }

    fn draw_fold(&self, writer: &mut LineWriter, hidden: &str, heading: Option<String>) {
        let style = self.theme[Role::Fold];
        writer.wash(style).repeat("┄", self.layout.shape.digits, style).write(&format!(" {hidden} "), style);
        if let Some(heading) = heading {
            writer.write("┄┄ ", style).write_fitted(&format!("{heading} "), style);
        }
        writer.repeat("┄", usize::MAX, style);
    }
}

/// The definition that encloses the line `changed`, judging by indentation, unless it is `visible`.
fn heading(file: &Document, visible: usize, changed: usize) -> Option<String> {
    let parts = |index: usize| {
        let content = file.line(index).content;
        (content.len() - content.trim_ascii_start().len(), content.trim_ascii_start())
    };
    let mut enclosing = (changed..file.line_count()).take(HEADING_REACH).map(parts).find(|line| !line.1.is_empty())?.0;
    for index in (changed.saturating_sub(HEADING_REACH)..changed).rev().filter(|&index| !file.continues(index)) {
        let (indent, text) = parts(index);
        let word = text.split(|byte| !byte.is_ascii_alphabetic()).next().unwrap_or_default();
        if indent < enclosing && !word.is_empty() {
            if !CONTROL_WORDS.split(' ').any(|control| control.as_bytes() == word) {
                return (index < visible).then(|| printable(text));
            }
            enclosing = indent;
        }
    }
    None
}
