//! The line comparison behind the text view.

use std::borrow::Cow;
use std::ops::Range;

use super::Alignment;
use super::moves::{self, ChangedLines, Move};
use super::pairing::pair_lines;
use super::part::{Part, PartKind};
use super::reindent::{Change, are_close, realign};
use crate::base::{Progress, Side, Sides, Stopped, ranges};
use crate::text::sequence::{Hunk, line_hunks};
use crate::text::{Document, Leniency, LineEnd, LineEnds};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Matching {
    pub leniency: Leniency,
    /// Whether it is the line diff and no more, in which nothing moves or is merely indented.
    pub is_plain: bool,
}

pub(crate) struct LineDiff {
    /// Similar lines share a row.
    pub split: Alignment,
    /// Each change is its old lines, then its new lines.
    pub unified: Alignment,
    /// The changes, cut where similar lines pair up and where moved blocks start and end.
    pub(super) parts: Vec<Part>,
    /// The same moves twice, ordered by their place in each file.
    moves: Sides<Vec<Move>>,
    /// The number of lines removed from the old file and added to the new one.
    pub changed_lines: Sides<usize>,
    pub matching: Matching,
    pub line_ends: Sides<LineEnds>,
}

impl LineDiff {
    pub(crate) fn new(files: Sides<&Document>, matching: Matching, progress: &Progress) -> Result<Self, Stopped> {
        progress.begin("comparing lines");
        let (ends, counts, leniency) =
            (files.map(|file| file.line_ends()), files.map(|file| file.line_count()), matching.leniency);
        let whole = |side: Side, index: usize| &files[side].text()[files[side].span(index..index + 1)];
        let key = |side: Side, index: usize| -> (Cow<[u8]>, bool) {
            match is_conversion(ends) {
                // A conversion of the whole file is named once instead of marking every line.
                true => {
                    (leniency.normal(files[side].line(index).content), files[side].line(index).end == LineEnd::None)
                }
                false => (leniency.normal(whole(side, index)), false),
            }
        };
        let mut changes = Vec::new();
        for stretch in between_gaps(files) {
            let own_key = |side: Side, index: usize| key(side, stretch[side].start + index);
            let found = line_hunks(stretch.map(Range::len), own_key, |key| &key.0, progress)?;
            let hunks = Vec::from_iter(
                found.iter().map(|hunk| Sides::from_fn(|side| ranges::moved(&hunk[side], 0, stretch[side].start))),
            );
            match matching.is_plain {
                true => changes.extend(hunks.into_iter().map(Change::Hunk)),
                false => changes.extend(realign(
                    files,
                    &hunks,
                    |old, new| key(Side::Old, old) == key(Side::New, new),
                    progress,
                )?),
            }
        }

        progress.begin("pairing lines");
        let movable = |(group, change): (usize, &Change)| match change {
            Change::Hunk(lines) if !matching.is_plain => Some(ChangedLines { files, lines: lines.clone(), group }),
            _ => None,
        };
        let by_new: Vec<Move> = moves::find(&Vec::from_iter(changes.iter().enumerate().filter_map(movable)), progress)?
            .into_iter()
            .map(|found| found.1)
            .collect();
        let mut by_old = by_new.clone();
        by_old.sort_by_key(|moved| moved.old.start);
        let (moves, mut parts) = (Sides { old: by_old, new: by_new }, Vec::new());
        for change in &changes {
            match change {
                Change::Hunk(hunk) => pair_lines(files, hunk, &moves, &mut parts, progress)?,
                Change::Respaced(lines) => {
                    parts.push(Part { lines: lines.map(|&line| line..line + 1), kind: PartKind::Respaced })
                }
            }
        }
        let old_then_new = |run: &[Part]| {
            let Sides { old, new } = Part::span(run);
            [Sides { old: old.clone(), new: new.start..new.start }, Sides { old: old.end..old.end, new }]
        };
        Ok(LineDiff {
            split: Alignment::new(parts.iter().map(|part| part.lines.clone()), counts),
            unified: Alignment::new(
                parts.chunk_by(|a, b| a.lines.old.end == b.lines.old.start).flat_map(old_then_new),
                counts,
            ),
            changed_lines: Sides::from_fn(|side| parts.iter().map(|part| part.lines[side].len()).sum()),
            parts,
            moves,
            matching,
            line_ends: ends,
        })
    }

    /// Each run of changes in which something both went and came, and each move.
    pub(crate) fn replaced_lines<'a>(&'a self, old: &'a Document) -> impl Iterator<Item = Hunk> {
        let runs = self.parts.chunk_by(|a, b| are_close(old, &a.lines, &b.lines));
        runs.map(Part::span)
            .filter(|lines| !lines.old.is_empty() && !lines.new.is_empty())
            .chain(self.moves.new.iter().cloned())
    }

    /// Whether line ends differ between or within the files, and so are worth drawing.
    pub(crate) fn line_ends_vary(&self) -> bool {
        self.line_ends.old == LineEnds::Mixed || self.line_ends.new == LineEnds::Mixed || is_conversion(self.line_ends)
    }

    pub(crate) fn move_at(&self, side: Side, line: usize) -> Option<&Move> {
        moves::at(&self.moves, side, line)
    }

    /// In the order of the new file.
    pub(crate) fn moves(&self) -> &[Move] {
        &self.moves.new
    }
}

