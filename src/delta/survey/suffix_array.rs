//! Greedy differencing over a suffix array (Survey, section 3.3).
//!
//! ```text
//! ABCDEFG      ◀   Sorted, the suffixes of ABCxyABCDEFG put the longest match
//! ABCxyABCDEFG     next to where the rest of the new file would sort.
//! BCDEFG …
//! ```
//!
//! It cuts the new file as the greedy algorithm does, so it is optimal in the same sense, but in
//! O(n + m log n) time. It needs five bytes for each byte of the old file.

use super::suffix_index::SuffixIndex;
use crate::base::{Observer, Sides};
use crate::delta::misses::Pass;
use crate::delta::run::{Run, focus_on};
use crate::delta::{Delta, Event, Halt, Kind, Outline};

pub(crate) const OUTLINE: Outline = &[
    ("1", "sort the suffixes"),
    ("2", "binary search"),
    ("3", "take the neighbour"),
    ("4", "encode the match"),
    ("5", "add the rest"),
];

pub(crate) fn run(files: Sides<&[u8]>, seed: usize, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    let mut run = Run::new(files, seed, 0, observer);
    let mut index = SuffixIndex::new(files, "1", &mut run)?;
    run.begin("matching")?;
    let mut at = 0;
    while at + seed <= files.new.len() {
        run.point(None, Some(at))?;
        let Some(found) = index.longest(at..files.new.len(), seed) else {
            run.pass(Pass::Miss, "2")?;
            at += 1;
            continue;
        };
        index.tell_search(found, &mut run)?;
        run.show("3", Kind::Longest { candidates: files.old.len() }, focus_on(found), || index.around_best())?;
        run.encode("4", found)?;
        at = found.end();
    }
    run.finish("5")
}
