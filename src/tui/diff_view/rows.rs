//! A comparison as screen lines of a given width. Nothing is laid out until it is asked for.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::comparison::Comparison;
use super::folds::Folds;
use crate::base::{Side, Sides, ranges};
use crate::compare::{Alignment, Edits, LineState, Row};
use crate::text::LineEnd;
use crate::tui::state::{Config, Layout};
use crate::tui::widgets::TextLine;
use crate::tui::widgets::hex::HexLayout;

/// Screen rows that one key opens at each end of a large fold.
const OPENING: usize = 20;
const MOST_HEIGHTS: usize = 4096;

/// A line of the screen: a row of the alignment, and which of its wrapped lines.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ScreenLine {
    pub row: usize,
    pub line: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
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
    pub(crate) fn new(comparison: &Comparison, config: &Config, width: usize) -> Shape {
        let files = comparison.pair.files();
        let has_one_side = files.old.raw().is_empty() || files.new.raw().is_empty();
        let unified = match config.layout {
            Layout::Auto if has_one_side => true,
            Layout::Auto if comparison.request.hex => width < 60,
            layout => layout.is_unified(width),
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
    pub(crate) fn step(&self) -> usize {
        self.hex.map_or(1, |hex| hex.per_row)
    }

    /// What the line numbers and the sign leave.
    pub(crate) fn text_width(&self) -> usize {
        self.column_width.saturating_sub((self.digits + 1) * if self.unified { 2 } else { 1 } + 2)
    }
}

pub(crate) struct RowLayout {
    pub comparison: Arc<Comparison>,
    pub shape: Shape,
    /// `None` until they are known.
    pub edits: Option<Arc<Edits>>,
    pub folds: Folds,
    pub all_open: bool,
    pub opened: Vec<Range<usize>>,
    /// What was on screen when the last version arrived. It stays unfolded so that nothing jumps.
    pub kept: Vec<Range<usize>>,
    /// Of rows near the screen. Scrolling asks for each many times.
    wrapped_heights: RefCell<HashMap<usize, usize>>,
}

impl RowLayout {
    pub(crate) fn new(comparison: Arc<Comparison>, edits: Option<Arc<Edits>>, shape: Shape) -> RowLayout {
        let (folds, opened, kept, wrapped_heights) = Default::default();
        let mut layout = RowLayout { comparison, shape, edits, folds, all_open: false, opened, kept, wrapped_heights };
        layout.refold();
        layout
    }

    pub(crate) fn refold(&mut self) {
        let (alignment, shape) = (self.alignment(), self.shape);
        let opened = [&self.opened[..], &self.kept].concat();
        // With no changes to read, the file itself is what there is to see. An excerpt has been cut down already.
        self.folds = if self.all_open || alignment.changes().is_empty() || self.comparison.pair.is_excerpt {
            Folds::default()
        } else {
            Folds::new(
                alignment.changes(),
                &self.output_rows(),
                &opened,
                alignment.row_count(),
                shape.step(),
                shape.context,
            )
        };
    }

    /// The rows that hold nothing but the output of a notebook's cells.
    fn output_rows(&self) -> Vec<Range<usize>> {
        let Some(edits) =
            self.edits.as_ref().filter(|edits| !edits.outputs.old.is_empty() || !edits.outputs.new.is_empty())
        else {
            return Vec::new();
        };
        let is_output = |side: Side, index: usize| {
            let line = self.comparison.pair.documents[side].line(index);
            ranges::first(&edits.outputs[side], line.start..line.start + line.content.len(), Range::clone).is_some()
        };
        let is_only_output = |&row: &usize| {
            self.alignment().row(row).is_some_and(|row| {
                Side::BOTH.into_iter().all(|side| row.items[side].is_none_or(|index| is_output(side, index)))
            })
        };
        let rows = Vec::from_iter((0..self.alignment().row_count()).filter(is_only_output));
        rows.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }

    /// A large fold opens only at its ends.
    pub(crate) fn open_fold(&mut self, fold: Range<usize>) {
        let opening = OPENING * self.shape.step();
        if fold.len() <= 3 * opening {
            self.opened.push(fold);
        } else {
            self.opened.extend([fold.start..fold.start + opening, fold.end - opening..fold.end]);
        }
        self.refold();
    }

    pub(crate) fn open_around(&mut self, row: usize) {
        if self.folds.at(row).is_some() {
            let margin = self.shape.context.saturating_mul(self.shape.step());
            self.opened.push(row.saturating_sub(margin)..row.saturating_add(margin).saturating_add(1));
            self.refold();
        }
    }

    /// The row that shows what one of an earlier layout did. It goes by a side that has not changed, if there is one.
    pub(crate) fn row_like(&self, before: &RowLayout, row: usize) -> usize {
        let lengths = |side: Side| [self, before].map(|layout| layout.comparison.pair.bytes()[side].len());
        let mut unchanged = [Side::New, Side::Old].into_iter().filter(|&side| lengths(side)[0] == lengths(side)[1]);
        let side = unchanged
            .clone()
            .find(|&side| before.alignment().row(row).is_some_and(|row| row.items[side].is_some()))
            .or(unchanged.next())
            .unwrap_or(Side::New);
        self.alignment().row_of(side, before.alignment().item_from(side, row))
    }

    pub(crate) fn open_as(&mut self, before: &RowLayout) {
        let carry = |rows: &Range<usize>| self.row_like(before, rows.start)..self.row_like(before, rows.end - 1) + 1;
        (self.opened, self.all_open) = (before.opened.iter().map(carry).collect(), before.all_open);
        self.refold();
    }

    pub(crate) fn toggle_folds(&mut self) {
        (self.all_open, self.opened, self.kept) = (!self.all_open, Vec::new(), Vec::new());
        self.refold();
    }

    /// What became of a line that differs. Until the edits are known, only moves are.
    pub(crate) fn state(&self, side: Side, index: usize) -> LineState {
        match (&self.edits, self.comparison.lines()) {
            (Some(edits), Some(_)) => edits.state(&self.comparison.pair.documents[side], side, index),
            (_, Some(diff)) if diff.move_at(side, index).is_some() => LineState::Moved,
            _ => LineState::Whole,
        }
    }

    /// The first row of a change that is worth stopping at, which layout and folded rows are not.
    fn stop_in(&self, change: &Range<usize>) -> Option<usize> {
        let is_edit = |side: Side, index: usize| self.state(side, index) != LineState::Layout;
        let has_edit =
            |row: Row| Side::BOTH.into_iter().any(|side| row.items[side].is_some_and(|index| is_edit(side, index)));
        change.clone().find(|&row| self.folds.at(row).is_none() && self.alignment().row(row).is_some_and(has_edit))
    }

    /// Where the next change is to be read, going on or back from these rows.
    pub(crate) fn next_stop(&self, here: Range<usize>, forward: bool) -> Option<usize> {
        let changes = self.alignment().changes();
        let (before, after) = changes.split_at(changes.partition_point(|change| change.start < here.end));
        let stop = |change| self.stop_in(change);
        if forward {
            before.last().into_iter().chain(after).filter_map(stop).find(|&row| row >= here.end)
        } else {
            before.iter().rev().filter_map(stop).find(|&row| row < here.start)
        }
    }

    /// Where a moved line is on the other side of this file: a side and a raw offset.
    pub(crate) fn other_end(&self, row: usize) -> Option<(Side, usize)> {
        let row = self.alignment().row(row)?;
        Side::BOTH.into_iter().find_map(|side| {
            let line = row.items[side]?;
            let moved = self.comparison.lines()?.move_at(side, line)?;
            Some((
                side.other(),
                self.comparison.offset_of(side.other(), moved[side.other()].start + line - moved[side].start),
            ))
        })
    }

    /// The wrapped line that shows a raw offset, and its column there if lines are not wrapped.
    pub(crate) fn locate(&self, side: Side, offset: usize) -> (ScreenLine, Option<usize>) {
        let row = self.row_at(side, offset);
        let Some((_, line)) = &self.text_lines(row)[side] else { return (ScreenLine { row, line: 0 }, None) };
        let glyph = line.glyph_at(self.comparison.pair.documents[side].text_offset(offset));
        (
            ScreenLine { row, line: self.screen_lines(line).partition_point(|glyphs| glyphs.end <= glyph) },
            Some(line.width_of(0..glyph)),
        )
    }

    /// The widest text of a row, if it is not wrapped.
    pub(crate) fn width(&self, row: usize) -> usize {
        let widths = self.text_lines(row).map(|line| line.as_ref().map_or(0, |line| line.1.width_of(line.1.all())));
        widths.old.max(widths.new)
    }

    /// If the row stands for lines that a piped diff left out: how many, and the heading that the diff gave.
    pub(crate) fn gap_at(&self, row: usize) -> Option<(usize, &[u8])> {
        let pair = Some(&self.comparison.pair).filter(|pair| pair.is_excerpt)?;
        pair.documents.new.gap_at(self.alignment().row(row)?.items.new?)
    }

    pub(crate) fn alignment(&self) -> &Alignment {
        self.comparison.alignment(self.shape.unified)
    }

    pub(crate) fn row_at(&self, side: Side, offset: usize) -> usize {
        self.comparison.row_at(self.shape.unified, side, offset)
    }

    /// The rows that are drawn together with this one: a fold, a row of hex, or just itself.
    pub(crate) fn extent(&self, row: usize) -> Range<usize> {
        let (step, total) = (self.shape.step(), self.alignment().row_count());
        let start = row.min(total.saturating_sub(1)) / step * step;
        self.folds.at(start).unwrap_or(start..total.min(start + step))
    }

    /// The indices of the changes that overlap these rows.
    pub(crate) fn changes_in(&self, rows: Range<usize>) -> Range<usize> {
        ranges::indices(self.alignment().changes(), rows, Range::clone)
    }

    /// The lines in a row, which hex has none of. A unified view shows an unchanged line once.
    pub(crate) fn text_lines(&self, row: usize) -> Sides<Option<(usize, TextLine<'_>)>> {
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

    pub(crate) fn screen_lines(&self, line: &TextLine) -> Vec<Range<usize>> {
        if self.shape.wrap { line.rows(self.shape.text_width()) } else { vec![line.all()] }
    }

    pub(crate) fn height(&self, row: usize) -> usize {
        if self.folds.at(row).is_some() || self.gap_at(row).is_some() {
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

    /// The nearest screen line that exists.
    pub(crate) fn snap(&self, screen_line: ScreenLine) -> ScreenLine {
        let row = self.extent(screen_line.row).start;
        ScreenLine { row, line: screen_line.line.min(self.height(row) - 1) }
    }

    pub(crate) fn last(&self) -> ScreenLine {
        self.snap(ScreenLine { row: usize::MAX, line: usize::MAX })
    }

    /// The first of each run of rows that is drawn together, from this one on.
    pub(crate) fn rows_from(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |&row| Some(self.extent(row).end))
            .take_while(|&row| row < self.alignment().row_count())
    }

    /// This screen line and all after it.
    pub(crate) fn spots_from(&self, start: ScreenLine) -> impl Iterator<Item = ScreenLine> {
        self.rows_from(start.row)
            .flat_map(|row| (0..self.height(row)).map(move |line| ScreenLine { row, line }))
            .skip(start.line)
    }

    /// Stops at either end.
    pub(crate) fn advance(&self, from: ScreenLine, by: isize) -> ScreenLine {
        if by >= 0 {
            return self.spots_from(from).take(by.unsigned_abs() + 1).last().unwrap_or(from);
        }
        let rows = std::iter::successors(Some(from.row), |&row| Some(self.extent(row.checked_sub(1)?).start));
        let screen_lines = rows.flat_map(|row| (0..self.height(row)).rev().map(move |line| ScreenLine { row, line }));
        screen_lines.filter(|&screen_line| screen_line < from).take(by.unsigned_abs()).last().unwrap_or(from)
    }
}
