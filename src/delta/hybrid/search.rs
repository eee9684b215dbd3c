//! Where the parser's candidates come from.

use std::ops::Range;

use super::seed_index::{SeedIndex, Wanted};
use super::sparse_index::SparseIndex;
use super::{Diagonal, Effort, Goal, Settings};
use crate::base::{Sides, matching};
use crate::delta::{Delta, Halt, Kind, suffixes};

/// A match of this length is mostly left as the first pass found it, so its inside needs no index.
const SETTLED_RUN: usize = 256;
const SETTLED_EDGE: usize = 32;
const LONGEST_PATTERN: usize = 512;
/// Formats cut the new file into windows, whose sizes are multiples of this, and a repeat cannot leave its own.
pub(crate) const REPEAT_WINDOW: usize = 16 << 20;

/// VCDIFF needs four indexes, so those of a large file take only every few offsets. A match is followed back to its start anyway.
fn vcdiff_stride(len: usize) -> usize {
    if len < 11 << 20 { 1 } else { len.div_ceil(5 << 20) }
}

/// The bytes that VCDIFF's further indexes and its many short commands take, beyond what other goals need.
pub(super) fn vcdiff_memory(lengths: Sides<usize>) -> usize {
    let seeds = lengths.map(|&len| len / vcdiff_stride(len));
    (14 * seeds.old + 16 * seeds.new + 5 * lengths.new).saturating_sub(4 * lengths.old)
}

pub(super) struct Search<'a> {
    pub files: Sides<&'a [u8]>,
    pub settings: Settings,
    sparse: SparseIndex,
    dense: Option<Dense<'a>>,
}

struct Dense<'a> {
    sketch: Delta,
    sources: Vec<Source<'a>>,
    suffixes: Vec<i32>,
}

struct Source<'a> {
    index: SeedIndex<'a>,
    is_repeat: bool,
    /// How many occurrences are tried on each side of the expected place.
    reach: usize,
}

