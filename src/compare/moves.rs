//! Finds blocks of lines that were removed in one place and added in another, perhaps with edits.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::similarity::{Bag, letters};
use crate::base::{Progress, Side, Sides, Stopped, ranges};
use crate::text::Document;
use crate::text::sequence::Hunk;

/// Where the block was and where it is. Line by line, they are equal apart from indentation, or similar.
pub(crate) type Move = Sides<Range<usize>>;

/// Less unchanged text than this is as likely a coincidence as a move.
const FEWEST_LETTERS: usize = 20;
/// Places tried for a line that was removed many times.
const MOST_CANDIDATES: usize = 8;
/// The percentage of its text that an edited line of a moved block keeps.
const SIMILAR: u32 = 60;
/// The lines of a hunk that are searched for what one of its other side became.
const NEARBY: usize = 64;

/// Changed lines of one pair of files.
pub(super) struct ChangedLines<'a> {
    pub files: Sides<&'a Document>,
    pub lines: Hunk,
    /// Nothing moves within one group.
    pub group: usize,
}

impl ChangedLines<'_> {
    fn text(&self, side: Side, line: usize) -> &[u8] {
        self.files[side].line(line).content.trim_ascii()
    }

    fn has_edited_form_of(&self, side: Side, line: usize) -> bool {
        let bag = Bag::of(self.text(side, line));
        self.lines[side.other()]
            .clone()
            .take(NEARBY)
            .any(|other| Bag::of(self.text(side.other(), other)).similarity(&bag) >= SIMILAR)
    }
}

/// Each move with the indices of the hunks that it leaves and enters, in the order of the latter.
pub(super) fn find(hunks: &[ChangedLines], progress: &Progress) -> Result<Vec<(Sides<usize>, Move)>, Stopped> {
    let mut removed: HashMap<&[u8], Vec<(usize, usize)>> = HashMap::default();
    for (index, hunk) in hunks.iter().enumerate() {
        progress.check()?;
        for line in hunk.lines.old.clone().filter(|&line| letters(hunk.text(Side::Old, line)) > 0) {
            let places = removed.entry(hunk.text(Side::Old, line)).or_default();
            places.extend((places.len() < MOST_CANDIDATES).then_some((index, line)));
        }
    }
    let (mut taken, mut moves) = (HashSet::default(), Vec::new());
    for (index, to) in hunks.iter().enumerate() {
        let (mut line, mut free_from) = (to.lines.new.start, to.lines.new.start);
        while line < to.lines.new.end {
            progress.check()?;
            let places = removed.get(to.text(Side::New, line)).map_or(&[][..], Vec::as_slice);
            let grow = |&(source, start): &(usize, usize)| {
                let is_free = |old: &usize| !taken.contains(&(source, *old));
                let found = block_around(
                    Sides { old: &hunks[source], new: to },
                    Sides { old: start, new: line },
                    free_from,
                    is_free,
                )?;
                Some((source, found))
            };
            let elsewhere = places.iter().filter(|place| hunks[place.0].group != to.group);
            let best = elsewhere.filter_map(grow).max_by_key(|(_, block)| block.kept_letters);
            // One line may be there by chance, or as the copy of a line that was edited where it stood.
            let is_sure = |(source, block): &(usize, Block)| {
                let is_edited_in_place = || {
                    hunks[*source].has_edited_form_of(Side::Old, block.seed) || to.has_edited_form_of(Side::New, line)
                };
                block.kept_letters >= FEWEST_LETTERS
                    && (block.worded_lines > 1 || places.len() == 1 && !is_edited_in_place())
            };
            let Some((source, block)) = best.filter(is_sure) else {
                line += 1;
                continue;
            };
            taken.extend(block.lines.old.clone().map(|old| (source, old)));
            (line, free_from) = (block.lines.new.end, block.lines.new.end);
            moves.push((Sides { old: source, new: index }, block.lines));
        }
    }
    Ok(moves)
}

struct Block {
    lines: Move,
    /// The old line that it grew from.
    seed: usize,
    kept_letters: usize,
    worded_lines: usize,
}

/// The new file's lines are free from `free_from` on.
fn block_around(
    hunks: Sides<&ChangedLines>,
    seed: Sides<usize>,
    free_from: usize,
    is_free: impl Fn(&usize) -> bool,
) -> Option<Block> {
    let texts = |old: usize, new: usize| (hunks.old.text(Side::Old, old), hunks.new.text(Side::New, new));
    let continues = |&(old, new): &(usize, usize)| {
        let (before, after) = texts(old, new);
        is_free(&old) && (before == after || Bag::of(before).similarity(&Bag::of(after)) >= SIMILAR)
    };
    let after =
        (seed.old..hunks.old.lines.old.end).zip(seed.new..hunks.new.lines.new.end).take_while(continues).count();
    let earlier = (hunks.old.lines.old.start..seed.old).rev().zip((free_from..seed.new).rev()).take(NEARBY);
    // Lines without words before it are more likely the end of something else.
    let before =
        earlier.take_while(continues).enumerate().filter(|(_, (old, new))| letters(texts(*old, *new).0) > 0).last();
    let lines = seed.map(|&at| at - before.map_or(0, |found| found.0 + 1)..at + after);
    let pairs = || lines.old.clone().zip(lines.new.clone()).map(|(old, new)| texts(old, new));
    let kept_letters = pairs().filter(|(old, new)| old == new).map(|pair| letters(pair.0)).sum();
    let worded_lines = pairs().filter(|pair| letters(pair.0) > 0).count();
    (after > 0).then_some(Block { lines, seed: seed.old, kept_letters, worded_lines })
}

pub(super) fn at(moves: &Sides<Vec<Move>>, side: Side, line: usize) -> Option<&Move> {
    ranges::containing(&moves[side], line, |moved| moved[side].clone())
}
