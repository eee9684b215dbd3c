//! Chunkers that cut at a value which beats all others within a horizon on both sides.

use std::ops::Range;

use super::{Cut, Values};

/// The lowest of some values, and the first position that has it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Lowest {
    pub at: usize,
    pub value: u32,
    pub is_tied: bool,
}

impl Lowest {
    /// `values` are those from `start` on. `None` if there are none.
    pub(super) fn among(start: usize, values: impl Iterator<Item = u32>) -> Option<Lowest> {
        values.zip(start..).map(|(value, at)| Lowest { at, value, is_tied: false }).reduce(Lowest::then)
    }

    /// Of these values and later ones together.
    pub(super) fn then(self, later: Lowest) -> Lowest {
        if later.value < self.value {
            later
        } else {
            Lowest { is_tied: self.is_tied || later.value == self.value, ..self }
        }
    }
}

/// Makes the highest value the lowest.
struct Inverted<'a, V: ?Sized>(&'a V);

impl<V: Values + ?Sized> Values for Inverted<'_, V> {
    fn length(&self) -> usize {
        self.0.length()
    }

    fn starting_at(&self, position: usize) -> impl Iterator<Item = u32> {
        self.0.starting_at(position).map(|value| !value)
    }
}

/// Ties count, as in RCDS, but two cuts are always more than a horizon apart.
pub(super) fn minimum(values: &(impl Values + ?Sized), room: Range<usize>, horizon: usize) -> Option<(usize, Cut)> {
    let Lowest { at, value, .. } = first_unbeaten(values, room, horizon, true)?;
    Some((at, Cut::Lowest { value, horizon: horizon as u32 }))
}

/// Only a unique maximum counts.
pub(super) fn maximum(values: &(impl Values + ?Sized), room: Range<usize>, horizon: usize) -> Option<(usize, Cut)> {
    let Lowest { at, value, .. } = first_unbeaten(&Inverted(values), room, horizon, false)?;
    Some((at, Cut::Highest { value: !value, horizon: horizon as u32 }))
}

fn first_unbeaten(
    values: &(impl Values + ?Sized),
    room: Range<usize>,
    horizon: usize,
    allows_ties: bool,
) -> Option<Lowest> {
    let mut from = room.start + horizon + 1;
    while from < room.end {
        // First a position that nothing beats for a horizon to its right.
        let mut seen = from + horizon + 1;
        let mut best = values.lowest(from..seen)?;
        while seen <= best.at + horizon {
            let further = seen..best.at + horizon + 1;
            (seen, best) = (further.end, best.then(values.lowest(further)?));
        }
        // Only the part of its left horizon before `from` has not been seen.
        let unseen = best.at - horizon..from;
        let beats = |other: u32| other < best.value || other == best.value && !allows_ties;
        let is_beaten = values.lowest(unseen.clone()).is_some_and(|other| beats(other.value));
        if !is_beaten && (allows_ties || !best.is_tied) {
            return Some(best).filter(|_| best.at < room.end);
        }
        // A position that ties with it may be out of the last rival's reach.
        let rivals = || unseen.clone().zip(values.starting_at(unseen.start)).filter(|other| beats(other.1));
        let last_rival = if allows_ties && best.is_tied { rivals().last() } else { None };
        from = last_rival.map_or(best.at, |rival| rival.0) + horizon + 1;
    }
    None
}
