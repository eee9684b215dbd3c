//! The lines around a lens: its tabs, the notes on the pair, the status and the keys.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect};
use unicode_width::UnicodeWidthStr;

use super::line_writer::LineWriter;
use crate::base::Progress;
use crate::tui::keys::{Action, Hint};
use crate::tui::state::Context;
use crate::tui::theme::{Role, Theme};

/// Returns the columns of each tab.
pub(crate) fn tabs(
    buffer: &mut Buffer,
    area: Rect,
    (names, current): (&[Hint], usize),
    right: (Role, &str),
    context: &Context,
) -> Vec<Range<u16>> {
    let (theme, keys) = (&context.theme, |hint: &Hint| hint.keys(&context.keys));
    let writer = &mut LineWriter::new(buffer, area, 0);
    writer.wash(theme[Role::Bar]).write(if area.width >= 106 { " deltaview  " } else { "" }, theme[Role::Bar].bold());
    let mut width = names.iter().map(|name| keys(name).width() + name.label.width() + 3).sum::<usize>() + 2;
    // The modes lose their names first, and then the lenses from the last.
    let (lenses, modes): (Vec<usize>, _) =
        (0..names.len()).partition(|&index| keys(&names[index]).parse::<u8>().is_ok());
    let mut nameless = Vec::new();
    for index in modes.into_iter().chain(lenses.into_iter().rev()).filter(|&index| index != current) {
        if width > writer.room() {
            width -= names[index].label.width() + 1;
            nameless.push(index);
        }
    }
    let tab = |(index, name): (usize, &Hint)| {
        let (keys, label) = (keys(name), name.label);
        let (start, role) = (writer.x(), if index == current { Role::Selected } else { Role::Bar });
        let text = if nameless.contains(&index) { format!(" {keys} ") } else { format!(" {keys} {label} ") };
        start..writer.write(&text, theme[role]).x()
    };
    let columns = names.iter().enumerate().map(tab).collect();
    // Where the words do not fit, their sign does.
    let sign = if right.1.width() < writer.room() { right.1 } else { right.1.split(' ').next().unwrap_or_default() };
    writer.write_right(&format!("{sign} "), theme[right.0]);
    columns
}

pub(crate) fn watching(is_watching: bool) -> (Role, &'static str) {
    if is_watching { (Role::Success, "● watching") } else { (Role::Faint, "○ not watching") }
}

pub(crate) fn notes(buffer: &mut Buffer, area: Rect, lines: &[String], theme: &Theme) {
    for (row, line) in lines.iter().enumerate() {
        LineWriter::new(buffer, area, row)
            .write(if row == 0 { " ! " } else { "   " }, theme[Role::Warning])
            .write(line, theme[Role::Warning]);
    }
}

/// Phrases that do not fit are left out, from the end.
pub(crate) fn status(
    buffer: &mut Buffer,
    area: Rect,
    phrases: &[(Role, String)],
    progress: Option<Progress>,
    theme: &Theme,
) {
    let writer = &mut LineWriter::new(buffer, area, 0);
    writer.wash(theme[Role::Bar]);
    if let Some(progress) = progress {
        writer.write_right(&format!(" {} ", progress.describe()), theme[Role::Accent]);
    }
    for (index, (role, phrase)) in phrases.iter().enumerate() {
        if index > 0 && phrase.width() + 2 > writer.room() {
            break;
        }
        writer.skip(if index == 0 { 1 } else { 2 }).write_fitted(phrase, theme[*role]);
    }
}

/// `last` is always shown; the other hints fill the room before it.
pub(crate) fn footer(buffer: &mut Buffer, area: Rect, hints: &[Hint], last: &[Hint], context: &Context) {
    let (theme, keys) = (&context.theme, |hint: &Hint| hint.keys(&context.keys));
    let width = |hint: &Hint| keys(hint).width() + hint.label.width() + 3;
    let mut used: usize = last.iter().map(width).sum();
    let fitting = hints.iter().take_while(|hint| {
        used += width(hint);
        used <= usize::from(area.width) + 1
    });
    let writer = &mut LineWriter::new(buffer, area, 0);
    for hint in fitting.chain(last) {
        writer.skip(1).write(&keys(hint), theme[Role::Accent]).skip(1).write(hint.label, theme[Role::Faint]).skip(1);
    }
}

pub(crate) fn hex_hint(context: &Context) -> Hint {
    Hint::new(&[Action::ToggleHex], if context.shows_hex() { "text" } else { "hex" })
}
