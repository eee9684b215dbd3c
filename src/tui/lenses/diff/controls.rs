//! What keys and the mouse do in the diff lens.

use ratatui::layout::Position;

use super::page::Page;
use super::{DiffLens, minimap};
use crate::base::{Side, Sides, ranges};
use crate::files::Slots;
use crate::format::unified::PLAIN_MODE;
use crate::tui::diff_view::{RowLayout, ScreenLine, Selection};
use crate::tui::keys::{Action, Pointer, rows_moved};
use crate::tui::state::{Context, Cursor};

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
            Action::FollowMove => match page.layout.other_end(page.cursor.row) {
                Some(place) => return self.reveal(place, context),
                None => context.tell("the cursor is not on a moved block"),
            },
            Action::CopyLeft | Action::CopyRight | Action::OpenEditor | Action::CopyToClipboard => {
                let slots = slots(page, context);
                let exists = |side: Side| {
                    !page.layout.comparison.pair.bytes()[side].is_empty()
                        || slots.sides[side].as_ref().is_some_and(|slot| slot.path().is_file())
                };
                let modes = Sides::from_fn(|side| exists(side).then_some(PLAIN_MODE));
                Selection::at_row(&page.layout, page.cursor.row, &slots, modes).act(action, context);
            }
            Action::UndoWrite => _ = context.undo_write(),
            _ => context.adjust_view(action, page.layout.shape.unified),
        }
        let config = &context.config;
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
            Action::ToggleFolds => page.refold(RowLayout::toggle_folds),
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
                } else if let Some(place) = page.layout.other_end(page.cursor.row).filter(|_| was_there) {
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
        let word = self.page.as_ref().and_then(|page| {
            let words = &page.layout.edits.as_ref()?.changed;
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
        // Where there is nothing but layout, that is what the keys visit.
        let any_change = || match forward {
            _ if page.layout.next_stop(0..0, true).is_some() => None,
            true => changes.get(changes.partition_point(|change| change.start < here.end)).map(|change| change.start),
            false => {
                changes[..changes.partition_point(|change| change.start < here.start)].last().map(|change| change.start)
            }
        };
        match page.layout.next_stop(here.clone(), forward).or_else(any_change) {
            Some(row) => self.go_to_row(row, context),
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
            let page = self.page.as_ref()?;
            let words = &page.layout.edits.as_ref()?.changed[side];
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
        self.awaits_words = self.page.as_ref().is_some_and(|page| page.layout.edits.is_none()).then_some(row);
    }
}

/// Those of the versions on screen. Unpacked contents have none.
pub(super) fn slots(page: &Page, context: &Context) -> Slots {
    let pair = &page.layout.comparison.pair;
    let is_stored = pair.stored().id() == pair.id();
    let sides = pair.versions.map(|version| context.slots.get(version.input).filter(|_| is_stored).cloned().flatten());
    let on_disk = [&sides.new, &sides.old].into_iter().flatten().find(|slot| !slot.is_index());
    Slots { editable: on_disk.map(|slot| slot.path().into()), sides, index: None }
}
