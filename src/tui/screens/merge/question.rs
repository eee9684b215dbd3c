//! What the merge screen asks before it resumes, saves, quits or exports.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::prelude::{Buffer, Rect};

use super::MergeScreen;
use super::earlier_work::EarlierWork;
use crate::base::{Sides, counted};
use crate::catalog::Recipe;
use crate::files::{UserError, typed_path};
use crate::format::{Format, Options};
use crate::text::Document;
use crate::text::glyph::{printable, printable_path};
use crate::tui::dialogs::export::Export;
use crate::tui::keys::{Action, Hint};
use crate::tui::screens::event_loop::Request;
use crate::tui::state::Pair;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineEditor, LineWriter, dialog, wrap};

const WIDTH: usize = 64;

pub(super) enum Question {
    SaveAs {
        name: LineEditor,
        then_quit: bool,
    },
    SaveAnyway {
        concerns: Vec<String>,
        then_quit: bool,
    },
    /// The action would replace a conflict's text that was edited by hand.
    Replace(Action),
    Resume(EarlierWork),
    Quit,
    ExportAgainst,
}

impl Question {
    pub(super) fn hints(&self) -> Vec<Hint> {
        let keys: &[_] = match self {
            Question::SaveAs { .. } => &[("enter", "save")],
            Question::SaveAnyway { .. } => &[("y", "save anyway")],
            Question::Replace(_) => &[("y", "replace")],
            Question::Resume(work) if work.is_recovery_file => {
                return [("y", "resume"), ("n", "start over"), ("d", "start over and delete it")]
                    .map(|(keys, label)| Hint::key(keys, label))
                    .into();
            }
            Question::Resume(_) => return vec![Hint::key("y", "resume"), Hint::key("n", "start over")],
            Question::Quit => &[("w", "save and quit"), ("d", "discard and quit")],
            Question::ExportAgainst => &[("0-9", "choose")],
        };
        keys.iter().chain(&[("esc", "go back")]).map(|&(keys, label)| Hint::key(keys, label)).collect()
    }
}

impl MergeScreen {
    /// Asks for whatever is missing or in doubt, unless that `is_confirmed`.
    pub(super) fn save(&mut self, is_confirmed: bool, then_quit: bool) -> Option<Request> {
        let concerns = if is_confirmed { Vec::new() } else { self.session.concerns() };
        match self.session.job.output.clone() {
            None => self.question = Some(Question::SaveAs { name: LineEditor::default(), then_quit }),
            Some(_) if !concerns.is_empty() => self.question = Some(Question::SaveAnyway { concerns, then_quit }),
            Some(output) => match self.session.save(&output) {
                Ok(()) if then_quit || self.session.job.case.is_some() && self.session.exit_status() == 0 => {
                    return Some(Request::Exit(self.session.exit_status()));
                }
                Ok(()) => self.context.message = Some((Role::Success, format!("saved {}", printable_path(&output)))),
                Err(error) => {
                    self.context.warn(error);
                    self.question =
                        Some(Question::SaveAs { name: LineEditor::new(output.to_string_lossy().into()), then_quit });
                }
            },
        }
        None
    }

    pub(super) fn quit(&mut self) -> Option<Request> {
        self.question = self.session.has_unsaved_work().then_some(Question::Quit);
        self.question.is_none().then(|| Request::Exit(self.session.exit_status()))
    }

