//! The end of the lookback buffer, before and after an edit.

use ratatui::prelude::{Buffer, Rect};

use crate::delta::{Command, Source};
use crate::steps::{Step, command_text};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;

const SEPARATOR: &str = " │ ";

pub(super) fn draw(buffer: &mut Buffer, area: Rect, step: &Step, has_buffer: bool, theme: &Theme) {
    let name = if has_buffer { "buffer" } else { "delta " };
    let Some(edit) = step.event.kind.edit().filter(|edit| !edit.after.is_empty()) else {
        return draw_row(&mut LineWriter::new(buffer, area, 0), &format!("{name}       "), &step.tail, &[], theme);
    };
    // Both rows keep the same context, so that the change lines up.
    let room = usize::from(area.width).saturating_sub(17 + width(&edit.before).max(width(&edit.after)));
    let context = &edit.context[edit.context.len() - fitting(&edit.context, room)..];
    draw_row(&mut LineWriter::new(buffer, area, 0), &format!("{name} before"), context, &edit.before, theme);
    draw_row(&mut LineWriter::new(buffer, area, 1), "       after ", context, &edit.after, theme);
}

fn width(commands: &[Command]) -> usize {
    commands.iter().map(|&command| command_text(command).len() + 3).sum()
}

/// How many of the last commands fit.
fn fitting(commands: &[Command], room: usize) -> usize {
    (1..=commands.len()).take_while(|count| width(&commands[commands.len() - count..]) <= room).count()
}

fn draw_row(writer: &mut LineWriter, label: &str, untouched: &[Command], changed: &[Command], theme: &Theme) {
    writer.write(&format!(" {label} "), theme[Role::Faint]);
    let all = [untouched, changed].concat();
    let first = all.len() - fitting(&all, writer.room().saturating_sub(1));
    match all.get(first) {
        None => writer.write("empty", theme[Role::Faint]),
        Some(command) => writer.write(if command.at > 0 { "… " } else { "" }, theme[Role::Faint]),
    };
    for (index, &command) in all.iter().enumerate().skip(first) {
        let role = match command.source {
            _ if index < untouched.len() => Role::Faint,
            _ if command.len == 0 => Role::Warning,
            Source::Add => Role::AddedSign,
            _ => Role::Accent,
        };
        writer
            .write(if index > first { SEPARATOR } else { "" }, theme[Role::Border])
            .write(&command_text(command), theme[role]);
    }
}
