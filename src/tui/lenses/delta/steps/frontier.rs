//! The edit graph, old across and new down, with the frontiers from its start (●) and its end (○),
//! and where they meet (◆).

use ratatui::prelude::{Buffer, Rect};

use crate::base::{Side, Sides};
use crate::delta::Frontier;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;

pub(super) fn draw(buffer: &mut Buffer, area: Rect, frontier: &Frontier, files: Sides<&[u8]>, theme: &Theme) {
    let room = Sides { old: usize::from(area.width), new: usize::from(area.height) };
    // A graph small enough gets a cell for each point, with its letters and its diagonals.
    let lettered =
        frontier.first_bytes.filter(|_| 2 * frontier.size.old + 3 <= room.old && frontier.size.new + 2 <= room.new);
    let place = |side: Side, unit: usize| match (lettered, side) {
        (Some(_), Side::Old) => 2 + 2 * unit,
        (Some(_), Side::New) => 1 + unit,
        (None, _) => unit * room[side].saturating_sub(1) / frontier.size[side].max(1),
    };
    let mut put = |x: usize, y: usize, text: &str, role: Role| {
        _ = LineWriter::new(buffer, area, y).skip(x).write(text, theme[role])
    };
    match lettered {
        Some(first) => {
            let units = Sides::from_fn(|side| &files[side][first[side]..first[side] + frontier.size[side]]);
            let letter = |byte: u8| if byte.is_ascii_graphic() { char::from(byte).to_string() } else { "·".into() };
            for (old, new) in (0..=units.old.len()).flat_map(|old| (0..=units.new.len()).map(move |new| (old, new))) {
                let is_free = old > 0 && new > 0 && units.old[old - 1] == units.new[new - 1];
                put(place(Side::Old, old) - 1, place(Side::New, new), if is_free { "╲" } else { "" }, Role::Success);
                put(place(Side::Old, old), place(Side::New, new), "·", Role::Border);
            }
            (1..)
                .zip(units.old)
                .for_each(|(unit, &byte)| put(place(Side::Old, unit), 0, &letter(byte), Role::RemovedSign));
            (1..)
                .zip(units.new)
                .for_each(|(unit, &byte)| put(0, place(Side::New, unit), &letter(byte), Role::AddedSign));
        }
        None => {
            put(room.old.saturating_sub(5), 0, "old →", Role::Faint);
            put(0, room.new.saturating_sub(1), "new ↓", Role::Faint);
            (0..room.new).for_each(|y| {
                put(y * room.old.saturating_sub(1) / room.new.saturating_sub(1).max(1), y, "·", Role::Border)
            });
        }
    }
    let meeting = (frontier.meeting.as_slice(), "◆", Role::Success);
    for (points, shape, role) in
        [(&frontier.forward[..], "●", Role::Accent), (&frontier.backward, "○", Role::Warning), meeting]
    {
        points
            .iter()
            .for_each(|&(old, new)| put(place(Side::Old, old as usize), place(Side::New, new as usize), shape, role));
    }
}
