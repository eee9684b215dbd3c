//! A stepper's run as an asciicast (version 2). The frames come from a second explorer that has no terminal.

use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use serde_json::json;

use super::app::App;
use super::event::{Event, Events};
use super::program::Program;
use super::{Appearance, Launch};
use crate::delta::Halt;
use crate::trace::{Progress, StepNumber};

const SCREEN: Rect = Rect::new(0, 0, 110, 32);
const SECONDS_PER_STEP: f64 = 2.0;
/// Of a longer run, this many are taken from the current step on.
pub(super) const MOST_STEPS: usize = 300;

pub(super) fn record(
    launch: Launch,
    appearance: Appearance,
    (current, last): (StepNumber, StepNumber),
    progress: &Progress,
) -> Result<Vec<u8>, Halt> {
    progress.begin("recording");
    let title = format!("deltaview: {}", launch.algorithm);
    let (sender, incoming) = mpsc::channel();
    let mut app = App::new(launch, appearance, Events(sender)).map_err(|trouble| Halt::Failed(trouble.to_string()))?;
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
fn settled_frame(app: &mut App, incoming: &Receiver<Event>, progress: &Progress) -> Result<Buffer, Halt> {
    loop {
        let mut frame = Buffer::empty(SCREEN);
        app.draw_stage(&mut frame, SCREEN);
        if app.progress().is_none() && !app.shared.colouring.is_behind() {
            return Ok(frame);
        }
        progress.check()?;
        _ = incoming.recv_timeout(Duration::from_millis(100));
    }
}
