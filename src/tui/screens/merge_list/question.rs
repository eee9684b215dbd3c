//! What the list asks about a file: its base, which whole version to keep, and where its merged copies go.

use ratatui::prelude::{Buffer, Rect};
use std::path::PathBuf;
use unicode_width::UnicodeWidthStr;

use super::MergeListScreen;
use crate::conflicts::{Case, Retirement, retire};
use crate::text::glyph::{printable, printable_path};
use crate::tui::keys::Action;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Menu, dialog};

#[derive(Clone, Copy)]
enum Subject {
    Base,
    Choice,
    Retire,
}

pub(super) struct Question {
    subject: Subject,
    title: &'static str,
    answers: Vec<String>,
    menu: Menu,
}

impl Question {
    fn new(subject: Subject, title: &'static str, answers: Vec<String>, selected: usize) -> Question {
        Question { subject, title, menu: Menu::new(answers.len(), selected), answers }
    }

    pub(super) fn base(case: &Case) -> Question {
        let answers = case
            .bases
            .iter()
            .map(|base| base.label.clone())
            .chain(["none: every difference is a choice".into()])
            .collect();
        Question::new(
            Subject::Base,
            "Which version did they come from?",
            answers,
            case.base.unwrap_or(case.bases.len()),
        )
    }

    pub(super) fn choice(case: &Case) -> Question {
        Question::new(Subject::Choice, "It cannot be merged by lines", case.choices(), 0)
    }

    pub(super) fn retire() -> Question {
        let answers = ["keep it where it is", "move it to the trash", "move it to a backup folder beside it"]
            .map(String::from)
            .into();
        Question::new(Subject::Retire, "Saved. What about each conflict copy?", answers, 0)
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, theme: &Theme) {
        let width = self.answers.iter().map(|answer| answer.width() + 2).max().unwrap_or(0).max(self.title.len());
        let inside = dialog(buffer, area, (width, self.answers.len()), self.title, theme);
        self.menu.draw(buffer, inside, theme, |index| (printable(&self.answers[index]), String::new()));
    }
}

impl MergeListScreen {
    pub(super) fn answer(&mut self, mut question: Question, action: Action) {
        let (answer, entry) = (question.menu.selected, &mut self.entries[self.selected]);
        match (action, question.subject) {
            (Action::Dismiss | Action::Quit, _) => {}
            (Action::Confirm, Subject::Base) => {
                entry.case.base = Some(answer).filter(|&base| base < entry.case.bases.len());
                entry.standing = None;
            }
            (Action::Confirm, Subject::Choice) => match entry.case.choose(answer) {
                Ok(aside) => self.finish(
                    aside.map_or(String::new(), |aside| format!("; what it held is in {}", printable_path(&aside))),
                ),
                Err(error) => self.context.warn(error),
            },
            (Action::Confirm, Subject::Retire) => {
                [Retirement::Trash, Retirement::Backup]
                    .get(answer.wrapping_sub(1))
                    .into_iter()
                    .for_each(|&way| self.retire_copies(way));
                self.select_next();
            }
            _ => {
                question.menu.act(action);
                self.question = Some(question);
            }
        }
    }

    /// One that has to stay does not hold the others back.
    fn retire_copies(&mut self, way: Retirement) {
        let (context, mut failure) = (&mut self.context, None);
        self.entries[self.selected].copies.retain(|(path, merged)| {
            let told = |backup: Option<PathBuf>| {
                format!("moved to {}", backup.map_or("the trash".into(), |it| printable_path(&it)))
            };
            retire(path, merged, way)
                .map(|backup| context.tell(told(backup)))
                .map_err(|error| failure = Some(error))
                .is_err()
        });
        failure.into_iter().for_each(|error| context.warn(error));
    }
}
