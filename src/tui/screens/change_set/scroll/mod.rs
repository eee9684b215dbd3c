//! One scroll through all the files of a change set. Only those near the screen are read and compared.

mod controls;
mod draw;
mod entry;
mod seek;
mod sidebar;
mod view;
mod work;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use entry::{Content, Section};
use ratatui::layout::Rect;
use seek::Seek;
use sidebar::Sidebar;
use view::{Place, View};
use work::Workers;

use crate::base::{Progress, Side};
use crate::files::{ChangedFile, Item};
use crate::tui::diff_view::{Passage, Settings};
use crate::tui::keys::Action;
use crate::tui::screens::explorer::Launch;
use crate::tui::state::{Context, Cursor, Layout};

/// How many entries past the screen a pipe is read.
const AHEAD: usize = 200;

/// What a key or a click leaves for the screen to do.
pub(super) enum Outcome {
    Open,
    Wrote,
}

pub(super) struct Scroll {
    view: View,
    /// Whether a pipe may bring more.
    has_more: bool,
    settings: Settings,
    /// The entries that hold a comparison.
    loaded: BTreeSet<usize>,
    /// What they were laid out for: the width, the arrangement, wrapping and the lines of context.
    laid_out: (usize, Layout, bool, usize),
    workers: Workers,
    seek: Option<Seek>,
    sidebar: Sidebar,
    /// Columns scrolled away to the left.
    sideways: usize,
    /// A key that overwrites a whole file has to be pressed twice.
    armed: Option<Action>,
    body: Rect,
}

impl Scroll {
    pub(super) fn new(launch: &Launch, context: &Context) -> Scroll {
        Scroll {
            view: View::default(),
            has_more: false,
            settings: Settings {
                matching: context.config.matching(),
                hex: launch.hex,
                encoding: launch.encoding,
                language: context.language,
            },
            loaded: BTreeSet::new(),
            laid_out: (0, Layout::Auto, false, 0),
            workers: Workers::default(),
            seek: None,
            sidebar: Sidebar::default(),
            sideways: 0,
            armed: None,
            body: Rect::default(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.view.entries.is_empty()
    }

    /// A file that is still there keeps its place and its mark. If the cursor's is gone, it goes to the next.
    pub(super) fn replace(&mut self, files: &[ChangedFile]) {
        let key = |file: &ChangedFile| (file.path().to_owned(), file.sides.new.is_some());
        let indices: HashMap<_, _> = files.iter().enumerate().map(|(index, file)| (key(file), index)).collect();
        let index_of = |entry: &entry::Entry| indices.get(&key(&entry.section()?.file)).copied();
        let carry = |place: Place| {
            let mut later = self.view.entries.iter().enumerate().skip(place.entry);
            let found = later.find_map(|(at, entry)| {
                Some(Place { entry: index_of(entry)?, line: place.line.filter(|_| at == place.entry) })
            });
            found
                .unwrap_or(Place { entry: if self.is_empty() { 0 } else { files.len().saturating_sub(1) }, line: None })
        };
        let (top, cursor) = (carry(self.view.top), carry(self.view.cursor));
        let mut sections = Vec::from_iter(files.iter().map(|file| Section::new(Arc::new(file.clone()))));
        for entry in std::mem::take(&mut self.view.entries) {
            if let (Some(index), Content::File(before)) = (index_of(&entry), entry.content) {
                sections[index] = Section { file: sections[index].file.clone(), ..*before };
            }
        }
        self.loaded = (0..sections.len()).filter(|&index| sections[index].compared.is_some()).collect();
        (self.view.top, self.view.cursor, self.seek) = (top, cursor, None);
        self.sidebar.clear();
        sections.into_iter().for_each(|section| self.push(Content::File(section.into())));
        self.outdate();
    }

    pub(super) fn extend(&mut self, items: Vec<Item>, has_more: bool) {
        self.has_more = has_more;
        for item in items {
            self.push(match item {
                Item::Text(text) => Content::Text(Passage::new(&text)),
                Item::File(file) => Content::File(Section::new(file).into()),
            });
        }
    }

    fn push(&mut self, content: Content) {
        self.sidebar.push(self.view.entries.len(), &content);
        self.view.entries.push(entry::Entry::new(content));
    }

    /// Every file is to be compared again.
    fn outdate(&mut self) {
        (self.workers, self.armed) = (Workers::default(), None);
        for section in self.view.entries.iter_mut().filter_map(entry::Entry::section_mut) {
            (section.is_compared, section.is_tallied, section.is_crossed) = (false, false, false);
        }
    }

    pub(super) fn wants_more(&self) -> bool {
        let reach = self.seek.as_ref().map_or(self.view.top.entry, |seek| seek.entry);
        reach.saturating_add(AHEAD) >= self.view.entries.len()
    }

    fn section_at(&self, index: usize) -> Option<&Section> {
        self.view.entries.get(index)?.section()
    }

    /// The one under the cursor.
    fn section(&self) -> Option<&Section> {
        self.section_at(self.view.cursor.entry)
    }

    /// The one under the cursor.
    pub(super) fn file(&self) -> Option<&ChangedFile> {
        Some(&self.section()?.file)
    }

    /// Where the cursor is in that file, if it is on one of its lines.
    pub(super) fn offset(&self) -> Option<Cursor> {
        let (layout, row) = self.row().filter(|(layout, _)| !layout.comparison.pair.is_excerpt)?;
        let offset = |side: Side| layout.comparison.offset_of(side, layout.alignment().item_from(side, row));
        Some(Cursor {
            new: offset(Side::New),
            old: layout.alignment().row(row)?.items.new.is_none().then(|| offset(Side::Old)),
        })
    }

    /// Whether a key can act now. Plain movement never waits for a file.
    pub(super) fn is_ready(&self, action: Option<Action>) -> bool {
        let is_movement = action.is_some_and(|action| {
            matches!(action, Action::NextFile | Action::PreviousFile | Action::Top)
                || crate::tui::keys::rows_moved(action, 1).is_some()
        });
        let is_loaded = self.section().is_none_or(|section| section.is_compared) && !(self.is_empty() && self.has_more);
        self.seek.as_ref().is_none_or(|seek| seek.gives_way()) && (is_loaded || is_movement && !self.is_empty())
    }

    /// Nothing collects its results while it is hidden.
    pub(super) fn pause(&mut self) {
        (self.workers, self.seek) = (Workers::default(), None);
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.seek.as_ref().map(|seek| seek.progress.clone()).or(self.workers.progress())
    }
}
