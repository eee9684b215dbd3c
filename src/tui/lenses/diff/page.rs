//! The reader's place in a diff: the scroll position, the cursor and the opened folds.

use std::ops::Range;
use std::sync::Arc;

use crate::base::Side;
use crate::compare::Edits;
use crate::tui::diff_view::{Comparison, RowLayout, ScreenLine, Shape};
use crate::tui::state::Cursor;

/// Lines kept between the cursor and the edge of the screen.
const SCROLL_MARGIN: usize = 2;

pub(super) struct Page {
    pub layout: RowLayout,
    pub height: usize,
    pub top: ScreenLine,
    pub cursor: ScreenLine,
    /// Columns scrolled away to the left.
    pub scroll: usize,
}

impl Page {
    pub(super) fn new(comparison: Arc<Comparison>, shape: Shape, height: usize) -> Page {
        let (layout, (top, cursor)) = (RowLayout::new(comparison, None, shape), Default::default());
        Page { layout, height, top, cursor, scroll: 0 }
    }

    /// The same place in another comparison or shape.
    pub(super) fn carried_to(&self, comparison: Arc<Comparison>, shape: Shape) -> Page {
        let is_new_pair = comparison.request.pair != self.layout.comparison.request.pair;
        let is_same_kind = comparison.request.hex == self.layout.comparison.request.hex;
        let edits = self.layout.edits.clone().filter(|_| Arc::ptr_eq(&comparison, &self.layout.comparison));
        let mut layout = RowLayout::new(comparison, edits, shape);
        let carry = |row| self.carry_row(row, &layout);
        let carry_rows = |rows: &Range<usize>| carry(rows.start)..carry(rows.end.saturating_sub(1)) + 1;
        let kept = if is_new_pair { self.unfolded_on_screen() } else { self.layout.kept.clone() };
        let [top, cursor] = [self.top, self.cursor].map(|place| ScreenLine { row: carry(place.row), ..place });
        let opened = self.layout.opened.iter().filter(|_| is_same_kind).map(carry_rows).collect();
        (layout.opened, layout.kept, layout.all_open) =
            (opened, kept.iter().map(carry_rows).collect(), self.layout.all_open);
        let mut page =
            Page { top, cursor, scroll: if shape.wrap { 0 } else { self.scroll }, height: self.height, layout };
        page.change_folds(RowLayout::refold);
        if is_new_pair {
            page.pull_cursor_into_view();
            return page;
        }
        if self.layout.folds.at(self.cursor.row).is_none() {
            page.change_folds(|layout| layout.open_around(cursor.row));
        }
        page.cursor = page.layout.snap(cursor);
        page.show_cursor_at(self.cursor_depth().unwrap_or(0));
        page
    }

    /// Goes by a file that both comparisons show, since its offsets have not moved.
    fn carry_row(&self, row: usize, to: &RowLayout) -> usize {
        let (before, now) = (&self.layout.comparison, &to.comparison);
        let Some(found) = self.layout.alignment().row(row) else { return 0 };
        let places = [Side::New, Side::Old].map(|side| Some((side, before.offset_of(side, found.items[side]?))));
        let unmoved = places.iter().flatten().find_map(|&(side, offset)| {
            let version = before.request.pair[side];
            Some((if now.request.pair[side] == version { side } else { now.pair.side_of(version)? }, offset))
        });
        let guessed =
            || places.iter().flatten().next().map(|&(side, at)| (side, now.pair.carry(&before.pair, side, at)));
        unmoved.or_else(guessed).filter(|_| row > 0).map_or(0, |(side, offset)| to.row_at(side, offset))
    }

    fn unfolded_on_screen(&self) -> Vec<Range<usize>> {
        let rows = self.visible().filter(|screen_line| self.layout.folds.at(screen_line.row).is_none());
        rows.map(|screen_line| self.layout.extent(screen_line.row)).collect()
    }

    fn change_folds(&mut self, change: impl FnOnce(&mut RowLayout)) {
        change(&mut self.layout);
        (self.top, self.cursor) = (self.layout.snap(self.top), self.layout.snap(self.cursor));
    }

    /// The cursor stays at its height.
    pub(super) fn refold(&mut self, change: impl FnOnce(&mut RowLayout)) {
        let depth = self.cursor_depth().unwrap_or(0);
        self.change_folds(change);
        self.show_cursor_at(depth);
    }

    pub(super) fn set_edits(&mut self, edits: Edits) {
        self.layout.edits = Some(edits.into());
        self.refold(RowLayout::refold);
    }

    pub(super) fn is_untouched(&self) -> bool {
        self.layout.alignment().changes().is_empty()
            && self.cursor == ScreenLine::default()
            && self.top == ScreenLine::default()
    }

