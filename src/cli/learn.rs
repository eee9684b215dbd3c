//! `deltaview learn`

use std::path::{Path, PathBuf};

use clap::Args;

use super::SUCCESS;
use super::appearance_flags::AppearanceFlags;
use crate::files::UserError;
use crate::lesson::{BUILT_IN, Lesson, Note};
use crate::print::output::{deliver_page, has_screen, print};
use crate::print::progress::with_progress;
use crate::text::glyph::printable;
use crate::tui;

const EXAMPLES: &str = "\
Examples:
  deltaview learn                    list the lessons
  deltaview learn copy-add           take one
  deltaview learn my-lesson.toml     open your own
  deltaview learn anchors > notes    print its notes, each with its step
  deltaview learn anchors --html anchors.html";

/// Take a short guided lesson on one of the algorithms
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Learn {
    /// A lesson's name, or a TOML file
    lesson: Option<PathBuf>,
    /// Write the lesson as one self-contained page, with its steps, notes and questions
    #[arg(long, value_name = "FILE", requires = "lesson")]
    html: Option<PathBuf>,
    #[command(flatten)]
    appearance: AppearanceFlags,
}

impl Learn {
    pub(super) fn run(self) -> Result<u8, UserError> {
        let Some(name) = &self.lesson else { return list() };
        let lesson = Lesson::open(name)?;
        if let Some(path) = &self.html {
            let appearance = self.appearance.resolve()?;
            let page = with_progress(true, |progress| tui::lesson_page(&lesson, &appearance, progress));
            return deliver_page(path, &[name], &page.map_err(|halt| UserError::at(name, halt))?).map(|()| SUCCESS);
        }
        if !has_screen() {
            let notes: String = lesson.notes.iter().map(to_text).collect();
            return print(format!("{}\n{notes}", printable(&lesson.title)).as_bytes()).map(|()| SUCCESS);
        }
        let sequel = BUILT_IN.iter().skip_while(|(known, _)| name != Path::new(known)).nth(1);
        tui::teach(lesson, sequel.map(|(name, _)| *name), self.appearance.resolve()?)
    }
}

fn list() -> Result<u8, UserError> {
    let line = |(name, _): &(&str, _)| Ok(format!("  {name:15}{}\n", Lesson::open(name.as_ref())?.summary));
    let lines = BUILT_IN.iter().map(line).collect::<Result<String, UserError>>()?;
    print(
        format!("Lessons, of a few minutes each:\n\n{lines}\nStart with: deltaview learn {}\n", BUILT_IN[0].0)
            .as_bytes(),
    )
    .map(|()| SUCCESS)
}

fn to_text(note: &Note) -> String {
    let question = note
        .question
        .as_ref()
        .map(|question| format!("  {} {}\n", printable(&question.text), printable(&question.choices[question.answer])));
    format!(
        "\n{}, step {}: {}\n{}  {}\n",
        note.choice,
        note.step.0 + 1,
        note.sentence,
        question.unwrap_or_default(),
        printable(&note.text)
    )
}
