//! A comparison as screen lines of a given width. Nothing is laid out until it is asked for.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::comparison::Comparison;
use super::folds::Folds;
use crate::base::{Side, Sides, ranges};
use crate::compare::Alignment;
use crate::text::LineEnd;
use crate::tui::state::{Config, Layout};
use crate::tui::widgets::TextLine;
use crate::tui::widgets::hex::HexLayout;

/// Below this width two columns of code wrap too much to read.
const NARROWEST_SPLIT: usize = 100;
const MOST_HEIGHTS: usize = 4096;

/// A line of the screen: a row of the alignment, and which of its wrapped lines.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ScreenLine {
    pub row: usize,
    pub line: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    pub unified: bool,
    pub wrap: bool,
    pub context: usize,
    pub tab_width: usize,
    /// Of one side when split, of everything when unified.
    pub column_width: usize,
    /// Of a line number.
    pub digits: usize,
    pub hex: Option<HexLayout>,
}

impl Shape {
    /// `width` leaves out the cursor's column and the minimap.
    pub(super) fn new(comparison: &Comparison, config: &Config, width: usize) -> Shape {
        let files = comparison.pair.files();
        let has_one_side = files.old.raw().is_empty() || files.new.raw().is_empty();
        let unified = match config.layout {
            Layout::Auto => has_one_side || width < if comparison.request.hex { 60 } else { NARROWEST_SPLIT - 4 },
            layout => layout == Layout::Unified,
        };
        let column_width = if unified { width } else { width.saturating_sub(1) / 2 };
        let lines = files.map(|file| file.line_number(file.line_count()) - 1);
        let longer = files.old.raw().len().max(files.new.raw().len());
        Shape {
            unified,
            wrap: config.wrap,
            context: config.context,
            tab_width: config.tab_width.get().into(),
            column_width,
            digits: lines.old.max(lines.new).to_string().len().max(2),
            hex: comparison.request.hex.then(|| HexLayout::new(column_width.saturating_sub(1), longer)),
        }
    }

    /// The alignment's rows in one row of the screen.
    pub(super) fn step(&self) -> usize {
        self.hex.map_or(1, |hex| hex.per_row)
    }

    /// What the line numbers and the sign leave.
    pub(super) fn text_width(&self) -> usize {
        self.column_width.saturating_sub((self.digits + 1) * if self.unified { 2 } else { 1 } + 2)
    }
}

pub(super) struct RowLayout {
    pub comparison: Arc<Comparison>,
    pub shape: Shape,
    pub folds: Folds,
    /// Of rows near the screen. Scrolling asks for each many times.
    wrapped_heights: RefCell<HashMap<usize, usize>>,
}

impl RowLayout {
    pub(super) fn new(comparison: Arc<Comparison>, shape: Shape) -> RowLayout {
        RowLayout { comparison, shape, folds: Folds::default(), wrapped_heights: RefCell::default() }
    }

    pub(super) fn alignment(&self) -> &Alignment {
        self.comparison.alignment(self.shape.unified)
    }

    pub(super) fn row_at(&self, side: Side, offset: usize) -> usize {
        self.comparison.row_at(self.shape.unified, side, offset)
    }

    /// The rows that are drawn together with this one: a fold, a row of hex, or just itself.
    pub(super) fn extent(&self, row: usize) -> Range<usize> {
        let (step, total) = (self.shape.step(), self.alignment().row_count());
        let start = row.min(total.saturating_sub(1)) / step * step;
        self.folds.at(start).unwrap_or(start..total.min(start + step))
    }

    /// The indices of the changes that overlap these rows.
    pub(super) fn changes_in(&self, rows: Range<usize>) -> Range<usize> {
        ranges::indices(self.alignment().changes(), rows, Range::clone)
    }

    /// The lines in a row, which hex has none of. A unified view shows an unchanged line once.
    pub(super) fn text_lines(&self, row: usize) -> Sides<Option<(usize, TextLine<'_>)>> {
        let Some(row) = self.alignment().row(row).filter(|_| self.shape.hex.is_none()) else { return Sides::default() };
        Sides::from_fn(|side| {
            let index = row.items[side].filter(|_| row.changed || !self.shape.unified || side == Side::New)?;
            let mark = self.end_mark(side, index, row.changed);
            Some((index, TextLine::new(&self.comparison.pair.documents[side], index, self.shape.tab_width, mark)))
        })
    }

    fn end_mark(&self, side: Side, index: usize, changed: bool) -> &'static str {
        let files = self.comparison.pair.files();
        let ends_vary = self.comparison.lines().is_some_and(|diff| diff.line_ends_vary());
        let is_last = index + 1 == files[side].line_count();
        match files[side].line(index).end {
            LineEnd::None if is_last && changed && files[side.other()].has_final_newline() == Some(true) => {
                " ∅ no newline"
            }
            LineEnd::Lf if ends_vary => "␊",
            LineEnd::CrLf if ends_vary => "␍␊",
            LineEnd::Cr if ends_vary => "␍",
            _ => "",
        }
    }

    pub(super) fn screen_lines(&self, line: &TextLine) -> Vec<Range<usize>> {
        if self.shape.wrap { line.rows(self.shape.text_width()) } else { vec![line.all()] }
    }

    pub(super) fn height(&self, row: usize) -> usize {
        if self.folds.at(row).is_some() {
            1
        } else if self.shape.hex.is_some() {
            1 + usize::from(self.shape.unified && !self.changes_in(self.extent(row)).is_empty())
        } else if self.shape.wrap {
            self.wrapped_height(row)
        } else {
            1
        }
    }

    fn wrapped_height(&self, row: usize) -> usize {
        let mut known = self.wrapped_heights.borrow_mut();
        if known.len() > MOST_HEIGHTS {
            known.clear();
        }
        *known.entry(row).or_insert_with(|| {
            let heights =
                self.text_lines(row).map(|line| line.as_ref().map_or(1, |line| self.screen_lines(&line.1).len()));
            heights.old.max(heights.new)
        })
    }

    /// The nearest spot that exists.
    pub(super) fn snap(&self, screen_line: ScreenLine) -> ScreenLine {
        let row = self.extent(screen_line.row).start;
        ScreenLine { row, line: screen_line.line.min(self.height(row) - 1) }
    }

    pub(super) fn last(&self) -> ScreenLine {
        self.snap(ScreenLine { row: usize::MAX, line: usize::MAX })
    }

    /// This spot and all after it.
    pub(super) fn spots_from(&self, start: ScreenLine) -> impl Iterator<Item = ScreenLine> {
        let rows = std::iter::successors(Some(start.row), |&row| Some(self.extent(row).end));
        let rows = rows.take_while(|&row| row < self.alignment().row_count());
        rows.flat_map(|row| (0..self.height(row)).map(move |line| ScreenLine { row, line })).skip(start.line)
    }

    /// Stops at either end.
    pub(super) fn advance(&self, from: ScreenLine, by: isize) -> ScreenLine {
        if by >= 0 {
            return self.spots_from(from).take(by.unsigned_abs() + 1).last().unwrap_or(from);
        }
        let rows = std::iter::successors(Some(from.row), |&row| Some(self.extent(row.checked_sub(1)?).start));
        let screen_lines = rows.flat_map(|row| (0..self.height(row)).rev().map(move |line| ScreenLine { row, line }));
        screen_lines.filter(|&screen_line| screen_line < from).take(by.unsigned_abs()).last().unwrap_or(from)
    }
}
