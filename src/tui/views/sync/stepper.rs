//! The stepper for a sync: the tree grows, and the messages add up, one event at a time.

use std::sync::{Arc, Weak};
use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};

use super::tree::{self, TreeView};
use super::{files, panels, traffic};
use crate::sync::{Event, Kind};
use crate::text::quantity::size;
use crate::text::{Side, Sides};
use crate::trace::{Progress, StepNumber};
use crate::tui::action::{Action, Hint, Pointer, Scope};
use crate::tui::exchange::Exchange;
use crate::tui::shared::{Cursor, Seek, Shared};
use crate::tui::theme::Role;
use crate::tui::views::transport::Transport;
use crate::tui::views::{Lens, file_areas, point_at_stepped_files, scroll_both};
use crate::tui::widgets::file_pane::FilePane;
use crate::tui::widgets::panel::{caption, notice};

#[derive(Default)]
pub(in crate::tui) struct SyncStepper {
    transport: Transport,
    /// The run that the position is a step of.
    run: Weak<Exchange>,
    panes: Sides<FilePane>,
    tree: TreeView,
}

/// Where an event happens in a file.
fn place(event: &Event, side: Side) -> Option<usize> {
    let focus = event.bytes(side)?;
    Some(match (files::detail(event, side), files::detail(event, side.other()).zip(event.bytes(side.other()))) {
        (Some(detail), _) => detail.start,
        (_, Some((detail, other))) => focus.end.min(focus.start + detail.start.saturating_sub(other.start)),
        _ if matches!(event.kind, Kind::Cut(_)) => focus.end.saturating_sub(1),
        _ => focus.start,
    })
}

impl SyncStepper {
    fn update(&mut self, shared: &mut Shared) -> Option<Arc<Exchange>> {
        let (pair, events) = (shared.pair.clone()?, shared.events.clone());
        shared.protocol_mut().update(&pair, &events);
        let exchange = shared.protocol().result()?.clone();
        if !std::mem::replace(&mut self.run, Arc::downgrade(&exchange)).ptr_eq(&self.run) {
            self.transport.change_run(shared);
        }
        // While a newer run is on its way, a request to seek waits for it.
        let seek = if shared.protocol().progress().is_some() { None } else { shared.seek.take() };
        let (transcript, cursor) = (&exchange.transcript, shared.cursor);
        self.transport.update(transcript.track(), seek, || transcript.why(cursor.new, cursor.old), true);
        let event = &transcript.steps[self.transport.position.0];
        let mut places = Sides::from_fn(|side| place(event, side));
        if self.transport.arrive(places.new.map(Cursor::in_new), shared) {
            if seek == Some(Seek::Why) && files::detail(event, Side::New).is_none() && cursor.old.is_none() {
                let along = event.bytes(Side::Old).zip(event.bytes(Side::New));
                places = Sides {
                    old: along.map(|(old, new)| old.start + cursor.new.saturating_sub(new.start)),
                    new: Some(cursor.new),
                };
            }
            places.old = places.old.or_else(|| exchange.old_near(transcript.outcome.index_at(places.new?, None)?));
            Side::BOTH.into_iter().for_each(|side| places[side].into_iter().for_each(|at| self.panes[side].reveal(at)));
        }
        Some(exchange)
    }

    /// The run on screen, if the position is one of its steps.
    fn exchange(&self, shared: &Shared) -> Option<Arc<Exchange>> {
        self.run.upgrade().filter(|run| shared.protocol().result().is_some_and(|result| Arc::ptr_eq(run, result)))
    }
}

impl Lens for SyncStepper {
    fn scope(&self) -> Scope {
        Scope::Stepper
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        let Some(exchange) = self.update(shared) else {
            return notice(buffer, area, &shared.protocol().excuse(), &shared.theme);
        };
        let (transcript, step, theme, is_low) =
            (&exchange.transcript, self.transport.position, &shared.theme, area.height < 14);
        let tree_rows = if is_low { 0 } else { tree::rows(transcript, area.height / 4) };
        let rows = [
            Length(1),
            Length(tree_rows),
            Fill(1),
            Length(if is_low { 0 } else { 2 }),
            Length(if area.width >= 110 { 2 } else { 3 }),
        ];
        let [head, tree, body, strip, sentence] = Layout::vertical(rows).areas(area);
        let aside = if area.width < 60 || is_low { 0 } else { (area.width * 3 / 7).min(38) };
        let [files, aside] = Layout::horizontal([Fill(1), Length(aside)]).areas(body);

        self.transport.draw(buffer, head, &transcript.choice, transcript.track(), theme);
        // A message is about no place, so the tree stays where the step before it was.
        let located = transcript.steps[..=step.0].iter().rfind(|event| !matches!(event.kind, Kind::Message { .. }));
        let side = if located.is_some_and(|event| event.focus.new.is_none() && event.focus.old.is_some()) {
            Side::Old
        } else {
            Side::New
        };
        let on_level = located.filter(|event| {
            event.level != Event::ABOVE_ALL_LEVELS && !matches!(event.kind, Kind::Placed | Kind::Compressed { .. })
        });
        let focus = on_level.and_then(|event| Some((event.level.into(), event.bytes(side)?)));
        self.tree.draw(buffer, tree, &exchange, (side, focus), step, theme);
        files::draw_step(buffer, file_areas(files), &mut self.panes, &exchange, step, shared);
        panels::draw_aside(buffer, aside, &exchange, step, step, theme);
        let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(strip);
        traffic::draw_strip(buffer, left, transcript, step, theme);
        panels::draw_yardstick(buffer, right, &exchange, theme);
        caption(buffer, sentence, &exchange.told(step).sentence(), theme);
    }

    fn leave(&mut self, shared: &mut Shared) {
        shared.seek = None;
        shared.protocol_mut().pause();
        self.transport.stop();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        shared.protocol_mut().act(action);
        let exchange = self.exchange(shared);
        self.transport.act(action, exchange.as_ref().map(|exchange| exchange.transcript.track()), shared);
        exchange.into_iter().for_each(|exchange| scroll_both(&mut self.panes, &exchange.pair, action, shared));
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        let Some(exchange) = self.exchange(shared) else { return };
        if !point_at_stepped_files(&mut self.panes, &exchange.pair, pointer, at, shared) {
            self.transport.point(pointer, at, exchange.transcript.track());
        }
    }

    fn status(&self, shared: &Shared) -> Vec<(Role, String)> {
        let Some(exchange) = self.exchange(shared) else { return Vec::new() };
        let (total, so_far) =
            (exchange.transcript.cost, traffic::cost_until(&exchange.transcript, self.transport.position));
        let cost = (Role::Accent, format!("so far {} of {}", size(so_far.total_bytes()), size(total.total_bytes())));
        let round =
            (Role::Warning, format!("◆ round {}/{}", so_far.messages.new.clamp(1, total.rounds()), total.rounds()));
        [cost, round].into_iter().chain(self.transport.status(exchange.transcript.track())).collect()
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        self.transport.hints(self.exchange(shared).as_ref().map(|exchange| exchange.transcript.track()), shared)
    }

    fn progress<'a>(&'a self, shared: &'a Shared) -> Option<&'a Progress> {
        shared.protocol().progress()
    }

    fn steps(&self, shared: &Shared) -> Option<(StepNumber, StepNumber)> {
        self.exchange(shared).map(|exchange| (self.transport.position, exchange.transcript.track().last))
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.transport.next_frame_in().filter(|_| self.run.strong_count() > 0)
    }
}
