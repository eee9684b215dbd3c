//! A long list that scrolls to keep its selected row in view.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::pen::Pen;
use crate::text::quantity::grouped;
use crate::tui::theme::{Role, Theme};

/// As in `COPY 311 from 880`.
#[derive(Clone)]
pub(in crate::tui) struct Entry {
    pub name: &'static str,
    pub role: Role,
    pub length: usize,
    pub detail: String,
}

#[derive(Default)]
pub(in crate::tui) struct List {
    pub area: Rect,
    top: usize,
}

impl List {
    pub(in crate::tui) fn index_under(&self, at: Position) -> Option<usize> {
        self.area.contains(at).then(|| self.top + usize::from(at.y - self.area.y))
    }

    /// Returns the rows that are in view, which include `near`.
    pub(in crate::tui) fn scroll(&mut self, area: Rect, count: usize, near: usize) -> Range<usize> {
        let height = usize::from(area.height).max(1);
        let margin = ((height - 1) / 2).min(2);
        self.area = area;
        self.top = self.top.clamp((near + margin + 1).saturating_sub(height), near.saturating_sub(margin));
        self.top = self.top.min(count.saturating_sub(height));
        self.top..count.min(self.top + height)
    }

    /// An empty `selected` keeps its place in view without marking a row.
    pub(in crate::tui) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        (count, selected): (usize, Range<usize>),
        theme: &Theme,
        entry: impl Fn(usize) -> Entry,
    ) {
        let visible: Vec<Entry> = self.scroll(area, count, selected.start).map(entry).collect();
        let digits = visible.iter().map(|entry| grouped(entry.length).len()).max().unwrap_or(0).max(3);
        for (row, entry) in visible.iter().enumerate() {
            let is_selected = selected.contains(&(self.top + row));
            let style = |role| theme[if is_selected { Role::Selected } else { role }];
            Pen::new(buffer, area, row)
                .wash(style(Role::Text))
                .write(if is_selected { "▶" } else { " " }, style(Role::Text))
                .write(entry.name, style(entry.role))
                .write(&format!(" {:>digits$} ", grouped(entry.length)), style(Role::Text))
                .write_fitted(&entry.detail, style(Role::Faint));
        }
    }
}
