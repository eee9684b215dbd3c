//! Aligns two binary files for the hex view.
//!
//! Anchors fix the large structure; the gaps between them are aligned again with shorter anchors.
//! What is left is a replacement, in which bytes that share a row may still be equal.

use std::ops::Range;

use super::Alignment;
use crate::base::{Progress, Side, Sides, Stopped, common_prefix, common_suffix};
use crate::text::anchors::anchors;
use crate::text::sequence::Hunk;

/// (window, spacing, longest gap) at each depth. In a long gap, short anchors match by chance.
const DEPTHS: [(usize, u64, usize); 4] = [(32, 256, usize::MAX), (16, 32, 1 << 22), (12, 8, 1 << 15), (6, 1, 1 << 10)];
/// Replacements closer than this are one change, so that stepping through them moves the view.
const NEAREST_CHANGES: usize = 16;

pub(crate) struct ByteDiff {
    /// One row for each byte.
    pub alignment: Alignment,
    /// The bytes on each side that have no equal in their row.
    pub changed_bytes: Sides<usize>,
}

impl ByteDiff {
    pub(crate) fn new(files: Sides<&[u8]>, progress: &Progress) -> Result<ByteDiff, Stopped> {
        progress.begin("aligning bytes");
        let mut aligner = Aligner { files, progress, hunks: Vec::new() };
        aligner.align(files.map(|file| 0..file.len()), 0)?;
        let mut changed_bytes = Sides { old: 0, new: 0 };
        for hunk in &aligner.hunks {
            let equal = equal_bytes(aligner.slices(hunk));
            Side::BOTH.into_iter().for_each(|side| changed_bytes[side] += hunk[side].len() - equal);
        }
        Ok(ByteDiff { alignment: Alignment::new(aligner.hunks, files.map(|file| file.len())), changed_bytes })
    }
}

fn equal_bytes(bytes: Sides<&[u8]>) -> usize {
    bytes.old.iter().zip(bytes.new).filter(|(old, new)| old == new).count()
}

/// Whether the bytes already line up throughout, as code does in which only addresses changed.
fn is_in_step(bytes: Sides<&[u8]>) -> bool {
    let mut stretches = bytes.old.chunks(32).zip(bytes.new.chunks(32));
    bytes.old.len() == bytes.new.len()
        && stretches.all(|(old, new)| 3 * equal_bytes(Sides { old, new }) >= 2 * old.len())
}

struct Aligner<'a> {
    files: Sides<&'a [u8]>,
    progress: &'a Progress,
    hunks: Vec<Hunk>,
}

impl<'a> Aligner<'a> {
    fn slices(&self, gap: &Hunk) -> Sides<&'a [u8]> {
        Sides::from_fn(|side| &self.files[side][gap[side].clone()])
    }

    fn align(&mut self, gap: Hunk, depth: usize) -> Result<(), Stopped> {
        let bytes = self.slices(&gap);
        let head = common_prefix(bytes.old, bytes.new);
        let tail = common_suffix(&bytes.old[head..], &bytes.new[head..]);
        let gap = gap.map(|range| range.start + head..range.end - tail);
        if gap.old.is_empty() && gap.new.is_empty() {
            return Ok(());
        }
        self.progress.advance(gap.new.start, self.files.new.len())?;
        let bytes = self.slices(&gap);
        let (shorter, longer) = (gap.old.len().min(gap.new.len()), gap.old.len().max(gap.new.len()));
        let usable = |&(_, &(window, spacing, longest)): &(usize, &(usize, u64, usize))| {
            shorter >= window + spacing as usize && longer <= longest
        };
        match DEPTHS.iter().enumerate().skip(depth).find(usable).filter(|_| !is_in_step(bytes)) {
            Some((depth, &(window, spacing, _))) => {
                self.align_between(&gap, &anchors(bytes, window, spacing), window, depth)
            }
            None => {
                self.replace(gap);
                Ok(())
            }
        }
    }

    fn align_between(
        &mut self,
        gap: &Hunk,
        found: &[Sides<usize>],
        window: usize,
        depth: usize,
    ) -> Result<(), Stopped> {
        let mut done = gap.map(|range| range.start);
        for anchor in found {
            let at = Sides::from_fn(|side| gap[side].start + anchor[side]);
            if at.old >= done.old && at.new >= done.new {
                self.align(Sides::from_fn(|side| done[side]..at[side]), depth + 1)?;
                done = at.map(|start| start + window);
            }
        }
        self.align(Sides::from_fn(|side| done[side]..gap[side].end), depth + 1)
    }

    /// Puts the gap's surplus where the bytes before and after it line up best.
    fn replace(&mut self, gap: Hunk) {
        let bytes = self.slices(&gap);
        let shorter = bytes.old.len().min(bytes.new.len());
        let (mut gain, mut best) = (0isize, (0, 0));
        for at in 0..shorter {
            let from_end = |side: &[u8]| side[side.len() - shorter + at];
            gain +=
                isize::from(bytes.old[at] == bytes.new[at]) - isize::from(from_end(bytes.old) == from_end(bytes.new));
            best = best.max((gain, at + 1));
        }
        let (before, after) = (best.1, shorter - best.1);
        self.push_differences(gap.map(|range| range.start..range.start + before));
        self.push(gap.map(|range| range.start + before..range.end - after));
        self.push_differences(gap.map(|range| range.end - after..range.end));
    }

    fn push_differences(&mut self, same_length: Hunk) {
        let bytes = self.slices(&same_length);
        let mut at = common_prefix(bytes.old, bytes.new);
        while at < bytes.old.len() {
            let differing = bytes.old[at..].iter().zip(&bytes.new[at..]).take_while(|(old, new)| old != new).count();
            self.push(same_length.map(|range| range.start + at..range.start + at + differing));
            at += differing;
            at += common_prefix(&bytes.old[at..], &bytes.new[at..]);
        }
    }

    fn push(&mut self, hunk: Hunk) {
        let is_level = |hunk: &Hunk| hunk.old.len() == hunk.new.len();
        match self.hunks.last_mut() {
            _ if Range::is_empty(&hunk.old) && Range::is_empty(&hunk.new) => {}
            Some(last) if is_level(last) && hunk.old.start - last.old.end < NEAREST_CHANGES => {
                (last.old.end, last.new.end) = (hunk.old.end, hunk.new.end);
            }
            _ => self.hunks.push(hunk),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{noise, related_pair, seeded};

    #[test]
    fn stays_aligned_across_an_insertion_a_deletion_and_a_replacement() {
        let old = noise(1, 200_000);
        let mut new = old.clone();
        new[150_000] ^= 1;
        new.drain(90_000..90_007);
        new.splice(500..500, noise(2, 33));
        let diff = ByteDiff::new(Sides { old: &old, new: &new }, &Progress::default()).unwrap();
        assert_eq!(diff.changed_bytes, Sides { old: 8, new: 34 });
        assert_eq!(diff.alignment.changes().len(), 3);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn shows_every_byte_once_and_hides_no_difference((old, new) in related_pair()) {
            let diff = ByteDiff::new(Sides { old: &old, new: &new }, &Progress::default()).unwrap();
            let rows: Vec<_> = (0..).map_while(|row| diff.alignment.row(row)).collect();
            prop_assert!(rows.iter().filter_map(|row| row.items.old).eq(0..old.len()));
            prop_assert!(rows.iter().filter_map(|row| row.items.new).eq(0..new.len()));
            for row in rows.iter().filter(|row| !row.changed) {
                prop_assert_eq!(old[row.items.old.unwrap()], new[row.items.new.unwrap()]);
            }
        }
    }
}
