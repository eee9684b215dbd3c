//! The position in a run, and the keys and the timeline that move it.

use std::time::{Duration, Instant};

use ratatui::prelude::{Buffer, Position, Rect};

use super::player::Player;
use super::timeline;
use crate::base::{StepNumber, counted};
use crate::catalog::Choice;
use crate::steps::Track;
use crate::tui::keys::{Action, Hint, Pointer};
use crate::tui::state::{Context, Cursor, Seek};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::bars::hex_hint;

#[derive(Default)]
pub(super) struct Playhead {
    pub position: StepNumber,
    /// Whether the shared cursor has yet to follow the step. After `w` it stays on the byte in question.
    leads_cursor: bool,
    player: Player,
    bar: Rect,
    /// The step and the mode that the files were last scrolled for.
    revealed: Option<(StepNumber, bool)>,
}

impl Playhead {
    /// Step numbers mean nothing in another run, so the place in the file is kept instead.
    pub(super) fn change_run(&mut self, context: &mut Context) {
        let has_moved = std::mem::take(&mut self.position) > StepNumber(0);
        (context.seek, self.revealed) = (context.seek.or(has_moved.then_some(Seek::Why)), None);
    }

    /// Follows a request to seek, and plays on if the current step `is_loaded`.
    pub(super) fn update(
        &mut self,
        track: Track,
        seek: Option<Seek>,
        why: impl FnOnce() -> Option<StepNumber>,
        is_loaded: bool,
    ) {
        match seek {
            Some(Seek::Why) => {
                (self.position, self.leads_cursor, self.revealed) = (why().unwrap_or_default(), false, None);
                self.stop();
            }
            Some(Seek::Step(number)) => self.go_to(number),
            None => {}
        }
        let due = self.player.due(Instant::now());
        if due > 0 && is_loaded {
            (self.position, self.leads_cursor) = (StepNumber(self.position.0 + due), true);
        }
        if self.position >= track.last {
            self.position = track.last;
            self.stop();
        }
    }

    /// Takes the cursor to the step's place if it is due there. Returns whether the files need scrolling.
    pub(super) fn arrive(&mut self, place: Option<Cursor>, context: &mut Context) -> bool {
        if std::mem::take(&mut self.leads_cursor) {
            context.cursor = place.unwrap_or(context.cursor);
        }
        self.revealed.replace((self.position, context.shows_hex())) != self.revealed
    }

    pub(super) fn stop(&mut self) {
        self.player.stop();
    }

    fn go_to(&mut self, number: StepNumber) {
        (self.position, self.leads_cursor) = (number, true);
        self.stop();
    }

    fn go_to_mark(&mut self, marks: &[StepNumber], forward: bool, what: &str, context: &mut Context) {
        let mark = if forward {
            marks.get(marks.partition_point(|&mark| mark <= self.position))
        } else {
            marks[..marks.partition_point(|&mark| mark < self.position)].last()
        };
        match mark {
            Some(&mark) => self.go_to(mark),
            None => context.tell(format!("no {} {what}", if forward { "later" } else { "earlier" })),
        }
    }

    pub(super) fn act(&mut self, action: Action, track: Option<Track>, context: &mut Context) {
        if matches!(action, Action::Faster | Action::Slower) {
            self.player.change_speed(action == Action::Faster);
        }
        let Some(track) = track else { return };
        let forward = matches!(action, Action::NextDecision | Action::NextLandmark | Action::Next);
        match action {
            Action::StepForward => self.go_to(StepNumber(self.position.0 + 1)),
            Action::StepBack => self.go_to(StepNumber(self.position.0.saturating_sub(1))),
            Action::NextDecision | Action::PreviousDecision | Action::Next | Action::Previous => {
                self.go_to_mark(track.decisions, forward, "decision", context);
            }
            Action::NextLandmark | Action::PreviousLandmark => {
                self.go_to_mark(track.landmarks, forward, track.landmark, context)
            }
            Action::Top => self.go_to(StepNumber(0)),
            Action::Bottom => self.go_to(track.last),
            Action::Play if self.player.is_playing() => self.stop(),
            Action::Play => {
                if self.position == track.last {
                    self.go_to(StepNumber(0));
                }
                self.player.start(Instant::now());
            }
            _ => {}
        }
    }

    /// For a pointer that is not over a file.
    pub(super) fn point(&mut self, pointer: Pointer, at: Position, track: Track) {
        match pointer {
            Pointer::Click | Pointer::Drag if self.bar.contains(at) => {
                self.go_to(timeline::step_under(track, self.bar, at.x))
            }
            Pointer::Wheel(by) => self.go_to(StepNumber(self.position.0.saturating_add_signed(by.signum()))),
            _ => {}
        }
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, choice: &Choice, track: Track, theme: &Theme) {
        self.bar = timeline::draw(buffer, area, choice, track, self.position, theme);
    }

    pub(super) fn status(&self, track: Track) -> [(Role, String); 2] {
        let role = if self.player.is_playing() { Role::Success } else { Role::Faint };
        [(role, self.player.describe()), (Role::Faint, counted(track.decisions.len(), "decision"))]
    }

    pub(super) fn hints(&self, track: Option<Track>, context: &Context) -> Vec<Hint> {
        let mut hints = vec![Hint::new(&[Action::StepBack, Action::StepForward], "step")];
        if self.player.is_playing() {
            hints.extend([Hint::new(&[Action::Play], "pause"), Hint::new(&[Action::Faster, Action::Slower], "speed")]);
            return hints;
        }
        hints.push(Hint::new(&[Action::PreviousDecision, Action::NextDecision], "decision"));
        let marked = track.filter(|track| !track.landmarks.is_empty());
        hints.extend(marked.map(|track| Hint::new(&[Action::NextLandmark], track.landmark)));
        hints.extend([
            Hint::new(&[Action::Play], "play"),
            Hint::new(&[Action::SetParameters], "parameters"),
            Hint::new(&[Action::PickAlgorithm], "algorithm"),
            Hint::new(&[Action::GoToStep], "go to"),
            Hint::new(&[Action::Why], "why?"),
            Hint::new(&[Action::Export], "record"),
            hex_hint(context),
            Hint::new(&[Action::Stepper], "back"),
        ]);
        hints
    }

    pub(super) fn next_frame_in(&self) -> Option<Duration> {
        self.player.next_in(Instant::now())
    }
}
