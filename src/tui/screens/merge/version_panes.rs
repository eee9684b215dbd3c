//! Draws the versions of one place: side by side in aligned rows, or one above the other if that reads better.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ratatui::layout::Constraint::Fill;
use ratatui::prelude::{Buffer, Layout, Position, Rect, Style};

use super::aligned::{AlignedVersions, Row};
use crate::base::Side;
use crate::merge::Versions;
use crate::syntax::class_at;
use crate::tui::state::{Context, Pair};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, TextLine, rule};

/// From this width the versions always stand side by side.
const WIDE: u16 = 120;

/// The lines that are being picked: a version and some bytes of it.
#[derive(Default)]
pub(super) struct Picked {
    pub cursor: Option<(usize, Range<usize>)>,
    pub lines: Vec<(usize, Range<usize>)>,
}

pub(super) struct VersionPanes {
    /// Each version on both sides of a pair, since syntax colour works on pairs.
    texts: Vec<Arc<Pair>>,
    pub aligned: Option<AlignedVersions>,
    /// The first row on screen, and how many of its wrapped lines are above it.
    top: (usize, usize),
    area: Rect,
    text_width: usize,
    tab_width: usize,
}

impl VersionPanes {
    pub(super) fn new(versions: &Versions, path: &Path) -> VersionPanes {
        let texts = (0..=versions.sides.len())
            .map(|version| Arc::new(Pair::of_text(path, versions.text(version).into(), 0)))
            .collect();
        VersionPanes { texts, aligned: None, top: (0, 0), area: Rect::default(), text_width: 0, tab_width: 1 }
    }

    pub(super) fn contains(&self, at: Position) -> bool {
        self.area.contains(at)
    }

    fn digits(&self) -> usize {
        self.texts.iter().map(|pair| pair.documents.new.line_count()).max().unwrap_or(0).to_string().len()
    }

