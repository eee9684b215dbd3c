//! Guided lessons: a small input, and notes that are tied to steps of its real run.

mod built_in;
mod file;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::base::{Limits, Progress, StepNumber};
use crate::catalog::Choice;
use crate::edit_log::{LogFile, Precedence, first_misfit};
use crate::files::{UserError, toml_file};
use crate::steps::edits::{Logs, SiteLog};

pub(crate) use built_in::BUILT_IN;

pub(crate) struct Lesson {
    pub title: String,
    pub summary: String,
    pub material: Material,
    /// There is at least one.
    pub notes: Vec<Note>,
}

/// What the learner may edit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Material {
    pub old: String,
    /// The new text, or one edit log on each line.
    pub second: String,
    pub has_logs: bool,
}

#[derive(Clone)]
pub(crate) struct Note {
    pub choice: Choice,
    pub step: StepNumber,
    /// What the stepper says there.
    pub sentence: String,
    pub text: String,
    pub question: Option<Question>,
}

/// It is asked one step before its note.
#[derive(Clone)]
pub(crate) struct Question {
    pub text: String,
    pub choices: Vec<String>,
    /// An index into `choices`.
    pub answer: usize,
}

impl Lesson {
    /// A built-in lesson's name, or else a file.
    pub(crate) fn open(name: &Path) -> Result<Lesson, UserError> {
        match BUILT_IN.iter().find(|(known, _)| name == Path::new(known)) {
            Some((_, text)) => Lesson::parse(name, text),
            None if !name.exists() && name.extension().is_none() && name != Path::new("-") => {
                Err(UserError::at(name, "there is no such lesson or file").hint("deltaview learn lists the lessons"))
            }
            None => Lesson::parse(name, &toml_file::text(name)?),
        }
    }

    pub(crate) fn parse(name: &Path, text: &str) -> Result<Lesson, UserError> {
        file::resolve(toml_file::parse(name, text)?).map_err(|cause| UserError::at(name, cause))
    }
}

impl Note {
    /// Whether the next note is about the same run.
    pub(crate) fn is_followed_by(&self, next: &Note) -> bool {
        self.choice == next.choice && self.step < next.step
    }
}

impl Material {
    /// The new text, and the logs that lead to it.
    pub(crate) fn outcome(&self) -> Result<(String, Option<Logs>), String> {
        if !self.has_logs {
            return Ok((self.second.clone(), None));
        }
        let site = |(number, line): (usize, &str)| {
            let name = format!("site {number}");
            let operations =
                LogFile::parse(line, Limits::default()).map_err(|error| format!("{name}: {}", error.cause))?.operations;
            match first_misfit(&operations, self.old.chars().count()) {
                Some((index, _)) => Err(format!("{name}: operation {} reaches past the end of the text", index + 1)),
                None => Ok(SiteLog { name, operations }),
            }
        };
        let sites = (1..)
            .zip(self.second.lines().filter(|line| !line.trim().is_empty()))
            .map(site)
            .collect::<Result<_, _>>()?;
        let logs = Logs { sites, precedence: Precedence::Order };
        Ok((logs.merged(&Progress::default()).map_err(|_| "cancelled")?.apply(&self.old).0, Some(logs)))
    }
}
