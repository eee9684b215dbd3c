//! The place in a merge's result where the user types, and the keys that move it or edit there.
//!
//! A text area cannot do this job. It keeps its own list of lines, which loses their ends and tells of no single
//! edit, and the merge needs both to keep every byte and to follow its conflicts.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use unicode_segmentation::UnicodeSegmentation;

const PAGE: usize = 10;

#[derive(Default)]
pub(crate) struct Caret {
    /// A byte offset on a character boundary.
    pub at: usize,
    /// The column that moving up and down tries to keep, in clusters.
    column: Option<usize>,
    /// Whether the next change joins the last one for undo.
    pub is_typing: bool,
}

/// Without its line end.
fn line_around(text: &str, at: usize) -> Range<usize> {
    text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1)
        ..text[at..].find(['\n', '\r']).map_or(text.len(), |end| at + end)
}

fn before(text: &str, at: usize) -> usize {
    at - text[..at].graphemes(true).next_back().map_or(0, str::len)
}

fn after(text: &str, at: usize) -> usize {
    at + text[at..].graphemes(true).next().map_or(0, str::len)
}

impl Caret {
    pub(crate) fn new(at: usize) -> Caret {
        Caret { at, ..Caret::default() }
    }

    /// Moves, or returns the bytes to replace and their replacement.
    pub(crate) fn key(&mut self, key: KeyEvent, text: &str, line_end: &str) -> Option<(Range<usize>, String)> {
        let (at, line, column) = (self.at, line_around(text, self.at), self.column.take());
        let was_typing = std::mem::take(&mut self.is_typing);
        let (removed, inserted) = match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char(symbol), false) => (at..at, symbol.into()),
            (KeyCode::Tab, _) => (at..at, "\t".into()),
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => (at..at, line_end.into()),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => (before(text, at)..at, String::new()),
            (KeyCode::Delete, _) => (at..after(text, at), String::new()),
            (KeyCode::Char('k'), true) => (line.start..after(text, line.end), String::new()),
            (code, is_control) => {
                self.move_by(code, is_control, text, column);
                return None;
            }
        };
        self.is_typing = was_typing && inserted != line_end;
        Some((removed, inserted)).filter(|(removed, inserted)| !removed.is_empty() || !inserted.is_empty())
    }

    fn move_by(&mut self, code: KeyCode, is_control: bool, text: &str, column: Option<usize>) {
        let mut line = line_around(text, self.at);
        match (code, is_control) {
            (KeyCode::Left, _) => self.at = before(text, self.at),
            (KeyCode::Right, _) => self.at = after(text, self.at),
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => self.at = line.start,
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => self.at = line.end,
            (KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown, _) => {
                let column =
                    *self.column.insert(column.unwrap_or_else(|| text[line.start..self.at].graphemes(true).count()));
                for _ in 0..if matches!(code, KeyCode::Up | KeyCode::Down) { 1 } else { PAGE } {
                    let is_up = matches!(code, KeyCode::Up | KeyCode::PageUp);
                    line = line_around(text, if is_up { before(text, line.start) } else { after(text, line.end) });
                }
                self.at = line.start + text[line].graphemes(true).take(column).map(str::len).sum::<usize>();
            }
            _ => {}
        }
    }
}
