//! The explorer and the merge screen: their terminal, their event loop, and all that they draw.

mod action;
mod app;
mod browser;
mod cast;
mod colouring;
mod config;
mod contender;
mod edit_history;
mod event;
mod exchange;
mod finder;
mod lenses;
mod lesson;
mod merge;
mod offers;
mod pair;
mod program;
mod segmentation;
mod shared;
mod task;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod type_ahead;
mod views;
mod widgets;
mod workspace;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};

use app::App;
pub(crate) use config::{Config, Layout, LensName};
use encoding_rs::{Encoding, UTF_8};
use event::{Event, Events};
pub(crate) use merge::MergeJob;
use merge::MergeScreen;
use program::Program;
pub(crate) use theme::{Depth, Themes};

use crate::catalog::{self, Choice, Family};
use crate::files::{self, Input, Trouble};
use crate::lesson::Lesson;
use crate::merge::{Inputs, Proposal};
use crate::size::GivenPatch;
use crate::steps::edits::Logs;
use crate::text::Sides;
use crate::text::syntax::Language;
use crate::trace::{Progress, Stopped};

#[derive(Clone)]
pub(crate) struct Appearance {
    pub config: Config,
    pub themes: Themes,
    pub language: Option<Language>,
}

#[derive(Clone)]
pub(crate) struct Launch {
    /// At least one.
    pub inputs: Vec<Input>,
    pub encoding: Option<&'static Encoding>,
    pub hex: Option<bool>,
    /// Unless it is a delta algorithm, its lens opens.
    pub algorithm: Choice,
    /// What leads from the first input to the second, if that is known.
    pub logs: Option<Logs>,
    /// Likewise.
    pub patch: Option<Arc<GivenPatch>>,
    /// It outranks the algorithm's lens and the configuration's.
    pub lens: Option<LensName>,
}

impl Launch {
    pub(crate) fn new(inputs: Vec<Input>, algorithm: Choice) -> Launch {
        Launch { inputs, encoding: None, hex: None, algorithm, logs: None, patch: None, lens: None }
    }

    /// The inputs are the old file and what the patch makes of it.
    pub(crate) fn of_patch(inputs: Vec<Input>, patch: Arc<GivenPatch>) -> Launch {
        Launch { patch: Some(patch), lens: Some(LensName::Size), ..Launch::new(inputs, Choice::new(&catalog::GIVEN)) }
    }

    /// A text, and what the merge of some logs makes of it.
    pub(crate) fn of_logs(path: &Path, source: &str, logs: Logs, progress: &Progress) -> Result<Launch, Stopped> {
        let result = logs.merged(progress)?.apply(source).0;
        let inputs = [source.into(), result].map(|text: String| Input::unsaved(path, text.into_bytes()));
        Ok(Launch { encoding: Some(UTF_8), logs: Some(logs), ..Launch::new(inputs.into(), Family::Edits.usual()) })
    }
}

/// Runs until the user quits, and returns the exit status.
pub(crate) fn explore(launch: Launch, appearance: Appearance) -> Result<u8, Trouble> {
    let inputs = launch.inputs.clone();
    show(&inputs, appearance, |appearance, events, is_watched| {
        let mut app = App::new(launch, appearance, events)?;
        app.workspace.is_watching = is_watched && inputs.iter().any(|input| input.permissions.is_some());
        Ok(app)
    })
}

/// `launch` says how a file of the directories is opened.
pub(crate) fn browse(roots: Sides<PathBuf>, launch: Launch, appearance: Appearance) -> Result<u8, Trouble> {
    show(&[], appearance, |appearance, events, _| browser::Browser::new(roots, launch, appearance, events))
}

/// The exit status is 0 only if a result without conflicts was saved.
pub(crate) fn merge(
    job: MergeJob,
    merged: (Inputs, Vec<Vec<Proposal>>),
    appearance: Appearance,
) -> Result<u8, Trouble> {
    show(&job.files.clone(), appearance, |appearance, events, _| MergeScreen::new(job, merged, appearance, events))
}

/// `sequel` names the lesson to suggest at the end.
pub(crate) fn teach(lesson: Lesson, sequel: Option<&'static str>, appearance: Appearance) -> Result<u8, Trouble> {
    show(&[], appearance, |appearance, events, _| lesson::LessonScreen::new(lesson, sequel, appearance, events))
}

fn show<P: Program>(
    inputs: &[Input],
    mut appearance: Appearance,
    start: impl FnOnce(Appearance, Events, bool) -> Result<P, Trouble>,
) -> Result<u8, Trouble> {
    let (sender, incoming) = mpsc::channel();
    let (events, changes) = (Events(sender.clone()), Events(sender));
    appearance.themes.light_background = terminal::guess_light_background();
    let watch = files::watch(inputs, move |input, change| changes.send(Event::File { input, change }));
    let mut program = start(appearance, events.clone(), watch.is_ok())?;
    if let Err(trouble) = &watch {
        program.shared().warn(trouble);
    }
    let status = program::run(&mut program, &events, &incoming);
    if let Some(farewell) = program.farewell() {
        // The terminal may be gone.
        _ = writeln!(std::io::stderr(), "deltaview: {farewell}");
    }
    status.map_err(|error| Trouble::io("terminal".as_ref(), "use it", &error))
}
