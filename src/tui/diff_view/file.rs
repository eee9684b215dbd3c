//! One file of a change set: reading and comparing it, and the line that names it.

use std::sync::Arc;

use encoding_rs::Encoding;
use unicode_width::UnicodeWidthStr;

use super::comparison::{Comparison, Request};
use super::rows::Shape;
use crate::base::{Progress, Side, Sides, Stopped, grouped, size};
use crate::compare::{Block, Compared, Edits, Matching};
use crate::files::{ChangedFile, Status, UserError};
use crate::format::unified::Relation;
use crate::syntax::Language;
use crate::text::glyph::printable_path;
use crate::text::{Document, Leniency};
use crate::tui::state::{Config, Pair};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, fit_end};

/// Moves between files are looked for among at most this many.
pub(crate) const MOST_FILES_CROSSED: usize = 200;

/// How the files of a change set are read.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub matching: Matching,
    /// `None` leaves it to the content, and then binary files are only named.
    pub hex: Option<bool>,
    pub encoding: Option<&'static Encoding>,
    pub language: Option<Language>,
}

/// How much of a piped diff's file is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    Hunks,
    WholeIfKnown,
}

#[derive(Clone)]
pub(crate) struct FileComparison {
    pub pair: Arc<Pair>,
    /// `None` for a binary file.
    pub comparison: Option<Arc<Comparison>>,
    /// `None` until they are asked for.
    pub edits: Option<Arc<Edits>>,
}

impl FileComparison {
    pub(crate) fn new(
        file: &ChangedFile,
        settings: Settings,
        depth: Depth,
        progress: &Progress,
    ) -> Result<Result<Self, UserError>, Stopped> {
        let paths = file.sides.map(|side| side.as_ref().map_or(file.path(), |version| &version.path));
        let of_whole = |bytes: Sides<Arc<Vec<u8>>>| {
            Pair::of_documents(paths, bytes.map(|bytes| Arc::new(Document::new(bytes.clone(), settings.encoding))))
        };
        let pair = Arc::new(match &file.excerpt {
            None => match file.read() {
                Ok(bytes) => of_whole(bytes),
                Err(error) => return Ok(Err(error)),
            },
            Some(excerpt) => match (depth == Depth::WholeIfKnown).then(|| file.read()) {
                Some(Ok(bytes)) => of_whole(bytes),
                _ => {
                    let Sides { old, new } = excerpt.documents(settings.encoding);
                    let mut pair = Pair::of_documents(paths, Sides { old: old.into(), new: new.into() });
                    pair.is_excerpt = true;
                    pair
                }
            },
        });
        let is_binary = if pair.is_excerpt {
            file.excerpt.as_ref().is_some_and(|excerpt| excerpt.is_binary)
        } else {
            pair.is_binary() && settings.hex.is_none()
        };
        let request = Request {
            pair: pair.id(),
            hex: settings.hex == Some(true) && !pair.is_excerpt,
            matching: settings.matching,
        };
        let comparison =
            (!is_binary).then(|| Comparison::new(request, pair.clone(), settings.language, progress)).transpose()?;
        Ok(Ok(FileComparison { pair, comparison: comparison.map(Arc::new), edits: None }))
    }

    pub(crate) fn with_edits(self, progress: &Progress) -> Result<FileComparison, Stopped> {
        let edits = self.comparison.as_ref().map_or(Ok(Edits::default()), |comparison| comparison.edits(progress))?;
        Ok(FileComparison { edits: Some(edits.into()), ..self })
    }

    pub(crate) fn has_crossings(&self) -> bool {
        self.edits.as_ref().is_some_and(|edits| !edits.crossings.old.is_empty() || !edits.crossings.new.is_empty())
    }

    /// The lines removed and added.
    pub(crate) fn counts(&self) -> Option<Sides<usize>> {
        Some(self.comparison.as_ref()?.lines()?.changed_lines)
    }

    /// Whether all that differs is of a kind that the user asked to ignore.
    pub(crate) fn is_overlooked(&self, file: &ChangedFile, leniency: Leniency) -> bool {
        let Some(comparison) = self
            .comparison
            .as_ref()
            .filter(|comparison| comparison.lines().is_some() && leniency != Leniency::default())
        else {
            return false;
        };
        let is_overlooked = |block: &Block, side: Side| {
            let document = &self.pair.documents[side];
            block.items[side].clone().all(|line| leniency.overlooks(&document.text()[document.span(line..line + 1)]))
        };
        let mut changed = comparison.alignment(true).blocks_in(0..usize::MAX).iter().filter(|block| block.changed);
        let hides_line_ends =
            self.pair.notes.is_empty() || leniency.all_space || leniency.space_amount || leniency.trailing_cr;
        let is_in_place = file.modes().old == file.modes().new && file.header.relation().is_none();
        is_in_place
            && hides_line_ends
            && changed.all(|block| is_overlooked(block, Side::Old) && is_overlooked(block, Side::New))
    }

    /// `None` if there are no rows to read. A piped diff keeps the context that it came with.
    pub(crate) fn shape(&self, file: &ChangedFile, config: &Config, width: usize) -> Option<(Arc<Comparison>, Shape)> {
        let comparison = self.comparison.clone().filter(|_| self.notice().is_none())?;
        let shape = Shape::new(&comparison, config, width);
        Some((
            comparison,
            Shape { context: file.excerpt.as_ref().map_or(0, |excerpt| excerpt.context()).max(shape.context), ..shape },
        ))
    }

