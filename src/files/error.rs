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
        // Windows has several wordings for it.
        let is_missing = error.kind() == io::ErrorKind::NotFound && error.raw_os_error().is_some();
        let cause = if is_missing { "no such file or directory".into() } else { error.to_string() };
        let cause = cause
            .split_once(" (os error")
            .map_or(cause.clone(), |(words, _)| words.trim_end_matches('.').to_lowercase());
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
