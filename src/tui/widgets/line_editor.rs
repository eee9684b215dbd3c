//! Text that the user types, as a text area with a shell's keys.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Style;
use ratatui_textarea::{CursorMove, TextArea};

use super::line_writer::LineWriter;
use crate::tui::theme::{Role, Theme};

pub(crate) fn styled(area: &mut TextArea, has_focus: bool, theme: &Theme) {
    area.set_style(theme[Role::Text]);
    area.set_cursor_line_style(Style::new());
    area.set_cursor_style(if has_focus { theme[Role::Cursor] } else { Style::new() });
}

#[derive(Default)]
pub(crate) struct LineEditor(Box<TextArea<'static>>);

impl LineEditor {
    pub(crate) fn new(text: String) -> LineEditor {
        let mut area = TextArea::new(vec![text]);
        area.move_cursor(CursorMove::End);
        LineEditor(area.into())
    }

    pub(crate) fn text(&self) -> &str {
        &self.0.lines()[0]
    }

    pub(crate) fn key(&mut self, key: KeyEvent) {
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char('u'), true) => _ = self.0.delete_line_by_head(),
            (KeyCode::Enter | KeyCode::Tab | KeyCode::BackTab, _) | (KeyCode::Char('m' | 'j'), true) => {}
            _ => _ = self.0.input(key),
        }
    }

    /// Takes the first line only.
    pub(crate) fn paste(&mut self, text: &str) {
        self.0.insert_str(text.split(['\r', '\n']).next().unwrap_or_default());
    }

    pub(crate) fn draw(&self, writer: &mut LineWriter, theme: &Theme) {
        let mut area = (*self.0).clone();
        styled(&mut area, true, theme);
        writer.render(&area);
    }
}
