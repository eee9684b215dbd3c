//! What keys and the mouse do in the delta lens.

use std::ops::Range;

use ratatui::layout::Position;

use super::{DeltaLens, side_in};
use crate::base::Side;
use crate::delta::{Delta, Source};
use crate::tui::keys::{Action, Pointer, rows_moved};
use crate::tui::lenses::analysis::Summary;
use crate::tui::state::{Context, Cursor, Run};
use crate::tui::widgets::Shown;

impl DeltaLens {
    pub(super) fn perform(&mut self, action: Action, context: &mut Context) {
        self.runs.active().act(action);
        let Some(delta_run) = self.runs.active().result() else { return };
        let (delta, here) = (&delta_run.delta, context.cursor.new);
        let add = |forward| delta_run.neighbour(context.cursor, forward).map(|cursor| cursor.new);
        let target = match action {
            Action::Next | Action::Previous if context.is_searching() => {
                return self.finder.go_to_match_in_new(action == Action::Next, context);
            }
            Action::Next | Action::NextChange => add(true).ok_or("no later add"),
            Action::Previous | Action::PreviousChange => add(false).ok_or("no earlier add"),
            Action::Left => Ok(here.saturating_sub(1)),
            Action::Right => Ok((here + 1).min(delta.new_len().saturating_sub(1))),
            _ => match command_move(delta, here, action, self.list.area.height.into()) {
                Some(offset) => Ok(offset),
                None => return,
            },
        };
        match target {
            Ok(offset) => context.cursor = Cursor::in_new(offset),
            Err(nothing) => context.tell(nothing),
        }
    }

    pub(super) fn follow_pointer(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(delta_run) = self.runs.active().result() else { return };
        let delta = &delta_run.delta;
        let pane = Side::BOTH.into_iter().find(|&side| self.panes[side].contains(at));
        let shown = |pane| Shown { pair: &delta_run.pair, side: side_in(pane, &delta_run, context), context };
        let pointed = match (pointer, pane) {
            (Pointer::Wheel(by), Some(side)) => return self.panes[side].scroll(shown(side), by),
            (Pointer::Wheel(by), None) => {
                let start = start_of(delta, delta.index_at(context.cursor.new).saturating_add_signed(by.signum()));
                Some((Side::New, start..start + 1))
            }
            (Pointer::Click, Some(side)) => {
                self.panes[side].offset_under(shown(side), at).map(|at| (shown(side).side, at..at + 1))
            }
            (Pointer::Click | Pointer::Drag, None) => match self.list.index_under(at) {
                Some(index) => delta.commands().get(index).map(|command| (Side::New, command.range())),
                None => self.maps.as_ref().and_then(|maps| {
                    let side = if at.y == maps.area.y { Side::Old } else { Side::New };
                    Some((side, maps.bytes_under(side, at)?))
                }),
            },
            _ => None,
        };
        match pointed {
            Some((Side::New, bytes)) => {
                // A cell of the map is marked for its adds, so clicking it goes to one.
                let add = delta.overlapping(bytes.clone()).iter().find(|command| command.source == Source::Add);
                context.cursor = Cursor::in_new(add.map_or(bytes.start, |add| add.at.max(bytes.start)));
            }
            Some((Side::Old, bytes)) => match copied_to(delta, &bytes) {
                Some(offset) => context.cursor = Cursor::in_new(offset),
                None => context.tell("no copy reads that part of the old file"),
            },
            None => {}
        }
    }
}

/// Where a vertical movement through the commands leads.
pub(super) fn command_move(delta: &Delta, here: usize, action: Action, height: usize) -> Option<usize> {
    let index = match action {
        Action::Top => 0,
        Action::Bottom => usize::MAX,
        _ => delta.index_at(here).saturating_add_signed(rows_moved(action, height)?),
    };
    Some(start_of(delta, index))
}

/// Of the last command if there are fewer.
fn start_of(delta: &Delta, index: usize) -> usize {
    delta.commands().get(index).or(delta.commands().last()).map_or(0, |command| command.at)
}

/// Where the longest copy that reads any of these old bytes puts the first of them.
fn copied_to(delta: &Delta, bytes: &Range<usize>) -> Option<usize> {
    let copies = delta.commands().iter().filter_map(|command| Some((command, command.old_range()?)));
    let reading = copies.filter(|(_, source)| source.start < bytes.end && bytes.start < source.end);
    let (command, source) = reading.max_by_key(|(command, _)| command.len)?;
    Some(command.at + bytes.start.saturating_sub(source.start))
}
