//! A long list that scrolls to keep its selected row in view.

use std::ops::Range;

use ratatui::prelude::{Buffer, Position, Rect};

use super::line_writer::LineWriter;
use crate::base::grouped;
use crate::tui::keys::{Action, rows_moved};
use crate::tui::theme::{Role, Theme};

/// As in `COPY 311 from 880`.
#[derive(Clone)]
pub(crate) struct Entry {
    pub name: &'static str,
    pub role: Role,
    pub length: usize,
    pub detail: String,
}

#[derive(Default)]
pub(crate) struct List {
    pub area: Rect,
    top: usize,
}

impl List {
    pub(crate) fn index_under(&self, at: Position) -> Option<usize> {
        self.area.contains(at).then(|| self.top + usize::from(at.y - self.area.y))
    }

    /// Returns the rows that are in view, which include `near`.
    pub(crate) fn scroll(&mut self, area: Rect, count: usize, near: usize) -> Range<usize> {
        let height = usize::from(area.height).max(1);
        let margin = ((height - 1) / 2).min(2);
        self.area = area;
        self.top = self.top.clamp((near + margin + 1).saturating_sub(height), near.saturating_sub(margin));
        self.top = self.top.min(count.saturating_sub(height));
        self.top..count.min(self.top + height)
    }

    /// An empty `selected` keeps its place in view without marking a row.
    pub(crate) fn draw(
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
            LineWriter::new(buffer, area, row)
                .wash(style(Role::Text))
                .write(if is_selected { "▶" } else { " " }, style(Role::Text))
                .write(entry.name, style(entry.role))
                .write(&format!(" {:>digits$} ", grouped(entry.length)), style(Role::Text))
                .write_fitted(&entry.detail, style(Role::Faint));
        }
    }
}

/// The row of a list that a movement leads to from the selected one.
pub(crate) fn row_after(action: Action, selected: usize, count: usize, list: &List) -> usize {
    let row = match action {
        Action::Top => 0,
        Action::Bottom => usize::MAX,
        _ => selected.saturating_add_signed(rows_moved(action, list.area.height.into()).unwrap_or(0)),
    };
    row.min(count.saturating_sub(1))
}
