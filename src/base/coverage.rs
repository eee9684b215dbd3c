//! A set of bytes that can say quickly how many of them lie in any range.

use std::ops::Range;

#[derive(Default)]
pub(crate) struct Coverage {
    /// Disjoint ranges in order, each with the number of covered bytes before it.
    ranges: Vec<(Range<usize>, usize)>,
}

impl Coverage {
    pub(crate) fn new(mut overlapping: Vec<Range<usize>>) -> Coverage {
        overlapping.sort_unstable_by_key(|range| range.start);
        let mut ranges: Vec<(Range<usize>, usize)> = Vec::new();
        for range in overlapping {
            match ranges.last_mut() {
                Some((last, _)) if range.start <= last.end => last.end = last.end.max(range.end),
                last => {
                    let before = last.map_or(0, |(last, before)| *before + Range::len(last));
                    ranges.push((range, before));
                }
            }
        }
        Coverage { ranges }
    }

    pub(crate) fn within(&self, range: Range<usize>) -> usize {
        self.before(range.end) - self.before(range.start)
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.ranges.iter().map(|(range, _)| range.clone())
    }

    /// The ranges of a file this long that are not covered.
    pub(crate) fn gaps(&self, length: usize) -> Vec<Range<usize>> {
        let ends = std::iter::once(0).chain(self.ranges.iter().map(|(range, _)| range.end));
        let starts = self.ranges.iter().map(|(range, _)| range.start).chain([length]);
        ends.zip(starts).map(|(end, start)| end..start).filter(|gap| !gap.is_empty()).collect()
    }

    fn before(&self, offset: usize) -> usize {
        let started = &self.ranges[..self.ranges.partition_point(|(range, _)| range.start < offset)];
        started.last().map_or(0, |(range, before)| before + range.end.min(offset) - range.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_ranges_count_once() {
        let coverage = Coverage::new(vec![20..30, 0..10, 5..12]);
        assert_eq!([0..100, 11..21, 12..20].map(|range| coverage.within(range)), [22, 2, 0]);
        assert_eq!(coverage.gaps(32), [12..20, 30..32]);
    }
}
