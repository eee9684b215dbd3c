//! Draws a file or a passage row by row, for output that has no height.

use std::ops::Range;

use ratatui::buffer::Cell;
use ratatui::prelude::{Buffer, Color, Modifier, Rect, Style};
use unicode_width::UnicodeWidthStr;

use crate::base::{Side, Sides};
use crate::compare::LineState;
use crate::files::ChangedFile;
use crate::syntax::{Language, Spans};
use crate::tui::diff_view::{FileComparison, Painter, Passage, RowLayout, ScreenLine, Shape, draw_header};
use crate::tui::state::{Config, Layout};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, wrap};

/// Where no width is given: of a rule or a coloured line, and of two sides as `diff -y` has them.
const RULE_WIDTH: usize = 80;
const SPLIT_WIDTH: usize = 130;
/// For the label at the end of a moved line.
const LABEL_WIDTH: usize = 60;

pub(super) type Emit<'a> = &'a mut dyn FnMut(&[Cell]);

pub(super) struct Typesetter<'a> {
    pub config: &'a Config,
    pub language: Option<Language>,
    pub width: Option<usize>,
    pub theme: &'a Theme,
}

/// The stretches of a row that have one style. Blanks at its end that show nothing are left out.
pub(super) fn for_each_run(cells: &[Cell], mut run: impl FnMut(Style, &[Cell])) {
    let is_blank = |cell: &Cell| {
        cell.symbol() == " "
            && cell.bg == Color::Reset
            && !cell.modifier.intersects(Modifier::REVERSED | Modifier::UNDERLINED)
    };
    let (end, mut start, mut x) = (cells.iter().rposition(|cell| !is_blank(cell)).map_or(0, |last| last + 1), 0, 0);
    while x < end {
        let (cell, first) = (&cells[x], &cells[start]);
        let is_wide = cell.symbol().len() > 1 && cell.symbol().width() > 1;
        if x > start && (is_wide || (cell.fg, cell.bg, cell.modifier) != (first.fg, first.bg, first.modifier)) {
            run(first.style(), &cells[start..x]);
            start = x;
        }
        if is_wide {
            // The cells that it covers are not drawn.
            run(cell.style(), &cells[x..=x]);
            start = x + cell.symbol().width();
        }
        x = start.max(x + 1);
    }
    if start < end {
        run(cells[start].style(), &cells[start..end]);
    }
}

struct Sheet<'a> {
    buffer: Buffer,
    emit: Emit<'a>,
}

impl Sheet<'_> {
    fn draw(&mut self, width: usize, height: usize, paint: impl FnOnce(&mut Buffer, Rect)) {
        let [width, height] = [width, height].map(|length| u16::try_from(length.max(1)).unwrap_or(u16::MAX));
        let area = Rect::new(0, 0, width, height);
        self.buffer.resize(area);
        self.buffer.reset();
        paint(&mut self.buffer, area);
        self.buffer.content.chunks(width.into()).for_each(&mut self.emit);
    }

    fn write(&mut self, width: usize, paint: impl FnOnce(&mut LineWriter)) {
        self.draw(width, 1, |buffer, area| paint(&mut LineWriter::new(buffer, area, 0)));
    }
}

impl Typesetter<'_> {
    /// Its lines are not wrapped, but for those that are too long to be held as one.
    pub(super) fn passage(&self, text: &[u8], emit: Emit) {
        let (passage, mut sheet) = (Passage::new(text), Sheet { buffer: Buffer::default(), emit });
        for index in 0..passage.document.line_count() {
            let line = passage.line(index);
            sheet.write(line.width_of(line.all()), |writer| {
                passage.draw(writer, (index, line.all()), self.theme, |_| None)
            });
        }
    }

    pub(super) fn file(&self, file: &ChangedFile, compared: &FileComparison, emit: Emit) {
        let is_split = self.config.layout == Layout::Split;
        let (width, theme) = (self.width.unwrap_or(if is_split { SPLIT_WIDTH } else { RULE_WIDTH }), self.theme);
        let (mut sheet, mut notes) = (Sheet { buffer: Buffer::default(), emit }, Vec::new());
        let name_width = if self.width.is_some() {
            0
        } else {
            file.sides.old.iter().chain(&file.sides.new).map(|version| version.path.as_os_str().len() + 12).sum()
        };
        sheet.write(width.max(name_width), |writer| notes = draw_header(writer, file, Some(compared), theme));
        for (role, note) in notes.into_iter().chain(compared.notice().map(|notice| (Role::Faint, notice))) {
            wrap(&note, width - 3)
                .iter()
                .for_each(|line| sheet.write(width, |writer| _ = writer.skip(3).write(line, theme[role])));
        }
        let Some((comparison, shape)) = compared.shape(file, self.config, width) else { return };
        // Nothing can be scrolled to, so a line is either wrapped or left to run on.
        let runs_on = shape.unified && shape.hex.is_none() && (self.width.is_none() || !shape.wrap);
        let layout = RowLayout::new(comparison, compared.edits.clone(), Shape { wrap: !runs_on, ..shape });
        let spans = Sides::from_fn(|side| self.classes(&layout, side));
        let painter = Painter {
            layout: &layout,
            theme,
            classes: &|side, _| &spans[side],
            matches: &|_, _| None,
            cursor_row: None,
            scroll: 0,
        };
        for row in layout.rows_from(0) {
            let lines = Vec::from_iter((0..layout.height(row)).map(|line| ScreenLine { row, line }));
            let own_width = if runs_on { needed_width(&layout, row).max(width) } else { width };
            sheet.draw(own_width, lines.len(), |buffer, area| painter.draw(buffer, area, &lines));
        }
    }

    /// Of the lines that are shown on one side. It is the slowest part of printing, so no other line is looked at.
    fn classes(&self, layout: &RowLayout, side: Side) -> Spans {
        let (pair, mut spans) = (&layout.comparison.pair, Spans::new());
        let is_wanted = self.theme.has_colour() && layout.shape.hex.is_none();
        let Some(highlighter) = is_wanted.then(|| pair.highlighter(side, self.language)).flatten() else {
            return spans;
        };
        let mut runs: Vec<Range<usize>> = Vec::new();
        let shown = layout
            .rows_from(0)
            .filter(|&row| layout.folds.at(row).is_none() && layout.gap_at(row).is_none())
            .filter_map(|row| layout.alignment().row(row));
        for index in shown
            .filter(|row| row.changed || side == Side::New || !layout.shape.unified)
            .filter_map(|row| row.items[side])
        {
            match runs.last_mut().filter(|run| run.end == index) {
                Some(run) => run.end += 1,
                None => runs.push(index..index + 1),
            }
        }
        highlighter.excerpts(&pair.documents[side], &runs, &mut spans);
        spans
    }
}

/// For a row of a unified diff whose line is not wrapped.
fn needed_width(layout: &RowLayout, row: usize) -> usize {
    let Some(found) = layout.alignment().row(row).filter(|_| layout.folds.at(row).is_none()) else { return 0 };
    let is_moved = |side: Side| {
        found.items[side].is_some_and(|index| found.changed && layout.state(side, index) == LineState::Moved)
    };
    let label = if Side::BOTH.into_iter().any(is_moved) { LABEL_WIDTH } else { 0 };
    layout.shape.column_width - layout.shape.text_width() + layout.width(row) + label
}
