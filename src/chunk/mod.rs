//! Cuts a string into chunks, by length or by content (the Survey, 4.3 and 4.4.1).
//!
//! ```text
//! values  5 12  7  4  4 11  9  6 13  2 15  8 10     one hash for each position
//! chunks  ────────│─────────────────│──────────     cut at the local minima
//! ```
//!
//! A cut that depends only on nearby values survives an edit elsewhere. Every chunker takes linear time.

mod extremes;
mod filters;
mod minima;
mod novelty;
mod rolling;
#[cfg(test)]
mod tests;

use std::ops::Range;

use extremes::Lowest;
pub(crate) use minima::Minima;
pub(crate) use novelty::{Novelty, Sampler};
pub(crate) use rolling::{Rolling, Windows, mix};

/// Repetitive content may offer no cut at all, so one is forced after this many mean sizes.
const LONGEST: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Chunker {
    Fixed,
    Point,
    Interval,
    LocalMaximum,
    LocalMinimum,
    TwoThresholds,
}

/// Why a chunk ends where it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cut {
    /// The value is a multiple of the divisor.
    Multiple {
        value: u32,
        divisor: u32,
    },
    /// The chunk grew too long, and this was the last multiple of the second divisor.
    Backup {
        value: u32,
        divisor: u32,
    },
    /// The value is rare, and at least `quiet` common ones come before it.
    Rare {
        value: u32,
        quiet: u32,
    },
    Highest {
        value: u32,
        horizon: u32,
    },
    Lowest {
        value: u32,
        horizon: u32,
    },
    Fixed,
    Forced,
    End,
}

impl Cut {
    pub(crate) fn value(self) -> Option<u32> {
        match self {
            Cut::Multiple { value, .. } | Cut::Backup { value, .. } | Cut::Rare { value, .. } => Some(value),
            Cut::Highest { value, .. } | Cut::Lowest { value, .. } => Some(value),
            Cut::Fixed | Cut::Forced | Cut::End => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Chunk {
    pub range: Range<usize>,
    pub cut: Cut,
}

/// A pseudo-random value for each position of a string, except perhaps its last few.
pub(crate) trait Values {
    /// The length of the string.
    fn length(&self) -> usize;
    fn starting_at(&self, position: usize) -> impl Iterator<Item = u32>;

    /// `None` if there are no positions, or if one of them has no value.
    fn lowest(&self, positions: Range<usize>) -> Option<Lowest> {
        let mut count = 0;
        let values = self.starting_at(positions.start).take(positions.len()).inspect(|_| count += 1);
        Lowest::among(positions.start, values).filter(|_| count == positions.len())
    }
}

impl Values for [u32] {
    fn length(&self) -> usize {
        self.len()
    }

    fn starting_at(&self, position: usize) -> impl Iterator<Item = u32> {
        self.iter().skip(position).copied()
    }
}

impl Chunker {
    pub(crate) const ALL: [Chunker; 6] = [
        Chunker::LocalMinimum,
        Chunker::LocalMaximum,
        Chunker::Point,
        Chunker::Interval,
        Chunker::TwoThresholds,
        Chunker::Fixed,
    ];
    /// In the order of `ALL`.
    pub(crate) const NAMES: [&str; 6] = ["local-min", "local-max", "point", "interval", "tttd", "fixed"];

    /// On random values the chunks are about `size` long, which is at least 2.
    pub(crate) fn chunks(self, values: &(impl Values + ?Sized), size: usize) -> Vec<Chunk> {
        let (length, size) = (values.length(), size.min(1 << 28));
        let longest = if self == Chunker::TwoThresholds { size * 14 / 5 } else { size * LONGEST };
        let mut chunks = Vec::new();
        let mut start = 0;
        while start < length {
            let found = match self {
                Chunker::Fixed => Some((start + size, Cut::Fixed)),
                Chunker::Point => filters::point(values, start..start + longest, size),
                Chunker::Interval => filters::interval(values, start..start + longest, size),
                Chunker::TwoThresholds => filters::two_thresholds(values, start..start + longest, size),
                Chunker::LocalMaximum => extremes::maximum(values, start..start + longest, size / 2),
                Chunker::LocalMinimum => extremes::minimum(values, start..start + longest, size / 2),
            };
            let (end, cut) = found.unwrap_or((start + longest, Cut::Forced));
            let (end, cut) = if end < length { (end, cut) } else { (length, Cut::End) };
            chunks.push(Chunk { range: start..end, cut });
            start = end;
        }
        chunks
    }
}
