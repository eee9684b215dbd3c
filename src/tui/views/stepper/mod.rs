//! The stepper: an algorithm's real run on the pair, one event at a time.

mod commands;
mod files;
mod frontier;
mod player;
mod reel;
mod structures;
mod timeline;

use std::time::{Duration, Instant};

use player::Player;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use reel::Reel;

use super::{Lens, file_areas, hex_hint, rows_moved};
use crate::steps::{Recording, Step};
use crate::text::quantity::{counted, grouped, size};
use crate::text::{Side, Sides};
use crate::trace::{Progress, StepNumber};
use crate::tui::action::{Action, Hint, Pointer, Scope};
use crate::tui::pair::Pair;
use crate::tui::shared::{Cursor, Seek, Shared};
use crate::tui::theme::Role;
use crate::tui::widgets::file_pane::{FilePane, Shown};
use crate::tui::widgets::menu::Menu;
use crate::tui::widgets::panel::{notice, panel};
use crate::tui::widgets::pen::{Pen, wrap};

#[derive(Default)]
pub(in crate::tui) struct Stepper {
    reel: Reel,
    position: StepNumber,
    /// Whether the shared cursor has yet to follow the step. After `w` it stays on the byte in question.
    leads_cursor: bool,
    player: Player,
    panes: Sides<FilePane>,
    /// The step and the mode that the panes were last scrolled for.
    revealed: Option<(StepNumber, bool)>,
    bar: Rect,
}

impl Stepper {
    fn update(&mut self, shared: &mut Shared) {
        if self.reel.record(shared) {
            // Step numbers mean nothing in another run, so the place in the file is kept instead.
            let has_moved = std::mem::take(&mut self.position) > StepNumber(0);
            (shared.seek, self.revealed) = (shared.seek.or(has_moved.then_some(Seek::Why)), None);
        }
        let Some(recording) = self.reel.current().cloned() else { return };
        match shared.seek.take() {
            Some(Seek::Why) => {
                (self.position, self.leads_cursor, self.revealed) = (recording.why(shared.cursor.new), false, None);
                if shared.cursor.old.is_some() {
                    shared.tell("removed bytes need no command; this made the next byte");
                }
                self.player.stop();
            }
            Some(Seek::Step(number)) => self.go_to(number),
            None => {}
        }
        let due = self.player.due(Instant::now());
        if due > 0 && self.reel.step(self.position).is_some() {
            (self.position, self.leads_cursor) = (StepNumber(self.position.0 + due), true);
        }
        if self.position >= recording.last() {
            self.position = recording.last();
            self.player.stop();
        }
        self.reel.load_around(self.position, &shared.events);
    }

    fn go_to(&mut self, number: StepNumber) {
        (self.position, self.leads_cursor) = (number, true);
        self.player.stop();
    }

    fn go_to_mark(&mut self, marks: &[StepNumber], forward: bool, what: &str, shared: &mut Shared) {
        let mark = if forward {
            marks.get(marks.partition_point(|&mark| mark <= self.position))
        } else {
            marks[..marks.partition_point(|&mark| mark < self.position)].last()
        };
        match mark {
            Some(&mark) => self.go_to(mark),
            None => shared.tell(format!("no {} {what}", if forward { "later" } else { "earlier" })),
        }
    }

    fn follow_step(&mut self, shared: &mut Shared) {
        let Some(step) = self.reel.step(self.position) else { return };
        let places = files::places(step);
        if std::mem::take(&mut self.leads_cursor) {
            shared.cursor = places.new.map_or(shared.cursor, Cursor::in_new);
        }
        if self.revealed.replace((self.position, shared.shows_hex())) != self.revealed {
            let is_about_cursor = step.event.kind.edit().is_some_and(|edit| edit.settled.contains(&shared.cursor.new));
            let places = if is_about_cursor { files::places_at(step, shared.cursor.new) } else { places };
            for side in Side::BOTH {
                places[side].into_iter().for_each(|offset| self.panes[side].reveal(offset));
            }
        }
    }
}

/// Everything below the timeline.
fn draw_step(
    buffer: &mut Buffer,
    area: Rect,
    panes: &mut Sides<FilePane>,
    (pair, recording, step): (&std::sync::Arc<Pair>, &Recording, &Step),
    shared: &Shared,
) {
    let (theme, outline) = (&shared.theme, recording.choice.algorithm.outline);
    let is_low = area.height < 12;
    let (command_rows, sentence_rows) = (if is_low { 0 } else { 2 }, if area.width >= 110 { 2 } else { 3 });
    let [top, commands, sentence] =
        Layout::vertical([Fill(1), Length(command_rows), Length(sentence_rows)]).areas(area);
    let aside = if area.width < 60 || is_low { 0 } else { (area.width * 2 / 5).min(44) };
    let [files, aside] = Layout::horizontal([Fill(1), Length(aside)]).areas(top);
    let outline_rows = (outline.len() as u16 + 2).min(aside.height.saturating_sub(9)).max(3);
    let [structure, outline_area] = Layout::vertical([Fill(1), Length(outline_rows)]).areas(aside);

    files::draw(buffer, file_areas(files), panes, pair, step, shared);
    structures::draw(buffer, structure, step, pair.bytes(), recording.choice.seed(), theme);
    let current = outline.iter().position(|line| line.0 == step.event.line).unwrap_or(0);
    let inside = panel(buffer, outline_area, "outline", theme);
    Menu::new(outline.len(), current)
        .draw(buffer, inside, theme, |line| (format!("{:3}{}", outline[line].0, outline[line].1), String::new()));
    commands::draw(buffer, commands, step, recording.choice.has_buffer(), theme);
    let lines = wrap(&step.sentence(pair.bytes()), usize::from(sentence.width).saturating_sub(2));
    for (row, line) in lines.iter().enumerate() {
        Pen::new(buffer, sentence, row).skip(1).write(line, theme[Role::Text].bold());
    }
}

