//! What a sync found, as labelled ranges of both files.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use crate::base::memory::with_huge_pages;
use crate::base::{Coverage, Side, Sides, StepNumber, common_prefix, common_suffix, ranges};
use crate::sync::{Event, Kind};

/// Where ranges overlap, the later one is shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate {
    Matched,
    Moved,
    Anchor,
    /// In the new file, bytes that were sent. In the old one, bytes that nothing used.
    Missing,
    /// Missing bytes that continue a neighbouring match, so that they need not have been sent.
    Resent,
    Removed,
    Inserted,
    /// Wrong until the digest showed it.
    Repaired,
}

const FATES: [Fate; 8] = [
    Fate::Matched,
    Fate::Moved,
    Fate::Anchor,
    Fate::Missing,
    Fate::Resent,
    Fate::Removed,
    Fate::Inserted,
    Fate::Repaired,
];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Part {
    pub fate: Fate,
    pub new: Range<usize>,
    pub old: Option<Range<usize>>,
    /// For a piece, the step that settled it. For a chunk, the one that made it.
    pub step: StepNumber,
}

pub(crate) struct Outcome {
    /// They cover the new file in order. With bits as symbols, neighbours may share a byte.
    pub parts: Vec<Part>,
    /// The first step at which the receiver puts chunks together.
    pub assembled_at: StepNumber,
    extents: Sides<[Coverage; FATES.len()]>,
}

impl Outcome {
    pub(super) fn new(steps: &[Event], files: Sides<&[u8]>) -> Outcome {
        let numbered = || steps.iter().enumerate().map(|(index, step)| (StepNumber(index), step));
        // The events are read in their own order. Only the parts, which are smaller, are then put in the file's.
        let (mut unsorted, mut settled) = (Vec::new(), Vec::new());
        for (number, step) in numbered().filter(|(_, step)| settles(step)) {
            let (first, place) = (unsorted.len(), symbols(step).new.unwrap_or_default());
            unsorted.extend(parts_of(number, step));
            settled.push((place.start, place.end, first, unsorted.len()));
        }
        let assembled_at = unsorted.first().map_or(StepNumber(0), |first| first.step);
        settled.par_sort_unstable();
        let mut parts = with_huge_pages(Vec::with_capacity(unsorted.len()));
        settled.into_iter().for_each(|(.., first, end)| parts.extend_from_slice(&unsorted[first..end]));
        mark_moves(&mut parts);
        let resent = resent(&parts, files);
        let reused = Coverage::new(
            parts.iter().filter(|part| part.fate != Fate::Missing).filter_map(|part| part.old.clone()).collect(),
        );
        let of_fate = |side: Side, fate: Fate| match (side, fate) {
            (Side::Old, Fate::Missing) => reused.gaps(files.old.len()),
            (Side::New, Fate::Resent) => resent.clone(),
            (Side::New, Fate::Repaired) => steps
                .iter()
                .filter(|step| matches!(step.kind, Kind::Repaired { .. }))
                .filter_map(|step| step.bytes(side))
                .collect(),
            _ => {
                let ranges = parts.iter().filter(|part| part.fate == fate).filter_map(|part| part.range(side));
                // An edit has no extent in the other file, so it marks the byte after it.
                ranges.map(|range| range.start..range.end.max(range.start + 1)).collect()
            }
        };
        let extents = Sides::from_fn(|side| FATES.map(|fate| Coverage::new(of_fate(side, fate))));
        Outcome { parts: cut_into_chunks(parts, steps), assembled_at, extents }
    }

    pub(crate) fn extent(&self, side: Side, fate: Fate) -> &Coverage {
        &self.extents[side][fate as usize]
    }

    pub(crate) fn total(&self, side: Side, fate: Fate) -> usize {
        self.extent(side, fate).within(0..usize::MAX)
    }

    pub(crate) fn fate_in(&self, side: Side, bytes: Range<usize>) -> Option<Fate> {
        FATES.into_iter().rfind(|&fate| self.extent(side, fate).within(bytes.clone()) > 0)
    }

    /// The part that holds a byte of the old file if one is given, and otherwise of the new file.
    pub(crate) fn index_at(&self, new: usize, old: Option<usize>) -> Option<usize> {
        let holds = |part: &Part| part.old.as_ref().zip(old).is_some_and(|(range, old)| range.contains(&old));
        let in_old = old.and_then(|_| self.parts.iter().position(holds));
        let in_new = ranges::indices(&self.parts, new..new + 1, |part| part.new.clone());
        in_old.or(in_new.rev().max_by_key(|&index| self.parts[index].fate)).or(self.parts.len().checked_sub(1))
    }
}

impl Part {
    pub(crate) fn range(&self, side: Side) -> Option<Range<usize>> {
        if side == Side::New { Some(self.new.clone()) } else { self.old.clone() }
    }
}

fn settles(step: &Event) -> bool {
    use Kind::*;
    matches!(step.kind, Identical | Whole(_) | Split(_) | Checked { agrees: true, .. } | Placed)
        || step.indel().is_some()
}

/// What a step settles: of a split, only the anchor.
fn symbols(step: &Event) -> Sides<Option<Range<usize>>> {
    if let Kind::Split(anchor) = &step.kind { anchor.map(|range| Some(range.clone())) } else { step.focus.clone() }
}

