//! The parts of a sync's outcome in brief: as a list, on the maps, and counted.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::catalog::Family;
use crate::steps::exchange::{Fate, Part};
use crate::steps::quoted;
use crate::sync::Kind;
use crate::text::quantity::{grouped, size};
use crate::text::{Side, Sides};
use crate::tui::exchange::Exchange;
use crate::tui::shared::Shared;
use crate::tui::theme::{Role, Theme};
use crate::tui::views::offset_text;
use crate::tui::widgets::list::{Entry, List};
use crate::tui::widgets::maps::{Cell, Maps};
use crate::tui::widgets::panel::notice;
use crate::tui::widgets::pen::BARS;

const PREVIEW_BYTES: usize = 24;
const LONGEST_SHARP_CELL: usize = 256;

fn sign(fate: Fate) -> Cell {
    match fate {
        Fate::Matched => ("━", Role::CopySign),
        Fate::Moved => ("~", Role::MovedSign),
        Fate::Anchor => ("┿", Role::CopySign),
        Fate::Missing | Fate::Slack => ("■", Role::AddedSign),
        Fate::Removed => ("▼", Role::RemovedSign),
        Fate::Inserted => ("▲", Role::AddedSign),
        Fate::Repaired => ("!", Role::Warning),
    }
}

pub(super) fn draw_maps(
    buffer: &mut Buffer,
    maps: &Maps,
    exchange: &Exchange,
    cursor: Sides<Option<usize>>,
    theme: &Theme,
) {
    let outcome = &exchange.transcript.outcome;
    for (row, side) in Side::BOTH.into_iter().enumerate() {
        maps.draw_bar(buffer, row, side, (side.name(), &size(exchange.pair.bytes()[side].len())), theme, |bytes| {
            let missing = outcome.extent(side, Fate::Missing).within(bytes.clone());
            // In a long file most cells hold some edit, and would hide where the bytes went.
            let is_costly = bytes.len() > LONGEST_SHARP_CELL && 16 * missing >= bytes.len();
            let fate = outcome.fate_in(side, bytes.clone()).unwrap_or(Fate::Matched);
            match (side, if is_costly && fate != Fate::Repaired { Fate::Missing } else { fate }) {
                (Side::Old, Fate::Inserted) => sign(Fate::Matched),
                (Side::Old, Fate::Missing) => (if missing == bytes.len() { "·" } else { "╌" }, Role::RemovedSign),
                (_, Fate::Missing | Fate::Slack) => {
                    (BARS[(missing * BARS.len()).div_ceil(bytes.len()).max(1) - 1], Role::AddedSign)
                }
                (_, fate) => sign(fate),
            }
        });
        cursor[side].into_iter().for_each(|at| maps.mark(buffer, row, at, theme));
    }
}

pub(super) fn draw_list(
    buffer: &mut Buffer,
    area: Rect,
    list: &mut List,
    exchange: &Exchange,
    part: Option<usize>,
    shared: &Shared,
) {
    let selected = match exchange.listed.binary_search(&part.unwrap_or(0)) {
        Ok(row) => row..row + 1,
        Err(next) => next..next,
    };
    let entry = |row: usize| describe(exchange, &exchange.parts()[exchange.listed[row]], shared);
    list.draw(buffer, area, (exchange.listed.len(), selected), &shared.theme, entry);
    if exchange.listed.is_empty() {
        notice(buffer, area, "no edits", &shared.theme);
    }
}

fn describe(exchange: &Exchange, part: &Part, shared: &Shared) -> Entry {
    let (told, role) = (exchange.told(part.step), sign(part.fate).1);
    let side = if part.fate == Fate::Removed { Side::Old } else { Side::New };
    let bytes = part.range(side).unwrap_or_default();
    let preview = || quoted(&exchange.pair.bytes()[side][bytes.clone()], PREVIEW_BYTES);
    if exchange.transcript.family() == Family::Chunks {
        let name = match part.fate {
            Fate::Matched => "━ match",
            Fate::Moved => "~ moved",
            _ => "■ sent ",
        };
        let source = || {
            part.old
                .as_ref()
                .filter(|_| part.fate != Fate::Missing)
                .map(|old| format!("from {}", offset_text(old.start, shared)))
        };
        return Entry { name, role, length: bytes.len(), detail: told.cause().or_else(source).unwrap_or_else(preview) };
    }
    let (name, length, detail) = match (&told.event.kind, part.fate) {
        (Kind::Split(anchor), _) => ("┿ anchor", anchor.new.len(), told.quote(Side::New, &anchor.new)),
        (Kind::Whole(_), Fate::Removed) => ("▼ drop  ", told.event.lengths().old, preview()),
        (Kind::Whole(_), _) => ("■ whole ", told.event.lengths().new, preview()),
        (kind, fate) => {
            let names = if matches!(kind, Kind::Burst { .. }) {
                ["▲ burst ", "▼ burst "]
            } else {
                ["▲ insert", "▼ delete"]
            };
            (
                names[usize::from(fate == Fate::Removed)],
                told.event.offset().unsigned_abs(),
                told.edited().unwrap_or_default(),
            )
        }
    };
    Entry { name, role, length, detail }
}

/// The signs of the maps and the list, each with how often it occurs.
pub(super) fn legend(exchange: &Exchange) -> Vec<(Role, String)> {
    let count = |fate, name| (fate, name, exchange.count(fate));
    let counts = match exchange.transcript.family() {
        Family::Chunks => {
            vec![count(Fate::Missing, "sent"), count(Fate::Moved, "moved"), count(Fate::Matched, "matched")]
        }
        _ => vec![
            count(Fate::Inserted, "inserted"),
            (Fate::Removed, "deleted", exchange.count(Fate::Removed) - exchange.dropped),
            count(Fate::Missing, "whole"),
            (Fate::Removed, "dropped", exchange.dropped),
            count(Fate::Anchor, "anchors"),
        ],
    };
    let phrase = |(fate, name, count)| (sign(fate).1, format!("{} {name} {}", sign(fate).0, grouped(count)));
    counts.into_iter().filter(|count| count.2 > 0).map(phrase).collect()
}
