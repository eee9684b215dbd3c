//! What became of each line between one version and the next, and where each byte came from.

use std::ops::Range;
use std::sync::Arc;

use super::{Alignment, Edits, LineDiff, LineState, Matching, Reading};
use crate::base::{Coverage, Progress, Side, Sides, Stopped};
use crate::text::{Dialect, Document};

pub(crate) struct Transition {
    pub files: Sides<Arc<Document>>,
    /// The lines that went and those that came, without those that moved.
    pub changed: Sides<Coverage>,
    pub moved: Sides<Coverage>,
    /// The new lines before which old ones went without a replacement.
    pub gaps: Coverage,
    edits: Edits,
    diff: LineDiff,
}

impl Transition {
    pub(crate) fn new(files: Sides<Arc<Document>>, progress: &Progress) -> Result<Transition, Stopped> {
        let diff = LineDiff::new(files.map(Arc::as_ref), Matching::default(), progress)?;
        let is_moved =
            |side: Side, lines: &Range<usize>| !lines.is_empty() && diff.move_at(side, lines.start).is_some();
        let lines = |side: Side, moved: bool| {
            let all = diff.parts.iter().map(|part| part.lines[side].clone());
            Coverage::new(all.filter(|lines| is_moved(side, lines) == moved).collect())
        };
        let last = files.new.line_count().saturating_sub(1);
        let removals = diff.parts.iter().map(|part| &part.lines);
        let removals = removals.filter(|lines| lines.old.len() > lines.new.len() && !is_moved(Side::Old, &lines.old));
        Ok(Transition {
            changed: Sides::from_fn(|side| lines(side, false)),
            moved: Sides::from_fn(|side| lines(side, true)),
            gaps: Coverage::new(removals.map(|lines| lines.new.end.min(last)).map(|line| line..line + 1).collect()),
            edits: Edits::new(files.map(Arc::as_ref), &diff, Reading::of(Dialect::Code), progress)?,
            diff,
            files,
        })
    }

    pub(crate) fn alignment(&self) -> &Alignment {
        &self.diff.split
    }

    pub(crate) fn is_in_changed_word(&self, side: Side, text_offset: usize) -> bool {
        let file = &self.files[side];
        self.edits.touches(side, text_offset..text_offset + 1)
            && self.edits.state(file, side, file.line_at(file.raw_offset(text_offset))) != LineState::Whole
    }

    /// The line of the other version that a line is, or that stands in its place.
    pub(crate) fn counterpart(&self, side: Side, line: usize) -> usize {
        match self.diff.move_at(side, line) {
            Some(moved) => moved[side.other()].start + line - moved[side].start,
            None => self.diff.split.item_from(side.other(), self.diff.split.row_of(side, line)),
        }
    }

    /// Where a byte of the new version was in the old one. `None` if it came with this transition.
    pub(crate) fn source(&self, raw_offset: usize) -> Option<usize> {
        let Sides { old, new } = self.files.map(Arc::as_ref);
        let (at, line) = (new.text_offset(raw_offset), new.line_at(raw_offset));
        if new.line_count() == 0 || self.changed.new.within(line..line + 1) + self.moved.new.within(line..line + 1) > 0
        {
            return self.edits.source(Sides { old: old.text(), new: new.text() }, at).map(|at| old.raw_offset(at));
        }
        let before = self.counterpart(Side::New, line);
        let span = old.span(before..before + 1);
        Some(old.raw_offset((span.start + at.saturating_sub(new.line(line).start)).min(span.end - 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The new text, with `_` for each byte that has no source. Every other must equal its source.
    fn kept(old: &str, new: &str) -> String {
        let transition =
            Transition::new(Sides { old, new }.map(|text| Document::of(text).into()), &Progress::default()).unwrap();
        let byte = |(at, byte)| {
            transition.source(at).map_or('_', |source| {
                assert_eq!(old.as_bytes()[source], byte, "at {at}");
                char::from(byte)
            })
        };
        new.bytes().enumerate().map(byte).collect()
    }

    #[test]
    fn only_the_changed_words_of_an_edited_line_are_new() {
        assert_eq!(
            kept("a\ntake the oldest entry\n", "b\na\ntake the least used entry\n"),
            "__a\ntake the __________ entry\n"
        );
        assert_eq!(kept("alpha(beta);\n", "gamma = delta;\n"), "_".repeat(15));
        assert_eq!(kept("", "x"), "_");
    }

    #[test]
    fn a_moved_line_keeps_its_source_but_not_its_new_indentation() {
        let (line, rest) = ("let total = price * count + shipping;\n", "one\ntwo\nthree\n");
        assert_eq!(kept(&format!("{line}{rest}"), &format!("{rest}  {line}")), format!("{rest}__{line}"));
    }
}
