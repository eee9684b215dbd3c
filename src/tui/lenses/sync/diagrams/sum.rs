//! The VT sum over the old piece, and how what it lacks leads to the place of the edit.
//!
//! ```text
//!   old byte   b  o  k  k  e
//!       rise   1  1  0  1  0      a symbol that is no smaller than the one before
//!     weight   4  5  ·  7  ·      adds its position to the sum
//! 1s to come   7  6  ·  5  ·
//!                 ▲
//! ```

use unicode_width::UnicodeWidthStr;

use super::{Canvas, label};
use crate::steps::exchange::Narration;
use crate::sync::vt::Symbol;
use crate::sync::{Clue, Decoding};
use crate::tui::theme::Role;

const LABELS: usize = 12;

pub(super) fn draw(canvas: &mut Canvas, narration: Narration, decoding: &Decoding) {
    let (event, working) = (narration.event, decoding.working);
    let (symbol, restores, count) = (event.symbol, event.offset() > 0, event.lengths().old);
    let (syndrome, sum) = (format!("syndrome {}", working.syndrome), format!("old sum {}", working.checksum));
    let (name, from, to) = if restores { ("deficiency", syndrome, sum) } else { ("excess", sum, syndrome) };
    canvas.frame(&format!("{from} − {to} ≡ {name} {} (mod {})", working.deficiency, working.modulus));

    let cell = count.to_string().len().max(if symbol.is_token() { 8 } else { 2 });
    let shown = canvas.width().saturating_sub(LABELS + 2) / (cell + 1);
    let first = decoding.before.saturating_sub(shown / 2).min((count + 1).saturating_sub(shown));
    let (clue, is_bits) = (working.clue(restores), symbol == Symbol::Bit);
    let names = [
        (symbol.is_token() || is_bits, if is_bits { "position".into() } else { format!("old {}", symbol.name()) }),
        (true, if symbol.is_token() { "its hash".into() } else { format!("old {}", symbol.name()) }),
        (!is_bits, "rise".into()),
        (true, "weight".into()),
        (true, if matches!(clue, Clue::ZerosBefore(_)) { "0s so far".into() } else { "1s to come".into() }),
    ];
    let row_of = |row: usize| names[..row].iter().filter(|name| name.0).count();
    for (row, (_, name)) in names.iter().enumerate().filter(|(_, name)| name.0) {
        canvas.put((0, row_of(row)), &format!("{name:>0$}", LABELS - 1), Role::Faint);
    }

    let (mut previous, mut ones, mut zeros) = (None, 0, 0);
    let symbols = symbol.cut(narration.files.old, event.focus.old.clone().unwrap_or_default());
    for (index, found) in symbols.enumerate().take(first + shown) {
        let rises = previous.replace(found.1).map(|before| found.1 >= before);
        let (bit, position) = if is_bits { (Some(found.1 == 1), index + 1) } else { (rises, index) };
        let to_come = working.weight - ones;
        (ones, zeros) = (ones + usize::from(bit == Some(true)), zeros + usize::from(bit == Some(false)));
        let Some(column) = index.checked_sub(first) else { continue };
        let counter = match (clue, bit) {
            (Clue::ZerosBefore(wanted), Some(false)) => Some((zeros, zeros == wanted)),
            (Clue::ZerosBefore(_), _) | (_, None | Some(false)) => None,
            (_, Some(true)) => Some((to_come, clue == Clue::OnesAfter(to_come))),
        };
        let (text, dot) = (label(symbol, narration.files.old, &found, cell), || ("·".into(), Role::Border));
        let is_removed = !restores && decoding.edit.is_some() && index == decoding.before;
        let own = if is_removed { Role::RemovedWord } else { Role::Text };
        let cells = [
            if is_bits { (position.to_string(), Role::Faint) } else { (text.clone(), own) },
            if symbol.is_token() { (format!("{:02x}", found.1), Role::Constant) } else { (text, own) },
            bit.map_or_else(dot, |bit| (u8::from(bit).to_string(), if bit { Role::Text } else { Role::Faint })),
            if bit == Some(true) { (position.to_string(), Role::CopySign) } else { dot() },
            counter.map_or_else(dot, |(number, is_it)| {
                (number.to_string(), if is_it { Role::Match } else { Role::Faint })
            }),
        ];
        for (row, (text, role)) in cells.iter().enumerate().filter(|(row, _)| names[*row].0) {
            let indent = cell.saturating_sub(text.width());
            canvas.put((LABELS + 1 + column * (cell + 1) + indent, row_of(row)), text, *role);
        }
    }
    for (is_cut, x) in [(first > 0, LABELS - 1), (first + shown < count, canvas.width().saturating_sub(1))] {
        canvas.put((x, 0), if is_cut { "…" } else { "" }, Role::Faint);
    }

    let (y, finding) = (row_of(names.len()), narration.finding(decoding));
    canvas.put((1, y + 1), &narration.reasoning(&working), Role::Faint);
    // A restored symbol goes between two columns.
    let x = LABELS + decoding.before.saturating_sub(first) * (cell + 1) + if restores { 0 } else { cell };
    match decoding.edit {
        Some(_) if decoding.agrees => canvas.point_at((x, y), &finding, Role::Success),
        Some(_) => canvas.point_at((x, y), &format!("{finding}? The hash refutes it"), Role::Warning),
        None => canvas.put((LABELS + 1, y), &format!("{finding}? No {} fits there", symbol.name()), Role::Warning),
    }
}
