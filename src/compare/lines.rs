//! The line comparison behind the text view.

use std::hash::{Hash, Hasher};

use super::Alignment;
use super::moves::{self, Move};
use super::pairing::pair_lines;
use super::part::Part;
use crate::base::{Progress, Side, Sides, Stopped};
use crate::text::sequence::{Hunk, line_hunks};
use crate::text::{Document, LineEnd, LineEnds};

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
    pub ignores_whitespace: bool,
    pub line_ends: Sides<LineEnds>,
}

impl LineDiff {
    pub(crate) fn new(files: Sides<&Document>, ignore_whitespace: bool, progress: &Progress) -> Result<Self, Stopped> {
        progress.begin("comparing lines");
        let ends = files.map(|file| file.line_ends());
        let counts = files.map(|file| file.line_count());
        let key = |side: Side, index: usize| {
            let line = files[side].line(index);
            // A conversion of the whole file is named once instead of marking every line.
            let end = if is_conversion(ends) && line.end != LineEnd::None { LineEnd::Lf } else { line.end };
            LineKey { content: line.content, end, ignore_whitespace }
        };
        let hunks = line_hunks(counts, key, |key| key.content, progress)?;

        progress.begin("pairing lines");
        let by_new = moves::find(files, &hunks, progress)?;
        let mut by_old = by_new.clone();
        by_old.sort_by_key(|moved| moved.old.start);
        let moves = Sides { old: by_old, new: by_new };
        let mut parts = Vec::new();
        for hunk in &hunks {
            progress.advance(hunk.new.start, counts.new)?;
            pair_lines(files, hunk, &moves, &mut parts, progress)?;
        }
        let old_then_new = |hunk: &Hunk| {
            let removed = Sides { old: hunk.old.clone(), new: hunk.new.start..hunk.new.start };
            [removed, Sides { old: hunk.old.end..hunk.old.end, new: hunk.new.clone() }]
        };
        Ok(LineDiff {
            split: Alignment::new(parts.iter().map(|part| part.lines.clone()), counts),
            unified: Alignment::new(hunks.iter().flat_map(old_then_new), counts),
            changed_lines: Sides::from_fn(|side| hunks.iter().map(|hunk| hunk[side].len()).sum()),
            parts,
            moves,
            ignores_whitespace: ignore_whitespace,
            line_ends: ends,
        })
    }

    /// Whether line ends differ between or within the files, and so are worth drawing.
    pub(crate) fn line_ends_vary(&self) -> bool {
        self.line_ends.old == LineEnds::Mixed || self.line_ends.new == LineEnds::Mixed || is_conversion(self.line_ends)
    }

    pub(crate) fn move_at(&self, side: Side, line: usize) -> Option<&Move> {
        moves::at(&self.moves, side, line)
    }

    pub(crate) fn move_count(&self) -> usize {
        self.moves.new.len()
    }
}

fn is_conversion(ends: Sides<LineEnds>) -> bool {
    matches!((ends.old, ends.new), (LineEnds::All(old), LineEnds::All(new)) if old != new)
}

struct LineKey<'a> {
    content: &'a [u8],
    end: LineEnd,
    ignore_whitespace: bool,
}

impl LineKey<'_> {
    fn ink(&self) -> impl Iterator<Item = u8> {
        self.content.iter().copied().filter(|byte| !byte.is_ascii_whitespace())
    }
}

impl PartialEq for LineKey<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.content == other.content && self.end == other.end)
            || (self.ignore_whitespace && self.ink().eq(other.ink()))
    }
}

impl Eq for LineKey<'_> {}

impl Hash for LineKey<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.ignore_whitespace {
            self.ink().for_each(|byte| state.write_u8(byte))
        } else {
            state.write(self.content)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn diff(old: &str, new: &str, ignore_whitespace: bool) -> LineDiff {
        let files = Sides { old: &Document::of(old), new: &Document::of(new) };
        LineDiff::new(files, ignore_whitespace, &Progress::default()).unwrap()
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
            diff("a_long_statement(with, arguments);\n", "  a_long_statement(with, arguments);\n", false).move_count(),
            0
        );
        assert_eq!(diff("}\na\nb\n", "a\nb\n}\n", false).move_count(), 0);
    }

    #[test]
    fn an_edit_in_a_very_long_line_stays_local() {
        let old: String = (0..20_000).map(|n| format!("f({n});")).collect();
        let diff = diff(&old, &old.replace("f(777);", "g(1,2,3);"), false);
        assert!((1..6).contains(&diff.changed_lines.new), "{:?}", diff.changed_lines);
    }
}
