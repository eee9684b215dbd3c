//! What keys and the mouse do in the Indels and Chunks lenses.

use std::ops::Range;

use ratatui::layout::Position;

use super::run::SyncRun;
use super::{Selection, SyncLens};
use crate::base::{Side, ranges};
use crate::steps::exchange::Fate;
use crate::tui::keys::{Action, Pointer, rows_moved};
use crate::tui::state::{Context, Cursor, Run};
use crate::tui::widgets::Shown;

/// Whether a stretch of differences starts at this part.
pub(super) fn starts_difference(sync_run: &SyncRun, index: usize) -> bool {
    let (parts, part) = (sync_run.parts(), &sync_run.parts()[index]);
    let before = index.checked_sub(1).map(|before| &parts[before]).filter(|before| before.fate == part.fate);
    match part.fate {
        Fate::Matched | Fate::Anchor => false,
        Fate::Missing => before.is_none(),
        Fate::Moved => {
            before.is_none_or(|before| before.old.as_ref().map(|old| old.end) != part.old.as_ref().map(|old| old.start))
        }
        _ => true,
    }
}

/// The listed part that is `by` rows from `part`, which need not be listed itself.
fn listed_part(sync_run: &SyncRun, part: usize, by: isize) -> Option<usize> {
    let row = match sync_run.row_of(part) {
        Err(next) if by > 0 => next.saturating_add_signed(by - 1),
        Ok(row) | Err(row) => row.saturating_add_signed(by),
    };
    sync_run.listed.get(row).or(sync_run.listed.last()).copied()
}

impl SyncLens {
    pub(super) fn perform(&mut self, action: Action, context: &mut Context) {
        self.run.act(action);
        let Some(Selection { sync_run, part: Some(here), .. }) = &self.selection else { return };
        let (sync_run, here, at) = (sync_run.clone(), *here, context.cursor.new);
        let is_difference = |&index: &usize| starts_difference(&sync_run, index);
        let target = match action {
            Action::Next | Action::Previous if context.is_searching() => {
                return self.finder.go_to_match_in_new(action == Action::Next, context);
            }
            Action::Left => return context.cursor = Cursor::in_new(at.saturating_sub(1)),
            Action::Right => {
                return context.cursor =
                    Cursor::in_new((at + 1).min(sync_run.pair.bytes().new.len().saturating_sub(1)));
            }
            Action::Next | Action::NextChange => {
                (here + 1..sync_run.parts().len()).find(is_difference).ok_or("no later change")
            }
            Action::Previous | Action::PreviousChange => (0..here).rfind(is_difference).ok_or("no earlier change"),
            Action::Top => Ok(0),
            Action::Bottom => Ok(sync_run.parts().len() - 1),
            _ => match rows_moved(action, self.list.area.height.into()).and_then(|by| listed_part(&sync_run, here, by))
            {
                Some(part) => Ok(part),
                None => return,
            },
        };
        match target {
            Ok(part) => self.select(part, context),
            Err(nothing) => context.tell(nothing),
        }
    }

    fn select(&mut self, part: usize, context: &mut Context) {
        let Some(Selection { sync_run, .. }) = &self.selection else { return };
        context.cursor = sync_run.cursor_on(part);
        self.selection = Some(Selection::new(sync_run, context.cursor, Some(part)));
    }

    pub(super) fn follow_pointer(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(Selection { sync_run, part: Some(here), .. }) = &self.selection else { return };
        let (sync_run, here) = (sync_run.clone(), *here);
        let shown = |side| Shown { pair: &sync_run.pair, side, context };
        let part = match (pointer, Side::BOTH.into_iter().find(|&side| self.panes[side].contains(at))) {
            (Pointer::Wheel(by), Some(side)) => return self.panes[side].scroll(shown(side), by),
            (Pointer::Wheel(by), None) => listed_part(&sync_run, here, by.signum()),
            (Pointer::Click, Some(side)) => {
                let Some(offset) = self.panes[side].offset_under(shown(side), at) else { return };
                return go_to(&sync_run, side, offset..offset + 1, context);
            }
            (Pointer::Click | Pointer::Drag, None) => {
                if let Some((side, bytes)) = self.bytes_under(at) {
                    return go_to(&sync_run, side, bytes, context);
                }
                self.list.index_under(at).and_then(|row| sync_run.listed.get(row).copied())
            }
            _ => None,
        };
        part.into_iter().for_each(|part| self.select(part, context));
    }

    fn bytes_under(&self, at: Position) -> Option<(Side, Range<usize>)> {
        let maps = self.maps.as_ref()?;
        let side = if at.y == maps.area.y { Side::Old } else { Side::New };
        Some(side).zip(maps.bytes_under(side, at)).or(Some(Side::New).zip(self.tree.bytes_under(at)))
    }
}

/// A cell of a map is marked for its most notable part, so a click goes to that.
fn go_to(sync_run: &SyncRun, side: Side, bytes: Range<usize>, context: &mut Context) {
    let parts = sync_run.parts();
    let among =
        if side == Side::New { ranges::overlapping(parts, bytes.clone(), |part| part.new.clone()) } else { parts };
    let touched = among.iter().filter_map(|part| Some((part, part.range(side)?)));
    let touched = touched.filter(|(_, range)| range.start < bytes.end && bytes.start < range.end);
    match touched.rev().max_by_key(|(part, _)| part.fate) {
        Some((part, range)) => {
            let at = range.start.max(bytes.start);
            let new = part.new.start + (at - range.start).min(part.new.len().saturating_sub(1));
            context.cursor = Cursor { new, old: (side == Side::Old).then_some(at) };
        }
        None => context.tell("nothing in the new file comes from there"),
    }
}
