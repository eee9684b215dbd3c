//! A question on the status line: what to search for, or where to go.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{Dialog, Flow};
use crate::base::StepNumber;
use crate::tui::keys::Hint;
use crate::tui::state::context::{Cursor, Seek, Shared};
use crate::tui::theme::Role;
use crate::tui::widgets::line_editor::LineEditor;
use crate::tui::widgets::line_writer::Pen;

pub(crate) struct Prompt {
    label: &'static str,
    editor: LineEditor,
    /// Gets the text after each edit, and an empty text if the prompt is cancelled.
    preview: fn(&str, &mut Shared),
    accept: fn(&str, &mut Shared),
}

impl Prompt {
    pub(crate) fn search(shared: &Shared) -> Prompt {
        Prompt {
            label: if shared.shows_hex() { " search text or hex: " } else { " search: " },
            editor: LineEditor::default(),
            preview: |text, shared| shared.search.query = text.into(),
            accept: |_, shared| shared.search.wants_jump = shared.is_searching(),
        }
    }

    pub(crate) fn filter() -> Prompt {
        let preview = |text: &str, shared: &mut Shared| shared.search.query = text.into();
        Prompt { label: " names with: ", editor: LineEditor::default(), preview, accept: |_, _| {} }
    }

    pub(crate) fn go_to(shared: &Shared) -> Prompt {
        let label = if shared.shows_hex() { " go to hex offset in new: " } else { " go to line in new: " };
        Prompt { label, editor: LineEditor::default(), preview: |_, _| {}, accept: go_to }
    }

    pub(crate) fn go_to_step() -> Prompt {
        let accept = |text: &str, shared: &mut Shared| match text.trim().replace(',', "").parse::<usize>() {
            Ok(number) => shared.seek = Some(Seek::Step(StepNumber(number.saturating_sub(1)))),
            Err(_) => shared.warn("that is not a step number"),
        };
        Prompt { label: " go to step: ", editor: LineEditor::default(), preview: |_, _| {}, accept }
    }
}

fn go_to(text: &str, shared: &mut Shared) {
    let Some(file) = shared.pair.as_ref().map(|pair| pair.documents.new.clone()) else { return };
    let text = text.trim().replace(',', "");
    let offset = match text.strip_prefix("0x").or(shared.shows_hex().then_some(&text)) {
        Some(digits) => usize::from_str_radix(digits, 16),
        None => text.parse().map(|number| file.line_offset(file.line_numbered(number))),
    };
    match offset {
        Ok(offset) => shared.cursor = Cursor::in_new(offset.min(file.raw().len().saturating_sub(1))),
        Err(_) => shared.warn("that is not a line number or a hex offset"),
    }
}

impl Dialog for Prompt {
    fn draw(&mut self, buffer: &mut Buffer, _: Rect, line: Rect, shared: &Shared) {
        line.positions().for_each(|at| buffer[at].reset());
        let pen = &mut Pen::new(buffer, line, 0);
        pen.wash(shared.theme[Role::Text]).write(self.label, shared.theme[Role::Accent]);
        self.editor.draw(pen, &shared.theme);
    }

    fn key(&mut self, key: KeyEvent, shared: &mut Shared) -> Flow {
        match key.code {
            KeyCode::Enter => (self.accept)(self.editor.text(), shared),
            KeyCode::Esc => (self.preview)("", shared),
            _ => {
                self.editor.key(key);
                (self.preview)(self.editor.text(), shared);
                return Flow::Stay;
            }
        }
        Flow::Close
    }

    fn paste(&mut self, text: &str, shared: &mut Shared) {
        self.editor.paste(text);
        (self.preview)(self.editor.text(), shared);
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::key("enter", "go"), Hint::key("esc", "cancel")]
    }
}
