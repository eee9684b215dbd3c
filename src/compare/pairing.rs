//! Decides which old line of a change each new line came from, so that they share a row.

use super::moves::{self, Move};
use super::part::{Part, PartKind};
use super::similarity::{ALIKE, Bag};
use crate::base::{Progress, Side, Sides, Stopped};
use crate::text::Document;
use crate::text::sequence::Hunk;

/// Lines are paired this many at a time, which keeps the work linear in a large change.
const WINDOW: usize = 64;
/// A change of more lines than this is mostly a rewrite, and gets a quarter of the window.
const HUGE: usize = 2_000;

pub(super) fn pair_lines(
    files: Sides<&Document>,
    hunk: &Hunk,
    moves: &Sides<Vec<Move>>,
    parts: &mut Vec<Part>,
    progress: &Progress,
) -> Result<(), Stopped> {
    let mut done = hunk.map(|lines| lines.start);
    let mut next = done;
    let size = if hunk.old.len().min(hunk.new.len()) > HUGE { WINDOW / 4 } else { WINDOW };
    while next.old < hunk.old.end && next.new < hunk.new.end {
        progress.advance(next.new, files.new.line_count())?;
        let window = Sides::from_fn(|side| next[side]..hunk[side].end.min(next[side] + size));
        let bags = Sides::from_fn(|side| {
            let bag = |line| moves::at(moves, side, line).is_none().then(|| Bag::of(files[side].line(line).content));
            window[side].clone().map(bag).collect::<Vec<_>>()
        });
        for pair in best_pairs(&bags) {
            let lines = Sides::from_fn(|side| window[side].start + pair[side]);
            push_unpaired(Sides::from_fn(|side| done[side]..lines[side]), moves, parts);
            parts.push(Part { lines: lines.map(|&line| line..line + 1), kind: PartKind::Paired });
            done = lines.map(|line| line + 1);
        }
        // Lines after the last pair get a second chance, as long as that still makes headway.
        let headway = done.old >= next.old + size / 2 || done.new >= next.new + size / 2;
        next = if headway { done } else { window.map(|lines| lines.end) };
    }
    push_unpaired(Sides::from_fn(|side| done[side]..hunk[side].end), moves, parts);
    Ok(())
}

/// Gives moved blocks rows of their own; the lines around them sit side by side.
fn push_unpaired(mut rest: Hunk, moves: &Sides<Vec<Move>>, parts: &mut Vec<Part>) {
    while !rest.old.is_empty() || !rest.new.is_empty() {
        let moved_end = |side: Side| {
            let moved = moves::at(moves, side, rest[side].clone().next()?)?;
            Some((side, moved[side].end))
        };
        let (ends, kind) = match moved_end(Side::Old).or_else(|| moved_end(Side::New)) {
            Some((moved, end)) => (Sides::from_fn(|s| if s == moved { end } else { rest[s].start }), PartKind::Moved),
            None => {
                let next_moved = |side: Side| rest[side].clone().find(|&line| moves::at(moves, side, line).is_some());
                (Sides::from_fn(|side| next_moved(side).unwrap_or(rest[side].end)), PartKind::Unpaired)
            }
        };
        parts.push(Part { lines: Sides::from_fn(|side| rest[side].start..ends[side]), kind });
        (rest.old.start, rest.new.start) = (ends.old, ends.new);
    }
}

/// The pairs, in order on both sides, with the greatest total similarity.
fn best_pairs(bags: &Sides<Vec<Option<Bag>>>) -> Vec<Sides<usize>> {
    let (rows, columns) = (bags.old.len(), bags.new.len());
    let mut best = vec![vec![0; columns + 1]; rows + 1];
    for old in (0..rows).rev() {
        for new in (0..columns).rev() {
            let score = bags.old[old].as_ref().zip(bags.new[new].as_ref()).map_or(0, |(a, b)| a.similarity(b));
            let paired = if score >= ALIKE { score + best[old + 1][new + 1] } else { 0 };
            best[old][new] = paired.max(best[old + 1][new]).max(best[old][new + 1]);
        }
    }
    let (mut old, mut new, mut pairs) = (0, 0, Vec::new());
    while best[old][new] > 0 {
        if best[old][new] == best[old + 1][new] {
            old += 1;
        } else if best[old][new] == best[old][new + 1] {
            new += 1;
        } else {
            pairs.push(Sides { old, new });
            (old, new) = (old + 1, new + 1);
        }
    }
    pairs
}
