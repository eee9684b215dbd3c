//! The lesson screen: the real stepper, with a lesson's notes under it.

mod draw;
mod editor;

use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyCode, KeyEvent};
use editor::Editor;
use encoding_rs::UTF_8;
use ratatui::buffer::Buffer;

use super::event_loop::{Program, Request};
use super::explorer::{Chapter, ExplorerScreen, Launch, Script};
use crate::base::{Progress, StepNumber};
use crate::catalog::Choice;
use crate::files::{Input, UserError};
use crate::lesson::{Lesson, Material, Note};
use crate::tui::keys::type_ahead::Timing;
use crate::tui::keys::{Action, Scope};
use crate::tui::state::{Appearance, Context};
use crate::tui::terminal::event::{Event, Events};

pub(crate) struct LessonScreen {
    lesson: Lesson,
    /// What to open after it.
    sequel: Option<&'static str>,
    explorer: ExplorerScreen,
    /// It differs from the lesson's once the learner has edited it.
    material: Material,
    current: usize,
    /// By note, the learner's answer to its question. One past the choices means that it was skipped.
    answers: Vec<Option<usize>>,
    editor: Option<Editor>,
}

fn launch(material: &Material, algorithm: Choice) -> Result<Launch, UserError> {
    let (new, logs) = material.outcome().map_err(|cause| UserError::new("logs", cause))?;
    let input = |name: &str, text: &str| Input::unsaved(name, Vec::from(text));
    let inputs = vec![input("old", &material.old), input("new", &new)];
    Ok(Launch { encoding: Some(UTF_8), logs, is_exact: true, ..Launch::new(inputs, algorithm) })
}

/// The whole lesson, for a page.
pub(crate) fn script(lesson: &Lesson) -> Result<Script, UserError> {
    let runs = lesson.notes.chunk_by(Note::is_followed_by);
    let chapter = |notes: &[Note]| {
        Ok(Chapter {
            launch: launch(&lesson.material, notes[0].choice.clone())?,
            from: StepNumber(0),
            notes: notes.into(),
        })
    };
    Ok(Script { title: lesson.title.clone(), chapters: runs.map(chapter).collect::<Result<_, UserError>>()? })
}

impl LessonScreen {
    pub(crate) fn new(
        lesson: Lesson,
        sequel: Option<&'static str>,
        appearance: Appearance,
        events: Events,
    ) -> Result<Self, UserError> {
        let explorer =
            ExplorerScreen::new(launch(&lesson.material, lesson.notes[0].choice.clone())?, appearance, events)?;
        let (material, answers) = (lesson.material.clone(), vec![None; lesson.notes.len()]);
        let mut screen = LessonScreen { lesson, sequel, explorer, material, current: 0, answers, editor: None };
        screen.go_to(0);
        Ok(screen)
    }

    fn note(&self) -> &Note {
        &self.lesson.notes[self.current]
    }

    fn is_asking(&self) -> bool {
        self.note().question.is_some() && self.answers[self.current].is_none()
    }

    /// The notes are about the lesson's own run only.
    fn is_changed(&self) -> bool {
        self.material != self.lesson.material || *self.explorer.choice().borrow() != self.note().choice
    }

    /// Where the current note, or its question, belongs.
    fn place(&self) -> StepNumber {
        StepNumber(self.note().step.0.saturating_sub(self.is_asking().into()))
    }

    fn is_in_place(&self) -> bool {
        !self.is_changed() && self.explorer.steps().is_some_and(|(current, _)| current == self.place())
    }

    fn restart(&mut self, material: Material, choice: Choice) -> Result<(), UserError> {
        self.explorer = ExplorerScreen::new(
            launch(&material, choice)?,
            self.explorer.context.appearance(),
            self.explorer.context.events.clone(),
        )?;
        self.material = material;
        Ok(())
    }

