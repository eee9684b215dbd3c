//! The rolling hash around a cut, as one bar for each position.
//!
//! ```text
//!  ▅█▃▇▂▆▄█▇▃▁▆█▄▅▇▃▆▂█
//!      └─────▲─────┘      the lowest within its horizon
//! ```

use super::{Canvas, letter};
use crate::base::{StepNumber, counted, grouped};
use crate::chunk::Cut;
use crate::sync::{Chunking, Event, Kind};
use crate::tui::lenses::sync::run::SyncRun;
use crate::tui::theme::Role;
use crate::tui::widgets::BARS;

/// Returns whether the cut came from these values. Others are cuts of fingerprints, or were made by length.
pub(super) fn draw(canvas: &mut Canvas, sync_run: &SyncRun, step: StepNumber, cut: Cut, chunking: Chunking) -> bool {
    let (narration, transcript) = (sync_run.narration(step), &sync_run.transcript);
    let (side, level) = (narration.side(), usize::from(narration.event.level));
    let (file, at) = (narration.files[side], narration.event.bytes(side).unwrap_or_default().end);
    if cut.value().is_none() || chunking.values(&file[at..], 1).pop() != cut.value() {
        return false;
    }
    let (rule, before, after, divisor) = match cut {
        Cut::Lowest { horizon, .. } => {
            (format!("the lowest within {}", grouped(horizon as usize)), horizon, horizon, None)
        }
        Cut::Highest { horizon, .. } => {
            (format!("the highest within {}", grouped(horizon as usize)), horizon, horizon, None)
        }
        Cut::Multiple { divisor, .. } | Cut::Backup { divisor, .. } => ("remainder 0".into(), 0, 0, Some(divisor)),
        Cut::Rare { quiet, .. } => {
            (format!("very low, after {} that are not", grouped(quiet as usize)), quiet, 0, None)
        }
        Cut::Fixed | Cut::Forced | Cut::End => return false,
    };
    let (before, after, columns) = (before as usize, after as usize, canvas.width().saturating_sub(4).max(1));
    let scale = (5 * before / 2).div_ceil(columns).max(1);
    let is_highest = matches!(cut, Cut::Highest { .. });
    let what = divisor.map_or(String::new(), |divisor| format!(", modulo {divisor}"));
    let per_bar = if scale == 1 {
        String::new()
    } else {
        format!(" · a bar is the {} of {scale}", if is_highest { "highest" } else { "lowest" })
    };
    canvas.frame(&format!("the hash of the {} at each position{what}{per_bar}", counted(chunking.window, "byte")));

    // Only the parent's bytes were being cut.
    let parent = level.checked_sub(1).and_then(|above| {
        let index = transcript.tree.overlapping(side, above, at..at + 1).next()?;
        Some(transcript.tree.nodes(side, above)[index].bytes.clone())
    });
    let parent = parent.unwrap_or(0..file.len());
    let own = (columns * 2 / 3).min(columns.saturating_sub(after.div_ceil(scale) + 2)).min((at - parent.start) / scale);
    let start = at - own * scale;
    let values: Vec<u32> = chunking
        .values(&file[start..parent.end], columns * scale)
        .into_iter()
        .map(|value| divisor.map_or(value, |divisor| value % divisor))
        .collect();
    let bars: Vec<u32> = values
        .chunks(scale)
        .flat_map(|group| if is_highest { group.iter().max() } else { group.iter().min() })
        .copied()
        .collect();
    let (low, high) =
        (bars.iter().min().map_or(0, |&low| u64::from(low)), bars.iter().max().map_or(0, |&high| u64::from(high)));
    let rows = canvas.height().saturating_sub(2);
    let horizon = own.saturating_sub(before / scale)..own + after / scale + 1;
    for (column, &bar) in bars.iter().enumerate() {
        let eighths = 1 + ((u64::from(bar) - low) * (8 * rows).saturating_sub(1) as u64 / (high - low).max(1)) as usize;
        let role = match column {
            _ if column == own => Role::Warning,
            _ if horizon.contains(&column) => Role::CopySign,
            _ => Role::Border,
        };
        for height in 0..eighths.div_ceil(8).min(rows) {
            canvas.put((1 + column, rows - 1 - height), BARS[(eighths - 8 * height).min(8) - 1], role);
        }
        let under = match column {
            _ if scale == 1 => letter(file[start + column]),
            _ if horizon.contains(&column) => "─".into(),
            _ => String::new(),
        };
        canvas.put((1 + column, rows), &under, if horizon.contains(&column) { Role::Text } else { Role::Faint });
    }
    let is_earlier_cut = |event: &&Event| matches!(event.kind, Kind::Cut(_)) && usize::from(event.level) == level;
    let ends = transcript.steps[..step.0]
        .iter()
        .rev()
        .take_while(is_earlier_cut)
        .map_while(|event| Some(event.bytes(side)?.end));
    for end in ends.take_while(|&end| end > start) {
        canvas.put((1 + (end - start) / scale, rows + 1), "△", Role::Faint);
    }
    canvas.point_at((1 + own, rows + 1), &format!("cut: {rule}"), Role::Warning);
    true
}
