//! Matches the tokens of two stretches, and leaves out the matches that are mere chance.

use std::ops::Range;

use super::lexer::Token;
use crate::base::{Progress, Side, Sides, Stopped, ranges};
use crate::text::sequence::{Hunk, shortest_hunks};

/// With this many bytes in a row, tokens are not kept by chance.
const SURELY_KEPT: usize = 16;
/// What it costs a reader to take in one more edit, in bytes of text, and one that runs from inside a line into another.
const PER_EDIT: usize = 3;
const PER_STRADDLE: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub texts: Sides<&'a [u8]>,
    pub tokens: Sides<&'a [Token]>,
}

impl Stretch<'_> {
    fn byte_count(&self, side: Side, tokens: Range<usize>) -> usize {
        self.tokens[side][tokens].iter().map(|token| token.range.len()).sum()
    }

    pub(super) fn all(&self) -> Hunk {
        self.tokens.map(|tokens| 0..tokens.len())
    }

    /// The tokens that start within some bytes of each text.
    pub(super) fn within(&self, spans: Sides<Range<usize>>) -> Hunk {
        Sides::from_fn(|side| {
            let [start, end] = [spans[side].start, spans[side].end]
                .map(|at| self.tokens[side].partition_point(|token| token.range.start < at));
            start..end
        })
    }

    /// The changed tokens among these, in order.
    pub(super) fn compare(&self, among: Hunk, progress: &Progress) -> Result<Vec<Hunk>, Stopped> {
        if among.old.is_empty() || among.new.is_empty() {
            return Ok(Vec::from_iter((among.old.len() + among.new.len() > 0).then_some(among)));
        }
        let keys = Sides::from_fn(|side| {
            self.tokens[side][among[side].clone()].iter().map(|token| token.key).collect::<Vec<_>>()
        });
        // Each with the bytes of its larger side.
        let mut hunks: Vec<(Hunk, usize)> = Vec::new();
        for found in shortest_hunks(keys.map(Vec::as_slice), progress)? {
            let mut hunk = Sides::from_fn(|side| ranges::moved(&found[side], 0, among[side].start));
            let mut size =
                self.byte_count(Side::Old, hunk.old.clone()).max(self.byte_count(Side::New, hunk.new.clone()));
            while let Some((last, last_size)) = hunks.last() {
                let kept = self.byte_count(Side::New, last.new.end..hunk.new.start.min(last.new.end + SURELY_KEPT));
                if kept >= SURELY_KEPT || 2 * kept >= size.min(*last_size) {
                    break;
                }
                (hunk, size) = (Sides::from_fn(|side| last[side].start..hunk[side].end), last_size + kept + size);
                hunks.pop();
            }
            hunks.push((hunk, size));
        }
        Ok(hunks.into_iter().map(|hunk| hunk.0).collect())
    }

    fn starts_line(&self, side: Side, index: usize) -> bool {
        let tokens = self.tokens[side];
        index == 0
            || index == tokens.len()
            || self.texts[side][tokens[index - 1].range.start..tokens[index].range.start].contains(&b'\n')
    }

    /// How much there is to read in these edits.
    pub(super) fn cost(&self, hunks: &[Hunk]) -> usize {
        let of_side = |hunk: &Hunk, side: Side| {
            let Range { start, end } = hunk[side];
            let straddles = !self.starts_line(side, start)
                && !self.starts_line(side, end)
                && (start + 1..end).any(|index| self.starts_line(side, index));
            self.byte_count(side, start..end) + PER_STRADDLE * usize::from(straddles)
        };
        hunks.iter().map(|hunk| PER_EDIT + of_side(hunk, Side::Old) + of_side(hunk, Side::New)).sum()
    }

    /// The bytes of each changed run, and of each kept token whose meaning changed with its place.
    /// Also gives where each kept token was.
    pub(super) fn mark(
        &self,
        hunks: &[Hunk],
        heeds_depth: bool,
        changed: &mut Sides<Vec<Range<usize>>>,
        mut keep: impl FnMut(Sides<Range<usize>>),
    ) {
        let (mut done, end) = (Sides::default(), self.all().map(|all| all.end..all.end));
        for hunk in hunks.iter().chain([&end]) {
            let mut last_changed_comment = false;
            for (old, new) in (done.old..hunk.old.start).zip(done.new..) {
                let (indices, pair) =
                    (Sides { old, new }, Sides { old: &self.tokens.old[old], new: &self.tokens.new[new] });
                let changes_comment = pair.old.comment != pair.new.comment;
                let starts_line = || Side::BOTH.into_iter().any(|side| self.starts_line(side, indices[side]));
                let is_already_marked = last_changed_comment || old == done.old && old + new > 0;
                if heeds_depth && pair.old.depth != pair.new.depth
                    || changes_comment && (!is_already_marked || last_changed_comment && starts_line())
                {
                    self.mark_place(indices, changed);
                }
                last_changed_comment = changes_comment;
                keep(pair.map(|token| token.range.clone()));
            }
            for side in Side::BOTH.into_iter().filter(|&side| !hunk[side].is_empty()) {
                changed[side].push(
                    self.tokens[side][hunk[side].start].range.start..self.tokens[side][hunk[side].end - 1].range.end,
                );
            }
            done = hunk.map(|tokens| tokens.end);
        }
    }

    /// Marks what comes before a token on its line, if it is the first there. Otherwise it marks the token.
    fn mark_place(&self, indices: Sides<usize>, changed: &mut Sides<Vec<Range<usize>>>) {
        let own = Sides::from_fn(|side| self.tokens[side][indices[side]].range.clone());
        let lead = Sides::from_fn(|side| {
            let start = memchr::memrchr(b'\n', &self.texts[side][..own[side].start]).map_or(0, |end| end + 1);
            if self.starts_line(side, indices[side]) { start..own[side].start } else { 0..0 }
        });
        let marks = if self.texts.old[lead.old.clone()] == self.texts.new[lead.new.clone()] { own } else { lead };
        Side::BOTH
            .into_iter()
            .for_each(|side| changed[side].extend(Some(marks[side].clone()).filter(|mark| !mark.is_empty())));
    }
}

/// The changed words of two strings or cells, in which all spacing counts.
pub(super) fn mark_words(
    texts: Sides<&[u8]>,
    spans: Sides<Range<usize>>,
    changed: &mut Sides<Vec<Range<usize>>>,
    progress: &Progress,
) -> Result<(), Stopped> {
    let tokens = Sides::from_fn(|side| {
        super::lexer::lex(
            texts[side],
            spans[side].clone(),
            vec![(spans[side].clone(), super::lexer::Feature::Literal)],
            false,
        )
    });
    let stretch = Stretch { texts, tokens: tokens.map(Vec::as_slice) };
    stretch.mark(&stretch.compare(stretch.all(), progress)?, false, changed, |_| {});
    Ok(())
}