    fn go_to(&mut self, note: usize) {
        self.current = note.min(self.lesson.notes.len() - 1);
        if self.is_changed() {
            self.restart(self.lesson.material.clone(), self.note().choice.clone())
                .unwrap_or_else(|error| self.explorer.context.warn(error));
        }
        self.explorer.show_step(self.place());
    }

    fn answer(&mut self, choice: usize) {
        self.answers[self.current] = Some(choice);
        self.go_to(self.current);
    }

    /// Returns whether the key was the lesson's own.
    fn key(&mut self, key: KeyEvent) -> bool {
        let choices = self
            .note()
            .question
            .as_ref()
            .filter(|_| self.is_asking() && self.is_in_place())
            .map_or(0, |question| question.choices.len());
        match (self.explorer.context.action(key, Scope::Lesson), key.code) {
            (_, KeyCode::Char(digit @ '1'..='9')) if choices > 0 => {
                Some(usize::from(digit as u8 - b'1'))
                    .filter(|&choice| choice < choices)
                    .into_iter()
                    .for_each(|choice| self.answer(choice));
            }
            (Some(Action::NextNote), _) if choices > 0 => self.answer(choices),
            // A learner who has wandered off is brought back first, unless the steps have led past the note.
            (Some(Action::NextNote), _) => {
                let has_passed = !self.is_changed()
                    && !self.is_asking()
                    && self.explorer.steps().is_some_and(|(current, _)| current >= self.place());
                self.go_to(self.current + usize::from(has_passed));
            }
            (Some(Action::PreviousNote), _) => self.go_to(self.current.saturating_sub(self.is_in_place().into())),
            (Some(Action::EditInputs), _) => self.editor = Some(Editor::new(self.material.clone())),
            (Some(Action::Export), _) if !self.is_changed() => {
                let page =
                    script(&self.lesson).ok().map(|script| script.exportable("the lesson", &self.explorer.context));
                self.explorer.export(page);
            }
            (Some(Action::Help), _) => self.explorer.show_help(Scope::Lesson),
            _ => return false,
        }
        true
    }

    fn finish_editing(&mut self) {
        let Some(editor) = self.editor.take_if(|editor| editor.problem().is_none()) else { return };
        if editor.material != self.material {
            let choice = self.explorer.choice().borrow().clone();
            let restarted = self.restart(editor.material, choice);
            restarted.unwrap_or_else(|error| self.explorer.context.warn(error));
            self.explorer.show_step(StepNumber(0));
        }
    }
}

impl Program for LessonScreen {
    fn handle(&mut self, event: Event) -> Option<Request> {
        let is_global =
            |key| self.explorer.context.action(key, Scope::Everywhere).and_then(Request::for_action).is_some();
        match (&mut self.editor, event) {
            (Some(_), Event::Terminal(TerminalEvent::Key(key))) if key.code == KeyCode::Esc => self.finish_editing(),
            (Some(editor), Event::Terminal(TerminalEvent::Key(key))) if !is_global(key) => editor.key(key),
            (Some(editor), Event::Terminal(TerminalEvent::Paste(text))) => editor.paste(&text),
            (None, Event::Terminal(TerminalEvent::Key(key))) if !self.explorer.has_dialog() => {
                return if self.key(key) {
                    None
                } else {
                    self.explorer.handle(Event::Terminal(TerminalEvent::Key(key)))
                };
            }
            (_, event) => return self.explorer.handle(event),
        }
        None
    }

    fn draw(&mut self, buffer: &mut Buffer) {
        self.draw_screen(buffer);
    }

    fn progress(&self) -> Option<Progress> {
        self.explorer.progress()
    }

    fn timing(&self, key: KeyEvent) -> Timing {
        match self.explorer.timing(key) {
            // The lesson's own keys depend on the step that is shown.
            Timing::Now if self.editor.is_none() && !self.explorer.has_dialog() && !self.explorer.is_ready() => {
                Timing::Later
            }
            timing => timing,
        }
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.explorer.next_frame_in()
    }

    fn context(&mut self) -> &mut Context {
        &mut self.explorer.context
    }
}
