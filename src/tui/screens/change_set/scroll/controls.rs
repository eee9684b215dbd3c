//! What keys and the mouse do in the scroll.

use ratatui::layout::Position;

use super::seek::{Goal, Seek};
use super::view::{Place, View};
use super::{Outcome, Scroll};
use crate::base::Side;
use crate::tui::diff_view::{RowLayout, Selection};
use crate::tui::keys::{Action, Pointer, rows_moved};
use crate::tui::state::Context;

const SIDEWAYS_STEP: usize = 8;

impl Scroll {
    pub(in super::super) fn act(&mut self, action: Action, context: &mut Context) -> Option<Outcome> {
        let (was_armed, forward) =
            (self.armed.take() == Some(action), matches!(action, Action::Next | Action::NextChange | Action::NextFile));
        self.seek = None;
        match action {
            Action::Next | Action::Previous if context.is_searching() => self.seek_from_cursor(Goal::Match, forward),
            Action::Next | Action::Previous | Action::NextChange | Action::PreviousChange => {
                self.seek_from_cursor(Goal::Change, forward)
            }
            Action::NextFile | Action::PreviousFile if !self.select_file(forward) => context.tell("no further file"),
            Action::Top => self.view.jump(self.view.start_of(0)),
            Action::Bottom => self.seek_from_cursor(Goal::End, true),
            Action::Left | Action::Right if context.config.wrap => {
                context.tell("lines are wrapped; W scrolls them sideways instead")
            }
            Action::Left => self.sideways = self.sideways.saturating_sub(SIDEWAYS_STEP),
            Action::Right => self.sideways = (self.sideways + SIDEWAYS_STEP).min(self.overhang().max(self.sideways)),
            Action::FollowMove => match self.other_end() {
                Some((entry, side, offset)) => self.seek = Some(Seek::new(Goal::Byte(side, offset), true, entry, None)),
                None => context.tell("the cursor is not on a moved block"),
            },
            Action::Confirm | Action::ToggleFolds
                if self.row().is_some_and(|(layout, row)| {
                    layout.gap_at(row).is_some() || action == Action::ToggleFolds && layout.comparison.pair.is_excerpt
                }) =>
            {
                context.tell("the diff leaves these lines out, and no repository here has them")
            }
            Action::Confirm if !self.open_fold() => return Some(Outcome::Open),
            Action::ToggleFolds => self.view.change_folds(RowLayout::toggle_folds),
            Action::ToggleSidebar => self.sidebar.toggle(),
            Action::ToggleRead => self.view.entries.get_mut(self.view.cursor.entry)?.section_mut()?.is_read ^= true,
            Action::Stage
            | Action::Revert
            | Action::CopyLeft
            | Action::CopyRight
            | Action::OpenEditor
            | Action::CopyToClipboard => {
                return self.act_on_selection(action, was_armed, context).then_some(Outcome::Wrote);
            }
            _ => match rows_moved(action, self.view.height) {
                Some(by @ -1..=1) => self.move_on(|view| view.move_cursor(by)),
                Some(by) => self.move_on(|view| view.scroll(by, by)),
                None => context.adjust_view(action, self.is_unified(context)),
            },
        }
        None
    }

    pub(in super::super) fn point(&mut self, pointer: Pointer, at: Position) -> Option<Outcome> {
        (self.seek, self.armed) = (None, None);
        match (pointer, self.sidebar.entry_under(at)) {
            (Pointer::Wheel(by), _) => self.move_on(|view| view.scroll(by, 0)),
            (Pointer::Click, Some(entry)) => self.go_to_entry(entry),
            (Pointer::Click, _) if self.body.contains(at) => {
                let place = self.view.visible().nth((at.y - self.body.y).into())?;
                let was_there = std::mem::replace(&mut self.view.cursor, place) == place;
                return (!self.open_fold() && was_there && place.line.is_none()).then_some(Outcome::Open);
            }
            _ => {}
        }
        None
    }

    /// The files that the cursor leaves behind are read, if their ends were on screen.
    pub(super) fn move_on(&mut self, movement: impl FnOnce(&mut View)) {
        let before = self.view.cursor.entry;
        movement(&mut self.view);
        let passed = before..self.view.cursor.entry + usize::from(self.view.cursor == self.view.end());
        for section in
            self.view.entries.get_mut(passed).unwrap_or_default().iter_mut().filter_map(|entry| entry.section_mut())
        {
            section.is_read |= section.has_shown_end;
        }
    }

    pub(in super::super) fn go_to_entry(&mut self, entry: usize) {
        self.view.jump(self.view.start_of(entry));
    }

    /// Returns whether there is one in that direction.
    pub(in super::super) fn select_file(&mut self, forward: bool) -> bool {
        let (here, is_file) = (self.view.cursor.entry, |&index: &usize| self.view.entries[index].section().is_some());
        let found = if forward { (here + 1..self.view.entries.len()).find(is_file) } else { (0..here).rfind(is_file) };
        found.inspect(|&entry| self.move_on(|view| view.jump(Place { entry, line: None }))).is_some()
    }

    /// The rows that the cursor is among, and its own.
    pub(super) fn row(&self) -> Option<(&RowLayout, usize)> {
        Some((self.section()?.layout.as_ref()?, self.view.cursor.line?.row))
    }

    /// Returns whether the cursor was on one.
    fn open_fold(&mut self) -> bool {
        let fold = self.row().and_then(|(layout, row)| layout.folds.at(row));
        fold.map(|fold| self.view.change_folds(|layout| layout.open_fold(fold))).is_some()
    }

    /// The entry, the side and the raw offset.
    pub(super) fn other_end(&self) -> Option<(usize, Side, usize)> {
        let (layout, row) = self.row()?;
        let in_another_file = || {
            Side::BOTH.into_iter().find_map(|side| {
                let crossing = layout.edits.as_ref()?.crossing_at(side, layout.alignment().row(row)?.items[side]?)?;
                Some((crossing.file, side.other(), crossing.bytes.start))
            })
        };
        layout.other_end(row).map(|(side, offset)| (self.view.cursor.entry, side, offset)).or_else(in_another_file)
    }

    /// How far the widest line on screen reaches past it.
    fn overhang(&self) -> usize {
        let of = |place: Place| {
            let layout = self.view.entries[place.entry].layout()?;
            layout.width(place.line?.row).checked_sub(layout.shape.text_width())
        };
        self.view.visible().filter_map(of).max().unwrap_or(0)
    }

    pub(super) fn is_unified(&self, context: &Context) -> bool {
        context.config.layout.is_unified(self.view.width)
    }

    fn act_on_selection(&mut self, action: Action, was_armed: bool, context: &mut Context) -> bool {
        let Some((section, compared)) = self.section().and_then(|section| Some((section, section.comparison()?)))
        else {
            context.tell("the cursor is not on a change");
            return false;
        };
        let (slots, modes) = (&section.file.slots, section.file.modes());
        let selection = match self.row() {
            Some((layout, row)) => Selection::at_row(layout, row, slots, modes),
            None => Selection::of_file(&compared.pair, slots, modes),
        };
        if !was_armed && selection.overwrites_file(action) {
            context.warn(format!("press {} again to overwrite the whole file", context.keys.first_key(action)));
            self.armed = Some(action);
            return false;
        }
        selection.act(action, context)
    }
}
