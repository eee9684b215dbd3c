//! Joins a removed and an added file into a rename, when they share at least half of their content.

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;
use std::path::Path;
use twox_hash::XxHash3_64;

use crate::base::{Side, Sides};

/// Pieces end with a line or, for minified code, a statement. Longer ones are cut to this size.
const LONGEST_PIECE: usize = 128;
/// A piece that more files have says little about any of them, and would make the search quadratic.
const MOST_HOLDERS: usize = 16;

struct Sketch {
    index: usize,
    whole: u64,
    /// The distinct pieces, as (hash, length).
    pieces: Vec<(u64, usize)>,
    weight: usize,
}

type Difference<'a, File> = Sides<Option<&'a File>>;

/// A file that `content` gives nothing for is never renamed.
pub(in crate::files) fn join<'a, File: Sync>(
    mut differences: Vec<Difference<'a, File>>,
    path: fn(&File) -> &Path,
    content: impl Fn(Side, &File) -> Option<Vec<u8>> + Sync,
) -> Vec<Difference<'a, File>> {
    if Side::BOTH.iter().any(|&side| differences.iter().all(|difference| difference[side].is_some())) {
        return differences;
    }
    let sketches = Sides::from_fn(|side| {
        let sketch = |(index, difference): (usize, &Difference<File>)| {
            let file = difference[side].filter(|_| difference[side.other()].is_none())?;
            content(side, file).filter(|bytes| !bytes.is_empty()).map(|bytes| Sketch::new(index, &bytes))
        };
        differences.par_iter().enumerate().filter_map(sketch).collect::<Vec<_>>()
    });
    let mut candidates = candidates(&sketches);
    let name = |file: Option<&'a File>| path(file?).file_name();
    let has_same_name = |pair: Sides<usize>| name(differences[pair.old].old) == name(differences[pair.new].new);
    candidates
        .sort_by_key(|&(likeness, pair)| (std::cmp::Reverse((likeness, has_same_name(pair))), pair.new, pair.old));
    for (_, pair) in candidates {
        if differences[pair.new].old.is_none() {
            differences[pair.new].old = differences[pair.old].old.take();
        }
    }
    differences.retain(|difference| difference.old.or(difference.new).is_some());
    differences
}

/// Pairs of indices with their likeness in percent. Identical files get more than 100.
fn candidates(sketches: &Sides<Vec<Sketch>>) -> Vec<(usize, Sides<usize>)> {
    let (mut holders, mut twins) = (HashMap::<u64, Vec<&Sketch>>::new(), HashMap::<u64, Vec<usize>>::new());
    for old in &sketches.old {
        old.pieces.iter().for_each(|piece| holders.entry(piece.0).or_default().push(old));
        twins.entry(old.whole).or_default().push(old.index);
    }
    let mut found = Vec::new();
    for new in &sketches.new {
        if let Some(twins) = twins.get_mut(&new.whole) {
            found.extend(twins.iter().take(MOST_HOLDERS).map(|&old| (101, Sides { old, new: new.index })));
            twins.rotate_left(1);
        }
        let mut shared = HashMap::<usize, (usize, usize)>::new();
        for &(hash, len) in &new.pieces {
            for old in holders.get(&hash).filter(|holders| holders.len() <= MOST_HOLDERS).into_iter().flatten() {
                shared.entry(old.index).or_insert((0, old.weight)).0 += len;
            }
        }
        let likeness = |(old, (bytes, weight)): (usize, (usize, usize))| {
            (bytes * 100 / new.weight.max(weight), Sides { old, new: new.index })
        };
        found.extend(shared.into_iter().map(likeness).filter(|candidate| candidate.0 >= 50));
    }
    found
}

impl Sketch {
    fn new(index: usize, bytes: &[u8]) -> Sketch {
        let pieces = bytes.split_inclusive(|byte| b"\n;".contains(byte)).flat_map(|line| line.chunks(LONGEST_PIECE));
        let mut pieces: Vec<(u64, usize)> = pieces.map(|piece| (XxHash3_64::oneshot(piece), piece.len())).collect();
        pieces.sort_unstable();
        pieces.dedup();
        Sketch { index, whole: XxHash3_64::oneshot(bytes), weight: pieces.iter().map(|piece| piece.1).sum(), pieces }
    }
}
