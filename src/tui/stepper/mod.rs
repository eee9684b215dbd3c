//! The one stepper: a real run on the pair, one event at a time. A family of algorithms gives it `Drawings`.

mod drawings;
mod player;
mod playhead;
mod timeline;

use std::time::Duration;

use playhead::Playhead;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect};

use super::keys::{Action, Hint, Pointer, rows_moved};
use super::theme::Role;
use crate::base::{Progress, Side, Sides, StepNumber, counted, grouped};
use crate::catalog::Choice;
use crate::delta::Halt;
use crate::steps::Track;
use crate::tui::state::{Context, Cursor, Seek};
use crate::tui::widgets::{FilePane, Shown, caption, notice};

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

    fn update(&mut self, choice: Choice, context: &mut Context) -> Option<()> {
        let (drawings, playhead) = (&mut self.drawings, &mut self.playhead);
        drawings.run().choice().replace(choice);
        drawings.run().update(context);
        if drawings.refresh() {
            playhead.change_run(context);
        }
        let track = drawings.shown()?.2;
        // While a newer run is on its way, a request to seek waits for it.
        let seek = context.seek.take_if(|_| drawings.run().progress().is_none());
        playhead.update(track, seek, || drawings.why(context), drawings.has(playhead.position));
        let step = playhead.position;
        drawings.load(step, &context.events);
        if playhead.arrive(drawings.places(step, None, false)?.new.map(Cursor::in_new), context) {
            let places = drawings.places(step, Some(context.cursor), seek == Some(Seek::Why))?;
            Side::BOTH.into_iter().for_each(|side| places[side].into_iter().for_each(|at| self.panes[side].reveal(at)));
        }
        Some(())
    }

    pub(crate) fn show(&mut self, buffer: &mut Buffer, area: Rect, choice: Choice, context: &mut Context) {
        self.update(choice, context);
        let Some((_, choice, track)) = self.drawings.shown() else {
            return notice(buffer, area, &self.drawings.run().placeholder(), &context.theme);
        };
        let ([head, body], step) =
            (Layout::vertical([Length((!context.is_bare).into()), Fill(1)]).areas(area), self.playhead.position);
        let track = if context.hides_future { Track { landmarks: &[], ..track } } else { track };
        self.playhead.draw(buffer, head, choice, track, &context.theme);
        if let Some(sentence) = self.drawings.sentence(step) {
            let body = if context.is_bare { body } else { caption(buffer, body, &sentence, context) };
            self.drawings.draw(buffer, body, &mut self.panes, step, context);
        } else {
            notice(buffer, body, &format!("Running again up to step {}…", grouped(step.0 + 1)), &context.theme);
        }
    }

    pub(crate) fn pause(&mut self) {
        self.drawings.run().pause();
        self.drawings.stop_loading(false);
        self.playhead.stop();
    }

    pub(crate) fn act(&mut self, action: Action, context: &mut Context) {
        self.drawings.run().act(action);
        if action == Action::Dismiss {
            self.drawings.stop_loading(true);
        }
        let shown = self.drawings.shown();
        self.playhead.act(action, shown.map(|shown| shown.2), context);
        if let Some(((pair, ..), by)) = shown.zip(rows_moved(action, 10)) {
            Side::BOTH.into_iter().for_each(|side| self.panes[side].scroll(Shown { pair, side, context }, by));
        }
    }

    /// Over a file, the wheel scrolls it and a click moves the cursor.
    pub(crate) fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some((pair, _, track)) = self.drawings.shown() else { return };
        match (pointer, Side::BOTH.into_iter().find(|&side| self.panes[side].contains(at))) {
            (Pointer::Click, Some(side @ Side::New)) => {
                context.cursor = self
                    .panes
                    .new
                    .offset_under(Shown { pair, side, context }, at)
                    .map_or(context.cursor, Cursor::in_new);
            }
            (Pointer::Wheel(by), Some(side)) => self.panes[side].scroll(Shown { pair, side, context }, by),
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

    pub(crate) fn hints(&self, context: &Context) -> Vec<Hint> {
        self.playhead.hints(self.drawings.shown().map(|shown| shown.2), context)
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.drawings.run().progress().or(self.drawings.loading())
    }

    pub(crate) fn position(&self) -> StepNumber {
        self.playhead.position
    }

    pub(crate) fn track(&self) -> Option<Track<'_>> {
        self.drawings.shown().filter(|_| self.drawings.run().progress().is_none()).map(|(.., track)| track)
    }

    pub(crate) fn narration(&self) -> Option<(String, String)> {
        let figures: Vec<String> = self.drawings.figures(self.position())?.into_iter().map(|phrase| phrase.1).collect();
        Some((self.drawings.sentence(self.position())?, figures.join(" · ")))
    }

    pub(crate) fn failure(&self) -> Option<Halt> {
        self.drawings.run().failure()
    }

    pub(crate) fn next_frame_in(&self) -> Option<Duration> {
        self.drawings.shown().and(self.playhead.next_frame_in())
    }
}
