//! Finds an anchor in the old file, as near as possible to where it is expected.

use std::cell::LazyCell;
use std::ops::Range;

use memchr::memmem;

#[derive(Debug, PartialEq)]
pub(super) enum Occurrences {
    None,
    One(usize),
    Several,
}

/// `window` holds the starts that may be tried.
pub(super) fn nearest(old: &[u8], anchor: &[u8], window: &Range<usize>, expected: &[usize]) -> Option<usize> {
    // Looking no farther than the best so far keeps the search short.
    let (mut best, mut distance) = (None, usize::MAX);
    for &expected in expected {
        let after = first(old, anchor, expected.max(window.start)..window.end.min(expected.saturating_add(distance)));
        let reach = after.map_or(distance, |at| at - expected);
        let before =
            last(old, anchor, window.start.max((expected + 1).saturating_sub(reach))..window.end.min(expected));
        if let Some(at) = before.or(after) {
            (best, distance) = (Some(at), at.abs_diff(expected));
        }
    }
    best
}

/// One pass forwards, which ends at the second occurrence. Most anchors are missing or unique, and need no more.
pub(super) fn occurrences(old: &[u8], anchor: &[u8], parts: impl Iterator<Item = Range<usize>>) -> Occurrences {
    let (finder, mut found) = (LazyCell::new(|| memmem::Finder::new(anchor)), None);
    for mut starts in parts {
        while let Some(skipped) = searched(old, anchor, &starts).and_then(|bytes| finder.find(bytes)) {
            if found.replace(starts.start + skipped).is_some() {
                return Occurrences::Several;
            }
            starts.start += skipped + 1;
        }
    }
    found.map_or(Occurrences::None, Occurrences::One)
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
        let found = [4..9, 4..10, 0..3, 0..4].map(|window| occurrences(b"..aaa....aa.", b"aa", [window].into_iter()));
        assert_eq!(found, [Occurrences::None, Occurrences::One(9), Occurrences::One(2), Occurrences::Several]);
    }
}
