//! The steps of a delta algorithm's real run, of which a window is in memory, and their drawings.

mod commands;
mod files;
mod frontier;
mod structures;

use std::sync::{Arc, Mutex};

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use crate::base::{Progress, Sides, StepNumber, Window, size};
use crate::catalog::{Choice, Family, Recipe};
use crate::delta::Halt;
use crate::format::Format;
use crate::steps::{Recording, Step, Track};
use crate::tui::state::{BackgroundRun, Computed, Context, Cursor, Pair, Run, Task};
use crate::tui::stepper::Drawings;
use crate::tui::terminal::event::Events;
use crate::tui::theme::Role;
use crate::tui::widgets::{FilePane, Menu, file_areas, panel};

/// At some 400 bytes a step, about 60 MB. The tests use few, so that they leave the window.
const WINDOW: usize = if cfg!(test) { 64 } else { 160_000 };
/// This close to an end of the window, the next one is fetched ahead.
const EDGE: usize = WINDOW / 16;

struct Recorded {
    pair: Arc<Pair>,
    recording: Recording,
    /// If the run makes a native patch, whose size the steps do not add up to.
    native_size: Option<usize>,
    /// The stepper takes it out, so that it is freed when another replaces it.
    first_window: Mutex<Option<Window<Step>>>,
}

impl Computed for Recorded {
    fn compute(pair: Arc<Pair>, choice: Choice, progress: &Progress) -> Result<Recorded, Halt> {
        let (recording, window, delta) =
            Recording::new(choice, pair.versions.map(|version| version.bytes.clone()), WINDOW, progress)?;
        let recipe = Some(Recipe::natural(recording.choice.clone())).filter(|recipe| recipe.format == Format::Native);
        let native_size = recipe.and_then(|recipe| super::run::patch_size(&pair, &recipe, &delta, progress).ok());
        Ok(Recorded { native_size, pair, recording, first_window: Mutex::new(Some(window)) })
    }
}

pub(super) struct DeltaSteps {
    run: BackgroundRun<Recorded>,
    shown: Option<Arc<Recorded>>,
    window: Option<Window<Step>>,
    replaying: Task<usize, Window<Step>>,
    /// The first step of the window being replayed.
    awaited: Option<usize>,
}

impl DeltaSteps {
    pub(super) fn new() -> DeltaSteps {
        DeltaSteps {
            run: BackgroundRun::new(Family::Delta.usual()),
            shown: None,
            window: None,
            replaying: Task::default(),
            awaited: None,
        }
    }

    fn step(&self, number: StepNumber) -> Option<&Step> {
        self.window.as_ref()?.get(number)
    }
}

fn draw_step(
    buffer: &mut Buffer,
    area: Rect,
    panes: &mut Sides<FilePane>,
    (pair, recording, step): (&Arc<Pair>, &Recording, &Step),
    context: &Context,
) {
    let (theme, outline) = (&context.theme, recording.choice.outline());
    let is_low = area.height < 9;
    let [top, commands] = Layout::vertical([Fill(1), Length(if is_low { 0 } else { 2 })]).areas(area);
    let aside = if area.width < 60 || is_low { 0 } else { (area.width * 2 / 5).min(44) };
    let [files, aside] = Layout::horizontal([Fill(1), Length(aside)]).areas(top);
    let outline_rows =
        if context.hides_future { 0 } else { (outline.len() as u16 + 2).min(aside.height.saturating_sub(9)).max(3) };
    let [structure, outline_area] = Layout::vertical([Fill(1), Length(outline_rows)]).areas(aside);

    files::draw(buffer, file_areas(files), panes, pair, step, context);
    structures::draw(buffer, structure, step, pair.bytes(), recording.choice.seed(), theme);
    let current = outline.iter().position(|line| line.0 == step.event.line).unwrap_or(0);
    let inside = panel(buffer, outline_area, "outline", theme);
    Menu::new(outline.len(), current)
        .draw(buffer, inside, theme, |line| (format!("{:3}{}", outline[line].0, outline[line].1), String::new()));
    commands::draw(buffer, commands, step, recording.choice.has_buffer(), theme);
}