fn parts_of(number: StepNumber, step: &Event) -> Vec<Part> {
    let part = |fate, new: &Range<usize>, old: Option<&Range<usize>>| Part {
        fate,
        new: step.bytes_of(new),
        old: old.map(|old| step.bytes_of(old)),
        step: number,
    };
    let Sides { old, new } = symbols(step);
    let new = new.unwrap_or_default();
    if let Some(((side, run), old)) = step.indel().zip(old.clone()) {
        let piece = Sides { old, new };
        let (before, after) = (run.start - piece[side].start, piece[side].end - run.end);
        let thirds =
            piece.map(|&Range { start, end }| [start..start + before, start + before..end - after, end - after..end]);
        let fates = [Fate::Matched, if side == Side::New { Fate::Inserted } else { Fate::Removed }, Fate::Matched];
        let wanted = (0..3).filter(|&index| index == 1 || !thirds.new[index].is_empty());
        return wanted.map(|index| part(fates[index], &thirds.new[index], Some(&thirds.old[index]))).collect();
    }
    let fate = match step.kind {
        Kind::Split(_) => Fate::Anchor,
        Kind::Whole(_) if new.is_empty() => Fate::Removed,
        Kind::Whole(_) => Fate::Missing,
        _ if old.is_none() => Fate::Missing,
        _ => Fate::Matched,
    };
    vec![part(fate, &new, old.as_ref())]
}

/// The matches that are in order in both files, with as many bytes as possible, stayed. The others moved.
fn mark_moves(parts: &mut [Part]) {
    // By where a chain ends in the old file: its bytes and its last part. Later ends have more bytes.
    let mut chains: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
    let mut previous = vec![None; parts.len()];
    for (index, part) in parts.iter_mut().enumerate().filter(|(_, part)| part.fate == Fate::Matched) {
        let old = part.old.clone().unwrap_or_default();
        // Middles are compared, since matches may overlap where content repeats or symbols are bits.
        let middle = old.start.midpoint(old.end);
        let best = chains.range(..=middle).next_back().map(|(_, &chain)| chain);
        let bytes = best.map_or(0, |best| best.0) + old.len();
        (part.fate, previous[index]) = (Fate::Moved, best.map(|best| best.1));
        while let Some((&beaten, _)) = chains.range(middle..).next().filter(|(_, chain)| chain.0 <= bytes) {
            chains.remove(&beaten);
        }
        chains.insert(middle, (bytes, index));
    }
    let last = chains.values().next_back().map(|chain| chain.1);
    std::iter::successors(last, |&index| previous[index]).for_each(|index| parts[index].fate = Fate::Matched);
}

/// How far the matches on both sides of each missing stretch could have been extended (the Survey, 4.3).
fn resent(parts: &[Part], files: Sides<&[u8]>) -> Vec<Range<usize>> {
    let (mut resent, mut next) = (Vec::new(), 0);
    for same in parts.chunk_by(|a, b| a.fate == Fate::Missing && b.fate == Fate::Missing) {
        let before = parts[..next].last().map_or(Some(0), |part| part.old.as_ref().map(|old| old.end));
        next += same.len();
        let after = parts.get(next).map_or(Some(files.old.len()), |part| part.old.as_ref().map(|old| old.start));
        if same[0].fate == Fate::Missing {
            let Range { start, end } = same[0].new.start..same[same.len() - 1].new.end;
            let head = before.map_or(0, |at| common_prefix(&files.old[at..], &files.new[start..end]));
            let tail = after.map_or(0, |at| common_suffix(&files.old[..at], &files.new[start + head..end]));
            resent.extend([start..start + head, end - tail..end]);
        }
    }
    resent
}

/// The receiver places whole stretches. This cuts them again where the smallest chunks ended.
fn cut_into_chunks(stretches: Vec<Part>, steps: &[Event]) -> Vec<Part> {
    let in_new = || {
        steps.iter().enumerate().filter_map(|(index, step)| Some((StepNumber(index), step, step.focus.new.clone()?)))
    };
    let lowest = in_new().filter(|(_, step, _)| matches!(step.kind, Kind::Cut(_))).map(|(_, step, _)| step.level).max();
    let is_chunk = |step: &Event| match step.kind {
        Kind::Cut(_) => Some(step.level) == lowest,
        Kind::Compared { found: true, .. } | Kind::Literal => lowest.is_none(),
        _ => false,
    };
    let mut chunks: Vec<_> =
        in_new().filter(|(_, step, _)| is_chunk(step)).map(|(number, _, bytes)| (bytes, number)).collect();
    chunks.sort_by_key(|(bytes, _)| bytes.start);
    if chunks.is_empty() {
        return stretches;
    }
    let mut parts = Vec::new();
    for stretch in stretches {
        let within = ranges::overlapping(&chunks, stretch.new.clone(), |(bytes, _)| bytes.clone());
        parts.extend(within.is_empty().then(|| stretch.clone()));
        for (index, (bytes, step)) in within.iter().enumerate() {
            let start = if index == 0 { stretch.new.start } else { bytes.start };
            let new = start..within.get(index + 1).map_or(stretch.new.end, |(next, _)| next.start);
            let source = stretch
                .old
                .as_ref()
                .filter(|_| stretch.fate != Fate::Missing)
                .map(|old| old.start + start - stretch.new.start);
            parts.push(Part {
                fate: stretch.fate,
                old: source.map(|source| source..source + new.len()),
                new,
                step: *step,
            });
        }
    }
    parts
}