impl Lens for Stepper {
    fn scope(&self) -> Scope {
        Scope::Stepper
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        self.update(shared);
        self.follow_step(shared);
        let Some((pair, recording)) = self.reel.shown() else {
            return notice(buffer, area, &self.reel.excuse(shared.choice()), &shared.theme);
        };
        let [head, body] = Layout::vertical([Length(1), Fill(1)]).areas(area);
        self.bar = timeline::draw(buffer, head, recording, self.position, &shared.theme);
        match self.reel.step(self.position) {
            Some(step) => draw_step(buffer, body, &mut self.panes, (pair, recording, step), shared),
            None => notice(
                buffer,
                body,
                &format!("Running again up to step {}…", grouped(self.position.0 + 1)),
                &shared.theme,
            ),
        }
    }

    fn leave(&mut self, shared: &mut Shared) {
        shared.seek = None;
        self.reel.pause();
        self.player.stop();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        match action {
            Action::Dismiss => return self.reel.cancel(),
            Action::Confirm => return self.reel.retry(),
            Action::Faster | Action::Slower => return self.player.change_speed(action == Action::Faster),
            _ => {}
        }
        let Some(recording) = self.reel.current().cloned() else { return };
        let forward = matches!(action, Action::NextDecision | Action::NextCorrection | Action::Next);
        match action {
            Action::StepForward => self.go_to(StepNumber(self.position.0 + 1)),
            Action::StepBack => self.go_to(StepNumber(self.position.0.saturating_sub(1))),
            Action::NextDecision | Action::PreviousDecision | Action::Next | Action::Previous => {
                self.go_to_mark(&recording.decisions, forward, "decision", shared);
            }
            Action::NextCorrection | Action::PreviousCorrection => {
                self.go_to_mark(&recording.corrections, forward, "correction", shared)
            }
            Action::Top => self.go_to(StepNumber(0)),
            Action::Bottom => self.go_to(recording.last()),
            Action::Play if self.player.is_playing() => self.player.stop(),
            Action::Play => {
                if self.position == recording.last() {
                    self.go_to(StepNumber(0));
                }
                self.player.start(Instant::now());
            }
            _ => {
                if let (Some(by), Some((pair, _))) = (rows_moved(action, 10), self.reel.shown()) {
                    Side::BOTH.into_iter().for_each(|side| self.panes[side].scroll(Shown { pair, side, shared }, by));
                }
            }
        }
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        let Some((pair, recording)) = self.reel.shown() else { return };
        match (pointer, Side::BOTH.into_iter().find(|&side| self.panes[side].contains(at))) {
            (Pointer::Click | Pointer::Drag, _) if self.bar.contains(at) => {
                self.go_to(timeline::step_under(recording, self.bar, at.x));
            }
            (Pointer::Click, Some(Side::New)) => {
                let offset = self.panes.new.offset_under(Shown { pair, side: Side::New, shared }, at);
                shared.cursor = offset.map_or(shared.cursor, Cursor::in_new);
            }
            (Pointer::Wheel(by), Some(side)) => self.panes[side].scroll(Shown { pair, side, shared }, by),
            (Pointer::Wheel(by), None) => self.go_to(StepNumber(self.position.0.saturating_add_signed(by.signum()))),
            _ => {}
        }
    }

    fn status(&self, _: &Shared) -> Vec<(Role, String)> {
        let (Some((_, recording)), Some(step)) = (self.reel.shown(), self.reel.step(self.position)) else {
            return Vec::new();
        };
        let growth = if step.growth == 0 { String::new() } else { format!(" ({:+})", step.growth) };
        let mut phrases = vec![
            (Role::Accent, format!("ajtai patch so far {}{growth}", size(step.patch_size))),
            (if self.player.is_playing() { Role::Success } else { Role::Faint }, self.player.describe()),
            (Role::Faint, counted(recording.decisions.len(), "decision")),
        ];
        let corrections = recording.corrections.len();
        phrases.extend((corrections > 0).then(|| (Role::Warning, format!("◆ {}", counted(corrections, "correction")))));
        phrases
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        let has_corrections = self.reel.shown().is_some_and(|(_, recording)| !recording.corrections.is_empty());
        let mut hints = vec![Hint::new(&[Action::StepBack, Action::StepForward], "step")];
        if self.player.is_playing() {
            hints.extend([Hint::new(&[Action::Play], "pause"), Hint::new(&[Action::Faster, Action::Slower], "speed")]);
            return hints;
        }
        hints.push(Hint::new(&[Action::PreviousDecision, Action::NextDecision], "decision"));
        hints.extend(has_corrections.then(|| Hint::new(&[Action::NextCorrection], "correction")));
        hints.extend([
            Hint::new(&[Action::Play], "play"),
            Hint::new(&[Action::SetParameters], "parameters"),
            Hint::new(&[Action::PickAlgorithm], "algorithm"),
            Hint::new(&[Action::GoToStep], "go to"),
            Hint::new(&[Action::Why], "why?"),
            hex_hint(shared),
            Hint::new(&[Action::Stepper], "back"),
        ]);
        hints
    }

    fn progress<'a>(&'a self, _: &'a Shared) -> Option<&'a Progress> {
        self.reel.progress()
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.player.next_in(Instant::now())
    }
}
