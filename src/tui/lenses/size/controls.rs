//! What keys and the mouse do in the size lens.

use ratatui::layout::Position;

use super::{SizeLens, heat};
use crate::base::{Side, counted};
use crate::tui::keys::{Action, Pointer};
use crate::tui::state::{Context, Cursor};
use crate::tui::widgets::Shown;
use crate::tui::widgets::list::row_after;

impl SizeLens {
    pub(super) fn perform(&mut self, action: Action, context: &mut Context) {
        let Some(table) = &mut self.table else { return };
        let last_byte = table.pair.bytes().new.len().saturating_sub(1);
        match action {
            Action::Next | Action::Previous if context.is_searching() => {
                self.finder.go_to_match_in_new(action == Action::Next, context);
            }
            Action::Next | Action::NextChange => self.step_through_parts(true, context),
            Action::Previous | Action::PreviousChange => self.step_through_parts(false, context),
            Action::Left => context.cursor = Cursor::in_new(context.cursor.new.saturating_sub(1)),
            Action::Right => context.cursor = Cursor::in_new(last_byte.min(context.cursor.new + 1)),
            Action::NextGrouping => (self.grouping, self.part, self.trail) = (self.grouping + 1, None, Vec::new()),
            Action::EnterPart => self.enter_part(context),
            Action::LeavePart => match self.trail.pop() {
                Some(index) => self.go_to_part(index, context),
                None => context.tell("these are the outermost parts"),
            },
            Action::AllRows => match table.extend(true) {
                0 => context.tell("there is no other way to measure"),
                count => context.tell(format!("{} at the end", counted(count, "more row"))),
            },
            Action::Dismiss => table.cancel(),
            Action::Confirm => table.retry(),
            _ => table.selected = row_after(action, table.selected, table.rows.len(), &table.list),
        }
    }

    /// It passes over the parts that lie nowhere, such as the patch's headers.
    pub(super) fn step_through_parts(&mut self, forward: bool, context: &mut Context) {
        let Some(parts) = self.grouping().map(|grouping| &grouping.parts) else {
            self.awaits_parts = self.breakdown.is_none();
            return;
        };
        let mut placed = (0..parts.len()).filter(|&index| parts[index].place.is_some());
        let found = if forward {
            placed.find(|&index| Some(index) > self.part)
        } else {
            placed.rfind(|&index| Some(index) < self.part)
        };
        match found {
            Some(index) => self.go_to_part(index, context),
            None => context.tell(if forward { "no cheaper part" } else { "no costlier part" }),
        }
    }

    /// With none selected, it is the costliest that has parts of its own.
    fn enter_part(&mut self, context: &mut Context) {
        let parts = self.grouping().map_or(&[][..], |grouping| &grouping.parts);
        let has_own = |index: &usize| parts[*index].inside.is_some();
        match self.part.or_else(|| (0..parts.len()).find(has_own)).filter(has_own) {
            Some(index) => {
                self.trail.push(index);
                self.part = None;
                self.step_through_parts(true, context);
            }
            None if self.breakdown.is_none() => context.tell("the costs are not known yet"),
            None => context.tell("nothing is known of what is in this part"),
        }
    }

    fn go_to_part(&mut self, index: usize, context: &mut Context) {
        let Some((grouping, costs)) = self.grouping().zip(self.costs()) else { return };
        let Some(part) = grouping.parts.get(index) else { return };
        let last_byte = self.table.as_ref().map_or(0, |table| table.pair.bytes().new.len().saturating_sub(1));
        context.cursor = heat::landing(part, costs).map_or(context.cursor, |at| Cursor::in_new(at.min(last_byte)));
        self.part = Some(index);
    }

    pub(super) fn follow_pointer(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(table) = &mut self.table else { return };
        let pair = table.pair.clone();
        let shown = Shown { pair: &pair, side: Side::New, context };
        match (pointer, table.list.index_under(at), self.parts.index_under(at)) {
            (Pointer::Click, Some(row), _) if row < table.rows.len() => table.selected = row,
            (Pointer::Wheel(by), Some(_), _) => self.perform(if by > 0 { Action::Down } else { Action::Up }, context),
            (Pointer::Click, _, Some(part)) => self.go_to_part(part, context),
            (Pointer::Wheel(by), _, Some(_)) => {
                self.perform(if by > 0 { Action::NextChange } else { Action::PreviousChange }, context);
            }
            (Pointer::Wheel(by), ..) => self.pane.scroll(shown, by),
            (Pointer::Click, ..) if self.pane.contains(at) => {
                context.cursor = self.pane.offset_under(shown, at).map_or(context.cursor, Cursor::in_new);
            }
            (Pointer::Click | Pointer::Drag, ..) => {
                let cell = self.maps.as_ref().and_then(|maps| maps.bytes_under(Side::New, at));
                let place = cell.zip(self.costs()).map(|(bytes, costs)| costs.reaching(bytes, 0.5));
                context.cursor = place.map_or(context.cursor, Cursor::in_new);
            }
            _ => {}
        }
    }
}
