//! Lines up blocks that were indented anew, so that their lines keep their places and are not taken for moves.

use foldhash::HashMap;

use super::similarity::letters;
use crate::base::{Progress, Side, Sides, Stopped, ranges};
use crate::text::Document;
use crate::text::sequence::{Hunk, token_hunks};

/// The unchanged lines that may lie between two hunks of one block. Brackets at the wrong depth match by chance.
const MOST_BETWEEN: usize = 4;

pub(super) enum Change {
    Hunk(Hunk),
    /// Two lines that differ only at their ends.
    Respaced(Sides<usize>),
}

/// Whether only a few lines without words part two changes, which then may well be one.
pub(super) fn are_close(old: &Document, before: &Hunk, after: &Hunk) -> bool {
    let between = before.old.end..after.old.start;
    between.len() <= MOST_BETWEEN && letters(&old.text()[old.span(between)]) == 0
}

pub(super) fn realign(
    files: Sides<&Document>,
    hunks: &[Hunk],
    is_same: impl Fn(usize, usize) -> bool,
    progress: &Progress,
) -> Result<Vec<Change>, Stopped> {
    let mut changes = Vec::new();
    let text = |side: Side, line: usize| files[side].line(line).content.trim_ascii();
    // A line of an indented block may match one of another depth, and so tear the block in two.
    let size = |hunk: &Hunk| hunk.old.len().max(hunk.new.len());
    let is_torn = |a: &Hunk, b: &Hunk| b.old.start - a.old.end <= MOST_BETWEEN.max(size(a).min(size(b)));
    for group in hunks.chunk_by(is_torn) {
        let all = Sides::from_fn(|side| group[0][side].start..group[group.len() - 1][side].end);
        let lost = |hunks: &[Hunk]| {
            hunks.iter().flat_map(|hunk| hunk.old.clone()).filter(|&line| letters(text(Side::Old, line)) > 0).count()
        };
        let mut found = Vec::new();
        let changed = |side: Side| {
            group.iter().flat_map(move |hunk| hunk[side].clone()).map(move |line| (text(side, line), line))
        };
        let removed: HashMap<_, _> = if all.new.is_empty() { HashMap::default() } else { changed(Side::Old).collect() };
        if changed(Side::New)
            .any(|(text, new)| letters(text) > 0 && removed.get(text).is_some_and(|&old| !is_same(old, new)))
        {
            let lines = Sides::from_fn(|side| all[side].clone().map(|line| text(side, line)).collect::<Vec<_>>());
            let placed = |hunk: Hunk| Sides::from_fn(|side| ranges::moved(&hunk[side], 0, all[side].start));
            found = token_hunks(lines.map(Vec::as_slice), progress)?.into_iter().map(placed).collect();
            found.push(all.map(|lines| lines.end..lines.end));
        }
        if found.is_empty() || lost(&found) >= lost(group) {
            changes.extend(group.iter().cloned().map(Change::Hunk));
            continue;
        }
        let mut done = all.map(|lines| lines.start);
        for hunk in found {
            let respaced = (done.old..hunk.old.start).zip(done.new..).filter(|&(old, new)| !is_same(old, new));
            changes.extend(respaced.map(|(old, new)| Change::Respaced(Sides { old, new })));
            done = hunk.map(|lines| lines.end);
            changes.extend((hunk.old.len() + hunk.new.len() > 0).then_some(Change::Hunk(hunk)));
        }
    }
    Ok(changes)
}
