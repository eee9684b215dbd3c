//! A change set without a screen. Text and pages are drawn by the screen's own painter, and JSON lists what it marks.

mod ansi;
mod html;
mod json;
mod rows;
mod stat;

use std::sync::Arc;
use std::sync::mpsc;

use encoding_rs::Encoding;
use rayon::prelude::*;
use rows::Typesetter;

use super::diff_view::{Depth, FileComparison, MOST_FILES_CROSSED, Settings, moves_across};

use super::state::Appearance;
use super::theme::{Theme, Themes};
use crate::base::Progress;
use crate::files::{ChangedFile, Item, UserError};

/// The commits that are read ahead, and drawn side by side on all cores.
const BATCH: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Text { has_colour: bool },
    Html,
    Json,
    Stat { has_colour: bool },
}

pub(crate) struct Printer<'a> {
    pub form: Form,
    /// `None` leaves the lines of a unified diff unwrapped.
    pub width: Option<usize>,
    pub title: String,
    /// Whether the repository is asked for the files of a piped diff, which is too slow for a long log.
    pub reads_whole_files: bool,
    /// `None` leaves it to the content.
    pub hex: Option<bool>,
    pub encoding: Option<&'static Encoding>,
    pub appearance: &'a Appearance,
}

#[derive(Default)]
pub(crate) struct Printed {
    pub differs: bool,
    /// Each names something that could not be read.
    pub skipped: Vec<UserError>,
}

/// What one item adds to the output.
#[derive(Default)]
struct Part {
    bytes: Vec<u8>,
    /// For a file that differs.
    line: Option<stat::Line>,
    error: Option<UserError>,
}

/// A passage of text, or the files of one commit.
fn groups(items: impl Iterator<Item = Result<Item, UserError>>) -> impl Iterator<Item = Result<Vec<Item>, UserError>> {
    let mut items = items.peekable();
    let is_file = |item: &Result<Item, UserError>| matches!(item, Ok(Item::File(_)));
    std::iter::from_fn(move || {
        let first = items.next()?;
        let more = if is_file(&first) { MOST_FILES_CROSSED - 1 } else { 0 };
        Some([first].into_iter().chain(std::iter::from_fn(|| items.next_if(is_file)).take(more)).collect())
    })
}

impl Printer<'_> {
    /// `write` gets the output in parts as they are ready, and returns whether anyone still reads it.
    pub(crate) fn print(
        &self,
        items: impl Iterator<Item = Result<Item, UserError>> + Send + 'static,
        mut write: impl FnMut(&[u8]) -> Result<bool, UserError>,
    ) -> Result<Printed, UserError> {
        let (theme, (sender, arrivals)) = (self.theme()?, mpsc::sync_channel(BATCH));
        std::thread::spawn(move || groups(items).try_for_each(|group| sender.send(group).ok()));
        let (mut printed, mut lines, mut held) = (Printed::default(), Vec::new(), Vec::new());
        for first in &arrivals {
            let batch = Vec::from_iter([first].into_iter().chain(arrivals.try_iter().take(BATCH)));
            let typeset = |group: Result<Vec<Item>, UserError>| {
                group.map_or_else(
                    |error| vec![Part { error: Some(error), ..Part::default() }],
                    |group| self.parts(&group, &theme),
                )
            };
            let (parts, mut ready): (Vec<Part>, _) =
                (batch.into_par_iter().with_max_len(1).flat_map_iter(typeset).collect(), Vec::new());
            for Part { bytes, line, error } in parts {
                printed.differs |= line.is_some();
                printed.skipped.extend(error);
                match self.form {
                    Form::Text { .. } => ready.extend(bytes),
                    _ => {
                        held.extend(Some(bytes).filter(|bytes| !bytes.is_empty()));
                        lines.extend(line);
                    }
                }
            }
            if !write(&ready)? {
                return Ok(printed);
            }
        }
        write(&match self.form {
            Form::Text { .. } => Vec::new(),
            Form::Html => html::page(&self.title, &lines, &held)?,
            Form::Json => [&b"{\"files\":["[..], &held.join(&b','), b"]}\n"].concat(),
            Form::Stat { .. } => stat::table(&lines, self.width, &theme),
        })?;
        Ok(printed)
    }

    fn theme(&self) -> Result<Theme, UserError> {
        match self.form {
            Form::Text { has_colour: true } | Form::Stat { has_colour: true } => {
                self.appearance.themes.load(&self.appearance.config.theme)
            }
            Form::Html => Ok(Themes::for_pages()?[0].by_role()),
            _ => Ok(Theme::blank()),
        }
    }

    fn compare(&self, file: &ChangedFile) -> Result<FileComparison, UserError> {
        let (progress, is_stat, mut matching) =
            (&Progress::default(), matches!(self.form, Form::Stat { .. }), self.appearance.config.matching());
        matching.is_plain |= is_stat;
        let settings =
            Settings { matching, hex: self.hex, encoding: self.encoding, language: self.appearance.language };
        let depth = if self.reads_whole_files { Depth::WholeIfKnown } else { Depth::Hunks };
        let cancelled = |_| UserError::at(file.path(), "cancelled");
        let compared = FileComparison::new(file, settings, depth, progress).map_err(cancelled)??;
        if is_stat { Ok(compared) } else { compared.with_edits(progress).map_err(cancelled) }
    }

    fn parts(&self, group: &[Item], theme: &Theme) -> Vec<Part> {
        let typesetter = Typesetter {
            config: &self.appearance.config,
            language: self.appearance.language,
            width: self.width,
            theme,
        };
        let as_file = |item: &Item| if let Item::File(file) = item { Some(file.clone()) } else { None };
        let files: Vec<Arc<ChangedFile>> = match (group, self.form) {
            ([Item::Text(text)], Form::Text { has_colour }) => {
                return vec![Part {
                    bytes: ansi::lines(has_colour, |row| typesetter.passage(text, row)),
                    ..Part::default()
                }];
            }
            ([Item::Text(text)], Form::Html) => return vec![Part { bytes: html::passage(text), ..Part::default() }],
            _ => group.iter().filter_map(as_file).collect(),
        };
        let outcomes: Vec<_> = files.par_iter().with_max_len(1).map(|file| self.compare(file)).collect();
        let (mut compared, errors): (Vec<_>, Vec<_>) =
            outcomes.into_iter().map(|outcome| (outcome.as_ref().ok().cloned(), outcome.err())).unzip();
        // Nothing can cancel it.
        _ = moves_across(&mut compared, &Vec::from_iter(0..files.len()), &Progress::default());
        let part = |((file, compared), error): ((&Arc<ChangedFile>, Option<FileComparison>), _)| {
            let Some(compared) =
                compared.filter(|compared| !compared.is_overlooked(file, self.appearance.config.matching().leniency))
            else {
                return Part { error, ..Part::default() };
            };
            let bytes = match self.form {
                Form::Text { has_colour } => ansi::lines(has_colour, |row| typesetter.file(file, &compared, row)),
                Form::Html => html::rows(|row| typesetter.file(file, &compared, row)),
                Form::Json => json::file(file, &compared),
                Form::Stat { .. } => Vec::new(),
            };
            Part { bytes, line: Some(stat::Line::new(file, &compared)), error }
        };
        files.par_iter().zip(compared).zip(errors).with_max_len(1).map(part).collect()
    }
}
