//! A piece written in rows as long as its burst, so that every column has one edit.

use std::ops::Range;

use super::{Canvas, label};
use crate::base::{Side, counted, grouped, ranges};
use crate::steps::exchange::Narration;
use crate::sync::Located;
use crate::tui::theme::Role;

const LEGEND: usize = 30;

/// Counted from 1.
fn rows_text(rows: &Range<usize>) -> String {
    match rows.len() {
        0 => "no row".into(),
        1 => format!("row {}", grouped(rows.end)),
        _ => format!("rows {} to {}", grouped(rows.start + 1), grouped(rows.end)),
    }
}

/// Without `located`, it is the step at which the hash judges the burst.
pub(super) fn draw(canvas: &mut Canvas, narration: Narration, located: Option<&Located>) {
    let (event, length) = (narration.event, narration.event.offset().unsigned_abs());
    let side = if event.offset() > 0 { Side::New } else { Side::Old };
    canvas.frame(&format!("the {} piece in rows of {}", side.name(), counted(length, event.symbol.name())));
    let symbols = event.symbol.cut(narration.files[side], event.focus[side].clone().unwrap_or_default());
    let edited = event.edited().map_or(0..0, |edited| edited.1);
    let centre = match located {
        Some(located) => located.rows.iter().chain(located.runs.iter().flatten()).next().map_or(0, |rows| rows.start),
        None => symbols.clone().take_while(|(place, _)| place.end <= edited.start).count() / length,
    };
    let (count, height) = (event.lengths()[side].div_ceil(length), canvas.height());
    let first = centre.saturating_sub(height.saturating_sub(1) / 2).min(count.saturating_sub(height));

    let (left, room) =
        (count.to_string().len() + 4, canvas.width().saturating_sub(LEGEND + count.to_string().len() + 6));
    let cell = if event.symbol.is_token() { (room / length).saturating_sub(1).clamp(7, 24) } else { 1 };
    // Of a wide grid, the columns before the last are left out.
    let columns = (room / (cell + 1)).max(2).min(length);
    let is_cut = columns < length;
    for (index, found) in symbols.enumerate().skip(first * length).take(height * length) {
        let (row, column) = (index / length, index % length);
        let edge = [0, length - 1].iter().position(|&edge| edge == column);
        let is_in_run = located
            .zip(edge)
            .and_then(|(located, edge)| located.runs[edge].as_ref())
            .is_some_and(|run| run.contains(&row));
        let role = match edge {
            _ if !ranges::intersection(&found.0, &edited).is_empty() => Role::word(side),
            _ if is_in_run => Role::Match,
            Some(_) => Role::Accent,
            None => Role::Text,
        };
        let x = match column {
            _ if edge == Some(1) => left + (columns - 1) * (cell + 1) + 2 * usize::from(is_cut),
            _ if column + 1 < columns => left + column * (cell + 1),
            _ => continue,
        };
        canvas.put((x, row - first), &label(event.symbol, narration.files[side], &found, cell), role);
        if column == 0 {
            let is_wanted = located.and_then(|located| located.rows.as_ref()).is_some_and(|rows| rows.contains(&row));
            canvas.put((0, row - first), if is_wanted { "▶" } else { "" }, Role::Warning);
            canvas.put((1, row - first), &format!("{:>1$}", row + 1, left - 3), Role::Faint);
            canvas.put((left + (columns - 1) * (cell + 1), row - first), if is_cut { "…" } else { "" }, Role::Faint);
        }
    }

    let found =
        |edge: usize| located.and_then(|located| located.runs[edge].as_ref()).map_or("nothing fits".into(), rows_text);
    let legend = match located {
        Some(located) => vec![
            ("Each column has one edit.".into(), Role::Faint),
            (format!("first column: {}", found(0)), Role::Accent),
            (format!("last column: {}", found(1)), Role::Accent),
            (
                located
                    .rows
                    .as_ref()
                    .map_or("so no one place fits".into(), |rows| format!("▶ so it asks for {}", rows_text(rows))),
                Role::Warning,
            ),
        ],
        None if edited.is_empty() => vec![("This is not one burst.".into(), Role::Warning)],
        None => {
            vec![("One from each column:".into(), Role::Faint), ("the hash confirms the burst.".into(), Role::Success)]
        }
    };
    for (y, (text, role)) in legend.iter().enumerate() {
        canvas.put((left + columns * (cell + 1) + 4, y), text, *role);
    }
}