impl Drawings for DeltaSteps {
    fn run(&self) -> &dyn Run {
        &self.run
    }

    fn refresh(&mut self) -> bool {
        let is_new = self.run.refresh(&mut self.shown);
        if is_new {
            self.window = self.shown.as_ref().and_then(|shown| shown.first_window.lock().ok()?.take());
        }
        if is_new || self.run.progress().is_some() {
            (self.replaying, self.awaited) = (Task::default(), None);
        }
        is_new
    }

    fn shown(&self) -> Option<(&Arc<Pair>, &Choice, Track<'_>)> {
        self.shown.as_ref().map(|shown| (&shown.pair, &shown.recording.choice, shown.recording.track()))
    }

    fn why(&self, context: &mut Context) -> Option<StepNumber> {
        if context.cursor.old.is_some() {
            context.tell("removed bytes need no command; this made the next byte");
        }
        Some(self.shown.as_ref()?.recording.why(context.cursor.new))
    }

    fn load(&mut self, position: StepNumber, events: &Events) {
        let (Some(shown), Some(window)) = (self.shown.clone(), &mut self.window) else { return };
        let count = shown.recording.last().0 + 1;
        let needed = position.0.saturating_sub(EDGE)..count.min(position.0 + EDGE);
        if self.run.progress().is_some() || window.range().start <= needed.start && needed.end <= window.range().end {
            return (self.replaying, self.awaited) = (Task::default(), None);
        }
        let centred = position.0.saturating_sub(WINDOW / 2).min(count.saturating_sub(WINDOW));
        let first = self.awaited.filter(|&first| (first..first + WINDOW).contains(&position.0)).unwrap_or(centred);
        self.awaited = Some(first);
        let replay = move |progress: &Progress| shown.recording.replay(first..first + WINDOW, progress);
        if let Some(replayed) = self.replaying.poll(first, events, replay) {
            (*window, self.replaying, self.awaited) = (replayed, Task::default(), None);
        }
    }

    fn has(&self, step: StepNumber) -> bool {
        self.step(step).is_some()
    }

    fn loading(&self) -> Option<Progress> {
        self.replaying.progress()
    }

    fn stop_loading(&mut self, is_cancelled: bool) {
        if is_cancelled && self.replaying.progress().is_some() {
            self.run.mark_cancelled();
        }
        self.replaying.pause();
    }

    fn places(&self, step: StepNumber, cursor: Option<Cursor>, _: bool) -> Option<Sides<Option<usize>>> {
        let step = self.step(step)?;
        let settled =
            cursor.filter(|cursor| step.event.kind.edit().is_some_and(|edit| edit.settled.contains(&cursor.new)));
        Some(settled.map_or_else(|| files::places(step), |cursor| files::places_at(step, cursor.new)))
    }

    fn sentence(&self, step: StepNumber) -> Option<String> {
        Some(self.step(step)?.sentence(self.shown.as_ref()?.pair.bytes()))
    }

    fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        panes: &mut Sides<FilePane>,
        step: StepNumber,
        context: &Context,
    ) {
        if let Some((shown, step)) = self.shown.as_ref().zip(self.step(step)) {
            draw_step(buffer, area, panes, (&shown.pair, &shown.recording, step), context);
        }
    }

    fn figures(&self, step: StepNumber) -> Option<Vec<(Role, String)>> {
        let step = self.step(step)?;
        let growth = if step.growth == 0 { String::new() } else { format!(" ({:+})", step.growth) };
        let native =
            self.shown.as_ref()?.native_size.map(|bytes| (Role::Text, format!("native {} in the end", size(bytes))));
        Some(
            [(Role::Accent, format!("ajtai patch so far {}{growth}", size(step.patch_size)))]
                .into_iter()
                .chain(native)
                .collect(),
        )
    }
}
