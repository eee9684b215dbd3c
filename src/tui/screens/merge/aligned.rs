//! One place of the merge as aligned rows of its versions, with the lines around it.

use std::ops::Range;

use crate::base::{Coverage, Progress, Sides, common_suffix, ranges};
use crate::compare::grain::lines;
use crate::compare::{Grain, changes};
use crate::merge::{Versions, first_dispute, shared_lines};

const CONTEXT_BYTES: usize = 8 << 10;
/// Larger places are shown without their changed words.
const LARGEST_EMPHASISED: usize = 1 << 18;
/// A dispute this far into a line starts a row of its own, so that it is level in all versions, after a few words.
const DEEP: usize = 160;
const LEAD_IN: usize = 24;
const LONGEST_CELL: usize = 2000;

pub(super) struct Row {
    /// For each version that is shown: some bytes of it, within one line.
    pub cells: Vec<Option<Range<usize>>>,
    pub is_inside: bool,
}

/// What differs in a text, as its bytes.
#[derive(Default)]
pub(super) struct Marks {
    pub lines: Coverage,
    pub words: Coverage,
}

pub(super) struct AlignedVersions {
    /// The versions, of which the base is 0, and where the place is in each.
    pub shown: Vec<(usize, Range<usize>)>,
    pub rows: Vec<Row>,
    pub marks: Vec<Marks>,
    /// The row to bring into view.
    pub focus: usize,
}

impl Marks {
    /// Of a text that starts at this offset, against any of the others. A line that differs throughout has no words marked.
    pub(super) fn new(text: &str, start: usize, others: &[&str]) -> Marks {
        let differing = |grain| {
            let hunks = others.iter().flat_map(|old| {
                changes(Sides { old: *old, new: text }, grain, &Progress::default()).unwrap_or_default()
            });
            Coverage::new(hunks.map(|hunk| ranges::moved(&hunk.new, 0, start)).collect())
        };
        if text.len() > LARGEST_EMPHASISED || others.iter().any(|other| other.len() > LARGEST_EMPHASISED) {
            return Marks {
                lines: Coverage::new(std::iter::once(start..start + text.len()).collect()),
                words: Coverage::default(),
            };
        }
        let (changed, mut words, mut at) = (differing(Grain::Word), Vec::new(), start);
        for line in lines(text) {
            let ink = at + line.len() - line.trim_start().len()..at + line.trim_end().len();
            if !ink.is_empty() && 4 * changed.within(ink.clone()) < 3 * ink.len() {
                words.extend(
                    (at..ink.end).filter(|&byte| changed.within(byte..byte + 1) > 0).map(|byte| byte..byte + 1),
                );
            }
            at += line.len();
        }
        Marks { lines: differing(Grain::Line), words: Coverage::new(words) }
    }
}

