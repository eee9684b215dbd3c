//! A stepper's run as an asciicast (version 2). The frames come from a second explorer that has no terminal.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::prelude::{Buffer, Rect};
use serde_json::json;

use super::{ExplorerScreen, Launch};
use crate::base::{Progress, StepNumber};
use crate::catalog::Choice;
use crate::delta::Halt;
use crate::files::{Input, Version};
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::screens::event_loop::Program;
use crate::tui::state::{Appearance, Context, Pair};
use crate::tui::terminal::event::{Event, Events};

const SCREEN: Rect = Rect::new(0, 0, 110, 32);
const SECONDS_PER_STEP: f64 = 2.0;
/// Of a longer run, this many are taken from the current step on.
const MOST_STEPS: usize = 300;

fn record(
    launch: Launch,
    appearance: Appearance,
    (current, last): (StepNumber, StepNumber),
    progress: &Progress,
) -> Result<Vec<u8>, Halt> {
    progress.begin("recording");
    let title = format!("deltaview: {}", launch.algorithm);
    let (sender, incoming) = mpsc::channel();
    let mut app =
        ExplorerScreen::new(launch, appearance, Events(sender)).map_err(|error| Halt::Failed(error.to_string()))?;
    let first = current.0.min((last.0 + 1).saturating_sub(MOST_STEPS));
    let count = MOST_STEPS.min(last.0 + 1 - first);
    let mut lines = vec![
        json!({"version": 2, "width": SCREEN.width, "height": SCREEN.height, "title": title, "env": {"TERM": "xterm-256color"}}),
    ];
    let (mut shown, mut output) = (Buffer::empty(SCREEN), b"\x1b[?25l\x1b[2J".to_vec());
    for index in 0..count {
        progress.advance(index, count)?;
        app.show_step(StepNumber(first + index));
        let frame = settled_frame(&mut app, &incoming, progress)?;
        CrosstermBackend::new(&mut output)
            .draw(shown.diff(&frame).into_iter())
            .map_err(|error| Halt::Failed(error.to_string()))?;
        let time = index as f64 * SECONDS_PER_STEP;
        lines.extend([
            json!([time, "o", String::from_utf8_lossy(&std::mem::take(&mut output))]),
            json!([time, "m", format!("step {}", first + index + 1)]),
        ]);
        shown = frame;
    }
    lines.push(json!([count as f64 * SECONDS_PER_STEP, "o", format!("\x1b[{}H\x1b[?25h", SCREEN.height)]));
    Ok(lines.iter().map(|line| format!("{line}\n")).collect::<String>().into_bytes())
}

/// Draws until the run and its syntax colour have arrived.
fn settled_frame(app: &mut ExplorerScreen, incoming: &Receiver<Event>, progress: &Progress) -> Result<Buffer, Halt> {
    loop {
        let mut frame = Buffer::empty(SCREEN);
        app.draw_stage(&mut frame, SCREEN);
        if app.progress().is_none() && !app.context.colouring.is_behind() {
            return Ok(frame);
        }
        progress.check()?;
        _ = incoming.recv_timeout(Duration::from_millis(100));
    }
}

/// `steps` is the current one and the last.
pub(super) fn exportable(
    context: &Context,
    pair: &Pair,
    choice: Choice,
    steps: (StepNumber, StepNumber),
) -> Exportable {
    let input = |version: &Version| Input::unsaved(&version.path, version.bytes.clone());
    let chain = [&pair.versions.old].into_iter().chain(&pair.route.versions).chain([&pair.versions.new]);
    let launch = Launch {
        encoding: pair.route.encoding,
        hex: context.hex,
        logs: pair.route.logs.as_deref().cloned(),
        ..Launch::new(chain.map(input).collect(), choice)
    };
    let appearance = context.appearance();
    let extent =
        if steps.1.0 < MOST_STEPS { "the whole run".into() } else { format!("{} steps from here", MOST_STEPS) };
    let make = move |progress: &Progress| Ok(record(launch.clone(), appearance.clone(), steps, progress)?);
    Exportable::other("cast", &["cast"], format!("{extent}, for asciinema"), Arc::new(make))
}
