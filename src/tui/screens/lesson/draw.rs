//! Draws the lesson's title, its stepper and its current note.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::LessonScreen;
use crate::text::glyph::printable;
use crate::tui::keys::{Action, Hint};
use crate::tui::screens::event_loop::{Program, is_too_small};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, bars, rule, wrap};

/// Prose is hard to read in longer lines.
const WIDEST_NOTE: usize = 110;

impl LessonScreen {
    pub(super) fn draw_screen(&mut self, buffer: &mut Buffer) {
        if is_too_small(buffer, &self.explorer.context.theme) {
            return self.explorer.draw(buffer);
        }
        let width = WIDEST_NOTE.min(usize::from(buffer.area.width) - 2);
        let wrapped = |paragraphs: Vec<(Role, String)>| {
            let lines = paragraphs
                .into_iter()
                .flat_map(|(role, text)| wrap(&printable(text), width).into_iter().map(move |line| (role, line)));
            lines.collect::<Vec<_>>()
        };
        // The room is that of the current note even while it is hidden, so that stepping does not move the screen.
        let rows = (1 + wrapped(self.paragraphs()).len().max(3) as u16).min(buffer.area.height / 2);
        let [title, stage, note, footer] =
            Layout::vertical([Length(1), Fill(1), Length(rows), Length(1)]).areas(buffer.area);
        self.explorer.context.hides_future = self.is_asking() && !self.is_changed();
        self.explorer.draw_stage(buffer, stage);

        let theme = &self.explorer.context.theme;
        let count = format!("note {}/{} ", self.current + 1, self.lesson.notes.len());
        let writer = &mut LineWriter::new(buffer, title, 0);
        writer
            .wash(theme[Role::Bar])
            .write_right(&count, theme[Role::Bar])
            .skip(1)
            .write_fitted(&printable(&self.lesson.title), theme[Role::Bar].bold());
        let (heading, paragraphs) = match self.is_in_place() {
            true => (if self.is_asking() { "Predict" } else { "Note" }, self.paragraphs()),
            false if self.is_changed() => (
                "Your own run",
                vec![(
                    Role::Faint,
                    "→ steps on, and G shows how it ends. The notes are about the lesson's own run, to which Enter goes back.".into(),
                )],
            ),
            false => ("Exploring", vec![(Role::Faint, "Enter goes on with the lesson.".into())]),
        };
        let inside = rule(buffer, note, heading, theme);
        for (row, (role, line)) in wrapped(paragraphs).iter().enumerate() {
            LineWriter::new(buffer, inside, row).write(line, theme[*role]);
        }
        self.draw_footer(buffer, footer);
        if let Some(editor) = &mut self.editor {
            editor.draw(buffer, stage.union(note), &self.explorer.context);
        }
        self.explorer.draw_dialog(buffer, title.union(note), footer);
    }

    fn paragraphs(&self) -> Vec<(Role, String)> {
        let (note, mut paragraphs) = (self.note(), Vec::new());
        match (&note.question, self.answers[self.current]) {
            (Some(question), None) => {
                let choices: Vec<String> =
                    (1..).zip(&question.choices).map(|(number, choice)| format!("[{number}] {choice}")).collect();
                return vec![(Role::Text, question.text.clone()), (Role::Accent, choices.join("   "))];
            }
            (Some(question), Some(given)) if given == question.answer => {
                paragraphs.push((Role::Success, "Right.".into()))
            }
            (Some(question), _) => {
                paragraphs.push((Role::Warning, format!("The answer is: {}", question.choices[question.answer])))
            }
            (None, _) => {}
        }
        paragraphs.push((Role::Text, note.text.clone()));
        if self.current + 1 == self.lesson.notes.len() {
            let sequel = self.sequel.map_or(String::new(), |name| format!(" Next: deltaview learn {name}"));
            paragraphs.push((Role::Faint, format!("That is all; i edits the inputs.{sequel}")));
        }
        paragraphs
    }

    fn draw_footer(&self, buffer: &mut Buffer, area: Rect) {
        let is_asking = self.is_asking() && self.is_in_place();
        if self.editor.is_some() {
            return bars::footer(
                buffer,
                area,
                &[Hint::key("esc", "run"), Hint::key("tab", "other input"), Hint::key("^k", "delete line")],
                &[],
                &self.explorer.context,
            );
        }
        let choices = self.note().question.as_ref().map_or(0, |question| question.choices.len());
        let first = if is_asking {
            [
                Hint::key(["1-2", "1-3", "1-4"][choices.clamp(2, 4) - 2], "answer"),
                Hint::new(&[Action::NextNote], "skip"),
            ]
        } else {
            [Hint::new(&[Action::NextNote], "next"), Hint::new(&[Action::PreviousNote], "back")]
        };
        let others = [
            Hint::new(&[Action::StepBack, Action::StepForward], "step"),
            Hint::new(&[Action::EditInputs], "inputs"),
            Hint::new(&[Action::SetParameters], "parameters"),
            Hint::new(&[Action::PickAlgorithm], "algorithm"),
            Hint::new(&[Action::Export], "export"),
        ];
        let is_over = !is_asking && self.is_in_place() && self.current + 1 == self.lesson.notes.len();
        let hints: Vec<Hint> = first.into_iter().skip(is_over.into()).chain(others).collect();
        bars::footer(
            buffer,
            area,
            &hints,
            &[Hint::new(&[Action::Help], "help"), Hint::new(&[Action::Quit], "quit")],
            &self.explorer.context,
        );
    }
}
