//! The list of a delta's commands.

use ratatui::prelude::{Buffer, Rect};

use super::run::DeltaRun;
use crate::delta::{Command, Source};
use crate::steps::quoted;
use crate::tui::lenses::lens::offset_text;
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::list::{Entry, List};

const PREVIEW_BYTES: usize = 48;

pub(super) fn draw(list: &mut List, buffer: &mut Buffer, area: Rect, delta_run: &DeltaRun, context: &Context) {
    let (commands, selected) = (delta_run.delta.commands(), delta_run.delta.index_at(context.cursor.new));
    list.draw(buffer, area, (commands.len(), selected..selected + 1), &context.theme, |index| {
        entry(commands[index], delta_run, context)
    });
}

/// A command's name, its colour, and where its bytes come from.
pub(super) fn entry(command: Command, delta_run: &DeltaRun, context: &Context) -> Entry {
    let (name, role, detail) = match command.source {
        Source::Add => ("ADD ", Role::AddedSign, preview(delta_run, command.range(), context)),
        Source::Copy(from) => ("COPY", Role::CopySign, format!("from {}", offset_text(from, context))),
        Source::Repeat(from) => ("REPT", Role::MovedSign, format!("from new {}", offset_text(from, context))),
        Source::Diff(from) => ("DIFF", Role::MixedSign, format!("from {}", offset_text(from, context))),
    };
    Entry { name, role, length: command.len, detail }
}

fn preview(delta_run: &DeltaRun, bytes: std::ops::Range<usize>, context: &Context) -> String {
    let (file, end) = (&delta_run.pair.documents.new, bytes.end.min(bytes.start + PREVIEW_BYTES));
    if context.shows_hex() {
        file.raw()[bytes.start..end].iter().map(|byte| format!("{byte:02x} ")).collect::<String>().trim_end().into()
    } else {
        quoted(&file.text()[file.text_offset(bytes.start)..file.text_offset(bytes.end)], PREVIEW_BYTES)
    }
}
