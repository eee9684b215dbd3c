//! The error that users see: what it concerns, the cause, and where possible a remedy.

use std::path::Path;
use std::{fmt, io};

use crate::text::glyph::{printable, printable_path};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct UserError {
    subject: String,
    cause: String,
    /// Each is a line of its own.
    details: Vec<String>,
    hint: Option<String>,
}

impl UserError {
    pub(crate) fn new(subject: &str, cause: impl fmt::Display) -> UserError {
        UserError { subject: printable(subject), cause: printable(cause.to_string()), details: Vec::new(), hint: None }
    }

    pub(crate) fn at(path: &Path, cause: impl fmt::Display) -> UserError {
        UserError::new(&printable_path(path), cause)
    }

    /// `action` completes "cannot …".
    pub(crate) fn io(path: &Path, action: &str, error: &io::Error) -> UserError {
        let text = error.to_string();
        let cause = match text.split_once(" (os error") {
            // Windows has several wordings for it.
            Some(_) if error.kind() == io::ErrorKind::NotFound => "no such file or directory".into(),
            Some((words, _)) => words.trim_end_matches('.').to_lowercase(),
            None => text,
        };
        UserError::at(path, format_args!("cannot {action}: {cause}"))
    }

    pub(crate) fn detail(mut self, line: String) -> UserError {
        self.details.push(printable(line));
        self
    }

    pub(crate) fn hint(self, hint: impl AsRef<str>) -> UserError {
        UserError { hint: Some(printable(hint.as_ref())), ..self }
    }
}

/// The alternate form adds the details and the hint on further lines.
impl fmt::Display for UserError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.subject, self.cause)?;
        let is_whole = f.alternate();
        self.details.iter().chain(&self.hint).filter(|_| is_whole).try_for_each(|line| write!(f, "\n  {line}"))
    }
}