    pub(super) fn visible(&self) -> impl Iterator<Item = ScreenLine> {
        self.layout.spots_from(self.top).take(self.height)
    }

    fn cursor_depth(&self) -> Option<usize> {
        self.visible().position(|screen_line| screen_line == self.cursor)
    }

    fn set_top(&mut self, top: ScreenLine) {
        self.top = top.min(self.layout.advance(self.layout.last(), 1 - self.height.max(1) as isize));
    }

    fn show_cursor_at(&mut self, depth: usize) {
        self.set_top(self.layout.advance(self.cursor, -(depth as isize)));
    }

    fn pull_cursor_into_view(&mut self) {
        self.cursor = self.cursor.clamp(self.top, self.visible().last().unwrap_or(self.top));
    }

    pub(super) fn resize(&mut self, height: usize) {
        if height != self.height {
            let depth = self.cursor_depth().unwrap_or(0);
            self.height = height;
            self.show_cursor_at(depth.min(height.saturating_sub(1)));
        }
    }

    pub(super) fn move_cursor(&mut self, by: isize) {
        self.cursor = self.layout.advance(self.cursor, by);
        let margin = SCROLL_MARGIN.min(self.height.saturating_sub(1) / 2) as isize;
        let lowest_top = self.layout.advance(self.cursor, -margin);
        let highest_top = self.layout.advance(self.cursor, (margin + 1 - self.height as isize).min(-margin));
        self.set_top(self.top.clamp(highest_top, lowest_top));
    }

    pub(super) fn scroll_by(&mut self, by: isize) {
        self.set_top(self.layout.advance(self.top, by));
        self.pull_cursor_into_view();
    }

    pub(super) fn turn(&mut self, by: isize) {
        let cursor = self.layout.advance(self.cursor, by);
        self.set_top(self.layout.advance(self.top, by));
        self.cursor = cursor;
        self.pull_cursor_into_view();
    }

    pub(super) fn scroll_sideways(&mut self, by: isize) {
        let widest = self.visible().map(|screen_line| self.layout.width(screen_line.row)).max().unwrap_or(0);
        let most = widest.saturating_sub(self.layout.shape.text_width());
        self.scroll = self.scroll.saturating_add_signed(by).min(most.max(self.scroll));
    }

    /// Scrolls only if the line is not already in the upper part of the screen.
    pub(super) fn jump(&mut self, screen_line: ScreenLine) {
        self.cursor = self.layout.snap(screen_line);
        if self.cursor_depth().is_none_or(|depth| depth > self.height * 2 / 3) {
            self.show_cursor_at(self.height / 4);
        }
    }

    /// Opens the fold around the byte if there is one.
    pub(super) fn reveal(&mut self, side: Side, offset: usize) {
        let ((screen_line, column), shape) = (self.layout.locate(side, offset), self.layout.shape);
        self.change_folds(|layout| layout.open_around(screen_line.row));
        let in_view = self.scroll..self.scroll + shape.text_width() * 3 / 4;
        if let Some(column) = column.filter(|column| !shape.wrap && !in_view.contains(column)) {
            self.scroll = column.saturating_sub(shape.text_width() / 3);
        }
        self.jump(screen_line);
    }

    /// Opens the fold on screen that is nearest to the cursor.
    pub(super) fn open_fold(&mut self) {
        self.nearest_fold().into_iter().for_each(|fold| self.refold(|layout| layout.open_fold(fold)));
    }

    fn nearest_fold(&self) -> Option<Range<usize>> {
        let folds = self
            .visible()
            .enumerate()
            .filter_map(|(depth, screen_line)| Some((depth, self.layout.folds.at(screen_line.row)?)));
        let cursor_depth = self.cursor_depth().unwrap_or(0);
        folds.min_by_key(|(depth, _)| depth.abs_diff(cursor_depth)).map(|(_, fold)| fold)
    }

    /// The shared cursor for a row of the alignment, at the start of what the cursor's line shows.
    pub(super) fn cursor_in(&self, row: usize) -> Cursor {
        let (layout, comparison) = (&self.layout, &self.layout.comparison);
        let lines = layout.text_lines(row);
        let offset = |side: Side| match &lines[side] {
            Some((_, line)) => {
                let lines = layout.screen_lines(line);
                let glyph = lines
                    .get(self.cursor.line)
                    .or(lines.last())
                    .map_or(0, |glyphs| line.first_non_blank(glyphs.clone()));
                comparison.pair.documents[side].raw_offset(line.offset_of(glyph))
            }
            None => comparison.offset_of(side, layout.alignment().item_from(side, row)),
        };
        let is_only_old = layout.alignment().row(row).is_some_and(|row| row.items.new.is_none());
        Cursor { new: offset(Side::New), old: is_only_old.then(|| offset(Side::Old)) }
    }
}