    pub(super) fn answer(&mut self, mut question: Question, key: KeyEvent) -> Option<Request> {
        if let Question::Resume(work) = question {
            match key.code {
                KeyCode::Char('y') | KeyCode::Enter => self.resume(work),
                KeyCode::Char('n') | KeyCode::Esc => self.pass_over(work, false),
                KeyCode::Char('d') if work.is_recovery_file => self.pass_over(work, true),
                KeyCode::Char('q') => return Some(Request::Exit(self.session.exit_status())),
                _ => self.question = Some(Question::Resume(work)),
            }
            return None;
        }
        match (&mut question, key.code) {
            (_, KeyCode::Esc)
            | (Question::SaveAnyway { .. } | Question::Replace(_) | Question::Quit, KeyCode::Char('n')) => return None,
            (Question::SaveAs { name, then_quit }, KeyCode::Enter) if !name.text().is_empty() => {
                self.session.job.output = Some(typed_path(name.text()));
                return self.save(false, *then_quit);
            }
            (Question::SaveAs { name, .. }, _) => name.key(key),
            (Question::SaveAnyway { then_quit, .. }, KeyCode::Char('y')) => return self.save(true, *then_quit),
            (Question::Replace(action), KeyCode::Char('y')) => return self.perform(*action),
            (Question::Quit, KeyCode::Char('w')) => return self.save(false, true),
            (Question::Quit, KeyCode::Char('d')) => {
                self.session.discard();
                return Some(Request::Exit(self.session.exit_status()));
            }
            (Question::ExportAgainst, KeyCode::Char(digit @ '0'..='9')) => {
                let version = usize::from(digit as u8 - b'0');
                if version < self.session.state.merged.inputs.codecs.len() {
                    self.export_against(version).unwrap_or_else(|error| self.context.warn(error));
                    return None;
                }
            }
            _ => {}
        }
        self.question = Some(question);
        None
    }

    fn export_against(&mut self, version: usize) -> Result<(), UserError> {
        let (inputs, path) = (&self.session.state.merged.inputs, &self.session.job.real_path);
        // The versions have the result's line ends, and a patch must fit the file.
        let old = match self.session.state.merged.file(version) {
            Some(file) => file,
            None => inputs.codecs[version]
                .encode(inputs.versions.text(version))
                .map_err(|cause| UserError::at(path, cause))?
                .into(),
        };
        let pair = Pair::of_documents(
            Sides::from_fn(|_| path.as_path()),
            Sides { old, new: self.session.encoded()?.into() }
                .map(|bytes| Arc::new(Document::new(bytes.clone(), None))),
        );
        let title = format!("Export a patch from {} to the result", printable(&inputs.markers.labels[version]));
        let recipe = Recipe::hybrid(Format::Unified, Options::default());
        self.dialog = Some(Box::new(Export::of_pair(&pair, &pair.versions.old, &recipe, Vec::new()).titled(title)));
        Ok(())
    }

    pub(super) fn draw_question(&self, buffer: &mut Buffer, area: Rect) {
        let (Some(question), theme, state) = (&self.question, &self.context.theme, &self.session.state) else { return };
        let (title, lines): (_, Vec<String>) = match question {
            Question::SaveAs { .. } => ("Save as", vec![String::new()]),
            Question::SaveAnyway { concerns, .. } => {
                ("Save anyway?", concerns.iter().map(|concern| format!("{concern}.")).collect())
            }
            Question::Replace(_) => {
                ("Replace your edits?", vec!["You edited this conflict by hand. u brings that back.".into()])
            }
            Question::Resume(work) => ("Resume?", work.describe()),
            Question::Quit => ("Quit?", vec!["The result is not saved.".into()]),
            Question::ExportAgainst => {
                let choices =
                    (0..state.merged.inputs.codecs.len().min(10)).map(|version| (version, self.version_names(version)));
                let choices = choices.map(|(version, (role, label))| format!("{version}  {role:7} {label}"));
                let warning = (state.left() > 0)
                    .then(|| format!("The result still holds the markers of {}.", counted(state.left(), "conflict")));
                ("Export a patch against", choices.chain(warning).collect())
            }
        };
        let lines: Vec<String> =
            lines.iter().flat_map(|line| wrap(line, WIDTH.min(usize::from(area.width).saturating_sub(4)))).collect();
        let inside = dialog(buffer, area, (WIDTH, lines.len() + 2), title, theme);
        for (row, line) in lines.iter().enumerate() {
            LineWriter::new(buffer, inside, row).write(line, theme[Role::Text]);
        }
        if let Question::SaveAs { name, .. } = question {
            name.draw(LineWriter::new(buffer, inside, 0).write("File: ", theme[Role::Accent]), theme);
        }
        let keys = Rect { y: inside.bottom().saturating_sub(1), x: inside.x - 1, height: 1, ..inside };
        crate::tui::widgets::bars::footer(buffer, keys, &question.hints(), &[], &self.context);
    }
}
