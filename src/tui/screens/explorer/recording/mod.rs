//! A stepper's run for use outside the terminal. The frames come from a second explorer that has no terminal.

mod cast;
mod page;
mod picture;

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use ratatui::prelude::{Buffer, Rect};

use super::{ExplorerScreen, Launch};
use crate::base::{Progress, StepNumber};
use crate::catalog::Choice;
use crate::delta::Halt;
use crate::files::{Input, Version};
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::screens::event_loop::Program;
use crate::tui::state::{Appearance, Context, Pair};
use crate::tui::terminal::event::{Event, Events};

pub(crate) use page::{Chapter, Script};

struct Recorder {
    explorer: ExplorerScreen,
    incoming: Receiver<Event>,
}

impl Recorder {
    fn new(launch: Launch, appearance: Appearance) -> Result<Recorder, Halt> {
        let (sender, incoming) = mpsc::channel();
        let explorer = ExplorerScreen::new(Launch { is_exact: true, ..launch }, appearance, Events(sender));
        Ok(Recorder { explorer: explorer.map_err(|error| Halt::Failed(error.to_string()))?, incoming })
    }

    /// Draws until the run and its syntax colour have arrived.
    fn frame(&mut self, step: StepNumber, screen: Rect, progress: &Progress) -> Result<Buffer, Halt> {
        self.explorer.show_step(step);
        loop {
            progress.check()?;
            let mut frame = Buffer::empty(screen);
            self.explorer.draw_stage(&mut frame, screen);
            if self.explorer.progress().is_none() && !self.explorer.context.colouring.is_behind() {
                return self.explorer.lenses.front().failure().map_or(Ok(frame), Err);
            }
            _ = self.incoming.recv_timeout(Duration::from_millis(100));
        }
    }
}

/// The page and the asciicast of the run in front. `steps` is the current one and the last.
pub(super) fn exportables(
    context: &Context,
    pair: &Pair,
    choice: Choice,
    steps: (StepNumber, StepNumber),
) -> [Exportable; 2] {
    let input = |version: &Version| Input::unsaved(&version.path, version.bytes.clone());
    let chain = [&pair.versions.old].into_iter().chain(&pair.route.versions).chain([&pair.versions.new]);
    let launch = Launch {
        encoding: pair.route.encoding,
        hex: context.hex,
        logs: pair.route.logs.as_deref().cloned(),
        limits: pair.route.limits,
        ..Launch::new(chain.map(input).collect(), choice)
    };
    let (appearance, page) = (context.appearance(), Script::of_run(launch.clone(), steps.0));
    let extent = if steps.1.0 < cast::MOST_STEPS {
        "the whole run".into()
    } else {
        format!("{} steps from here", cast::MOST_STEPS)
    };
    let make = move |progress: &Progress| Ok(cast::record(launch.clone(), appearance.clone(), steps, progress)?);
    [
        page.exportable("the run", context),
        Exportable::other("cast", &["cast"], format!("{extent}, for asciinema"), Arc::new(make)),
    ]
}