/// No line is matched across a gap. Whole files are one stretch.
fn between_gaps(files: Sides<&Document>) -> Vec<Hunk> {
    let (mut stretches, mut start) = (Vec::new(), Sides::default());
    for (old, new) in files.old.gaps().zip(files.new.gaps()) {
        if old >= start.old && new >= start.new {
            stretches.push(Sides { old: start.old..old, new: start.new..new });
            start = Sides { old: old + 1, new: new + 1 };
        }
    }
    stretches.push(Sides::from_fn(|side| start[side]..files[side].line_count()));
    stretches
}

fn is_conversion(ends: Sides<LineEnds>) -> bool {
    matches!((ends.old, ends.new), (LineEnds::All(old), LineEnds::All(new)) if old != new)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn diff(old: &str, new: &str, ignore_whitespace: bool) -> LineDiff {
        let files = Sides { old: &Document::of(old), new: &Document::of(new) };
        let leniency = Leniency { all_space: ignore_whitespace, ..Leniency::default() };
        LineDiff::new(files, Matching { leniency, is_plain: false }, &Progress::default()).unwrap()
    }

    #[test]
    fn an_edited_line_shares_a_row_with_what_it_became() {
        let diff = diff("let total = price * count;\n", "// tax\nlet total = price * count + tax;\n", false);
        let rows: Vec<_> = (0..2).map(|row| diff.split.row(row).unwrap().items).collect();
        assert_eq!(rows, [Sides { old: None, new: Some(0) }, Sides { old: Some(0), new: Some(1) }]);
        assert_eq!(diff.unified.row_count(), 3);
    }

    #[test]
    fn converting_line_ends_does_not_bury_the_real_edit() {
        let diff = diff("a\nb\nc\n", "a\r\nB\r\nc\r\n", false);
        assert_eq!((diff.changed_lines, diff.line_ends_vary()), (Sides { old: 1, new: 1 }, true));
    }

    #[test]
    fn one_changed_line_end_or_final_newline_is_a_change() {
        assert_eq!(diff("a\nb\n", "a\r\nb\n", false).changed_lines, Sides { old: 1, new: 1 });
        assert_eq!(diff("a\nb\n", "a\nb", false).changed_lines, Sides { old: 1, new: 1 });
    }

    #[test]
    fn whitespace_can_be_ignored() {
        assert_eq!(diff("a b\nc\n", "\ta  b \nd\n", true).changed_lines, Sides { old: 1, new: 1 });
    }

    #[test]
    fn a_block_that_moved_is_found_from_both_ends_even_if_reindented() {
        let staying = "one\ntwo\nthree\nfour\n";
        let old = format!("fn helper(argument: u32) {{\n    compute(argument)\n}}\n{staying}");
        let new = format!("{staying}  fn helper(argument: u32) {{\n      compute(argument)\n  }}\n");
        let diff = diff(&old, &new, false);
        let moved = Sides { old: 0..3, new: 4..7 };
        assert_eq!((diff.move_at(Side::Old, 2), diff.move_at(Side::New, 4)), (Some(&moved), Some(&moved)));
        assert_eq!(diff.move_at(Side::New, 3), None);
    }

    #[test]
    fn reindenting_in_place_or_a_stray_brace_is_no_move() {
        assert_eq!(
            diff("a_long_statement(with, arguments);\n", "  a_long_statement(with, arguments);\n", false).moves().len(),
            0
        );
        assert_eq!(diff("}\na\nb\n", "a\nb\n}\n", false).moves().len(), 0);
    }

    #[test]
    fn an_indented_block_keeps_its_rows_though_its_brackets_match_at_another_depth() {
        let old = "function turn(plate) {\n  if (plate.is_hot_enough_to_turn) {\n    for (const side of plate.all_sides) {\n      brown(side, with_much_butter);\n    }\n  }\n}\n";
        let diff = diff(old, &old.replace("  ", "    "), false);
        assert_eq!((diff.moves().len(), diff.split.row_count()), (0, 7));
    }

    #[test]
    fn an_indented_block_is_no_move_though_a_line_of_it_recurs_at_another_depth() {
        let old = "if (blocked) {\n    journal.record(parcel);\n    depot.return_to_shelf(parcel);\n  }\n  driver.confirm_address(parcel);\n  journal.record(parcel);\n";
        assert_eq!(diff(old, &old.replace("  ", "    "), false).moves().len(), 0);
    }

    #[test]
    fn an_edit_in_a_very_long_line_stays_local() {
        let old: String = (0..20_000).map(|n| format!("f({n});")).collect();
        let diff = diff(&old, &old.replace("f(777);", "g(1,2,3);"), false);
        assert!((1..6).contains(&diff.changed_lines.new), "{:?}", diff.changed_lines);
    }
}