    fn line(&self, version: usize, bytes: &Range<usize>) -> TextLine<'_> {
        TextLine::of_part(&self.texts[version].documents.new, bytes.clone(), self.tab_width)
    }

    fn height(&self, row: usize) -> usize {
        let cells = self.aligned.iter().flat_map(|aligned| aligned.rows[row].cells.iter().zip(&aligned.shown));
        cells
            .filter_map(|(cell, shown)| Some(self.line(shown.0, cell.as_ref()?).rows(self.text_width).len()))
            .max()
            .unwrap_or(1)
    }

    fn spots_from(&self, (row, line): (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
        let rows = row..self.aligned.as_ref().map_or(0, |aligned| aligned.rows.len());
        rows.flat_map(|row| (0..self.height(row)).map(move |line| (row, line))).skip(line)
    }

    pub(super) fn scroll(&mut self, by: isize) {
        let (row, line) = self.top;
        let earlier = (0..row).rev().flat_map(|row| (0..self.height(row)).rev().map(move |line| (row, line)));
        let reached = match by >= 0 {
            true => self.spots_from(self.top).take(by.unsigned_abs() + 1).last(),
            false => (0..line).rev().map(|line| (row, line)).chain(earlier).take(by.unsigned_abs()).last(),
        };
        self.top = reached.unwrap_or(self.top);
    }

    /// As much of the place as fits is shown, but this row comes first.
    fn reveal(&mut self, row: usize) {
        let (Some(aligned), room) = (&self.aligned, usize::from(self.area.height).saturating_sub(1)) else { return };
        let inside = |rows: &mut dyn Iterator<Item = usize>| {
            rows.take_while(|&row| aligned.rows[row].is_inside).take(room).map(|row| self.height(row)).sum::<usize>()
        };
        let (above, below) = (inside(&mut (0..row).rev()), inside(&mut (row..aligned.rows.len())));
        self.top = (row, 0);
        self.scroll(-(room.checked_sub(above + below).map_or(room / 5, |spare| above + spare / 2) as isize));
    }

    /// `titles` are those of the versions that are shown.
    pub(super) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        titles: &[String],
        (picked, wants_reveal): (&Picked, bool),
        context: &Context,
    ) {
        let is_resized = std::mem::replace(&mut self.area, area) != area;
        let Some(aligned) = self.aligned.take().filter(|aligned| !aligned.rows.is_empty()) else { return };
        let (gutter, count) = (self.digits() + 2, aligned.shown.len());
        (self.tab_width, self.text_width) = (context.tab_width(), usize::from(area.width).saturating_sub(gutter));
        let inside =
            |at: usize| aligned.rows.iter().filter(|row| row.is_inside).filter_map(move |row| row.cells[at].as_ref());
        let heights = (0..count).map(|at| {
            1 + inside(at)
                .take(area.height.into())
                .map(|cell| self.line(aligned.shown[at].0, cell).rows(self.text_width).len())
                .sum::<usize>()
        });
        // A short conflict reads better in full-width strips than in narrow columns.
        if area.width < WIDE && heights.sum::<usize>() <= area.height.into() {
            let mut y = 0;
            for (at, title) in titles.iter().enumerate() {
                rule(buffer, Rect { y: area.y + y as u16, height: 1, ..area }, title, &context.theme);
                y += 1;
                for cell in inside(at) {
                    for glyphs in self.line(aligned.shown[at].0, cell).rows(self.text_width) {
                        self.draw_cell(
                            &mut LineWriter::new(buffer, area, y),
                            (&aligned, at, true),
                            (cell, glyphs),
                            picked,
                            context,
                        );
                        y += 1;
                    }
                }
            }
            (self.aligned, self.top) = (Some(aligned), (0, 0));
            return;
        }
        let columns = Layout::horizontal(vec![Fill(1); count]).spacing(1).split(area);
        self.text_width =
            usize::from(columns.iter().map(|column| column.width).min().unwrap_or(0)).saturating_sub(gutter);
        let has_cursor = |row: &Row| {
            picked.cursor.as_ref().is_some_and(|(version, line)| {
                row.cells.iter().zip(&aligned.shown).any(|(cell, shown)| {
                    shown.0 == *version && cell.as_ref().is_some_and(|cell| cell.start == line.start)
                })
            })
        };
        let focus = aligned.rows.iter().position(has_cursor).unwrap_or(aligned.focus);
        self.aligned = Some(aligned);
        if wants_reveal || is_resized {
            self.reveal(focus);
        }
        self.draw_columns(buffer, &columns, titles, picked, context);
    }

    fn draw_columns(
        &self,
        buffer: &mut Buffer,
        columns: &[Rect],
        titles: &[String],
        picked: &Picked,
        context: &Context,
    ) {
        let (Some(aligned), theme) = (&self.aligned, &context.theme) else { return };
        let spots = Vec::from_iter(self.spots_from(self.top).take(usize::from(self.area.height).saturating_sub(1)));
        for (at, (&column, title)) in columns.iter().zip(titles).enumerate() {
            rule(buffer, Rect { height: column.height.min(1), ..column }, title, theme);
            for y in (0..usize::from(column.height)).filter(|_| at > 0) {
                LineWriter::new(buffer, Rect { x: column.x - 1, width: 1, ..column }, y)
                    .write(if y == 0 { "┬" } else { "│" }, theme[Role::Border]);
            }
            for (y, &(row, line)) in spots.iter().enumerate() {
                let (writer, row) = (&mut LineWriter::new(buffer, column, y + 1), &aligned.rows[row]);
                let Some(cell) = &row.cells[at] else {
                    writer.repeat("╱", usize::MAX, theme[Role::Gap]);
                    continue;
                };
                let glyphs = self.line(aligned.shown[at].0, cell).rows(self.text_width).get(line).cloned();
                self.draw_cell(writer, (aligned, at, row.is_inside), (cell, glyphs.unwrap_or(1..1)), picked, context);
            }
        }
    }

    fn draw_cell(
        &self,
        writer: &mut LineWriter,
        (aligned, at, is_inside): (&AlignedVersions, usize, bool),
        (cell, glyphs): (&Range<usize>, Range<usize>),
        picked: &Picked,
        context: &Context,
    ) {
        let (version, marks, theme) = (aligned.shown[at].0, &aligned.marks[at], &context.theme);
        let (pair, side) = (&self.texts[version], if version == 0 { Side::Old } else { Side::New });
        let (file, is_own) =
            (&pair.documents.new, |line: &(usize, Range<usize>)| line.0 == version && line.1.contains(&cell.start));
        let index = file.line_at(cell.start);
        let starts_line = glyphs.start == 0
            && file.line_offset(index).max(file.raw_offset(0)) >= cell.start
            && !file.continues(index);
        let background = if marks.lines.within(cell.clone()) > 0 {
            theme[if version == 0 { Role::Removed } else { Role::Added }]
        } else {
            Style::new()
        };
        let (number, role) = match picked.lines.iter().position(is_own) {
            _ if !starts_line => (String::new(), Role::Faint),
            Some(order) => ((order + 1).to_string(), Role::Selected),
            None => (file.line_number(index).to_string(), Role::Faint),
        };
        let bar = match picked.cursor.as_ref().is_some_and(is_own) {
            true if starts_line => "▶",
            _ if picked.lines.iter().any(is_own) => "✓",
            _ => {
                if is_inside {
                    "▌"
                } else {
                    " "
                }
            }
        };
        writer
            .write(&format!("{number:>0$}", self.digits()), theme[role])
            .write(bar, theme[Role::Accent])
            .wash(background)
            .skip(1);
        let classes = context.colouring.spans(pair, Side::New, index);
        let line = self.line(version, cell);
        line.draw(writer, glyphs.start.min(line.all().end)..glyphs.end.min(line.all().end), 0, theme, |text, own| {
            let style =
                class_at(classes, text.start).map_or(own, |class| theme[class.into()].patch(own)).patch(background);
            let start = file.raw_offset(text.start);
            if marks.words.within(start..start + 1) > 0 { style.patch(theme[Role::word(side)]) } else { style }
        });
    }
}
