//! Operations over a ruler, each with an arrow from the position that it had to the one that it gets.
//!
//! ```text
//!  merged so far  O, a big cat sat
//!  site 2           ●─────▶▲old         2 + 7 = 9
//!  site 3                ●─────▶╳╳╳╳    7 + 7 = 14
//! ```

use ratatui::prelude::{Buffer, Rect};
use unicode_width::UnicodeWidthStr;

use super::run::EditsRun;
use crate::edit_log::sort::{Rewrite, Rule};
use crate::edit_log::{Choice, Edit, Operation};
use crate::steps::edits::{Move, operation_text, quoted_text};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, fit, fit_end, panel};

const LABEL: usize = 14;
const SUM: usize = 20;

struct Shift<'a> {
    label: String,
    /// `None` for a site whose log is used up.
    operation: Option<&'a Operation>,
    to: usize,
    is_chosen: bool,
}

fn of_rewrite(Rewrite { rule, before, after, .. }: &Rewrite) -> Vec<Shift<'_>> {
    let is_swap = matches!(rule, Rule::InsertionFirst | Rule::DeletionFirst);
    let shift = |(index, operation): (usize, _)| {
        let to = after.iter().rev().nth(index).filter(|_| is_swap).unwrap_or(operation).at;
        Shift { label: operation_text(operation), operation: Some(operation), to, is_chosen: index + 1 == before.len() }
    };
    before.iter().enumerate().map(shift).collect()
}

fn of_choice<'a>(choice: &'a Choice, edits: &EditsRun) -> Vec<Shift<'a>> {
    let shift = |(site, rival): (usize, &'a Option<(Operation, isize)>)| Shift {
        label: fit_end(&edits.history.logs.sites[site].name, LABEL - 2),
        operation: rival.as_ref().map(|rival| &rival.0),
        to: rival.as_ref().map_or(0, |(operation, offset)| operation.at.saturating_add_signed(*offset)),
        is_chosen: choice.sites.contains(&site),
    };
    choice.rivals.iter().enumerate().map(shift).collect()
}

pub(super) fn draw(buffer: &mut Buffer, area: Rect, step: &Move, edits: &EditsRun, theme: &Theme) {
    let (title, shifts) = match step {
        Move::Rewrite { rewrite, .. } => ("how the positions shift", of_rewrite(rewrite)),
        Move::Choice(choice) => {
            ("each site's next operation, shifted by what the others did", of_choice(choice, edits))
        }
        Move::Finish => ("how the positions shift", Vec::new()),
    };
    let area = panel(buffer, area, title, theme);
    let columns = usize::from(area.width).saturating_sub(LABEL + SUM);
    let centre = shifts.iter().find(|shift| shift.is_chosen).map_or(0, |shift| shift.to);
    let first = centre.saturating_sub(columns / 2);
    let mut put =
        |y: usize, x: usize, text: &str, role| _ = LineWriter::new(buffer, area, y).skip(x).write(text, theme[role]);
    if let Move::Choice(choice) = step {
        put(0, 1, "merged so far", Role::Faint);
        for (column, character) in edits.merged_before(choice).skip(first).take(columns).enumerate() {
            let shape = Some(quoted_text(&character.to_string())).filter(|shape| shape.width() == 1);
            let role = if first + column < choice.operation.at { Role::Copy } else { Role::Text };
            put(0, LABEL + 1 + column, shape.as_deref().unwrap_or("□"), role);
        }
    } else {
        put(0, 1, "position", Role::Faint);
        let every = if first + columns < 1000 { 5 } else { 10 };
        put(0, LABEL + 1, &"·".repeat(columns), Role::Border);
        (first..first + columns)
            .filter(|at| at % every == 0)
            .for_each(|at| put(0, LABEL + 1 + at - first, &at.to_string(), Role::Faint));
    }
    for (y, Shift { label, operation, to, is_chosen }) in (1..).zip(&shifts) {
        put(y, 1, &fit(label, LABEL - 1), if *is_chosen { Role::Selected } else { Role::Text });
        let Some(operation) = operation else {
            put(y, LABEL + 1, "used up", Role::Faint);
            continue;
        };
        let column_of = |at: usize| at.saturating_sub(first).min(columns.saturating_sub(1));
        let (from, target) = (column_of(operation.at), column_of(*to));
        let (shape, role) = match &operation.edit {
            Edit::Insert(text) => {
                (format!("▲{}", quoted_text(&text.chars().take(columns).collect::<String>())), Role::AddedSign)
            }
            Edit::Delete(count) => ("╳".repeat(columns.min(*count)), Role::RemovedSign),
        };
        let shape = if (first..first + columns).contains(to) { fit(&shape, columns - target) } else { "…".into() };
        let start = if (first..first + columns).contains(&operation.at) { "●" } else { "┄" };
        put(y, LABEL + 1 + target, &shape, role);
        if from < target {
            put(y, LABEL + 1 + from, &format!("{:─>1$}", "▶", target - from), Role::Accent);
        } else if from > target + shape.width() {
            put(
                y,
                LABEL + 1 + target + shape.width(),
                &format!("{:─<1$}", "◀", from - target - shape.width()),
                Role::Accent,
            );
        }
        if from < target || from >= target + shape.width() {
            put(y, LABEL + 1 + from, start, Role::Accent);
        }
        let sum = match to.abs_diff(operation.at) {
            0 => format!("stays at {to}"),
            by => format!("{} {} {by} = {to}", operation.at, if *to > operation.at { "+" } else { "−" }),
        };
        put(y, LABEL + columns + 2, &sum, Role::Faint);
    }
}
