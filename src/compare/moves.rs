//! Finds blocks of lines that were removed in one place and added in another.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use crate::base::{Progress, Side, Sides, Stopped, ranges};
use crate::text::Document;
use crate::text::sequence::Hunk;

/// Where the block was and where it is. The lines are equal apart from indentation.
pub(crate) type Move = Sides<Range<usize>>;

/// Less text than this is as likely a coincidence as a move.
const FEWEST_LETTERS: usize = 20;
/// Places tried for a line that was removed many times.
const MOST_CANDIDATES: usize = 8;

/// Moves in the order of the new file.
pub(super) fn find(files: Sides<&Document>, hunks: &[Hunk], progress: &Progress) -> Result<Vec<Move>, Stopped> {
    let text = |side: Side, line: usize| files[side].line(line).content.trim_ascii();
    let mut removed: HashMap<&[u8], Vec<(usize, &Hunk)>> = HashMap::new();
    for hunk in hunks {
        progress.check()?;
        for line in hunk.old.clone().filter(|&line| letters(text(Side::Old, line)) > 0) {
            let places = removed.entry(text(Side::Old, line)).or_default();
            if places.len() < MOST_CANDIDATES {
                places.push((line, hunk));
            }
        }
    }
    let mut taken = vec![false; files.old.line_count()];
    let mut moves = Vec::new();
    for hunk in hunks {
        let mut line = hunk.new.start;
        while line < hunk.new.end {
            progress.check()?;
            let places = removed.get(text(Side::New, line)).map_or(&[][..], Vec::as_slice);
            let extend = |&(start, source): &(usize, &Hunk)| {
                let pairs = (start..source.old.end).zip(line..hunk.new.end);
                let same = pairs.take_while(|&(old, new)| !taken[old] && text(Side::Old, old) == text(Side::New, new));
                start..start + same.count()
            };
            let elsewhere = places.iter().filter(|(_, source)| *source != hunk);
            let old = elsewhere.map(extend).max_by_key(Range::len).unwrap_or_default();
            let weight: usize = old.clone().map(|line| letters(text(Side::Old, line))).sum();
            if weight >= FEWEST_LETTERS && (old.len() > 1 || places.len() == 1) {
                taken[old.clone()].fill(true);
                moves.push(Sides { new: line..line + old.len(), old: old.clone() });
                line += old.len();
            } else {
                line += 1;
            }
        }
    }
    Ok(moves)
}

fn letters(text: &[u8]) -> usize {
    text.iter().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii()).count()
}

pub(super) fn at(moves: &Sides<Vec<Move>>, side: Side, line: usize) -> Option<&Move> {
    ranges::containing(&moves[side], line, |moved| moved[side].clone())
}
