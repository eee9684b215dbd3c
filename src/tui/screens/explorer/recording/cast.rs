//! A run as an asciicast (version 2).

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::prelude::{Buffer, Rect};
use serde_json::json;

use super::Recorder;
use crate::base::{Progress, StepNumber};
use crate::delta::Halt;
use crate::tui::screens::explorer::Launch;
use crate::tui::state::Appearance;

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
    let mut recorder = Recorder::new(launch, appearance)?;
    let first = current.0.min((last.0 + 1).saturating_sub(MOST_STEPS));
    let count = MOST_STEPS.min(last.0 + 1 - first);
    let mut lines = vec![
        json!({"version": 2, "width": SCREEN.width, "height": SCREEN.height, "title": title, "env": {"TERM": "xterm-256color"}}),
    ];
    let (mut shown, mut output) = (Buffer::empty(SCREEN), b"\x1b[?25l\x1b[2J".to_vec());
    for index in 0..count {
        progress.advance(index, count)?;
        let frame = recorder.frame(StepNumber(first + index), SCREEN, progress)?;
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
