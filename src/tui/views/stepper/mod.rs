//! The stepper: a delta algorithm's real run on the pair, one event at a time.

mod commands;
mod files;
mod frontier;
mod reel;
mod structures;

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use reel::Reel;

use super::transport::Transport;
use super::{Lens, file_areas, point_at_stepped_files, scroll_both};
use crate::steps::{Recording, Step};
use crate::text::quantity::{counted, grouped, size};
use crate::text::{Side, Sides};
use crate::trace::{Progress, StepNumber};
use crate::tui::action::{Action, Hint, Pointer, Scope};
use crate::tui::pair::Pair;
use crate::tui::shared::{Cursor, Seek, Shared};
use crate::tui::theme::Role;
use crate::tui::widgets::file_pane::FilePane;
use crate::tui::widgets::menu::Menu;
use crate::tui::widgets::panel::{caption, notice, panel};

#[derive(Default)]
pub(in crate::tui) struct Stepper {
    reel: Reel,
    transport: Transport,
    panes: Sides<FilePane>,
}

impl Stepper {
    fn update(&mut self, shared: &mut Shared) {
        if self.reel.record(shared) {
            self.transport.change_run(shared);
        }
        let Some(recording) = self.reel.current().cloned() else { return };
        let seek = shared.seek.take();
        if seek == Some(Seek::Why) && shared.cursor.old.is_some() {
            shared.tell("removed bytes need no command; this made the next byte");
        }
        let is_loaded = self.reel.step(self.transport.position).is_some();
        self.transport.update(recording.track(), seek, || recording.why(shared.cursor.new), is_loaded);
        self.reel.load_around(self.transport.position, &shared.events);
    }

    fn follow_step(&mut self, shared: &mut Shared) {
        let Some(step) = self.reel.step(self.transport.position) else { return };
        let places = files::places(step);
        if self.transport.arrive(places.new.map(Cursor::in_new), shared) {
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
    let (theme, outline) = (&shared.theme, recording.choice.outline());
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
    caption(buffer, sentence, &step.sentence(pair.bytes()), theme);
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
        self.transport.draw(buffer, head, &recording.choice, recording.track(), &shared.theme);
        match self.reel.step(self.transport.position) {
            Some(step) => draw_step(buffer, body, &mut self.panes, (pair, recording, step), shared),
            None => notice(
                buffer,
                body,
                &format!("Running again up to step {}…", grouped(self.transport.position.0 + 1)),
                &shared.theme,
            ),
        }
    }

    fn leave(&mut self, shared: &mut Shared) {
        shared.seek = None;
        self.reel.pause();
        self.transport.stop();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        match action {
            Action::Dismiss => self.reel.cancel(),
            Action::Confirm => self.reel.retry(),
            _ => {}
        }
        self.transport.act(action, self.reel.current().map(|recording| recording.track()), shared);
        self.reel.shown().into_iter().for_each(|(pair, _)| scroll_both(&mut self.panes, pair, action, shared));
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        let Some((pair, recording)) = self.reel.shown() else { return };
        if !point_at_stepped_files(&mut self.panes, pair, pointer, at, shared) {
            self.transport.point(pointer, at, recording.track());
        }
    }

    fn status(&self, _: &Shared) -> Vec<(Role, String)> {
        let (Some((_, recording)), Some(step)) = (self.reel.shown(), self.reel.step(self.transport.position)) else {
            return Vec::new();
        };
        let growth = if step.growth == 0 { String::new() } else { format!(" ({:+})", step.growth) };
        let mut phrases = vec![(Role::Accent, format!("ajtai patch so far {}{growth}", size(step.patch_size)))];
        phrases.extend(self.transport.status(recording.track()));
        let corrections = recording.corrections.len();
        phrases.extend((corrections > 0).then(|| (Role::Warning, format!("◆ {}", counted(corrections, "correction")))));
        phrases
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        self.transport.hints(self.reel.shown().map(|(_, recording)| recording.track()), shared)
    }

    fn progress<'a>(&'a self, _: &'a Shared) -> Option<&'a Progress> {
        self.reel.progress()
    }

    fn steps(&self, _: &Shared) -> Option<(StepNumber, StepNumber)> {
        self.reel.current().map(|recording| (self.transport.position, recording.last()))
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.transport.next_frame_in()
    }
}
