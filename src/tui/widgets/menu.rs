//! A short list with one selected row.

use ratatui::prelude::{Buffer, Position, Rect};

use super::line_writer::LineWriter;
use crate::tui::keys::{Action, Pointer};
use crate::tui::theme::{Role, Theme};

#[derive(Default)]
pub(crate) struct Menu {
    pub selected: usize,
    count: usize,
    top: usize,
    area: Rect,
}

impl Menu {
    pub(crate) fn new(count: usize, selected: usize) -> Menu {
        Menu { selected, count, ..Menu::default() }
    }

    /// Down and up wrap around.
    pub(crate) fn act(&mut self, action: Action) {
        self.selected = match action {
            _ if self.count == 0 => 0,
            Action::Down => (self.selected + 1) % self.count,
            Action::Up => (self.selected + self.count - 1) % self.count,
            _ => self.selected,
        };
    }

    /// Returns whether a row was clicked.
    pub(crate) fn point(&mut self, pointer: Pointer, at: Position) -> bool {
        if let Pointer::Wheel(by) = pointer {
            self.act(if by > 0 { Action::Down } else { Action::Up });
        }
        let row = self.top + usize::from(at.y.saturating_sub(self.area.y));
        let is_click = pointer == Pointer::Click && self.area.contains(at) && row < self.count;
        self.selected = if is_click { row } else { self.selected };
        is_click
    }

    /// `row` gives a row's text, and a fainter remark to follow it.
    pub(crate) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        theme: &Theme,
        row: impl Fn(usize) -> (String, String),
    ) {
        let height = usize::from(area.height).max(1);
        (self.area, self.top) = (area, self.selected.saturating_sub(height / 2).min(self.count.saturating_sub(height)));
        for (y, index) in (self.top..self.count).enumerate() {
            let (is_selected, (text, remark)) = (index == self.selected, row(index));
            let style = |role| theme[if is_selected { Role::Selected } else { role }];
            LineWriter::new(buffer, area, y)
                .wash(style(Role::Text))
                .write(if is_selected { "▶ " } else { "  " }, style(Role::Text))
                .write_fitted(&text, style(Role::Text))
                .write_fitted(&remark, style(Role::Faint));
        }
    }
}
