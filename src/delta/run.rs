//! What every algorithm does alike: report its steps, extend and encode matches, and keep to limits.

use std::ops::Range;

use super::lookback::Lookback;
use super::misses::{Misses, Pass};
use super::{Command, Delta, Event, Kind, Outcome, Probe, Refusal, Structure};
use crate::base::{Observer, Side, Sides, Stopped, common_suffix, grouped};

const PROGRESS_EVERY: usize = 1 << 14;
/// Backward extension over encoded bytes may compare this many bytes for each byte scanned.
/// The papers leave it unbounded, which crafted inputs make quadratic.
const BACKWARD_ALLOWANCE: usize = 32;

/// Why a run gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Halt {
    #[error("cancelled")]
    Stopped,
    #[error("{0}")]
    OverLimit(String),
    #[error("{0}")]
    Failed(String),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Halt {
        Halt::Stopped
    }
}

/// The current seed or match in each file.
pub(super) type Focus = Sides<Option<Range<usize>>>;

pub(super) fn focus_on(command: Command) -> Focus {
    Sides { old: command.old_range(), new: Some(command.range()) }
}

pub(super) struct Run<'a, O> {
    pub files: Sides<&'a [u8]>,
    pub seed: usize,
    observer: &'a mut O,
    buffer: Lookback,
    misses: Misses,
    pointers: Sides<Option<usize>>,
    report_at: usize,
    compared_backwards: usize,
    work: usize,
}

impl<'a, O: Observer<Event>> Run<'a, O> {
    /// With a `buffer` of 0, every command is final at once.
    pub(super) fn new(files: Sides<&'a [u8]>, seed: usize, buffer: usize, observer: &'a mut O) -> Self {
        let (buffer, misses, pointers) = (Lookback::new(buffer), Misses::default(), Sides::default());
        Run { files, seed, observer, buffer, misses, pointers, report_at: 0, compared_backwards: 0, work: 0 }
    }

    pub(super) fn begin(&mut self, stage: &'static str) -> Result<(), Stopped> {
        self.observer.progress().begin(stage);
        self.report_at = 0;
        self.end_run().map(drop)
    }

    /// Moves the pointers. It is also where progress is reported and cancellation noticed.
    #[inline(always)]
    pub(super) fn point(&mut self, old: Option<usize>, new: Option<usize>) -> Result<(), Stopped> {
        if O::LISTENS {
            self.pointers = Sides { old, new };
        }
        let position = old.unwrap_or(0) + new.unwrap_or(0);
        if position >= self.report_at {
            self.report_at = position + PROGRESS_EVERY;
            let (done, file) = new.map_or((position, self.files.old), |new| (new, self.files.new));
            self.observer.progress().advance(done, file.len())?;
        }
        Ok(())
    }

    /// For the quadratic algorithms: counts comparisons, up to `millions` of them.
    pub(super) fn spend(&mut self, comparisons: usize, millions: usize) -> Result<(), Halt> {
        self.work += comparisons;
        if self.work / 1_000_000 >= millions {
            let cause = format!("stopped at its limit of {} million comparisons", grouped(millions));
            return Err(Halt::OverLimit(format!("{cause}; raise the parameter `work`, or pick a linear algorithm")));
        }
        // Reaching the limit ends the run too, so nearing it is progress.
        Ok(self.observer.progress().advance(self.work / 1_000_000, millions)?)
    }

    #[inline(always)]
    pub(super) fn probe(&mut self, table: Side, slot: usize, holder: Option<usize>, outcome: Outcome) {
        if O::LISTENS {
            self.misses.probe(Probe { table, slot, holder, outcome });
        }
    }

    /// Notes that the seed at `at` was not stored because `holder` has its slot.
    #[inline(always)]
    pub(super) fn probe_taken(&mut self, table: Side, slot: usize, holder: usize, at: usize) {
        if O::LISTENS {
            let file = self.files[table];
            let is_same = file[holder..holder + self.seed] == file[at..at + self.seed];
            self.probe(table, slot, Some(holder), if is_same { Outcome::Duplicate } else { Outcome::Blocked });
        }
    }

    /// Notes a lookup, and returns the slot's offset if its seed really is `seed`.
    #[inline(always)]
    pub(super) fn verify(&mut self, table: Side, slot: usize, holder: Option<usize>, seed: &[u8]) -> Option<usize> {
        let found = holder.filter(|&at| self.files[table][at..].starts_with(seed));
        let outcome = if found.is_some() { Outcome::Hit } else { holder.map_or(Outcome::Empty, |_| Outcome::False) };
        self.probe(table, slot, holder, outcome);
        found
    }

    /// The tables were emptied, so their slots are no longer worth showing.
    pub(super) fn forget_probes(&mut self) -> Result<(), Stopped> {
        self.end_run()?;
        self.misses = Misses::default();
        Ok(())
    }

    /// The pointers' position is done with, without a match.
    #[inline(always)]
    pub(super) fn pass(&mut self, pass: Pass, line: &'static str) -> Result<(), Stopped> {
        if !O::LISTENS {
            return Ok(());
        }
        let stands_out = self.misses.stands_out(pass);
        if stands_out {
            self.report_fold()?;
        }
        self.misses.count(pass, line, self.pointers);
        if stands_out { self.report_fold() } else { Ok(()) }
    }

