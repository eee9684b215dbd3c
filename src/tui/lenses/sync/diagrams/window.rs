//! rsync's window at some neighbouring offsets of the new file, each with the weak fingerprint that it gives.

use super::{Canvas, letter};
use crate::base::{StepNumber, counted, grouped};
use crate::sync::{Kind, rsync};
use crate::tui::lenses::sync::run::SyncRun;
use crate::tui::theme::Role;

/// The columns for the fingerprint and what it found.
const VERDICT: usize = 34;

/// Returns whether the window fitted here. It does not at the end of the file.
pub(super) fn draw(canvas: &mut Canvas, sync_run: &SyncRun, step: StepNumber, settings: rsync::Settings) -> bool {
    let (narration, height) = (sync_run.narration(step), canvas.height().saturating_sub(2));
    let (new, focus) = (narration.files.new, narration.event.focus.new.clone().unwrap_or_default());
    let blocks = rsync::Blocks::new(settings, narration.files.map(|file| file.len()));
    // The window came sliding through the bytes that the step before had to send.
    let before = sync_run.transcript.steps[..step.0].last().filter(|before| before.kind == Kind::Literal);
    let slid = before.map_or(0, |before| before.extents().new).min(height.saturating_sub(1));
    let (offsets, size) = match narration.event.kind {
        Kind::Literal => (
            focus.start..focus.end.min(focus.start + height).min((new.len() + 1).saturating_sub(blocks.size)),
            blocks.size,
        ),
        _ if focus.len() < blocks.size => (focus.start..focus.start + 1, focus.len()),
        _ => (focus.start - slid..focus.start + 1, blocks.size),
    };
    if offsets.is_empty() {
        return false;
    }
    canvas.frame(&format!("a window of {} slides over the new file", counted(size, "byte")));
    let left = grouped(offsets.end).len() + 2;
    let (text, room) = (offsets.start..offsets.end - 1 + size, canvas.width().saturating_sub(left + VERDICT).max(3));
    // Of a long window, only the ends are drawn.
    let shown: Vec<Option<usize>> = match text.len() <= room {
        true => text.map(Some).collect(),
        false => (text.start..text.start + room / 2)
            .map(Some)
            .chain([None])
            .chain((text.end - (room - 1) / 2..text.end).map(Some))
            .collect(),
    };
    for (y, start) in offsets.clone().enumerate() {
        let (verdict, role) = match (&narration.event.kind, &narration.event.focus.old) {
            (Kind::Compared { .. }, Some(old)) if start == focus.start => {
                (format!("block {}; strong agrees", grouped(old.start / blocks.size + 1)), Role::Success)
            }
            (Kind::FalseAlarm { .. }, _) if start == focus.start => ("a block; strong differs".into(), Role::Warning),
            _ => ("no match".into(), Role::Faint),
        };
        canvas.put((0, y), &format!("{:>1$}", grouped(start), left - 1), Role::Faint);
        for (column, at) in shown.iter().enumerate() {
            let is_inside = at.is_none_or(|at| (start..start + size).contains(&at));
            let inside = if role == Role::Success { Role::Focus } else { Role::Copy };
            let shape = at.map_or("…".into(), |at| if is_inside { letter(new[at]) } else { " ".into() });
            canvas.put((left + column, y), &shape, if is_inside { inside } else { Role::Text });
        }
        canvas.put(
            (left + shown.len() + 1, y),
            &format!("{:08x}", blocks.weak(&new[start..start + size])),
            Role::Constant,
        );
        canvas.put((left + shown.len() + 10, y), &verdict, role);
    }
    true
}
