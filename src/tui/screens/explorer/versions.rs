//! The version strip: every version so far, with the compared pair marked.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect};
use unicode_width::UnicodeWidthStr;

use crate::base::{Side, Sides};
use crate::files::{History, Version};
use crate::text::glyph::printable_path;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, fit_end};

/// What a chip needs besides its name, and a gap's `…`.
const CHIP_FRAME: usize = 18;

/// Returns the columns of each chip, with its version's position in the history.
pub(crate) fn draw(buffer: &mut Buffer, area: Rect, history: &History, theme: &Theme) -> Vec<(Range<u16>, usize)> {
    let (versions, width) = (history.versions(), usize::from(area.width));
    let chosen = Sides::from_fn(|side| history.position(side));
    let name_width = (width / versions.len().min(3)).saturating_sub(CHIP_FRAME).max(6);
    let chip = |position: usize| {
        let mark = match (position == chosen.old, position == chosen.new) {
            (true, true) => "old, new: ",
            (true, false) => "old: ",
            (false, true) => "new: ",
            (false, false) => "",
        };
        let room = if mark.is_empty() { name_width.min(20) } else { name_width };
        format!(" {mark}v{} {} ", versions[position].id.0, name(&versions[position], versions, room))
    };
    // The pair is always shown; its neighbours fill what room is left.
    let mut nearest: Vec<usize> = (0..versions.len()).collect();
    nearest.sort_by_key(|position| position.abs_diff(chosen.old).min(position.abs_diff(chosen.new)));
    let mut used = 6;
    let fitting = nearest.into_iter().take_while(|&position| {
        used += chip(position).width() + 1;
        used <= width || position == chosen.old || position == chosen.new
    });
    let mut shown: Vec<usize> = fitting.collect();
    shown.sort_unstable();

    let (writer, mut next, mut chips) = (&mut LineWriter::new(buffer, area, 0), 0, Vec::new());
    for position in shown {
        let separator = match next {
            _ if position > next => " … ",
            0 => "",
            _ => "│",
        };
        writer.write(separator, theme[Role::Border]);
        let side = [Side::New, Side::Old].into_iter().find(|&side| chosen[side] == position);
        let style = side.map_or(theme[Role::Faint], |side| theme[Role::sign(side)].bold());
        let start = writer.x();
        chips.push((start..writer.write(&chip(position), style).x(), position));
        next = position + 1;
    }
    writer.write(if next < versions.len() { " …" } else { "" }, theme[Role::Faint]);
    chips
}

fn name(version: &Version, all: &[Version], width: usize) -> String {
    let path = || fit_end(&printable_path(&version.path), width);
    match version.save {
        0 => path(),
        save if all.iter().all(|other| other.input == version.input) => format!("save {save}"),
        save => format!("{} save {save}", path()),
    }
}
