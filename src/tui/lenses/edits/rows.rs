//! One operation as a row of a list.

use ratatui::style::Style;

use super::run::EditHistory;
use crate::edit_log::{Edit, Operation};
use crate::steps::edits::{Ledger, operation_text, quoted_text};
use crate::steps::quoted;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::line_writer::{Pen, fit_end};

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

    fn begin(self, pen: &mut Pen, number: usize, count: usize, theme: &Theme) {
        let mark = ["  ", "› ", "▶ "][self as usize];
        let number = format!("{number:>0$} ", count.to_string().len());
        pen.wash(self.style(Role::Text, theme))
            .write(mark, self.style(Role::Text, theme))
            .write(&number, self.style(Role::Faint, theme));
    }
}

fn role(operation: &Operation) -> Role {
    if operation.is_insertion() { Role::AddedSign } else { Role::RemovedSign }
}

pub(super) fn draw_plain(
    pen: &mut Pen,
    operation: &Operation,
    (index, count): (usize, usize),
    emphasis: Emphasis,
    theme: &Theme,
) {
    emphasis.begin(pen, index + 1, count, theme);
    pen.write_fitted(&operation_text(operation), emphasis.style(role(operation), theme));
}

/// A deletion is followed by the text that it removes.
pub(super) fn draw_normal(pen: &mut Pen, history: &EditHistory, index: usize, emphasis: Emphasis, theme: &Theme) {
    let (ledger, (change, operation)) = (&history.ledger, &history.ledger.operations[index]);
    draw_plain(pen, operation, (index, ledger.operations.len()), emphasis, theme);
    if !operation.is_insertion() {
        let removed = &history.pair.documents.old.text()[ledger.places[*change].old.clone()];
        pen.skip(1).write_fitted(&quoted(removed, 60), emphasis.style(Role::Faint, theme));
    }
}

/// What was cancelled is struck out, and marked for terminals that cannot show that.
pub(super) fn draw_entry(pen: &mut Pen, ledger: &Ledger, index: usize, emphasis: Emphasis, theme: &Theme) {
    let entry = &ledger.entries[index];
    emphasis.begin(pen, index + 1, ledger.entries.len(), theme);
    let (kept, faint) = (emphasis.style(role(&entry.operation), theme), emphasis.style(Role::Faint, theme));
    if ledger.origins.len() > 1 {
        pen.write_right(&format!(" {}", fit_end(&ledger.origins[entry.origin], ORIGIN_WIDTH)), faint);
    }
    if let Some(partner) = entry.fate.partner {
        let part = if entry.cancelled() < entry.operation.len() { "partly " } else { "" };
        pen.write_right(&format!(" {part}✗{}", partner + 1), emphasis.style(Role::Warning, theme));
    }
    match &entry.operation.edit {
        _ if entry.cancelled() == entry.operation.len() => {
            _ = pen.write_fitted(&operation_text(&entry.operation), faint.crossed_out())
        }
        Edit::Insert(text) if entry.cancelled() > 0 => {
            pen.write(&format!("({},\"", entry.operation.at), kept);
            for (at, symbol) in text.chars().enumerate().take(pen.room()) {
                let is_cancelled = entry.fate.cancelled.iter().any(|range| range.contains(&at));
                pen.write(
                    &quoted_text(symbol.encode_utf8(&mut [0; 4])),
                    if is_cancelled { faint.crossed_out() } else { kept },
                );
            }
            pen.write("\")", kept);
        }
        _ => _ = pen.write_fitted(&operation_text(&entry.operation), kept),
    }
}
