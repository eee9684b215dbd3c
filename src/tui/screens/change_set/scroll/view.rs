//! The reader's place among the entries: the top of the screen, and the cursor.

use std::ops::Range;

use super::entry::{Entry, Line};
use crate::tui::diff_view::RowLayout;
use crate::tui::state::Config;

/// Lines kept between the cursor and the edge of the screen.
const SCROLL_MARGIN: usize = 2;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub entry: usize,
    pub line: Line,
}

#[derive(Default)]
pub(super) struct View {
    pub entries: Vec<Entry>,
    pub top: Place,
    pub cursor: Place,
    pub width: usize,
    pub height: usize,
}

impl View {
    pub(super) fn start_of(&self, entry: usize) -> Place {
        Place { entry, line: self.entries.get(entry).and_then(Entry::first) }
    }

    pub(super) fn end(&self) -> Place {
        let entry = self.entries.len().saturating_sub(1);
        Place { entry, line: self.entries.last().and_then(|last| last.last(self.width)) }
    }

    fn step(&self, from: Place, forward: bool) -> Option<Place> {
        if let Some(line) = self.entries.get(from.entry)?.step(from.line, forward, self.width) {
            return Some(Place { line, ..from });
        }
        let entry = if forward { from.entry + 1 } else { from.entry.checked_sub(1)? };
        Some(Place {
            entry,
            line: self.entries.get(entry).map(|next| if forward { next.first() } else { next.last(self.width) })?,
        })
    }

    fn walk(&self, from: Place, forward: bool) -> impl Iterator<Item = Place> {
        std::iter::successors((from.entry < self.entries.len()).then_some(from), move |&place| {
            self.step(place, forward)
        })
    }

    /// Stops at either end.
    fn advance(&self, from: Place, by: isize) -> Place {
        self.walk(from, by > 0).take(by.unsigned_abs() + 1).last().unwrap_or(from)
    }

    pub(super) fn visible(&self) -> impl Iterator<Item = Place> {
        self.walk(self.top, true).take(self.height)
    }

    pub(super) fn visible_entries(&self) -> Range<usize> {
        self.top.entry..self.visible().last().map_or(self.top.entry, |last| last.entry + 1)
    }

    /// After the size or the entries have changed, both places are on lines that exist, and the cursor is in view.
    pub(super) fn settle(&mut self) {
        let snap = |place: Place| match self.entries.get(place.entry) {
            Some(entry) => {
                Place { line: place.line.map(|line| entry.snap(line, self.width)).or(entry.first()), ..place }
            }
            None => Place::default(),
        };
        (self.top, self.cursor) = (snap(self.top), snap(self.cursor));
        if self.cursor_depth().is_none() {
            self.top = self.advance(self.cursor, -(self.height as isize / 4));
        }
    }

    fn cursor_depth(&self) -> Option<usize> {
        self.visible().position(|place| place == self.cursor)
    }

    /// It scrolls no further than to show the end, or than it has already.
    fn set_top(&mut self, top: Place) {
        self.top = top.min(self.advance(self.end(), 1 - self.height.max(1) as isize).max(self.top));
    }

    pub(super) fn move_cursor(&mut self, by: isize) {
        self.cursor = self.advance(self.cursor, by);
        let margin = SCROLL_MARGIN.min(self.height.saturating_sub(1) / 2) as isize;
        let lowest_top = self.advance(self.cursor, -margin);
        let highest_top = self.advance(self.cursor, (margin + 1 - self.height as isize).min(-margin));
        self.set_top(self.top.clamp(highest_top, lowest_top));
    }

    /// The cursor moves by `cursor_by`, and further if it would leave the screen.
    pub(super) fn scroll(&mut self, by: isize, cursor_by: isize) {
        self.set_top(self.advance(self.top, by));
        self.cursor = self.advance(self.cursor, cursor_by).clamp(self.top, self.visible().last().unwrap_or(self.top));
    }

    /// A file's header goes to the top. For a line, it scrolls only if that is not in the upper part of the screen.
    pub(super) fn jump(&mut self, place: Place) {
        self.cursor = place;
        if place == self.start_of(place.entry) {
            self.top = place;
        } else if self.cursor_depth().is_none_or(|depth| depth > self.height * 2 / 3) {
            self.set_top(self.advance(place, -(self.height as isize / 4)));
        }
    }

    pub(super) fn lay_out(&mut self, index: usize, config: &Config) {
        let lines = [&mut self.top, &mut self.cursor]
            .into_iter()
            .filter(|place| place.entry == index)
            .map(|place| &mut place.line);
        let entry = &mut self.entries[index];
        entry.found = Default::default();
        if let Some(section) = entry.section_mut() {
            section.lay_out(config, self.width, lines);
        }
    }

    /// Of the file under the cursor.
    pub(super) fn change_folds(&mut self, change: impl FnOnce(&mut RowLayout)) {
        self.entries.get_mut(self.cursor.entry).and_then(|entry| entry.section_mut()?.layout.as_mut()).map(change);
        self.settle();
    }
}
