//! What keys and the mouse do in the diff lens.

use ratatui::layout::Position;

use super::page::Page;
use super::rows::ScreenLine;
use super::{DiffLens, minimap};
use crate::base::{Side, counted, ranges};
use crate::tui::keys::{Action, Pointer, rows_moved};
use crate::tui::state::{Context, Cursor, Layout};

const SIDEWAYS_STEP: isize = 8;

impl DiffLens {
    pub(super) fn perform(&mut self, action: Action, context: &mut Context) {
        let Some(page) = &mut self.page else { return };
        let before = page.cursor;
        match action {
            Action::Next | Action::Previous if context.is_searching() => {
                return self.go_to_match(action == Action::Next, context);
            }
            Action::Next | Action::NextChange => return self.go_to_change(true, context),
            Action::Previous | Action::PreviousChange => return self.go_to_change(false, context),
            Action::FollowMove => match other_end(page) {
                Some(place) => return self.reveal(place, context),
                None => context.tell("the cursor is not on a moved block"),
            },
            _ => {}
        }
        let config = &mut context.config;
        match action {
            Action::Top => page.jump(ScreenLine::default()),
            Action::Bottom => page.jump(page.layout.last()),
            Action::Left | Action::Right if page.layout.shape.hex.is_some() => {}
            Action::Left | Action::Right if config.wrap => {
                context.tell("lines are wrapped; W scrolls them sideways instead")
            }
            Action::Left => page.scroll_sideways(-SIDEWAYS_STEP),
            Action::Right => page.scroll_sideways(SIDEWAYS_STEP),
            Action::Confirm => page.open_fold(),
            Action::ToggleFolds => page.toggle_folds(),
            Action::ToggleLayout => {
                config.layout = if page.layout.shape.unified { Layout::Split } else { Layout::Unified }
            }
            Action::ToggleWrap => config.wrap = !config.wrap,
            Action::ToggleWhitespace => config.ignore_whitespace = !config.ignore_whitespace,
            Action::MoreContext | Action::LessContext => {
                config.context =
                    config.context.saturating_add_signed(if action == Action::MoreContext { 1 } else { -1 });
                let lines = counted(config.context, "line");
                context.tell(format!("{lines} of context"));
            }
            _ => match rows_moved(action, page.height) {
                Some(by @ -1..=1) => page.move_cursor(by),
                Some(by) => page.turn(by),
                None => {}
            },
        }
        if page.cursor != before {
            self.publish(context);
        }
    }

    pub(super) fn follow_pointer(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(page) = &mut self.page else { return };
        let depth = usize::from(at.y.saturating_sub(self.body.y));
        match pointer {
            Pointer::Wheel(by) => page.scroll_by(by),
            Pointer::Sideways(action) if !context.config.wrap => return self.perform(action, context),
            Pointer::Click | Pointer::Drag if self.minimap.contains(at) => {
                let rows = minimap::cells(page).get(depth).cloned().unwrap_or(page.layout.extent(usize::MAX));
                let change = page.layout.changes_in(rows.clone()).next();
                let row =
                    change.map_or(rows.start, |index| page.layout.alignment().changes()[index].start.max(rows.start));
                page.jump(ScreenLine { row, line: 0 });
            }
            Pointer::Click if self.body.contains(at) => {
                let Some(screen_line) = page.visible().nth(depth) else { return };
                let was_there = std::mem::replace(&mut page.cursor, screen_line) == screen_line;
                if page.layout.folds.at(screen_line.row).is_some() {
                    page.open_fold();
                } else if let Some(place) = other_end(page).filter(|_| was_there) {
                    return self.reveal(place, context);
                }
            }
            _ => return,
        }
        self.publish(context);
    }

    /// Tells the other lenses where the cursor is.
    pub(super) fn publish(&mut self, context: &mut Context) {
        if let Some(cursor) = self.page.as_ref().map(|page| self.on_changed_word(page.cursor_in(page.cursor.row))) {
            self.set_cursor(cursor, context);
        }
    }

