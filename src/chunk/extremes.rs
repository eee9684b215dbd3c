//! Chunkers that cut at a value which beats all others within a horizon on both sides.

use std::ops::Range;

use super::{Cut, Values};

/// Ties count, as in RCDS, but two cuts are always more than a horizon apart.
pub(super) fn minimum(values: &(impl Values + ?Sized), room: Range<usize>, horizon: usize) -> Option<(usize, Cut)> {
    let (at, value) = lowest(values, room, horizon, |value| value, true)?;
    Some((at, Cut::Lowest { value, horizon: horizon as u32 }))
}

/// Only a unique maximum counts.
pub(super) fn maximum(values: &(impl Values + ?Sized), room: Range<usize>, horizon: usize) -> Option<(usize, Cut)> {
    let (at, rank) = lowest(values, room, horizon, |value| !value, false)?;
    Some((at, Cut::Highest { value: !rank, horizon: horizon as u32 }))
}

fn lowest(
    values: &(impl Values + ?Sized),
    room: Range<usize>,
    horizon: usize,
    rank: impl Fn(u32) -> u32 + Copy,
    allows_ties: bool,
) -> Option<(usize, u32)> {
    let mut from = room.start + horizon + 1;
    while from < room.end {
        // First a position that nothing beats for a horizon to its right.
        let mut ranks = values.starting_at(from).map(rank);
        let (mut at, mut best, mut is_tied) = (from, ranks.next()?, false);
        let mut seen = from;
        while seen < at + horizon {
            let next = ranks.next()?;
            seen += 1;
            if next <= best {
                is_tied = next == best;
                (at, best) = if is_tied { (at, best) } else { (seen, next) };
            }
        }
        // Only the part of its left horizon before `from` has not been seen.
        let unseen = at - horizon..from;
        let beats = |other: u32| other < best || other == best && !allows_ties;
        let rivals = unseen.clone().zip(values.starting_at(unseen.start)).filter(|other| beats(rank(other.1)));
        from = match rivals.last() {
            None if allows_ties || !is_tied => return Some((at, best)).filter(|_| at < room.end),
            Some((rival, _)) if allows_ties && is_tied => rival + horizon + 1,
            _ => at + horizon + 1,
        };
    }
    None
}
