//! The run as a bar: `━━━◆━━●────◆──`, with its landmarks.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect};

use crate::base::{StepNumber, grouped};
use crate::catalog::Choice;
use crate::steps::Track;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, fit};

/// The steps that a cell stands for; none for most cells of a short run.
fn steps_of(track: Track, cells: usize, cell: usize) -> Range<usize> {
    let edge = |cell: usize| (cell * track.last.0).div_ceil(cells.saturating_sub(1).max(1));
    edge(cell)..if cell + 1 == cells { track.last.0 + 1 } else { edge(cell + 1) }
}

fn landmarks_in<'a>(track: Track<'a>, steps: &Range<usize>) -> &'a [StepNumber] {
    let before = |step: usize| track.landmarks.partition_point(|mark| mark.0 < step);
    &track.landmarks[before(steps.start)..before(steps.end)]
}

/// A marked cell leads to its landmark.
pub(super) fn step_under(track: Track, bar: Rect, x: u16) -> StepNumber {
    let steps = steps_of(track, bar.width.into(), (x - bar.x).into());
    landmarks_in(track, &steps).first().copied().unwrap_or(StepNumber(steps.start))
}

/// Returns the area of the bar.
pub(super) fn draw(
    buffer: &mut Buffer,
    area: Rect,
    choice: &Choice,
    track: Track,
    position: StepNumber,
    theme: &Theme,
) -> Rect {
    let (writer, count) = (&mut LineWriter::new(buffer, area, 0), grouped(track.last.0 + 1));
    writer.skip(1).write(&fit(&choice.to_string(), usize::from(area.width) * 3 / 5), theme[Role::Accent]);
    let place = format!("{}/{count}", grouped(position.0 + 1));
    writer.write(&format!("  step {place:0$} ", 2 * count.len() + 1), theme[Role::Text]);
    let (x, cells) = (writer.x(), writer.room().saturating_sub(1));
    for steps in (0..cells).map(|cell| steps_of(track, cells, cell)) {
        let (line, role) = if steps.start <= position.0 { ("━", Role::Accent) } else { ("─", Role::Border) };
        let (shape, role) = match landmarks_in(track, &steps).len() {
            _ if steps.contains(&position.0) => ("●", Role::Text),
            0 => (line, role),
            // Where nearly every cell has some, only the busiest stand out.
            count if 2 * count * cells <= 3 * track.landmarks.len() => ("◇", role),
            _ => ("◆", Role::Warning),
        };
        writer.write(shape, theme[role]);
    }
    Rect { x, width: cells as u16, ..area }
}
