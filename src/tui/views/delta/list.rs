//! The list of a delta's commands.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::delta::{Command, Source};
use crate::steps::quoted;
use crate::text::quantity::grouped;
use crate::tui::segmentation::Segmentation;
use crate::tui::shared::Shared;
use crate::tui::theme::Role;
use crate::tui::widgets::pen::Pen;

const PREVIEW_BYTES: usize = 48;

#[derive(Default)]
pub(super) struct CommandList {
    pub area: Rect,
    top: usize,
}

impl CommandList {
    pub(super) fn index_under(&self, at: Position) -> Option<usize> {
        self.area.contains(at).then(|| self.top + usize::from(at.y - self.area.y))
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, segmentation: &Segmentation, shared: &Shared) {
        let (commands, theme) = (segmentation.delta.commands(), &shared.theme);
        let (height, selected) = (usize::from(area.height).max(1), segmentation.delta.index_at(shared.cursor.new));
        let margin = ((height - 1) / 2).min(2);
        self.area = area;
        self.top = self.top.clamp((selected + margin + 1).saturating_sub(height), selected.saturating_sub(margin));
        self.top = self.top.min(commands.len().saturating_sub(height));
        let visible = &commands[self.top..commands.len().min(self.top + height)];
        let digits = visible.iter().map(|command| grouped(command.len).len()).max().unwrap_or(0).max(3);
        for (row, command) in visible.iter().enumerate() {
            let (name, role, detail) = describe(*command, segmentation, shared);
            let is_selected = self.top + row == selected;
            let style = |role| theme[if is_selected { Role::Selected } else { role }];
            Pen::new(buffer, area, row)
                .wash(style(Role::Text))
                .write(if is_selected { "▶" } else { " " }, style(Role::Text))
                .write(name, style(role))
                .write(&format!(" {:>digits$} ", grouped(command.len)), style(Role::Text))
                .write_fitted(&detail, style(Role::Faint));
        }
    }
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

/// In the base that the panes beside it use.
pub(super) fn offset_text(offset: usize, shared: &Shared) -> String {
    if shared.shows_hex() { format!("{offset:#x}") } else { grouped(offset) }
}

fn preview(segmentation: &Segmentation, bytes: std::ops::Range<usize>, shared: &Shared) -> String {
    let (file, end) = (&segmentation.pair.documents.new, bytes.end.min(bytes.start + PREVIEW_BYTES));
    if shared.shows_hex() {
        file.raw()[bytes.start..end].iter().map(|byte| format!("{byte:02x} ")).collect::<String>().trim_end().into()
    } else {
        quoted(&file.text()[file.text_offset(bytes.start)..file.text_offset(bytes.end)], PREVIEW_BYTES)
    }
}
