//! What the screen marks in a file, as ranges of its bytes.

use std::ops::Range;

use serde_json::{Value, json};

use crate::base::{Progress, Side, Sides};
use crate::compare::{Alignment, ByteDiff};
use crate::files::ChangedFile;
use crate::text;
use crate::tui::diff_view::{By, FileComparison};

/// Its kind, and its raw offsets on each side that it is on.
type Change = (&'static str, Sides<Option<Range<usize>>>);

fn edit_kind(side: Side) -> &'static str {
    if side == Side::Old { "removed" } else { "added" }
}

fn one_sided(kind: &'static str, side: Side, bytes: Range<usize>) -> Change {
    (kind, Sides::from_fn(|own| Some(bytes.clone()).filter(|_| own == side)))
}

fn of_bytes(alignment: &Alignment) -> Vec<Change> {
    let of_side = |rows: &Range<usize>, side| {
        one_sided(edit_kind(side), side, alignment.item_from(side, rows.start)..alignment.item_from(side, rows.end))
    };
    let changes = alignment.changes().iter().flat_map(|rows| Side::BOTH.map(|side| of_side(rows, side)));
    changes.filter(|change| change.1.old.iter().chain(&change.1.new).any(|bytes| !bytes.is_empty())).collect()
}

fn changes(compared: &FileComparison) -> Vec<Change> {
    let (files, mut changes) = (compared.pair.files(), Vec::new());
    let (diff, edits) = match (compared.comparison.as_ref().map(|comparison| &comparison.by), &compared.edits) {
        (Some(By::Lines(diff)), Some(edits)) => (diff, edits),
        (Some(By::Bytes(diff)), _) => return of_bytes(&diff.alignment),
        _ => {
            return ByteDiff::new(compared.pair.bytes(), &Progress::default())
                .map_or(Vec::new(), |diff| of_bytes(&diff.alignment));
        }
    };
    let span =
        |side: Side, lines: &Range<usize>| files[side].line_offset(lines.start)..files[side].line_offset(lines.end);
    for side in Side::BOTH {
        let raw = |text: &Range<usize>| files[side].raw_offset(text.start)..files[side].raw_offset(text.end);
        changes.extend(edits.changed[side].iter().map(|text| one_sided(edit_kind(side), side, raw(text))));
        changes.extend(edits.layout_lines[side].iter().map(|lines| one_sided("layout", side, span(side, lines))));
        changes
            .extend(edits.crossings[side].iter().map(|crossing| one_sided("moved", side, span(side, &crossing.lines))));
    }
    changes.extend(diff.moves().iter().map(|moved| ("moved", Sides::from_fn(|side| Some(span(side, &moved[side]))))));
    let row = |side: Side, bytes: &Option<Range<usize>>| {
        bytes
            .as_ref()
            .map(|bytes| (diff.split.row_of(side, files[side].line_at(bytes.start)), side as usize, bytes.start))
    };
    changes.sort_by_cached_key(|change| row(Side::New, &change.1.new).or(row(Side::Old, &change.1.old)));
    changes
}

/// Of a piped diff whose files are not at hand, only the lines are known, and the offsets are null.
pub(super) fn file(file: &ChangedFile, compared: &FileComparison) -> Vec<u8> {
    let pair = &compared.pair;
    // A repository's files go by their paths in it, and any others by where they are.
    let on_disk = file.paths_on_disk().old.zip(file.paths_on_disk().new).map(|(old, new)| Sides { old, new });
    let paths = Sides::from_fn(|side| {
        file.sides[side]
            .as_ref()
            .map(|version| crate::text::json::path(on_disk.map_or(&*version.path, |paths| paths[side])))
    });
    let change = |(kind, sides): Change| {
        let offsets =
            sides.map(|bytes| bytes.as_ref().filter(|_| !pair.is_excerpt).map(|bytes| [bytes.start, bytes.end]));
        let line = |side: Side| {
            Some(pair.documents[side].line_number(pair.documents[side].line_at(sides[side].as_ref()?.start)))
                .filter(|_| !pair.is_binary())
        };
        json!({"kind": kind, "old": offsets.old, "new": offsets.new, "old_line": line(Side::Old), "new_line": line(Side::New)})
    };
    let (changes, fallback) = (
        Value::from_iter(changes(compared).into_iter().map(change)),
        compared.edits.as_ref().and_then(|edits| edits.fallback.as_ref()),
    );
    text::json::printable(
        &json!({"old": paths.old, "new": paths.new, "changes": changes, "notes": pair.notes, "fallback": fallback}),
    )
    .into_bytes()
}
