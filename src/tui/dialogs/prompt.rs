//! A question on the status line: what to search for, or where to go.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::prelude::{Buffer, Rect};

use super::{Dialog, Flow};
use crate::base::StepNumber;
use crate::tui::keys::Hint;
use crate::tui::state::{Context, Cursor, Seek};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineEditor, LineWriter};

pub(crate) struct Prompt {
    label: &'static str,
    editor: LineEditor,
    /// Gets the text after each edit, and an empty text if the prompt is cancelled.
    preview: fn(&str, &mut Context),
    accept: fn(&str, &mut Context),
}

impl Prompt {
    pub(crate) fn search(context: &Context) -> Prompt {
        Prompt {
            label: if context.shows_hex() { " search text or hex: " } else { " search: " },
            editor: LineEditor::default(),
            preview: |text, context| context.search.query = text.into(),
            accept: |_, context| context.search.wants_jump = context.is_searching(),
        }
    }

    pub(crate) fn filter() -> Prompt {
        let preview = |text: &str, context: &mut Context| context.search.query = text.into();
        Prompt { label: " names with: ", editor: LineEditor::default(), preview, accept: |_, _| {} }
    }

    pub(crate) fn go_to(context: &Context) -> Prompt {
        let label = if context.shows_hex() { " go to hex offset in new: " } else { " go to line in new: " };
        Prompt { label, editor: LineEditor::default(), preview: |_, _| {}, accept: go_to }
    }

    pub(crate) fn go_to_step() -> Prompt {
        let accept = |text: &str, context: &mut Context| match text.trim().replace(',', "").parse::<usize>() {
            Ok(number) => context.seek = Some(Seek::Step(StepNumber(number.saturating_sub(1)))),
            Err(_) => context.warn("that is not a step number"),
        };
        Prompt { label: " go to step: ", editor: LineEditor::default(), preview: |_, _| {}, accept }
    }
}

fn go_to(text: &str, context: &mut Context) {
    let Some(file) = context.pair.as_ref().map(|pair| pair.documents.new.clone()) else { return };
    let text = text.trim().replace(',', "");
    let offset = match text.strip_prefix("0x").or(context.shows_hex().then_some(&text)) {
        Some(digits) => usize::from_str_radix(digits, 16),
        None => text.parse().map(|number| file.line_offset(file.line_numbered(number))),
    };
    match offset {
        Ok(offset) => context.cursor = Cursor::in_new(offset.min(file.raw().len().saturating_sub(1))),
        Err(_) => context.warn("that is not a line number or a hex offset"),
    }
}

impl Dialog for Prompt {
    fn draw(&mut self, buffer: &mut Buffer, _: Rect, line: Rect, context: &Context) {
        line.positions().for_each(|at| buffer[at].reset());
        let writer = &mut LineWriter::new(buffer, line, 0);
        writer.wash(context.theme[Role::Text]).write(self.label, context.theme[Role::Accent]);
        self.editor.draw(writer, &context.theme);
    }

    fn key(&mut self, key: KeyEvent, context: &mut Context) -> Flow {
        match key.code {
            KeyCode::Enter => (self.accept)(self.editor.text(), context),
            KeyCode::Esc => (self.preview)("", context),
            _ => {
                self.editor.key(key);
                (self.preview)(self.editor.text(), context);
                return Flow::Stay;
            }
        }
        Flow::Close
    }

    fn paste(&mut self, text: &str, context: &mut Context) {
        self.editor.paste(text);
        (self.preview)(self.editor.text(), context);
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::key("enter", "go"), Hint::key("esc", "cancel")]
    }
}
