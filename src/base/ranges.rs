//! Binary search among items whose ranges are in order and do not overlap.

use std::ops::Range;

/// The indices of the items that overlap `wanted`. With none, it is empty at where they would be.
pub(crate) fn indices<T>(items: &[T], wanted: Range<usize>, range: impl Fn(&T) -> Range<usize>) -> Range<usize> {
    let first = items.partition_point(|item| range(item).end <= wanted.start);
    first..first + items[first..].partition_point(|item| range(item).start < wanted.end)
}

pub(crate) fn overlapping<T>(items: &[T], wanted: Range<usize>, range: impl Fn(&T) -> Range<usize>) -> &[T] {
    &items[indices(items, wanted, range)]
}

/// The first of `overlapping`, in one search instead of two.
pub(crate) fn first<T>(items: &[T], wanted: Range<usize>, range: impl Fn(&T) -> Range<usize>) -> Option<&T> {
    let next = items.get(items.partition_point(|item| range(item).end <= wanted.start));
    next.filter(|item| range(item).start < wanted.end)
}

pub(crate) fn containing<T>(items: &[T], at: usize, range: impl Fn(&T) -> Range<usize>) -> Option<&T> {
    first(items, at..at.saturating_add(1), range)
}

/// It is empty if they do not overlap.
pub(crate) fn intersection(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

/// A part of a stretch that starts at `from`, in a copy of it that starts at `to`.
pub(crate) fn moved(part: &Range<usize>, from: usize, to: usize) -> Range<usize> {
    part.start - from + to..part.end - from + to
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_that_only_touch_do_not_overlap() {
        let items = [2..4, 4..5, 8..9];
        assert_eq!([0..2, 3..9, 5..8].map(|wanted| indices(&items, wanted, Range::clone)), [0..0, 0..3, 2..2]);
        assert_eq!([1, 4, 5].map(|at| containing(&items, at, Range::clone)), [None, Some(&(4..5)), None]);
    }
}
