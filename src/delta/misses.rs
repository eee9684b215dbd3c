//! Keeps the account of positions that were passed over, so that a long run becomes one event.

use std::collections::VecDeque;

use super::{Outcome, Probe, Structure, Tally};
use crate::base::Sides;

const SLOTS_SHOWN: usize = 7;
/// In each run, this many positions with a blocked or false footprint get an event of their own.
const COLLISIONS_SHOWN: usize = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Index,
    Miss,
}

impl Pass {
    /// How many positions at the start of a run get an event each.
    fn shown_singly(self) -> usize {
        match self {
            Pass::Index => 12,
            Pass::Miss => 2,
        }
    }
}

/// Positions that have not been reported yet.
pub(super) struct Fold {
    pub pass: Pass,
    pub line: &'static str,
    pub first: Sides<Option<usize>>,
    pub last: Sides<Option<usize>>,
    pub tally: Tally,
}

#[derive(Default)]
pub(super) struct Misses {
    fold: Option<Fold>,
    run_length: usize,
    collisions: usize,
    /// The probes at the current position, which may yet turn out to be a match.
    fresh: Vec<Probe>,
    recent: VecDeque<Probe>,
}

impl Misses {
    pub(super) fn probe(&mut self, probe: Probe) {
        self.fresh.push(probe);
    }

    /// Whether the current position deserves an event of its own.
    pub(super) fn stands_out(&mut self, pass: Pass) -> bool {
        let collides = self.fresh.iter().any(|probe| matches!(probe.outcome, Outcome::False | Outcome::Blocked));
        self.run_length += 1;
        self.collisions += usize::from(collides);
        self.run_length <= pass.shown_singly() || (collides && self.collisions <= COLLISIONS_SHOWN)
    }

    pub(super) fn count(&mut self, pass: Pass, line: &'static str, pointers: Sides<Option<usize>>) {
        let empty = || Fold { pass, line, first: pointers, last: pointers, tally: Tally::default() };
        let fold = self.fold.get_or_insert_with(empty);
        fold.last = pointers;
        fold.tally.positions += 1;
        fold.tally.probed += usize::from(!self.fresh.is_empty());
        for probe in &self.fresh {
            match probe.outcome {
                Outcome::False => fold.tally.false_footprints += 1,
                Outcome::Blocked => fold.tally.blocked += 1,
                Outcome::Duplicate => fold.tally.duplicates += 1,
                Outcome::Replaced => fold.tally.replaced += 1,
                Outcome::Stored | Outcome::Empty | Outcome::Hit => {}
            }
        }
        self.keep_fresh();
    }

    pub(super) fn take_fold(&mut self) -> Option<Fold> {
        self.fold.take()
    }

    /// Returns whether there were probes since the last position that was counted.
    pub(super) fn end_run(&mut self) -> bool {
        (self.run_length, self.collisions) = (0, 0);
        let has_fresh = !self.fresh.is_empty();
        self.keep_fresh();
        has_fresh
    }

    fn keep_fresh(&mut self) {
        for probe in self.fresh.drain(..) {
            if self.recent.len() == SLOTS_SHOWN {
                self.recent.pop_front();
            }
            self.recent.push_back(probe);
        }
    }

    pub(super) fn slots(&self) -> Structure {
        Structure::Slots(self.recent.iter().copied().collect())
    }
}
