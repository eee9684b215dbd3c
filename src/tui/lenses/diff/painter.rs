//! Draws the visible rows of a page: the parts that text and hex have in common.

use std::ops::Range;

use ratatui::prelude::{Buffer, Constraint, Layout, Rect, Style};

use super::page::Page;
use super::rows::ScreenLine;
use super::{FinderKey, Words};
use crate::base::{Side, Sides, counted};
use crate::text::Document;
use crate::text::glyph::printable;
use crate::tui::state::{Context, Finder};
use crate::tui::theme::Role;
use crate::tui::widgets::LineWriter;

/// How far back a fold looks for the definition that the next change is in.
const HEADING_REACH: usize = 500;
const CONTROL_WORDS: &str = "if else elif for while loop do switch case default match return try catch except \
                             finally with let const var await yield where";

pub(super) struct Painter<'a> {
    pub page: &'a Page,
    pub words: Option<&'a Words>,
    pub finder: &'a Finder<FinderKey>,
    pub context: &'a Context,
}

impl Painter<'_> {
    pub(super) fn draw(&self, buffer: &mut Buffer, area: Rect) {
        let (layout, theme) = (&self.page.layout, &self.context.theme);
        let [margin, rest] = Layout::horizontal([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        let width = Constraint::Length(layout.shape.column_width as u16);
        let [old, rule, new] = Layout::horizontal([width, Constraint::Length(1), width]).areas(rest);
        let columns = if layout.shape.unified { Sides { old: rest, new: rest } } else { Sides { old, new } };
        let screen_lines: Vec<ScreenLine> = self.page.visible().collect();
        let mut y = 0;
        for same_row in screen_lines.chunk_by(|a, b| a.row == b.row) {
            let (row, lines) = (same_row[0].row, same_row[0].line..same_row[0].line + same_row.len());
            let below = |area: Rect| Rect { y: area.y + y as u16, height: lines.len() as u16, ..area };
            if let Some(fold) = layout.folds.at(row) {
                self.draw_fold(&mut LineWriter::new(buffer, rest, y), fold);
            } else {
                match layout.shape.hex {
                    Some(hex) => self.draw_hex(buffer, columns.map(|&area| below(area)), row, lines.clone(), hex),
                    None => self.draw_text(buffer, columns.map(|&area| below(area)), row, lines.clone()),
                }
                for line in (0..lines.len()).filter(|_| !layout.shape.unified) {
                    LineWriter::new(buffer, below(rule), line).write("│", theme[Role::Border]);
                }
            }
            y += lines.len();
        }
        if let Some(y) = screen_lines.iter().position(|&screen_line| screen_line == self.page.cursor) {
            LineWriter::new(buffer, margin, y).write("▶", theme[Role::Accent]);
        }
    }

    /// Lays the search's highlight over a style.
    pub(super) fn with_match(&self, style: Style, side: Side, raw_offset: usize) -> Style {
        self.finder.role_at(side, raw_offset).map_or(style, |role| self.context.theme[role])
    }

    fn draw_fold(&self, writer: &mut LineWriter, fold: Range<usize>) {
        let (layout, style) = (&self.page.layout, self.context.theme[Role::Fold]);
        let file = &layout.comparison.pair.documents.new;
        let next = layout.alignment().item_from(Side::New, fold.end);
        let hidden = match layout.shape.hex {
            Some(_) => counted(fold.len(), "unchanged byte"),
            None => match file.line_number(next) - file.line_number(next - fold.len()) {
                lines if file.continues(next) || lines < fold.len() / 2 => {
                    counted(file.line_offset(next) - file.line_offset(next - fold.len()), "unchanged byte")
                }
                lines => counted(lines, "unchanged line"),
            },
        };
        writer.wash(style).repeat("┄", layout.shape.digits, style).write(&format!(" {hidden} "), style);
        let change =
            layout.alignment().changes().get(layout.changes_in(fold).end).filter(|_| layout.shape.hex.is_none());
        if let Some(heading) =
            change.and_then(|rows| heading(file, next, layout.alignment().item_from(Side::New, rows.start)))
        {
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
