//! The diff lens: the two files in order, as text or hex.

mod comparison;
mod controls;
mod folds;
mod hex_rows;
mod minimap;
mod page;
mod painter;
mod rows;
mod summary;
mod text_rows;

use std::ops::Range;
use std::sync::Arc;

use comparison::{Comparison, Request};
use page::Page;
use painter::Painter;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use rows::Shape;

use super::lens::{Lens, LensEntry};
use crate::base::{Progress, Side, Sides};
use crate::compare::changed_words;
use crate::tui::keys::{Action, Hint, Pointer, Scope};
use crate::tui::state::context::{Cursor, Shared};
use crate::tui::state::finder::Finder;
use crate::tui::state::task::Task;
use crate::tui::theme::Role;
use crate::tui::widgets::panel::notice;

pub(crate) const LENS: LensEntry = LensEntry {
    name: "diff",
    title: "Diff",
    binding: (Action::Lens("diff-lens"), "1", "diff lens"),
    keeps_focus: false,
    open: |_| Box::new(DiffLens::default()),
};

/// The text offsets of changed words.
type Words = Sides<Vec<Range<usize>>>;
/// The comparison, and whether it is shown unified.
type FinderKey = (Request, bool);

#[derive(Default)]
pub(crate) struct DiffLens {
    comparing: Task<Request, Comparison>,
    emphasising: Task<Request, Words>,
    /// The last finished comparison stays on screen until the next is ready.
    page: Option<Page>,
    words: Option<Words>,
    finder: Finder<FinderKey>,
    /// The shared cursor as this lens left it.
    published: Cursor,
    /// Whether the page has followed the shared cursor since this lens came to the front.
    is_caught_up: bool,
    /// The change that the cursor went to before its words were known.
    awaits_words: Option<usize>,
    body: Rect,
    minimap: Rect,
}

impl DiffLens {
    fn compare(&mut self, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        let hex = shared.shows_hex();
        let request = Request { pair: pair.id(), hex, ignore_whitespace: shared.config.ignore_whitespace && !hex };
        let fresh =
            self.comparing.poll(request, &shared.events, move |progress| Comparison::new(request, pair, progress));
        let is_fresh = fresh.is_some();
        let Some(comparison) = fresh.map(Arc::new).or_else(|| Some(self.page.as_ref()?.sheet.comparison.clone()))
        else {
            return;
        };
        let shape = Shape::new(&comparison, &shared.config, usize::from(self.body.width).saturating_sub(1));
        let height = usize::from(self.body.height);
        if is_fresh {
            (self.words, self.emphasising, self.awaits_words) = (None, Task::default(), None);
            // With nothing to read and nothing scrolled, there is no place worth keeping.
            self.page.take_if(|page| page.is_untouched() && page.sheet.comparison.request.pair != request.pair);
        }
        let before = self.page.as_ref().map(|page| page.sheet.comparison.request);
        let page = match self.page.take() {
            Some(page) if !is_fresh && page.sheet.shape == shape => page,
            Some(page) => page.carried_to(comparison, shape),
            None => Page::new(comparison, shape, height),
        };
        self.page.insert(page).resize(height);
        match before {
            _ if !is_fresh => {}
            None if shared.cursor == self.published => self.go_to_first_change(shared),
            Some(before) if before.pair != request.pair && self.is_caught_up => self.publish(shared),
            Some(before) if before.hex != request.hex => self.reveal(shared.cursor.place(), shared),
            _ => {}
        }
    }

    fn refine(&mut self, shared: &mut Shared) {
        let Some(page) = &self.page else { return };
        let (comparison, unified) = (page.sheet.comparison.clone(), page.sheet.shape.unified);
        let (request, pair, for_words) = (comparison.request, comparison.pair.clone(), comparison.clone());
        let words = self.emphasising.poll(request, &shared.events, move |progress| {
            for_words.lines().map_or(Ok(Words::default()), |diff| changed_words(for_words.pair.files(), diff, progress))
        });
        if let Some(words) = words {
            self.words = Some(words);
            if let Some(row) = self.awaits_words.filter(|_| shared.cursor == self.published) {
                self.go_to_row(row, shared);
            }
        }
        let rank = move |side, offset| {
            let row = comparison.row_at(unified, side, offset);
            // A match in an unchanged row counts once.
            (side == Side::New || comparison.alignment(unified).row(row)?.changed).then_some(row)
        };
        if self.finder.update((request, unified), &pair, shared, rank) {
            self.go_to_match(true, shared);
        }
        if self.comparing.progress().is_none() {
            self.is_caught_up = true;
            if shared.cursor != self.published {
                self.reveal(shared.cursor.place(), shared);
            }
        }
    }
}

impl Lens for DiffLens {
    fn scope(&self) -> Scope {
        Scope::Diff
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        [self.body, self.minimap] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(minimap::WIDTH)]).areas(area);
        self.compare(shared);
        self.refine(shared);
        match self.page.as_ref().filter(|page| page.sheet.comparison.request.hex == shared.shows_hex()) {
            None => notice(buffer, area, "Comparing…", &shared.theme),
            Some(page) if page.sheet.alignment().row_count() == 0 => {
                notice(buffer, area, "Both files are empty.", &shared.theme)
            }
            Some(page) => {
                Painter { page, words: self.words.as_ref(), finder: &self.finder, shared }.draw(buffer, self.body);
                minimap::draw(buffer, self.minimap, page, &shared.theme);
            }
        }
    }

    fn leave(&mut self) {
        self.finder.pause();
        self.comparing.pause();
        self.emphasising.pause();
        self.is_caught_up = false;
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        self.perform(action, shared);
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        self.follow_pointer(pointer, at, shared);
    }

    fn status(&self, shared: &Shared) -> Vec<(Role, String)> {
        let search = shared.is_searching().then(|| (Role::Accent, self.finder.describe()));
        search.into_iter().chain(self.page.iter().flat_map(summary::status)).collect()
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        self.page.as_ref().map_or(Vec::new(), |page| summary::hints(page, shared))
    }

    fn is_ready(&self) -> bool {
        self.page.is_some() || self.comparing.progress().is_none()
    }

    fn progress(&self) -> Option<Progress> {
        self.comparing.progress().or(self.emphasising.progress()).or(self.finder.progress())
    }
}
