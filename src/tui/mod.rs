//! The screens: their terminal, their event loop, and all that they draw.

mod dialogs;
mod diff_view;
mod keys;
mod lenses;
mod printed;
mod screens;
mod state;
mod stepper;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use std::io::Write;
use std::path::Path;
use std::sync::mpsc;

use keys::Keymap;
use screens::event_loop::{self, Program};
use screens::explorer::{ExplorerScreen, Script};
use screens::merge::MergeScreen;
use screens::merge_list::MergeListScreen;
use screens::{change_set, lesson};
use terminal::event::{Event, Events};

use crate::base::{Progress, StepNumber};
use crate::conflicts::Case;
use crate::delta::Halt;
use crate::files::{Input, UserError};
use crate::lesson::Lesson;
use crate::merge::{Inputs, Settings};

pub(crate) use lenses::names as lens_names;
pub(crate) use printed::{Form, Printer};
pub(crate) use screens::change_set::{Feed, Source};
pub(crate) use screens::explorer::Launch;
pub(crate) use screens::merge::MergeJob;
pub(crate) use state::{Appearance, Config, Layout};
pub(crate) use terminal::guess_light_background;
pub(crate) use theme::{Depth, Themes};

pub(crate) const VERSIONS_LENS: &str = lenses::versions::LENS.name;

/// Its columns and rows, if there is one and it is not too narrow to print in.
pub(crate) fn terminal_size() -> Option<(usize, usize)> {
    crossterm::terminal::size().ok().filter(|size| size.0 >= 30).map(|(columns, rows)| (columns.into(), rows.into()))
}

pub(crate) fn load_config(folder: Option<&Path>) -> Result<(Config, Keymap), UserError> {
    Config::load(folder, &lenses::names(), lenses::bindings())
}

/// Runs until the user quits, and returns the exit status.
pub(crate) fn explore(launch: Launch, appearance: Appearance) -> Result<u8, UserError> {
    let inputs = launch.inputs.clone();
    show(&inputs, appearance, |appearance, events, is_watched| {
        let mut app = ExplorerScreen::new(launch, appearance, events)?;
        app.workspace.is_watching = is_watched && inputs.iter().any(|input| input.permissions.is_some());
        Ok(app)
    })
}

/// `launch` says how a file of the change set is opened.
pub(crate) fn browse(source: Source, launch: Launch, appearance: Appearance) -> Result<u8, UserError> {
    show(&[], appearance, |appearance, events, _| change_set::ChangeSetScreen::new(source, launch, appearance, events))
}

/// The exit status is 0 only if a result without conflicts was saved.
pub(crate) fn merge(job: MergeJob, inputs: Inputs, appearance: Appearance) -> Result<u8, UserError> {
    show(&job.files.clone(), appearance, |appearance, events, _| MergeScreen::new(job, inputs, appearance, events))
}

/// The exit status is 0 only if every case was settled.
pub(crate) fn merge_all(
    title: String,
    cases: Vec<Case>,
    settings: Settings,
    appearance: Appearance,
) -> Result<u8, UserError> {
    show(&[], appearance, |appearance, events, _| MergeListScreen::new(title, cases, settings, appearance, events))
}

/// `sequel` names the lesson to suggest at the end.
pub(crate) fn teach(lesson: Lesson, sequel: Option<&'static str>, appearance: Appearance) -> Result<u8, UserError> {
    show(&[], appearance, |appearance, events, _| lesson::LessonScreen::new(lesson, sequel, appearance, events))
}

/// A run as an HTML page.
pub(crate) fn run_page(launch: Launch, appearance: &Appearance, progress: &Progress) -> Result<Vec<u8>, Halt> {
    Script::of_run(launch, StepNumber(0)).record(appearance, progress)
}

pub(crate) fn lesson_page(lesson: &Lesson, appearance: &Appearance, progress: &Progress) -> Result<Vec<u8>, Halt> {
    lesson::script(lesson).map_err(|error| Halt::Failed(error.to_string()))?.record(appearance, progress)
}

fn show<P: Program>(
    inputs: &[Input],
    appearance: Appearance,
    start: impl FnOnce(Appearance, Events, bool) -> Result<P, UserError>,
) -> Result<u8, UserError> {
    let (sender, incoming) = mpsc::channel();
    let (events, changes) = (Events(sender.clone()), Events(sender));

    let watch = crate::watch::watch(inputs, move |input, change| changes.send(Event::File { input, change }));
    let mut program = start(appearance, events.clone(), watch.is_ok())?;
    if let Err(error) = &watch {
        program.context().warn(error);
    }
    let status = event_loop::run(&mut program, &events, &incoming);
    if let Some(farewell) = program.farewell() {
        // The terminal may be gone.
        _ = writeln!(std::io::stderr(), "deltaview: {farewell}");
    }
    status.map_err(|error| UserError::io("terminal".as_ref(), "use it", &error))
}
