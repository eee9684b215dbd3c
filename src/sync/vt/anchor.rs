//! Finds an anchor in the old file, as near as possible to where it is expected.

use std::ops::Range;

use memchr::memmem;

pub(super) struct Found {
    pub at: usize,
    /// From the nearest expected place.
    pub distance: usize,
}

/// `window` holds the starts that may be tried.
pub(super) fn nearest(old: &[u8], anchor: &[u8], window: &Range<usize>, expected: &[usize]) -> Option<Found> {
    let mut best: Option<Found> = None;
    for &expected in expected {
        // Looking no farther than the best so far keeps the search short.
        let reach = best.as_ref().map_or(usize::MAX, |best| best.distance);
        let after = first(old, anchor, expected.max(window.start)..window.end.min(expected.saturating_add(reach)));
        let reach = after.map_or(reach, |at| at - expected);
        let before =
            last(old, anchor, window.start.max((expected + 1).saturating_sub(reach))..window.end.min(expected));
        best = before.or(after).map(|at| Found { at, distance: at.abs_diff(expected) }).or(best);
    }
    best
}

pub(super) fn is_unique(old: &[u8], anchor: &[u8], window: &Range<usize>, at: usize) -> bool {
    first(old, anchor, window.clone()) == Some(at) && first(old, anchor, at + 1..window.end).is_none()
}

pub(super) fn first(old: &[u8], anchor: &[u8], starts: Range<usize>) -> Option<usize> {
    Some(starts.start + memmem::find(searched(old, anchor, &starts)?, anchor)?)
}

fn last(old: &[u8], anchor: &[u8], starts: Range<usize>) -> Option<usize> {
    Some(starts.start + memmem::rfind(searched(old, anchor, &starts)?, anchor)?)
}

fn searched<'a>(old: &'a [u8], anchor: &[u8], starts: &Range<usize>) -> Option<&'a [u8]> {
    old.get(starts.start..old.len().min(starts.end.checked_sub(1)? + anchor.len())).filter(|_| !starts.is_empty())
}
