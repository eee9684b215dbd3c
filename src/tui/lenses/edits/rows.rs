//! One operation as a row of a list.

use ratatui::style::Style;

use super::run::EditsRun;
use crate::edit_log::{Edit, Operation};
use crate::steps::edits::{LogHistory, operation_text, quoted_text};
use crate::steps::quoted;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, fit_end};

const ORIGIN_WIDTH: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Emphasis {
    Plain,
    /// Part of the same change as the selected row, or cancelled with it.
    Linked,
    Selected,
}

impl Emphasis {
    pub(super) fn of(is_selected: bool, is_linked: bool) -> Emphasis {
        match (is_selected, is_linked) {
            (true, _) => Emphasis::Selected,
            (_, true) => Emphasis::Linked,
            _ => Emphasis::Plain,
        }
    }

    fn style(self, role: Role, theme: &Theme) -> Style {
        match self {
            Emphasis::Plain => theme[role],
            Emphasis::Linked => theme[role].patch(theme[Role::CopyAlternate]),
            Emphasis::Selected => theme[Role::Selected],
        }
    }

    fn begin(self, writer: &mut LineWriter, number: usize, count: usize, theme: &Theme) {
        let mark = ["  ", "› ", "▶ "][self as usize];
        let number = format!("{number:>0$} ", count.to_string().len());
        writer
            .wash(self.style(Role::Text, theme))
            .write(mark, self.style(Role::Text, theme))
            .write(&number, self.style(Role::Faint, theme));
    }
}

fn role(operation: &Operation) -> Role {
    if operation.is_insertion() { Role::AddedSign } else { Role::RemovedSign }
}

pub(super) fn draw_plain(
    writer: &mut LineWriter,
    operation: &Operation,
    (index, count): (usize, usize),
    emphasis: Emphasis,
    theme: &Theme,
) {
    emphasis.begin(writer, index + 1, count, theme);
    writer.write_fitted(&operation_text(operation), emphasis.style(role(operation), theme));
}

/// A deletion is followed by the text that it removes.
pub(super) fn draw_normal(writer: &mut LineWriter, edits: &EditsRun, index: usize, emphasis: Emphasis, theme: &Theme) {
    let (history, (change, operation)) = (&edits.history, &edits.history.operations[index]);
    draw_plain(writer, operation, (index, history.operations.len()), emphasis, theme);
    if !operation.is_insertion() {
        let removed = &edits.pair.documents.old.text()[history.places[*change].old.clone()];
        writer.skip(1).write_fitted(&quoted(removed, 60), emphasis.style(Role::Faint, theme));
    }
}

/// What was cancelled is struck out, and marked for terminals that cannot show that.
pub(super) fn draw_entry(
    writer: &mut LineWriter,
    history: &LogHistory,
    index: usize,
    emphasis: Emphasis,
    theme: &Theme,
) {
    let entry = &history.entries[index];
    emphasis.begin(writer, index + 1, history.entries.len(), theme);
    let (kept, faint) = (emphasis.style(role(&entry.operation), theme), emphasis.style(Role::Faint, theme));
    if history.origins.len() > 1 {
        writer.write_right(&format!(" {}", fit_end(&history.origins[entry.origin], ORIGIN_WIDTH)), faint);
    }
    if let Some(partner) = entry.fate.partner {
        let part = if entry.cancelled() < entry.operation.len() { "partly " } else { "" };
        writer.write_right(&format!(" {part}✗{}", partner + 1), emphasis.style(Role::Warning, theme));
    }
    match &entry.operation.edit {
        _ if entry.cancelled() == entry.operation.len() => {
            _ = writer.write_fitted(&operation_text(&entry.operation), faint.crossed_out())
        }
        Edit::Insert(text) if entry.cancelled() > 0 => {
            writer.write(&format!("({},\"", entry.operation.at), kept);
            for (at, symbol) in text.chars().enumerate().take(writer.room()) {
                let is_cancelled = entry.fate.cancelled.iter().any(|range| range.contains(&at));
                writer.write(
                    &quoted_text(symbol.encode_utf8(&mut [0; 4])),
                    if is_cancelled { faint.crossed_out() } else { kept },
                );
            }
            writer.write("\")", kept);
        }
        _ => _ = writer.write_fitted(&operation_text(&entry.operation), kept),
    }
}
