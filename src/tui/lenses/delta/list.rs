//! The list of a delta's commands.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::run::Segmentation;
use crate::delta::{Command, Source};
use crate::steps::quoted;
use crate::tui::lenses::lens::offset_text;
use crate::tui::state::context::Shared;
use crate::tui::theme::Role;
use crate::tui::widgets::list::{Entry, List};

const PREVIEW_BYTES: usize = 48;

pub(super) fn draw(list: &mut List, buffer: &mut Buffer, area: Rect, segmentation: &Segmentation, shared: &Shared) {
    let (commands, selected) = (segmentation.delta.commands(), segmentation.delta.index_at(shared.cursor.new));
    list.draw(buffer, area, (commands.len(), selected..selected + 1), &shared.theme, |index| {
        entry(commands[index], segmentation, shared)
    });
}

pub(super) fn entry(command: Command, segmentation: &Segmentation, shared: &Shared) -> Entry {
    let (name, role, detail) = describe(command, segmentation, shared);
    Entry { name, role, length: command.len, detail }
}

/// A command's name, its colour, and where its bytes come from.
pub(super) fn describe(command: Command, segmentation: &Segmentation, shared: &Shared) -> (&'static str, Role, String) {
    match command.source {
        Source::Add => ("ADD ", Role::AddedSign, preview(segmentation, command.range(), shared)),
        Source::Copy(from) => ("COPY", Role::CopySign, format!("from {}", offset_text(from, shared))),
        Source::Repeat(from) => ("REPT", Role::MovedSign, format!("from new {}", offset_text(from, shared))),
        Source::Mend(from) => ("MEND", Role::MixedSign, format!("from {}", offset_text(from, shared))),
    }
}

fn preview(segmentation: &Segmentation, bytes: std::ops::Range<usize>, shared: &Shared) -> String {
    let (file, end) = (&segmentation.pair.documents.new, bytes.end.min(bytes.start + PREVIEW_BYTES));
    if shared.shows_hex() {
        file.raw()[bytes.start..end].iter().map(|byte| format!("{byte:02x} ")).collect::<String>().trim_end().into()
    } else {
        quoted(&file.text()[file.text_offset(bytes.start)..file.text_offset(bytes.end)], PREVIEW_BYTES)
    }
}
