//! One line of text that the user types.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use unicode_segmentation::UnicodeSegmentation;

use super::pen::{Pen, fit_end};
use crate::text::glyph::printable;
use crate::tui::theme::{Role, Theme};

#[derive(Default)]
pub(in crate::tui) struct LineEditor {
    text: String,
    /// A byte offset on a cluster boundary.
    caret: usize,
}

impl LineEditor {
    pub(in crate::tui) fn new(text: String) -> LineEditor {
        LineEditor { caret: text.len(), text }
    }

    pub(in crate::tui) fn text(&self) -> &str {
        &self.text
    }

    pub(in crate::tui) fn key(&mut self, key: KeyEvent) {
        let (before, after) = self.text.split_at(self.caret);
        let previous = self.caret - before.graphemes(true).next_back().map_or(0, str::len);
        let next = self.caret + after.graphemes(true).next().map_or(0, str::len);
        let word = before.trim_end_matches([' ', '/']).rfind([' ', '/']).map_or(0, |at| at + 1);
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Left, _) => self.caret = previous,
            (KeyCode::Right, _) => self.caret = next,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => self.caret = 0,
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => self.caret = self.text.len(),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => self.delete(previous, self.caret),
            (KeyCode::Delete, _) => self.delete(self.caret, next),
            (KeyCode::Char('u'), true) => self.delete(0, self.caret),
            (KeyCode::Char('k'), true) => self.delete(self.caret, self.text.len()),
            (KeyCode::Char('w'), true) => self.delete(word, self.caret),
            (KeyCode::Char(c), false) => self.paste(c.encode_utf8(&mut [0; 4])),
            _ => {}
        }
    }

    /// Takes the first line only.
    pub(in crate::tui) fn paste(&mut self, text: &str) {
        let line = text.split(['\r', '\n']).next().unwrap_or_default();
        self.text.insert_str(self.caret, line);
        self.caret += line.len();
    }

    fn delete(&mut self, start: usize, end: usize) {
        self.text.replace_range(start..end, "");
        self.caret = start;
    }

    pub(in crate::tui) fn draw(&self, pen: &mut Pen, theme: &Theme) {
        let (before, after) = self.text.split_at(self.caret);
        let under = after.graphemes(true).next().unwrap_or_default();
        pen.write(&fit_end(&printable(before), pen.room().saturating_sub(2)), theme[Role::Text]);
        pen.write(&if under.is_empty() { " ".into() } else { printable(under) }, theme[Role::Cursor]);
        pen.write(&printable(&after[under.len()..]), theme[Role::Text]);
    }
}