impl<'a> Search<'a> {
    pub(super) fn sparse(files: Sides<&'a [u8]>, settings: Settings) -> Search<'a> {
        let sparse = SparseIndex::new(files.old, (2 * settings.seed).min(16), settings.memory);
        Search { files, settings, sparse, dense: None }
    }

    /// Builds the indexes for whatever the first pass, `sketch`, did not settle.
    pub(super) fn deepen(&mut self, sketch: Delta) -> Result<(), Halt> {
        let (files, Settings { seed, effort, goal, memory }) = (self.files, self.settings);
        let (gaps, is_max) = (unsettled(&sketch, files, effort), effort == Effort::Max);
        let reach = if is_max { 8 } else { 2 };
        // (seed, stride, whether of the new file, reach)
        let plans = match goal {
            Goal::Vcdiff | Goal::VcdiffLzma => {
                // With little left to find, few seeds are indexed even if none is skipped.
                let is_little = gaps.iter().map(Range::len).sum::<usize>() < 4 << 20;
                let is_dense = is_little && files.old.len() + files.new.len() < memory / 20;
                let Sides { old, new } = files.map(|file| if is_dense { 1 } else { vcdiff_stride(file.len()) });
                let short = seed.div_ceil(2);
                vec![
                    (seed, old, false, 2 * reach),
                    (short + 1, old, false, reach),
                    (seed, 2 * new - 1, true, 4 * reach),
                    (short, new, true, 2 * reach),
                ]
            }
            Goal::Native => vec![(seed, 1, false, reach.max(6)), (2 * seed, 4, true, reach)],
            Goal::Bsdiff | Goal::Copies => vec![(seed, 1, false, reach)],
        };
        let source = |(seed, stride, is_repeat, reach): (usize, usize, bool, usize)| {
            let file = if is_repeat { files.new } else { files.old };
            let index = SeedIndex::new(file, &Wanted::new(files.new, &gaps, seed), stride);
            Source { index, is_repeat, reach }
        };
        let (suffixes, sources) = rayon::join(
            || {
                if is_max && !gaps.is_empty() { suffixes::sort(files.old) } else { Ok(Vec::new()) }
            },
            || plans.into_iter().map(source).collect(),
        );
        self.dense = Some(Dense { sketch, sources, suffixes: suffixes? });
        Ok(())
    }

    /// The effort of the pass that it serves.
    pub(super) fn effort(&self) -> Effort {
        if self.dense.is_some() { self.settings.effort } else { Effort::Fast }
    }

    /// The diagonals on which the first pass went here and went on.
    pub(super) fn hints(&self, at: usize) -> impl Iterator<Item = Diagonal> {
        let sketch = self.dense.as_ref().map_or(&[][..], |dense| &dense.sketch.commands()[dense.sketch.index_at(at)..]);
        sketch.iter().take(3).copied().filter_map(Diagonal::of)
    }

    /// Prepares for `fingerprinted` at these offsets.
    #[inline]
    pub(super) fn prefetch(&self, offsets: impl Iterator<Item = usize>) {
        self.sparse.prefetch(offsets.filter_map(|at| self.files.new.get(at..)));
    }

    /// A diagonal that the sparse index suggests.
    #[inline]
    pub(super) fn fingerprinted(&self, at: usize) -> Option<Diagonal> {
        self.sparse.find(&self.files.new[at..]).map(|from| Diagonal::between(at, from, false))
    }

    /// Diagonals that may match at `at`. `expected` is where the old file is being read.
    #[inline]
    pub(super) fn candidates(&self, at: usize, expected: usize, out: &mut Vec<Diagonal>) {
        let bytes = &self.files.new[at..];
        out.extend(self.fingerprinted(at));
        let Some(dense) = &self.dense else { return };
        let mut is_ambiguous = false;
        for &Source { ref index, is_repeat, reach } in &dense.sources {
            let (before, after) = index.around(bytes, if is_repeat { at } else { expected });
            let nearest = before.iter().rev().take(reach).chain(after.iter().take(if is_repeat { 0 } else { reach }));
            let earliest = if is_repeat { at - at % REPEAT_WINDOW } else { 0 };
            let found = nearest.filter(|&&from| from as usize >= earliest && index.confirms(from, bytes));
            out.extend(found.map(|&from| Diagonal::between(at, from as usize, is_repeat)));
            is_ambiguous |= !is_repeat && before.len().max(after.len()) > reach;
        }
        if is_ambiguous && !dense.suffixes.is_empty() {
            let pattern = &bytes[..bytes.len().min(LONGEST_PATTERN)];
            let (row, _) = suffixes::longest(&dense.suffixes, self.files.old, pattern, |_| {});
            let rows = dense.suffixes.iter().take(row + 2).skip(row.saturating_sub(1));
            out.extend(rows.map(|&from| Diagonal::between(at, from as usize, false)));
        }
    }

    pub(super) fn describe_sparse(&self) -> Kind {
        Kind::Table { slots: self.sparse.len(), spacing: self.sparse.stride }
    }

    pub(super) fn describe_dense(&self) -> Kind {
        let sources = self.dense.iter().flat_map(|dense| &dense.sources);
        let is_sorted = self.dense.as_ref().is_some_and(|dense| !dense.suffixes.is_empty());
        Kind::Deepen { seeds: sources.map(|source| source.index.len()).sum(), is_sorted }
    }
}

/// Whether more of the next 16 bytes differ than a match should be followed across without a look around.
#[inline]
pub(super) fn is_rough(source: &[u8], new: &[u8], effort: Effort) -> bool {
    let tolerated = if effort == Effort::Max { 3 } else { 4 };
    let differing = |(old, new): (&[u8; 16], &[u8; 16])| (0..16).map(|n| u8::from(new[n] != old[n])).sum::<u8>();
    source.first_chunk().zip(new.first_chunk()).is_none_or(|pair| differing(pair) > tolerated)
}

/// The stretches of the new file where the second pass may search: all but the smooth insides of long matches.
fn unsettled(sketch: &Delta, files: Sides<&[u8]>, effort: Effort) -> Vec<Range<usize>> {
    let (mut gaps, mut start) = (Vec::new(), 0);
    let mut settle = |smooth: Range<usize>| {
        if smooth.len() > 2 * SETTLED_EDGE {
            gaps.push(std::mem::replace(&mut start, smooth.end - SETTLED_EDGE)..smooth.start + SETTLED_EDGE);
        }
    };
    for command in sketch.commands().iter().filter(|command| command.len >= SETTLED_RUN) {
        let Some((side, source)) = command.origin() else { continue };
        let (from, to, mut done, mut smooth_since) = (&files[side][source], &files.new[command.range()], 0, 0);
        while done < to.len() {
            done += matching(&from[done..], &to[done..]);
            if is_rough(&from[done..], &to[done..], effort) {
                settle(command.at + std::mem::replace(&mut smooth_since, done)..command.at + done);
            }
            done += 1;
        }
    }
    gaps.push(start..files.new.len());
    gaps
}
