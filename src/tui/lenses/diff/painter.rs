//! Draws the visible rows of a page: the parts that text and hex have in common.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;

use super::page::Page;
use super::rows::Spot;
use super::{FinderKey, Words};
use crate::base::quantity::counted;
use crate::base::{Side, Sides};
use crate::text::Document;
use crate::text::glyph::printable;
use crate::tui::state::context::Shared;
use crate::tui::state::finder::Finder;
use crate::tui::theme::Role;
use crate::tui::widgets::line_writer::Pen;

/// How far back a fold looks for the definition that the next change is in.
const HEADING_REACH: usize = 500;
const CONTROL_WORDS: &str = "if else elif for while loop do switch case default match return try catch except \
                             finally with let const var await yield where";

pub(super) struct Painter<'a> {
    pub page: &'a Page,
    pub words: Option<&'a Words>,
    pub finder: &'a Finder<FinderKey>,
    pub shared: &'a Shared,
}

impl Painter<'_> {
    pub(super) fn draw(&self, buffer: &mut Buffer, area: Rect) {
        let (sheet, theme) = (&self.page.sheet, &self.shared.theme);
        let [margin, rest] = Layout::horizontal([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        let width = Constraint::Length(sheet.shape.column_width as u16);
        let [old, rule, new] = Layout::horizontal([width, Constraint::Length(1), width]).areas(rest);
        let columns = if sheet.shape.unified { Sides { old: rest, new: rest } } else { Sides { old, new } };
        let spots: Vec<Spot> = self.page.visible().collect();
        let mut y = 0;
        for same_row in spots.chunk_by(|a, b| a.row == b.row) {
            let (row, lines) = (same_row[0].row, same_row[0].line..same_row[0].line + same_row.len());
            let below = |area: Rect| Rect { y: area.y + y as u16, height: lines.len() as u16, ..area };
            if let Some(fold) = sheet.folds.at(row) {
                self.draw_fold(&mut Pen::new(buffer, rest, y), fold);
            } else {
                match sheet.shape.hex {
                    Some(hex) => self.draw_hex(buffer, columns.map(|&area| below(area)), row, lines.clone(), hex),
                    None => self.draw_text(buffer, columns.map(|&area| below(area)), row, lines.clone()),
                }
                for line in (0..lines.len()).filter(|_| !sheet.shape.unified) {
                    Pen::new(buffer, below(rule), line).write("│", theme[Role::Border]);
                }
            }
            y += lines.len();
        }
        if let Some(y) = spots.iter().position(|&spot| spot == self.page.cursor) {
            Pen::new(buffer, margin, y).write("▶", theme[Role::Accent]);
        }
    }

    /// Lays the search's highlight over a style.
    pub(super) fn with_match(&self, style: Style, side: Side, raw_offset: usize) -> Style {
        self.finder.role_at(side, raw_offset).map_or(style, |role| self.shared.theme[role])
    }

    fn draw_fold(&self, pen: &mut Pen, fold: Range<usize>) {
        let (sheet, style) = (&self.page.sheet, self.shared.theme[Role::Fold]);
        let file = &sheet.comparison.pair.documents.new;
        let next = sheet.alignment().item_from(Side::New, fold.end);
        let hidden = match sheet.shape.hex {
            Some(_) => counted(fold.len(), "unchanged byte"),
            None => match file.line_number(next) - file.line_number(next - fold.len()) {
                lines if file.continues(next) || lines < fold.len() / 2 => {
                    counted(file.line_offset(next) - file.line_offset(next - fold.len()), "unchanged byte")
                }
                lines => counted(lines, "unchanged line"),
            },
        };
        pen.wash(style).repeat("┄", sheet.shape.digits, style).write(&format!(" {hidden} "), style);
        let change = sheet.alignment().changes().get(sheet.changes_in(fold).end).filter(|_| sheet.shape.hex.is_none());
        if let Some(heading) =
            change.and_then(|rows| heading(file, next, sheet.alignment().item_from(Side::New, rows.start)))
        {
            pen.write("┄┄ ", style).write_fitted(&format!("{heading} "), style);
        }
        pen.repeat("┄", usize::MAX, style);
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
