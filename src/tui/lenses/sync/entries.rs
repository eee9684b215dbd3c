//! The parts of a sync's outcome in brief: as a list, on the maps, and counted.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect};

use super::files::chunk_at;
use super::run::SyncRun;
use crate::base::{Side, Sides, grouped};
use crate::catalog::Family;
use crate::steps::exchange::{Fate, Part};
use crate::steps::quoted;
use crate::sync::Kind;
use crate::tui::lenses::lens::offset_text;
use crate::tui::state::Context;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::{Entry, List};
use crate::tui::widgets::maps::{Cell, Maps, sent_cell, unused_cell};
use crate::tui::widgets::notice;

const PREVIEW_BYTES: usize = 24;
const LONGEST_SHARP_CELL: usize = 256;
/// More would hide the edits on the maps.
const MOST_ANCHORS: usize = 16;

fn sign(fate: Fate) -> Cell {
    match fate {
        Fate::Matched => ("━", Role::CopySign),
        Fate::Moved => ("~", Role::MovedSign),
        Fate::Anchor => ("┿", Role::CopySign),
        Fate::Missing | Fate::Resent => ("■", Role::AddedSign),
        Fate::Removed => ("▼", Role::RemovedSign),
        Fate::Inserted => ("▲", Role::AddedSign),
        Fate::Repaired => ("!", Role::Warning),
    }
}

pub(super) fn draw_maps(
    buffer: &mut Buffer,
    maps: &Maps,
    sync_run: &SyncRun,
    cursor: Sides<Option<usize>>,
    theme: &Theme,
) {
    for (row, side) in Side::BOTH.into_iter().enumerate() {
        maps.draw_file(buffer, row, side, &sync_run.pair, theme, |bytes| map_cell(sync_run, side, bytes));
        cursor[side].into_iter().for_each(|at| maps.mark(buffer, row, side, at, theme));
    }
}

pub(super) fn map_cell(sync_run: &SyncRun, side: Side, bytes: Range<usize>) -> Cell {
    let outcome = &sync_run.transcript.outcome;
    let missing = outcome.extent(side, Fate::Missing).within(bytes.clone());
    // In a long file most cells hold some edit, and would hide where the bytes went.
    let is_costly = bytes.len() > LONGEST_SHARP_CELL && 16 * missing >= bytes.len();
    let fate = outcome.fate_in(side, bytes.clone()).unwrap_or(Fate::Matched);
    let cell = match (side, if is_costly && fate != Fate::Repaired { Fate::Missing } else { fate }) {
        (Side::Old, Fate::Inserted) => sign(Fate::Matched),
        (_, Fate::Anchor) if sync_run.count(Fate::Anchor) > MOST_ANCHORS => sign(Fate::Matched),
        (Side::Old, Fate::Missing) => unused_cell(missing, bytes.len()),
        (_, Fate::Missing | Fate::Resent) => sent_cell(missing, bytes.len()),
        (_, fate) => sign(fate),
    };
    // Cuts are drawn once a typical chunk is wider than a cell or two.
    let has_room = sync_run.transcript.family() == Family::Chunks
        && 4 * bytes.len() * sync_run.parts().len() < 3 * sync_run.pair.bytes().new.len();
    let is_cut =
        has_room && chunk_at(sync_run, side, bytes.end - 1).is_some_and(|(_, start)| start >= bytes.start && start > 0);
    if is_cut { ("╂", cell.1) } else { cell }
}

pub(super) fn draw_list(
    buffer: &mut Buffer,
    area: Rect,
    list: &mut List,
    sync_run: &SyncRun,
    part: Option<usize>,
    context: &Context,
) {
    let selected = match sync_run.row_of(part.unwrap_or(0)) {
        Ok(row) => row..row + 1,
        Err(next) => next..next,
    };
    let entry = |row: usize| describe(sync_run, &sync_run.parts()[sync_run.listed[row]], context);
    list.draw(buffer, area, (sync_run.listed.len(), selected), &context.theme, entry);
    if sync_run.listed.is_empty() {
        notice(buffer, area, "no edits", &context.theme);
    }
}

pub(super) fn describe(sync_run: &SyncRun, part: &Part, context: &Context) -> Entry {
    let (narration, role) = (sync_run.narration(part.step), sign(part.fate).1);
    let side = if part.fate == Fate::Removed { Side::Old } else { Side::New };
    let bytes = part.range(side).unwrap_or_default();
    let preview = || quoted(&sync_run.pair.bytes()[side][bytes.clone()], PREVIEW_BYTES);
    if sync_run.transcript.family() == Family::Chunks {
        let name = match part.fate {
            Fate::Matched => "━ match",
            Fate::Moved => "~ moved",
            _ => "■ sent ",
        };
        let source = || {
            part.old
                .as_ref()
                .filter(|_| part.fate != Fate::Missing)
                .map(|old| format!("from {}", offset_text(old.start, context)))
        };
        return Entry {
            name,
            role,
            length: bytes.len(),
            detail: narration.cause().or_else(source).unwrap_or_else(preview),
        };
    }
    let event = narration.event;
    let (name, length, detail) = match (&event.kind, part.fate) {
        (Kind::Whole(_), Fate::Removed) => ("▼ drop  ", event.lengths().old, preview()),
        (Kind::Whole(_), _) => ("■ whole ", event.lengths().new, preview()),
        (kind, fate) => {
            let names = if matches!(kind, Kind::Burst { .. }) {
                ["▲ burst ", "▼ burst "]
            } else {
                ["▲ insert", "▼ delete"]
            };
            (
                names[usize::from(fate == Fate::Removed)],
                event.offset().unsigned_abs(),
                narration.edited().unwrap_or_default(),
            )
        }
    };
    let detail = format!("{}{} {detail}", event.symbol.name(), if length == 1 { " " } else { "s" });
    Entry { name, role, length, detail }
}

/// The signs of the maps and the list, each with how often it occurs.
pub(super) fn legend(sync_run: &SyncRun) -> Vec<(Role, String)> {
    let count = |fate, name| (fate, name, sync_run.count(fate));
    let counts = match sync_run.transcript.family() {
        Family::Chunks => {
            vec![count(Fate::Missing, "sent"), count(Fate::Moved, "moved"), count(Fate::Matched, "matched")]
        }
        _ => vec![
            count(Fate::Inserted, "inserted"),
            (Fate::Removed, "deleted", sync_run.count(Fate::Removed) - sync_run.dropped),
            count(Fate::Missing, "whole"),
            (Fate::Removed, "dropped", sync_run.dropped),
            count(Fate::Anchor, "anchors"),
        ],
    };
    let phrase = |(fate, name, count)| (sign(fate).1, format!("{} {name} {}", sign(fate).0, grouped(count)));
    counts.into_iter().filter(|count| count.2 > 0).map(phrase).collect()
}