    /// In a changed line, the first changed word is what the other lenses should explain.
    fn on_changed_word(&self, cursor: Cursor) -> Cursor {
        let word = self.page.as_ref().zip(self.words.as_ref()).and_then(|(page, words)| {
            let file = &page.layout.comparison.pair.documents.new;
            let start = file.text_offset(cursor.new);
            let word = file.raw_offset(words.new.get(words.new.partition_point(|word| word.start < start))?.start);
            (file.line_at(word) == file.line_at(cursor.new)).then_some(word)
        });
        Cursor { new: word.unwrap_or(cursor.new), ..cursor }
    }

    fn set_cursor(&mut self, cursor: Cursor, context: &mut Context) {
        self.awaits_words = None;
        let shown = self.page.as_ref().map(|page| page.layout.comparison.request.pair);
        if shown == context.pair.as_ref().map(|pair| pair.id()) {
            (context.cursor, self.published) = (cursor, cursor);
        }
    }

    pub(super) fn reveal(&mut self, (side, offset): (Side, usize), context: &mut Context) {
        let Some(page) = &mut self.page else { return };
        page.reveal(side, offset);
        let cursor = match side {
            Side::Old => Cursor { old: Some(offset), ..page.cursor_in(page.cursor.row) },
            Side::New => Cursor::in_new(offset),
        };
        self.set_cursor(cursor, context);
    }

    pub(super) fn go_to_match(&mut self, forward: bool, context: &mut Context) {
        let Some(page) = &self.page else { return };
        if let Some(hit) = self.finder.step(page.layout.extent(page.cursor.row), forward, context) {
            self.reveal((hit.side, hit.offset), context);
        }
    }

    pub(super) fn go_to_first_change(&mut self, context: &mut Context) {
        if let Some(row) = self.page.as_ref().and_then(|page| Some(page.layout.alignment().changes().first()?.start)) {
            self.go_to_row(row, context);
        }
    }

    fn go_to_change(&mut self, forward: bool, context: &mut Context) {
        let Some(page) = &self.page else { return };
        let (changes, here) = (page.layout.alignment().changes(), page.layout.extent(page.cursor.row));
        let change = if forward {
            changes.get(changes.partition_point(|change| change.start < here.end))
        } else {
            changes[..changes.partition_point(|change| change.start < here.start)].last()
        };
        match change {
            Some(change) => self.go_to_row(change.start, context),
            None => context.tell(if forward { "no later change" } else { "no earlier change" }),
        }
    }

    pub(super) fn go_to_row(&mut self, row: usize, context: &mut Context) {
        let Some(page) = &mut self.page else { return };
        page.jump(ScreenLine { row, line: 0 });
        let cursor = page.cursor_in(row);
        let cursor = self.on_changed_word(cursor);
        // In a long line, the changed word may be far down or far to the right.
        let word = [Side::New, Side::Old].into_iter().find_map(|side| {
            let (page, words) = (self.page.as_ref()?, &self.words.as_ref()?[side]);
            let (file, line) =
                (&page.layout.comparison.pair.documents[side], page.layout.alignment().row(row)?.items[side]?);
            let span = page.layout.shape.hex.is_none().then(|| file.span(line..line + 1))?;
            let word = ranges::first(words, span.clone(), Clone::clone)?;
            Some((side, file.raw_offset(word.start.max(span.start))))
        });
        if let Some((page, (side, offset))) = self.page.as_mut().zip(word) {
            page.reveal(side, offset);
        }
        self.set_cursor(cursor, context);
        self.awaits_words = self.words.is_none().then_some(row);
    }
}

/// Where the moved line under the cursor is in the other file.
pub(super) fn other_end(page: &Page) -> Option<(Side, usize)> {
    let (comparison, row) = (&page.layout.comparison, page.layout.alignment().row(page.cursor.row)?);
    Side::BOTH.into_iter().find_map(|side| {
        let line = row.items[side]?;
        let moved = comparison.lines()?.move_at(side, line)?;
        Some((side.other(), comparison.offset_of(side.other(), moved[side.other()].start + line - moved[side].start)))
    })
}
