//! One file of the scroll, or one passage of text, as lines of the screen.

use std::ops::Range;
use std::sync::Arc;

use crate::base::{Side, Sides};
use crate::files::{ChangedFile, UserError};
use crate::text::search;
use crate::tui::diff_view::{FileComparison, Passage, RowLayout, ScreenLine};
use crate::tui::state::Config;

/// A line of an entry. `None` is a file's header.
pub(super) type Line = Option<ScreenLine>;

pub(super) struct Entry {
    pub content: Content,
    /// The query that was last searched for, and the raw ranges of its matches. A passage has only a new side.
    pub found: (String, Sides<Vec<Range<usize>>>),
}

pub(super) enum Content {
    Text(Passage),
    File(Box<Section>),
}

/// What is kept of a file when its comparison is dropped.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub lines: Option<Sides<usize>>,
    /// Of both sides' bytes.
    pub fingerprint: u64,
}

pub(super) struct Section {
    pub file: Arc<ChangedFile>,
    pub compared: Option<Result<FileComparison, UserError>>,
    pub layout: Option<RowLayout>,
    pub tally: Option<Tally>,
    /// Whether each is of the file as it is now. An outdated one stays on screen until the next is ready.
    pub is_compared: bool,
    pub is_tallied: bool,
    /// Whether the other files were searched for blocks that moved from or to this one.
    pub is_crossed: bool,
    pub is_read: bool,
    pub has_shown_end: bool,
}

impl Section {
    pub(super) fn new(file: Arc<ChangedFile>) -> Section {
        let (compared, layout, tally) = Default::default();
        Section {
            file,
            compared,
            layout,
            tally,
            is_compared: false,
            is_tallied: false,
            is_crossed: false,
            is_read: false,
            has_shown_end: false,
        }
    }

    pub(super) fn comparison(&self) -> Option<&FileComparison> {
        self.compared.as_ref()?.as_ref().ok()
    }

    pub(super) fn lacks_edits(&self) -> bool {
        self.is_compared && self.comparison().is_some_and(|compared| compared.edits.is_none())
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.comparison().map_or(0, |compared| compared.pair.bytes().old.len() + compared.pair.bytes().new.len())
    }

    /// A file that has changed again is no longer read.
    pub(super) fn set_tally(&mut self, tally: Tally) {
        if self.tally.is_some_and(|before| before.fingerprint != tally.fingerprint) && self.file.excerpt.is_none() {
            (self.is_read, self.has_shown_end) = (false, false);
        }
        (self.tally, self.is_tallied) = (Some(tally), true);
    }

    /// Lays out what was compared. The opened folds and these lines stay with their text.
    pub(super) fn lay_out<'a>(&mut self, config: &Config, width: usize, lines: impl Iterator<Item = &'a mut Line>) {
        let mut layout = self.comparison().and_then(|compared| {
            let (comparison, shape) = compared.shape(&self.file, config, width)?;
            Some(RowLayout::new(comparison, compared.edits.clone(), shape))
        });
        let before = self.layout.take();
        if let Some((before, layout)) = before.as_ref().zip(layout.as_mut()) {
            layout.open_as(before);
        }
        for line in lines.flatten() {
            *line = match (&before, &layout) {
                (Some(before), Some(layout)) => {
                    layout.snap(ScreenLine { row: layout.row_like(before, line.row), ..*line })
                }
                _ => ScreenLine::default(),
            };
        }
        self.layout = layout;
    }
}

impl Entry {
    pub(super) fn new(content: Content) -> Entry {
        Entry { content, found: Default::default() }
    }

    pub(super) fn section(&self) -> Option<&Section> {
        if let Content::File(section) = &self.content { Some(section) } else { None }
    }

    pub(super) fn section_mut(&mut self) -> Option<&mut Section> {
        if let Content::File(section) = &mut self.content { Some(section) } else { None }
    }

    pub(super) fn layout(&self) -> Option<&RowLayout> {
        self.section()?.layout.as_ref()
    }

    pub(super) fn first(&self) -> Line {
        self.section().is_none().then(ScreenLine::default)
    }

    /// The nearest line that exists. A file without rows has one line that says why.
    pub(super) fn snap(&self, line: ScreenLine, width: usize) -> ScreenLine {
        match (&self.content, self.layout()) {
            (_, Some(layout)) => layout.snap(line),
            (Content::Text(passage), _) if passage.document.line_count() > 0 => {
                let row = line.row.min(passage.document.line_count() - 1);
                ScreenLine { row, line: line.line.min(passage.line(row).rows(width).len() - 1) }
            }
            _ => ScreenLine::default(),
        }
    }

    pub(super) fn last(&self, width: usize) -> Line {
        Some(self.snap(ScreenLine { row: usize::MAX, line: usize::MAX }, width))
    }

    /// `None` at its end.
    pub(super) fn step(&self, from: Line, forward: bool, width: usize) -> Option<Line> {
        let Some(from) = from else { return forward.then(|| Some(ScreenLine::default())) };
        let ScreenLine { row, line } = from;
        let to = match (self.layout(), forward) {
            (Some(layout), _) => layout.advance(from, if forward { 1 } else { -1 }),
            (_, true) => [ScreenLine { row, line: line + 1 }, ScreenLine { row: row + 1, line: 0 }]
                .map(|to| self.snap(to, width))
                .into_iter()
                .find(|&to| to > from)
                .unwrap_or(from),
            _ if line > 0 => ScreenLine { row, line: line - 1 },
            _ => row.checked_sub(1).map_or(from, |row| self.snap(ScreenLine { row, line: usize::MAX }, width)),
        };
        if to != from { Some(Some(to)) } else { Some(self.first()).filter(|first| !forward && first.is_none()) }
    }

    pub(super) fn search(&mut self, query: &str) {
        if self.found.0 == query {
            return;
        }
        let documents = match &self.content {
            Content::Text(passage) => Sides { old: None, new: Some(&passage.document) },
            Content::File(section) => {
                Sides::from_fn(|side: Side| Some(section.layout.as_ref()?.comparison.pair.files()[side]))
            }
        };
        let find = |document: &Option<_>| {
            document.filter(|_| !query.is_empty()).map_or(Vec::new(), |document| search::find(document, query, false))
        };
        self.found = (query.into(), documents.map(find));
    }
}
