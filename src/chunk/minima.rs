//! The lowest value of each block of a file, so that cutting it at several sizes hashes it little more than once.

use std::ops::Range;

use rayon::prelude::*;

use super::{Lowest, Rolling, Values, Windows};

const BLOCK: usize = 32;
const BLOCKS_AT_A_TIME: usize = 1 << 12;

/// A block's `Lowest`, in half the space.
#[derive(Clone, Copy, Default)]
struct Block {
    value: u32,
    offset: u8,
    is_tied: bool,
}

pub(crate) struct Minima<'a> {
    windows: Windows<'a>,
    blocks: Vec<Block>,
}

/// The values of a part of the file, with positions from its start.
struct Part<'a> {
    minima: &'a Minima<'a>,
    start: usize,
    windows: Windows<'a>,
}

impl<'a> Minima<'a> {
    pub(crate) fn new(bytes: &'a [u8], rolling: &'a Rolling) -> Minima<'a> {
        let windows = Windows { bytes, rolling };
        let mut blocks = vec![Block::default(); windows.count().div_ceil(BLOCK)];
        blocks.par_chunks_mut(BLOCKS_AT_A_TIME).enumerate().for_each(|(index, blocks)| {
            let mut values = windows.starting_at(index * BLOCKS_AT_A_TIME * BLOCK);
            for block in blocks {
                // With the offset in the low bits, plain minima give the first and the last position of the lowest.
                let (mut first, mut last) = (u64::MAX, u64::MAX);
                for (offset, value) in (0..BLOCK as u8).zip(&mut values) {
                    let key = u64::from(value) << 8 | u64::from(offset);
                    (first, last) = (first.min(key), last.min(key ^ 0xff));
                }
                *block = Block { value: (first >> 8) as u32, offset: first as u8, is_tied: first != last ^ 0xff };
            }
        });
        Minima { windows, blocks }
    }

    pub(crate) fn within(&self, part: Range<usize>) -> impl Values {
        Part { minima: self, start: part.start, windows: Windows { bytes: &self.windows.bytes[part], ..self.windows } }
    }

    fn of_block(&self, index: usize) -> Lowest {
        let Block { value, offset, is_tied } = self.blocks[index];
        Lowest { at: index * BLOCK + usize::from(offset), value, is_tied }
    }

    /// Of positions within one block. `None` also if it is sure to be above `bound`.
    fn of_edge(&self, positions: Range<usize>, bound: u32) -> Option<Lowest> {
        let whole = (!positions.is_empty()).then(|| self.of_block(positions.start / BLOCK))?;
        match whole {
            Lowest { value, .. } if value > bound => None,
            Lowest { at, is_tied: false, .. } if positions.contains(&at) => Some(whole),
            _ => self.windows.lowest(positions),
        }
    }

    fn lowest(&self, Range { start, end }: Range<usize>) -> Option<Lowest> {
        let inner_start = start.next_multiple_of(BLOCK).min(end);
        let inner_end = (end - end % BLOCK).max(inner_start);
        let inner = (inner_start / BLOCK..inner_end / BLOCK).map(|index| self.of_block(index)).reduce(Lowest::then);
        let bound = inner.map_or(u32::MAX, |inner| inner.value);
        let parts = [self.of_edge(start..inner_start, bound), inner, self.of_edge(inner_end..end, bound)];
        parts.into_iter().flatten().reduce(Lowest::then)
    }
}

impl Values for Part<'_> {
    fn length(&self) -> usize {
        self.windows.length()
    }

    fn starting_at(&self, position: usize) -> impl Iterator<Item = u32> {
        self.windows.starting_at(position)
    }

    fn lowest(&self, positions: Range<usize>) -> Option<Lowest> {
        if positions.end > self.windows.count() {
            return None;
        }
        let lowest = self.minima.lowest(self.start + positions.start..self.start + positions.end)?;
        Some(Lowest { at: lowest.at - self.start, ..lowest })
    }
}
