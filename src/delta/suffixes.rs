//! A file's suffixes in sorted order, and the search for the longest match among them.

use std::ops::Range;

use libsais::SuffixArrayConstruction;

use super::Halt;
use crate::base::matching;

/// One step of a binary search.
pub(super) struct Halving {
    pub row: usize,
    pub shared: usize,
    pub sorts_lower: bool,
    pub left: Range<usize>,
}

/// The file must be shorter than 2 GiB.
pub(super) fn sort(file: &[u8]) -> Result<Vec<i32>, Halt> {
    let sorted = SuffixArrayConstruction::for_text(file).in_owned_buffer32().single_threaded().run();
    Ok(sorted.map_err(|_| Halt::OverLimit("ran out of memory while sorting".into()))?.into_vec())
}

/// The row whose suffix shares most with the pattern, and how much. It lies next to where the pattern would sort.
pub(super) fn longest(suffixes: &[i32], file: &[u8], pattern: &[u8], mut note: impl FnMut(Halving)) -> (usize, usize) {
    let (mut left, mut shared_below, mut shared_above) = (0..suffixes.len(), 0, 0);
    while !left.is_empty() {
        let row = left.start + left.len() / 2;
        let suffix = &file[suffixes[row] as usize..];
        let known = usize::min(shared_below, shared_above);
        let shared = known + matching(&suffix[known..], &pattern[known..]);
        let sorts_lower = suffix.get(shared) < pattern.get(shared);
        if sorts_lower {
            (left.start, shared_below) = (row + 1, shared);
        } else {
            (left.end, shared_above) = (row, shared);
        }
        note(Halving { row, shared, sorts_lower, left: left.clone() });
    }
    if shared_below > shared_above { (left.start - 1, shared_below) } else { (left.start, shared_above) }
}
