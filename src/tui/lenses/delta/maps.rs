//! Files as bars, with a line from the selected command to where its bytes come from.
//!
//! ```text
//! old ━━━━━━████━━━╌╌····━━━━━━━━
//!            ╰──────╮
//! new ━━━▂━━━━━━━━━████━━━━▅━━━━━━━
//! ```

use std::ops::Range;

use ratatui::prelude::{Buffer, Constraint, Layout, Rect};

use super::run::DeltaRun;
use crate::base::{Side, Sides};
use crate::delta::Command;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;
use crate::tui::widgets::maps::{Cell, Maps, sent_cell, unused_cell};

/// The area of the maps, which a low window does without, and the rest.
pub(super) fn split(area: Rect) -> [Rect; 2] {
    Layout::vertical([Constraint::Length(if area.height >= 12 { 3 } else { 0 }), Constraint::Fill(1)]).areas(area)
}

pub(super) fn draw(maps: &Maps, buffer: &mut Buffer, delta_run: &DeltaRun, selected: Option<Command>, theme: &Theme) {
    let focus = Sides { old: selected.and_then(|command| command.old_range()), new: selected.map(|c| c.range()) };
    for (side, row) in [(Side::Old, 0), (Side::New, 2)] {
        maps.draw_file(buffer, row, side, &delta_run.pair, theme, |bytes| {
            let is_selected = focus[side].as_ref().is_some_and(|f| f.start < bytes.end && bytes.start < f.end);
            match side {
                _ if is_selected && focus.old.is_some() => (if theme.has_colour() { "█" } else { "▒" }, Role::CopySign),
                Side::Old => old_cell(delta_run, bytes),
                Side::New => new_cell(delta_run, bytes),
            }
        });
    }
    let Some(to) = focus.new.map(|bytes| maps.middle_column(Side::New, &bytes)) else { return };
    let from = focus.old.map(|bytes| maps.middle_column(Side::Old, &bytes));
    let link = match from {
        None => "▼".into(),
        Some(from) if from == to => "│".into(),
        Some(from) if from < to => format!("╰{}╮", "─".repeat(to - from - 1)),
        Some(from) => format!("╭{}╯", "─".repeat(from - to - 1)),
    };
    LineWriter::new(buffer, maps.area, 1).skip(from.unwrap_or(to).min(to)).write(&link, theme[Role::Accent]);
}

pub(super) fn old_cell(delta_run: &DeltaRun, bytes: Range<usize>) -> Cell {
    unused_cell(bytes.len() - delta_run.reused.within(bytes.clone()), bytes.len())
}

pub(super) fn new_cell(delta_run: &DeltaRun, bytes: Range<usize>) -> Cell {
    sent_cell(delta_run.added.within(bytes.clone()), bytes.len())
}