    /// What stands in for the rows, if there are none to read.
    pub(crate) fn notice(&self) -> Option<String> {
        let sizes = self.pair.bytes().map(|bytes| size(bytes.len()));
        Some(match &self.comparison {
            None if self.pair.is_excerpt => "binary".into(),
            _ if self.pair.is_identical && !self.pair.is_excerpt && self.pair.bytes().new.is_empty() => "empty".into(),
            _ if self.pair.is_identical => "the content is the same".into(),
            None => format!("binary, {} → {}", sizes.old, sizes.new),
            Some(comparison) if !comparison.alignment(true).changes().is_empty() => return None,
            Some(_) if self.pair.notes.is_empty() => "it differs only in what is being ignored".into(),
            Some(_) => "the text is the same".into(),
        })
    }
}

/// Marks the blocks that moved from one of these files to another. Each file has a number, by which the others then
/// know it. Returns the numbers of those that it marked.
pub(crate) fn moves_across(
    all: &mut [Option<FileComparison>],
    numbers: &[usize],
    progress: &Progress,
) -> Result<Vec<usize>, Stopped> {
    let mut compared = Vec::new();
    for (&index, file) in numbers.iter().zip(&*all) {
        if let Some(FileComparison { pair, comparison: Some(comparison), edits: Some(edits) }) = file
            && comparison.lines().is_some_and(|diff| !diff.matching.is_plain)
        {
            compared.push(Compared {
                index,
                name: printable_path(pair.paths().new),
                files: pair.files(),
                reading: comparison.reading(),
                edits,
            });
        }
    }
    let revised = if compared.len() > 1 { crate::compare::moves_across(&compared, progress)? } else { Vec::new() };
    let mark = |(number, edits): (usize, Edits)| {
        all[numbers.iter().position(|&own| own == number)?].as_mut()?.edits = Some(edits.into());
        Some(number)
    };
    Ok(revised.into_iter().filter_map(mark).collect())
}

/// The letter and the word for what became of a file.
pub(crate) fn mark_of(status: Status) -> (&'static str, &'static str, Role) {
    match status {
        Status::Changed => ("M", "changed", Role::MixedSign),
        Status::Added => ("A", "added", Role::AddedSign),
        Status::Removed => ("D", "removed", Role::RemovedSign),
        Status::Renamed => ("R", "renamed", Role::MovedSign),
    }
}

/// Only a change of the executable bit counts, as in git.
pub(crate) fn mode_change(file: &ChangedFile) -> Option<String> {
    let (old, new) = file.modes().old.zip(file.modes().new).filter(|(old, new)| (old ^ new) & 0o100 != 0)?;
    Some(format!("mode {:o} → {:o}", old & 0o777, new & 0o777))
}

/// What a file's header says after its name.
pub(crate) fn notes(file: &ChangedFile, compared: Option<&FileComparison>) -> Vec<(Role, String)> {
    let (_, word, role) = mark_of(file.status());
    let from = file.sides.old.as_ref().map(|old| printable_path(&old.path)).unwrap_or_default();
    let status = match (file.status(), file.header.relation()) {
        (Status::Changed, _) => None,
        (Status::Renamed, Some(Relation::Copy)) => Some(format!("copied from {from}")),
        (Status::Renamed, Some(Relation::Rename)) => Some(format!("renamed from {from}")),
        (Status::Renamed, None) => None,
        _ => Some(word.into()).filter(|_| file.note.is_none()),
    };

    let of_content = compared.into_iter().flat_map(|compared| {
        let fallback = compared.edits.as_ref().and_then(|edits| edits.fallback.as_ref());
        compared.pair.notes.iter().cloned().chain(fallback.map(|cause| format!("by words: {cause}")))
    });
    let own = file.note.clone().into_iter().chain(status).chain(mode_change(file)).map(|note| (role, note));
    own.chain(of_content.map(|note| (Role::Warning, note))).collect()
}

/// With the old path too, if that was another.
pub(crate) fn full_name(file: &ChangedFile) -> String {
    let old = file.sides.old.as_ref().filter(|_| file.status() == Status::Renamed);
    old.map_or(String::new(), |old| printable_path(&old.path) + " → ") + &printable_path(file.path())
}

/// Returns the notes that it had no room for.
pub(crate) fn draw_header(
    writer: &mut LineWriter,
    file: &ChangedFile,
    compared: Option<&FileComparison>,
    theme: &Theme,
) -> Vec<(Role, String)> {
    let rule = theme[Role::Border];
    writer.write_right("──", rule);
    if let Some(counts) = compared.and_then(FileComparison::counts).filter(|counts| counts.old + counts.new > 0) {
        writer.write_right(&format!("-{} ", grouped(counts.old)), theme[Role::RemovedSign]);
        writer.write_right(&format!(" +{} ", grouped(counts.new)), theme[Role::AddedSign]);
    }
    let name = if file.header.relation().is_some() { printable_path(file.path()) } else { full_name(file) };
    let name = fit_end(&name, writer.room().saturating_sub(5));
    writer.write("── ", rule).write(&name, theme[Role::Accent]).skip(1);
    let mut left_out = notes(file, compared);
    left_out.retain(|(role, note)| {
        let fits = note.width() + 4 <= writer.room();
        if fits {
            writer.write("── ", rule).write(note, theme[*role]).skip(1);
        }
        !fits
    });
    writer.repeat("─", usize::MAX, rule);
    left_out
}
