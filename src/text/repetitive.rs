//! Compares long sequences of a few tokens that recur throughout, as the lines of a log or a table of figures do.
//!
//! They have no anchors to be cut at, and a histogram diff is as likely to match a line with one a period away. So this
//! follows Myers' search forward for a bounded number of edits, keeps the path that got furthest, and goes on from
//! there. Time O(n + d·w) for d edits and a bound of w, apart from the runs that it tries on other diagonals.

use std::ops::Range;

use crate::base::{Progress, Side, Sides, Stopped, common_prefix};

const USUAL_EDITS: usize = 128;
/// Within this many edits, any two places of a period are lined up.
const MOST_DISTINCT: usize = 4096;
/// Each shared token occurs at least this often, on average.
const FEWEST_REPEATS: usize = 16;

/// Where a run of matching items starts, and its length.
type Run = (Sides<usize>, usize);

/// The ranges that differ, in order. `None` if the sequences are not of this kind. Tokens are below `count`.
pub(super) fn hunks(
    tokens: Sides<&[u32]>,
    count: usize,
    progress: &Progress,
) -> Result<Option<Vec<Sides<Range<usize>>>>, Stopped> {
    let mut has = vec![Sides::<bool>::default(); count];
    Side::BOTH.into_iter().for_each(|side| tokens[side].iter().for_each(|&token| has[token as usize][side] = true));
    // What only one side has cannot match, and would only use up edits.
    let places = Sides::from_fn(|side| {
        Vec::from_iter((0..tokens[side].len()).filter(|&at| has[tokens[side][at] as usize][side.other()]))
    });
    let distinct = has.iter().filter(|has| has.old && has.new).count();
    let is_repetitive = |side: Side| places[side].len() > (tokens[side].len() / 2).max(distinct * FEWEST_REPEATS);
    if distinct > MOST_DISTINCT || !Side::BOTH.into_iter().all(is_repetitive) {
        return Ok(None);
    }
    let shared = Sides::from_fn(|side| Vec::from_iter(places[side].iter().map(|&at| tokens[side][at])));
    let (mut done, mut found, mut edits) = (Sides::<usize>::default(), Vec::new(), USUAL_EDITS);
    let mut unmatched = Sides::<usize>::default();
    let mut keep = |place: Sides<usize>| {
        found.extend((place != unmatched).then(|| Sides::from_fn(|side| unmatched[side]..place[side])));
        unmatched = place.map(|at| at + 1);
    };
    while done.old < shared.old.len() && done.new < shared.new.len() {
        progress.check()?;
        let (runs, end) = furthest_path(Sides::from_fn(|side| &shared[side][done[side]..]), edits);
        let is_lost = runs.iter().map(|run| run.1).sum::<usize>() < edits && edits < distinct;
        if is_lost {
            edits *= 2;
            continue;
        }
        for (start, length) in runs.into_iter().rev() {
            (0..length).for_each(|step| keep(Sides::from_fn(|side| places[side][done[side] + start[side] + step])));
        }
        (done, edits) = (Sides::from_fn(|side| done[side] + end[side]), USUAL_EDITS);
    }
    keep(tokens.map(|tokens| tokens.len()));
    Ok(Some(found))
}

/// Its runs from the last to the first, and where it ends.
fn furthest_path(items: Sides<&[u32]>, most_edits: usize) -> (Vec<Run>, Sides<usize>) {
    // For each number of edits, by how many of them are removals: how far into the old items a path gets.
    let mut reach: Vec<Vec<u32>> = Vec::new();
    let point = |edits: usize, removals: usize, old: usize| Sides { old, new: old + edits - 2 * removals };
    let start_of = |reach: &[Vec<u32>], removals: usize| {
        let Some(before) = reach.last() else { return (0, 0) };
        let by_removal = removals.checked_sub(1).map(|fewer| (before[fewer] as usize + 1, fewer));
        by_removal.max(before.get(removals).map(|&old| (old as usize, removals))).unwrap_or_default()
    };
    let mut has_ended = false;
    while reach.len() <= most_edits && !has_ended {
        let edits = reach.len();
        let run = |removals: usize| {
            let start = point(edits, removals, start_of(&reach, removals).0);
            let length = common_prefix(&items.old[start.old..], &items.new[start.new..]);
            has_ended |= start.old + length == items.old.len() || start.new + length == items.new.len();
            (start.old + length) as u32
        };
        let row = (0..=edits).map(run).collect();
        reach.push(row);
    }
    let edits = reach.len() - 1;
    let end_of = |removals: usize| point(edits, removals, reach[edits][removals] as usize);
    let mut removals = (0..=edits).max_by_key(|&removals| end_of(removals).old + end_of(removals).new).unwrap_or(0);
    let (end, mut runs) = (end_of(removals), Vec::new());
    for edits in (0..=edits).rev() {
        let (start, before) = start_of(&reach[..edits], removals);
        runs.push((point(edits, removals, start), reach[edits][removals] as usize - start));
        removals = before;
    }
    (runs, end)
}