    fn report_fold(&mut self) -> Result<(), Stopped> {
        let Some(fold) = self.misses.take_fold() else { return Ok(()) };
        let seeds = |side: Side| {
            let end = fold.last[side].map_or(usize::MAX, |last| last + self.seed).min(self.files[side].len());
            Some(fold.first[side]?..end).filter(|seeds| seeds.len() >= self.seed)
        };
        self.observer.event(|| Event {
            kind: if fold.pass == Pass::Index { Kind::Index(fold.tally) } else { Kind::Miss(fold.tally) },
            line: fold.line,
            pointers: fold.last,
            focus: Sides::from_fn(seeds),
            structure: (fold.tally.probed > 0).then(|| Box::new(self.misses.slots())),
        })
    }

    /// Reports the misses so far. Returns whether a table was consulted after them.
    fn end_run(&mut self) -> Result<bool, Stopped> {
        self.report_fold()?;
        Ok(self.misses.end_run())
    }

    #[inline(always)]
    pub(super) fn tell(&mut self, line: &'static str, kind: Kind, focus: Focus) -> Result<(), Stopped> {
        self.report(line, focus, |_| (kind, None))
    }

    #[inline(always)]
    pub(super) fn show(
        &mut self,
        line: &'static str,
        kind: Kind,
        focus: Focus,
        structure: impl FnOnce() -> Structure,
    ) -> Result<(), Stopped> {
        self.report(line, focus, |_| (kind, Some(structure())))
    }

    #[inline(always)]
    fn report(
        &mut self,
        line: &'static str,
        focus: Focus,
        describe: impl FnOnce(&Lookback) -> (Kind, Option<Structure>),
    ) -> Result<(), Stopped> {
        if !O::LISTENS {
            return Ok(());
        }
        let has_probed = self.end_run()?;
        self.observer.event(|| {
            let (kind, structure) = describe(&self.buffer);
            let structure = structure.or_else(|| has_probed.then(|| self.misses.slots())).map(Box::new);
            Event { kind, line, pointers: self.pointers, focus, structure }
        })
    }

    pub(super) fn tell_table(&mut self, slots: usize, spacing: usize) -> Result<(), Stopped> {
        self.show("1", Kind::Table { slots, spacing }, Focus::default(), || Structure::Slots(Vec::new()))
    }

    /// Where the unencoded suffix of the new file starts: the paper's `v_s`.
    pub(super) fn encoded(&self) -> usize {
        self.buffer.encoded()
    }

    /// Grows a match to the left, as far as a correction could still use it.
    pub(super) fn extend_backwards(&mut self, found: Command, scanned: usize) -> Command {
        let Some((side, source)) = found.origin() else { return found };
        let start = found.at.min(self.encoded());
        let allowance = (scanned * BACKWARD_ALLOWANCE).saturating_sub(self.compared_backwards);
        let limit = start.saturating_sub(allowance).max(self.buffer.reach()).min(found.at);
        let backward = common_suffix(&self.files[side][..source.start], &self.files.new[limit..found.at]);
        self.compared_backwards += start.saturating_sub(found.at - backward);
        found.stretched(found.at - backward..found.end())
    }

    /// Reports how a match grew from its `seed`.
    pub(super) fn tell_extension(&mut self, line: &'static str, seed: Command, found: Command) -> Result<(), Stopped> {
        self.tell(
            line,
            Kind::Extend { forward: found.end() - seed.end(), backward: seed.at - found.at },
            focus_on(found),
        )
    }

    /// Encodes the part of a match that lies in the unencoded suffix, after an add for any gap.
    pub(super) fn encode(&mut self, line: &'static str, found: Command) -> Result<(), Stopped> {
        self.buffer.encode(found.clipped(self.encoded()..found.end()));
        self.report(line, focus_on(found), |buffer| (Kind::Encode(buffer.last_edit()), None))
    }

    /// Encodes a match that ends in the unencoded suffix: steps 6a and 6b of the correcting algorithms.
    pub(super) fn encode_or_correct_tail(&mut self, found: Command) -> Result<(), Stopped> {
        if found.at >= self.encoded() {
            return self.encode("6a", found);
        }
        let kind = if self.buffer.correct_tail(found) { Kind::TailCorrection } else { Kind::Encode };
        self.report("6b", focus_on(found), |buffer| (kind(buffer.last_edit()), None))
    }

    /// Step 6c, for a match that lies wholly in the encoded prefix. Without a price it is switched off.
    pub(super) fn correct_generally(
        &mut self,
        found: Command,
        price: Option<fn(Command) -> usize>,
    ) -> Result<(), Stopped> {
        let outcome = price.map_or(Err(Refusal::SwitchedOff), |price| self.buffer.correct_within(found, price));
        self.report("6c", focus_on(found), |buffer| {
            (outcome.map_or_else(Kind::NoCorrection, |()| Kind::GeneralCorrection(buffer.last_edit())), None)
        })
    }

    pub(super) fn finish(mut self, line: &'static str) -> Result<Delta, Halt> {
        let rest = self.encoded()..self.files.new.len();
        self.buffer.encode(Command::add(rest.clone()));
        self.pointers = Sides { old: None, new: Some(rest.end) };
        let focus = Sides { old: None, new: Some(rest).filter(|rest| !rest.is_empty()) };
        self.report(line, focus, |buffer| (Kind::Finish(buffer.last_edit()), None))?;
        Ok(self.buffer.into_delta())
    }
}
