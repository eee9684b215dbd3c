//! The diff lens: the two files in order, as text or hex.

mod controls;
mod minimap;
mod page;
mod summary;

use std::sync::Arc;

use page::Page;
use ratatui::prelude::{Buffer, Constraint, Layout, Position, Rect};

use super::lens::{Lens, LensEntry};
use crate::base::{Progress, Side};
use crate::compare::{Edits, Matching};
use crate::tui::diff_view::{Comparison, Painter, Request, Shape};
use crate::tui::keys::{Action, Hint, Pointer, Scope};
use crate::tui::state::{Context, Cursor, Finder, Task};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, notice};

pub(crate) const LENS: LensEntry = LensEntry {
    name: "diff",
    title: "Diff",
    binding: (Action::Lens("diff-lens"), "1", "diff lens"),
    keeps_focus: false,
    open: |_| Box::new(DiffLens::default()),
};

/// The comparison, and whether it is shown unified.
type FinderKey = (Request, bool);

#[derive(Default)]
struct DiffLens {
    comparing: Task<Request, Comparison>,
    emphasising: Task<Request, Edits>,
    /// The last finished comparison stays on screen until the next is ready.
    page: Option<Page>,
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
    fn compare(&mut self, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        let hex = context.shows_hex();
        let request = Request {
            pair: pair.id(),
            hex,
            matching: if hex { Matching::default() } else { context.config.matching() },
        };
        let language = context.language;
        let fresh = self
            .comparing
            .poll(request, &context.events, move |progress| Comparison::new(request, pair, language, progress));
        let is_fresh = fresh.is_some();
        let Some(comparison) = fresh.map(Arc::new).or_else(|| Some(self.page.as_ref()?.layout.comparison.clone()))
        else {
            return;
        };
        let shape = Shape::new(&comparison, &context.config, usize::from(self.body.width).saturating_sub(1));
        let height = usize::from(self.body.height);
        if is_fresh {
            (self.emphasising, self.awaits_words) = (Task::default(), None);
            // With nothing to read and nothing scrolled, there is no place worth keeping.
            self.page.take_if(|page| page.is_untouched() && page.layout.comparison.request.pair != request.pair);
        }
        let before = self.page.as_ref().map(|page| page.layout.comparison.request);
        let page = match self.page.take() {
            Some(page) if !is_fresh && page.layout.shape == shape => page,
            Some(page) => page.carried_to(comparison, shape),
            None => Page::new(comparison, shape, height),
        };
        self.page.insert(page).resize(height);
        match before {
            _ if !is_fresh => {}
            None if context.cursor == self.published => self.go_to_first_change(context),
            Some(before) if before.pair != request.pair && self.is_caught_up => self.publish(context),
            Some(before) if before.hex != request.hex => self.reveal(context.cursor.place(), context),
            _ => {}
        }
    }

    fn draw_rows(&self, buffer: &mut Buffer, page: &Page, context: &Context) {
        let [margin, rows] = Layout::horizontal([Constraint::Length(1), Constraint::Fill(1)]).areas(self.body);
        let (screen_lines, theme) = (Vec::from_iter(page.visible()), &context.theme);
        let painter = Painter {
            layout: &page.layout,
            theme,
            classes: &|side, line| context.colouring.spans(&page.layout.comparison.pair, side, line),
            matches: &|side, offset| self.finder.role_at(side, offset),
            cursor_row: Some(page.cursor.row),
            scroll: page.scroll,
        };
        painter.draw(buffer, rows, &screen_lines);
        if let Some(y) = screen_lines.iter().position(|&screen_line| screen_line == page.cursor) {
            LineWriter::new(buffer, margin, y).write("▶", theme[Role::Accent]);
        }
    }

    fn refine(&mut self, context: &mut Context) {
        let Some(page) = &mut self.page else { return };
        let (comparison, unified) = (page.layout.comparison.clone(), page.layout.shape.unified);
        let (request, pair, for_words) = (comparison.request, comparison.pair.clone(), comparison.clone());
        if let Some(edits) = self.emphasising.poll(request, &context.events, move |progress| for_words.edits(progress))
        {
            page.set_edits(edits);
            if let Some(row) = self.awaits_words.filter(|_| context.cursor == self.published) {
                let row = page.layout.next_stop(row..row, true).unwrap_or(row);
                self.go_to_row(row, context);
            }
        }
        let rank = move |side, offset| {
            let row = comparison.row_at(unified, side, offset);
            // A match in an unchanged row counts once.
            (side == Side::New || comparison.alignment(unified).row(row)?.changed).then_some(row)
        };
        if self.finder.update((request, unified), &pair, context, rank) {
            self.go_to_match(true, context);
        }
        if self.comparing.progress().is_none() {
            self.is_caught_up = true;
            if context.cursor != self.published {
                self.reveal(context.cursor.place(), context);
            }
        }
    }
}

impl Lens for DiffLens {
    fn scope(&self) -> Scope {
        Scope::Diff
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        [self.body, self.minimap] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(minimap::WIDTH)]).areas(area);
        self.compare(context);
        self.refine(context);
        match self.page.as_ref().filter(|page| page.layout.comparison.request.hex == context.shows_hex()) {
            None => notice(buffer, area, "Comparing…", &context.theme),
            Some(page) if page.layout.alignment().row_count() == 0 => {
                notice(buffer, area, "Both files are empty.", &context.theme)
            }
            Some(page) => {
                self.draw_rows(buffer, page, context);
                minimap::draw(buffer, self.minimap, page, &context.theme);
            }
        }
    }

    fn leave(&mut self) {
        self.finder.pause();
        self.comparing.pause();
        self.emphasising.pause();
        self.is_caught_up = false;
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        self.perform(action, context);
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        self.follow_pointer(pointer, at, context);
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let search = self.finder.status(context);
        search.into_iter().chain(self.page.iter().flat_map(summary::status)).collect()
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        self.page.as_ref().map_or(Vec::new(), |page| summary::hints(page, context))
    }

    fn is_ready(&self) -> bool {
        self.page.is_some() || self.comparing.progress().is_none()
    }

    fn progress(&self) -> Option<Progress> {
        self.comparing.progress().or(self.emphasising.progress()).or(self.finder.progress())
    }
}
