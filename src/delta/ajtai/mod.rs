//! The algorithms of Ajtai, Burns, Fagin, Long and Stockmeyer, "Compactly Encoding Unstructured
//! Inputs with Differential Compression" (2002). Their R is the old file and V the new one.
//! The numbers in comments and outlines are those of the paper's steps.

pub(crate) mod correcting_one_and_a_half_pass;
pub(crate) mod correcting_one_pass;
pub(crate) mod greedy;
pub(crate) mod one_pass;

use super::footprint::{Checkpoints, Seeds, slots_for};
use super::run::{Run, focus_on};
use super::{Command, Event, Kind};
use crate::base::{Observer, Sides, Stopped, common_prefix};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    /// The paper's `p`.
    pub seed: usize,
    /// The most slots that a hash table may have.
    pub table: usize,
    /// The commands that the lookback buffer holds.
    pub buffer: usize,
    pub correction: Correction,
    /// One footprint in this many is a checkpoint. `None` leaves it to the algorithm.
    pub spacing: Option<usize>,
    /// The bytes that a copy or an add costs, by which general correction judges a change.
    pub price: fn(Command) -> usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Correction {
    /// Matches are extended forwards only.
    Off,
    Tail,
    General,
}

impl Settings {
    /// Step 1's table. Left to itself, the spacing lets it hold the checkpoints of `covered` bytes half full.
    fn checkpoints<O: Observer<Event>>(&self, covered: usize, run: &mut Run<O>) -> Result<Checkpoints, Stopped> {
        let slots = slots_for(run.files.old.len(), self.table);
        let spacing = self.spacing.unwrap_or((2 * covered).div_ceil(slots).max(1));
        run.tell_table(slots, spacing)?;
        Ok(Checkpoints::new(slots, spacing, &mut Seeds::new(run.files.new, self.seed)))
    }

    /// Steps 4 and 5, once the seeds at `at` are known to be the same.
    fn extend<O: Observer<Event>>(
        &self,
        line: &'static str,
        at: Sides<usize>,
        scanned: usize,
        run: &mut Run<O>,
    ) -> Result<Command, Stopped> {
        let seed = Command::copy(at.new, self.seed, at.old);
        run.tell(line, Kind::Seed, focus_on(seed))?;
        let mut found = Command { len: common_prefix(&run.files.old[at.old..], &run.files.new[at.new..]), ..seed };
        if self.correction != Correction::Off {
            found = run.extend_backwards(found, scanned);
        }
        run.tell_extension("5", seed, found)?;
        Ok(found)
    }
}
