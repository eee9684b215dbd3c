//! Finds blocks that moved from one file of a change to another.

use std::ops::Range;

use super::{Edits, LineState, Reader, Reading};
use crate::base::{Progress, Side, Sides, Stopped};
use crate::compare::moves::{self, ChangedLines};
use crate::text::Document;

/// One end of such a move.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Crossing {
    pub lines: Range<usize>,
    /// The file at the other end, and the block's first line there as an editor counts it.
    pub name: String,
    pub line_number: usize,
    /// The caller's number for that file.
    pub file: usize,
    /// The block's bytes there.
    pub bytes: Range<usize>,
}

pub(crate) struct Compared<'a> {
    /// The caller's number for it.
    pub index: usize,
    pub name: String,
    pub files: Sides<&'a Document>,
    pub reading: Reading<'a>,
    pub edits: &'a Edits,
}

impl Compared<'_> {
    /// The runs of lines that are wholly removed or wholly added.
    fn changed_runs(&self, side: Side, group: usize) -> Vec<ChangedLines<'_>> {
        let (file, mut runs) = (self.files[side], Vec::<Range<usize>>::new());
        let lines = self.edits.changed_lines[side].iter().flat_map(Range::clone);
        for line in lines.filter(|&line| self.edits.state(file, side, line) == LineState::Whole) {
            match runs.last_mut() {
                Some(run) if run.end == line => run.end += 1,
                _ => runs.push(line..line + 1),
            }
        }
        let one_sided = |run: Range<usize>| ChangedLines {
            files: self.files,
            lines: Sides::from_fn(|own| if own == side { run.clone() } else { 0..0 }),
            group,
        };
        runs.into_iter().map(one_sided).collect()
    }
}

/// Gives the new edits of each file that a block left or entered, by its number. Files with the same name are one.
pub(crate) fn moves_across(all: &[Compared], progress: &Progress) -> Result<Vec<(usize, Edits)>, Stopped> {
    let (mut owners, mut hunks, mut group) = (Vec::new(), Vec::new(), 0);
    for (index, compared) in all.iter().enumerate() {
        group += usize::from(index > 0 && all[index - 1].name != compared.name);
        hunks.extend(Side::BOTH.into_iter().flat_map(|side| compared.changed_runs(side, group)));
        owners.resize(hunks.len(), index);
    }
    let mut revised = std::collections::BTreeMap::new();
    for (ends, lines) in moves::find(&hunks, progress)? {
        let indices = ends.map(|&hunk| owners[hunk]);
        let files = Sides::from_fn(|side| all[indices[side]].files[side]);
        let mut reader =
            Reader::new(files, Reading { features: None, enclosing_node: None, ..all[indices.new].reading }, progress);
        reader.compare_moved(&lines)?;
        for side in Side::BOTH {
            let (edits, other) =
                (revised.entry(indices[side]).or_insert_with(|| all[indices[side]].edits.clone()), side.other());
            let there = &lines[other];
            let crossing = Crossing {
                lines: lines[side].clone(),
                name: all[indices[other]].name.clone(),
                line_number: files[other].line_number(there.start),
                file: all[indices[other]].index,
                bytes: files[other].line_offset(there.start)..files[other].line_offset(there.end),
            };
            edits.cross(side, files[side].span(lines[side].clone()), &reader.changed[side], crossing);
        }
    }
    Ok(revised.into_iter().map(|(at, edits)| (all[at].index, edits)).collect())
}

impl Edits {
    /// Within the block, only the edits that were made to it stay marked.
    fn cross(&mut self, side: Side, span: Range<usize>, inner: &[Range<usize>], crossing: Crossing) {
        let outside =
            |range: &Range<usize>| [range.start..range.end.min(span.start), range.start.max(span.end)..range.end];
        self.changed[side] =
            super::merged(self.changed[side].iter().flat_map(outside).chain(inner.iter().cloned()).collect());
        let at = self.crossings[side].partition_point(|other| other.lines.start < crossing.lines.start);
        self.crossings[side].insert(at, crossing);
    }
}
