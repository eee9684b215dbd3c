//! The one stepper: a real run on the pair, one event at a time. A family of algorithms gives it `Drawings`.

mod drawings;
mod player;
mod playhead;
mod timeline;

use std::time::Duration;

use playhead::Playhead;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};

use super::keys::{Action, Hint, Pointer, rows_moved};
use super::state::context::{Cursor, Seek, Shared};
use super::theme::Role;
use super::widgets::file_pane::{FilePane, Shown};
use super::widgets::panel::notice;
use crate::base::quantity::{counted, grouped};
use crate::base::{Progress, Side, Sides, StepNumber};
use crate::catalog::Choice;

pub(crate) use drawings::Drawings;

pub(crate) struct Stepper {
    drawings: Box<dyn Drawings>,
    playhead: Playhead,
    panes: Sides<FilePane>,
}

impl Stepper {
    pub(crate) fn new(drawings: Box<dyn Drawings>) -> Stepper {
        Stepper { drawings, playhead: Playhead::default(), panes: Sides::default() }
    }

    fn update(&mut self, choice: Choice, shared: &mut Shared) -> Option<()> {
        let (drawings, playhead) = (&mut self.drawings, &mut self.playhead);
        drawings.run().choice().replace(choice);
        drawings.run().update(shared);
        if drawings.refresh() {
            playhead.change_run(shared);
        }
        let track = drawings.shown()?.2;
        // While a newer run is on its way, a request to seek waits for it.
        let seek = shared.seek.take_if(|_| drawings.run().progress().is_none());
        playhead.update(track, seek, || drawings.why(shared), drawings.has(playhead.position));
        let step = playhead.position;
        drawings.load(step, &shared.events);
        if playhead.arrive(drawings.places(step, None, false)?.new.map(Cursor::in_new), shared) {
            let places = drawings.places(step, Some(shared.cursor), seek == Some(Seek::Why))?;
            Side::BOTH.into_iter().for_each(|side| places[side].into_iter().for_each(|at| self.panes[side].reveal(at)));
        }
        Some(())
    }

    pub(crate) fn show(&mut self, buffer: &mut Buffer, area: Rect, choice: Choice, shared: &mut Shared) {
        self.update(choice, shared);
        let Some((_, choice, track)) = self.drawings.shown() else {
            return notice(buffer, area, &self.drawings.run().placeholder(), &shared.theme);
        };
        let ([head, body], step) = (Layout::vertical([Length(1), Fill(1)]).areas(area), self.playhead.position);
        self.playhead.draw(buffer, head, choice, track, &shared.theme);
        if self.drawings.has(step) {
            self.drawings.draw(buffer, body, &mut self.panes, step, shared);
        } else {
            notice(buffer, body, &format!("Running again up to step {}…", grouped(step.0 + 1)), &shared.theme);
        }
    }

    pub(crate) fn pause(&mut self) {
        self.drawings.run().pause();
        self.drawings.stop_loading(false);
        self.playhead.stop();
    }

    pub(crate) fn act(&mut self, action: Action, shared: &mut Shared) {
        self.drawings.run().act(action);
        if action == Action::Dismiss {
            self.drawings.stop_loading(true);
        }
        let shown = self.drawings.shown();
        self.playhead.act(action, shown.map(|shown| shown.2), shared);
        if let Some(((pair, ..), by)) = shown.zip(rows_moved(action, 10)) {
            Side::BOTH.into_iter().for_each(|side| self.panes[side].scroll(Shown { pair, side, shared }, by));
        }
    }

    /// Over a file, the wheel scrolls it and a click moves the cursor.
    pub(crate) fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        let Some((pair, _, track)) = self.drawings.shown() else { return };
        match (pointer, Side::BOTH.into_iter().find(|&side| self.panes[side].contains(at))) {
            (Pointer::Click, Some(side @ Side::New)) => {
                shared.cursor =
                    self.panes.new.offset_under(Shown { pair, side, shared }, at).map_or(shared.cursor, Cursor::in_new);
            }
            (Pointer::Wheel(by), Some(side)) => self.panes[side].scroll(Shown { pair, side, shared }, by),
            (_, Some(_)) => {}
            (_, None) => self.playhead.point(pointer, at, track),
        }
    }

    pub(crate) fn status(&self) -> Option<Vec<(Role, String)>> {
        let (track, mut phrases) = (self.drawings.shown()?.2, self.drawings.figures(self.playhead.position)?);
        let has_landmarks = !track.landmarks.is_empty() && !phrases.iter().any(|phrase| phrase.1.starts_with('◆'));
        phrases.extend(self.playhead.status(track));
        phrases.extend(
            has_landmarks.then(|| (Role::Warning, format!("◆ {}", counted(track.landmarks.len(), track.landmark)))),
        );
        Some(phrases)
    }

    pub(crate) fn hints(&self, shared: &Shared) -> Vec<Hint> {
        self.playhead.hints(self.drawings.shown().map(|shown| shown.2), shared)
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.drawings.run().progress().or(self.drawings.loading())
    }

    /// The current step and the last, once the run of the present pair and choice is there.
    pub(crate) fn steps(&self) -> Option<(StepNumber, StepNumber)> {
        let shown = self.drawings.shown().filter(|_| self.drawings.run().progress().is_none());
        shown.map(|(.., track)| (self.playhead.position, track.last))
    }

    pub(crate) fn next_frame_in(&self) -> Option<Duration> {
        self.drawings.shown().and(self.playhead.next_frame_in())
    }
}