impl AlignedVersions {
    /// `places` are those of the base and of every side, and `order` picks the versions to show.
    pub(super) fn new(
        versions: &Versions,
        places: &[Range<usize>],
        has_base: bool,
        order: &[usize],
    ) -> AlignedVersions {
        let own =
            Vec::from_iter(places.iter().enumerate().map(|(version, place)| &versions.text(version)[place.clone()]));
        let marks = |&version: &usize| {
            let is_other = |&other: &usize| {
                other != version && if has_base && !own[0].is_empty() && version > 0 { other == 0 } else { other > 0 }
            };
            Marks::new(
                own[version],
                places[version].start,
                &Vec::from_iter((0..own.len()).filter(is_other).map(|other| own[other])),
            )
        };
        let (texts, dispute) =
            (Vec::from_iter(order.iter().map(|&version| versions.text(version))), first_dispute(&own, has_base));
        let disputes = Vec::from_iter(order.iter().map(|&version| places[version].start + dispute[version]));
        let (starts, ends): (Vec<_>, Vec<_>) =
            order.iter().map(|&version| (places[version].start, places[version].end)).unzip();
        let cuts = cuts_before(&texts, &starts, &disputes);
        let top = Vec::from_iter(
            texts
                .iter()
                .zip(&starts)
                .map(|(text, &start)| line_start_from(text, start.saturating_sub(CONTEXT_BYTES)).min(start)),
        );
        let bottom =
            Vec::from_iter(texts.iter().zip(&ends).map(|(text, &end)| text.floor_char_boundary(end + CONTEXT_BYTES)));
        let mut rows = Vec::new();
        for (from, to, is_inside) in
            [(&top, &starts, false), (&starts, &cuts, true), (&cuts, &ends, true), (&ends, &bottom, false)]
        {
            rows.extend(align_rows(&texts, from, to).into_iter().map(|cells| Row { cells, is_inside }));
        }
        let reaches = |row: &Row| {
            row.is_inside
                && row.cells.iter().zip(&disputes).any(|(cell, at)| cell.as_ref().is_some_and(|cell| cell.contains(at)))
        };
        let focus = rows.iter().position(reaches).or(rows.iter().position(|row| row.is_inside)).unwrap_or(0);
        AlignedVersions {
            shown: order.iter().map(|&version| (version, places[version].clone())).collect(),
            rows,
            marks: order.iter().map(marks).collect(),
            focus,
        }
    }
}

/// The first line that starts at or after an offset, if one does soon.
pub(super) fn line_start_from(text: &str, at: usize) -> usize {
    let at = text.floor_char_boundary(at);
    let end = text.as_bytes()[at..].iter().take(LONGEST_CELL).position(|&byte| byte == b'\n');
    end.filter(|_| at > 0).map_or(at, |end| at + end + 1)
}

/// At the start of the place, unless the dispute is deep in a line.
fn cuts_before(texts: &[&str], starts: &[usize], disputes: &[usize]) -> Vec<usize> {
    let heads = Vec::from_iter(
        (0..texts.len()).map(|at| texts[at][starts[at]..disputes[at]].rsplit('\n').next().unwrap_or_default()),
    );
    let Some(deep) = heads.iter().find(|head| head.len() > DEEP) else { return starts.into() };
    let shared =
        heads.iter().map(|head| common_suffix(head.as_bytes(), deep.as_bytes())).min().unwrap_or(0).min(LEAD_IN);
    let lead_in = deep.as_bytes()[deep.len() - shared..]
        .iter()
        .position(|&byte| byte == b' ')
        .map_or(0, |space| shared - space - 1);
    disputes.iter().map(|at| at - lead_in).collect()
}

/// Lines that all have share a row, and the others stand side by side.
fn align_rows(texts: &[&str], from: &[usize], to: &[usize]) -> Vec<Vec<Option<Range<usize>>>> {
    let present = Vec::from_iter((0..texts.len()).filter(|&at| from[at] < to[at]));
    let parts = Vec::from_iter(present.iter().map(|&at| &texts[at][from[at]..to[at]]));
    let (mut rows, mut done) = (Vec::new(), from.to_vec());
    let shared = shared_lines(&parts, &Progress::default()).unwrap_or_default();
    for ends in shared.iter().flat_map(|stretch| {
        [Vec::from_iter(stretch.iter().map(|own| own.start)), stretch.iter().map(|own| own.end).collect()]
    }) {
        let first = rows.len();
        for (&at, end) in present.iter().zip(ends) {
            let mut row = first;
            while done[at] < from[at] + end {
                let rest = &texts[at][done[at]..from[at] + end];
                let rest = &rest[..rest.floor_char_boundary(LONGEST_CELL)];
                let length = lines(rest).next().map_or(rest.len(), str::len);
                rows.resize(rows.len().max(row + 1), vec![None; texts.len()]);
                rows[row][at] = Some(done[at]..done[at] + length);
                (done[at], row) = (done[at] + length, row + 1);
            }
        }
    }
    rows
}
