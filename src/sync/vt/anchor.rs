//! Finds an anchor in the old file, as near as possible to where it is expected.

use std::ops::Range;

use memchr::memmem;

pub(super) struct Found {
    pub at: usize,
    /// From the nearest expected place.
    pub distance: usize,
}

pub(super) enum Occurrences {
    None,
    One(Found),
    Several,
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

/// One pass forwards, which ends at the second occurrence. Most anchors are missing or unique, and need no more.
pub(super) fn occurrences(old: &[u8], anchor: &[u8], window: &Range<usize>, expected: &[usize]) -> Occurrences {
    let finder = memmem::Finder::new(anchor);
    let first_from = |start: usize| Some(start + finder.find(searched(old, anchor, &(start..window.end))?)?);
    let Some(at) = first_from(window.start) else { return Occurrences::None };
    if first_from(at + 1).is_some() {
        return Occurrences::Several;
    }
    Occurrences::One(Found { at, distance: expected.iter().map(|&place| at.abs_diff(place)).min().unwrap_or(0) })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_occurrences_that_start_in_the_window_count_and_they_may_overlap() {
        let told = |window: Range<usize>| match occurrences(b"..aaa....aa.", b"aa", &window, &[0, 7]) {
            Occurrences::None => "none".into(),
            Occurrences::One(Found { at, distance }) => format!("at {at}, {distance} off"),
            Occurrences::Several => "several".into(),
        };
        assert_eq!([4..9, 4..10, 0..3, 0..4].map(told), ["none", "at 9, 2 off", "at 2, 2 off", "several"]);
    }
}
