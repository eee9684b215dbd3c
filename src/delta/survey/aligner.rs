//! Grows exact matches into approximate ones (Survey, section 3.6), whoever finds the exact ones.
//!
//! ```text
//! old  call 1000; mov; call 2040; ret      One alignment covers it all, and the patch
//! new  call 1008; mov; call 2048; ret      carries only the two bytes that differ.
//! ```
//!
//! An alignment is kept until another matches clearly more, or until too much of it differs.

use crate::base::{Observer, Stopped, common_prefix};
use crate::delta::misses::Pass;
use crate::delta::run::{Run, focus_on};
use crate::delta::{Command, Delta, Event, Halt, Kind, Source, Structure};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tolerance {
    /// The percentage of an extension that may differ.
    pub mismatches: usize,
    /// An extension ends this many mismatches below its best score.
    pub gap: usize,
    /// A rival alignment must match this many more bytes.
    pub margin: usize,
}

impl Tolerance {
    /// Scores are set so that a stretch with the tolerated share of mismatches gains nothing.
    fn score(&self, is_equal: bool) -> isize {
        if is_equal { self.mismatches as isize } else { self.mismatches as isize - 100 }
    }

    fn is_hopeless(&self, below_best: isize) -> bool {
        below_best <= self.gap as isize * self.score(false)
    }
}

pub(super) trait MatchFinder {
    /// An exact match of at least a seed's length that starts at `at`.
    fn find<O: Observer<Event>>(&mut self, at: usize, run: &mut Run<O>) -> Result<Option<Command>, Halt>;

    /// What the last match was found in.
    fn structure(&self) -> Structure;

    /// A second chance to encode what lies between the last alignment and `end`, before it is added.
    fn fill<O: Observer<Event>>(&mut self, _end: usize, _run: &mut Run<O>) -> Result<(), Halt> {
        Ok(())
    }
}

struct Alignment {
    /// Up to where its score was best.
    found: Command,
    /// The score since then: never positive.
    below_best: isize,
    /// Mismatches after the end of `found`.
    doubtful: usize,
}

impl Alignment {
    fn new(found: Command) -> Alignment {
        Alignment { found, below_best: 0, doubtful: 0 }
    }

    /// The old file from the byte that is aligned with `at`.
    fn old_from<'a>(&self, old: &'a [u8], at: usize) -> &'a [u8] {
        self.found.stretched(at..at).old_range().and_then(|range| old.get(range.start..)).unwrap_or_default()
    }
}

pub(super) fn align<O: Observer<Event>>(
    mut run: Run<O>,
    mut finder: impl MatchFinder,
    tolerance: Tolerance,
) -> Result<Delta, Halt> {
    run.begin("matching")?;
    let (files, mut at, mut current) = (run.files, 0, None::<Alignment>);
    while at < files.new.len() {
        run.point(None, Some(at))?;
        let (old, new) =
            (current.as_ref().map_or(&[][..], |current| current.old_from(files.old, at)), &files.new[at..]);
        let equal = common_prefix(old, new);
        if let Some(alignment) = current.as_mut().filter(|_| equal > 0) {
            let stretch = alignment.found.stretched(at..at + equal);
            at += equal;
            if !grow(alignment, at, equal as isize * tolerance.score(true), &mut run)? && equal >= run.seed {
                // Too short to make up for the mismatches before it, but a match in its own right.
                encode(std::mem::replace(alignment, Alignment::new(stretch)).found, &mut finder, &mut run)?;
                run.tell("3", Kind::Align { exact: equal, rival: 0, backward: 0 }, focus_on(stretch))?;
            }
            continue;
        }
        let agreeing = |found: &Command| old.iter().zip(&new[..found.len]).filter(|(old, new)| old == new).count();
        let wins = |found: &Command| current.is_none() || found.len >= agreeing(found) + tolerance.margin;
        if let Some(exact) = finder.find(at, &mut run)?.filter(wins) {
            if let Some(ended) = current.take() {
                encode(ended.found, &mut finder, &mut run)?;
            }
            let found = extend_backwards(exact, tolerance, &run);
            let kind = Kind::Align { exact: exact.len, rival: agreeing(&exact), backward: at - found.at };
            run.show("3", kind, focus_on(found), || finder.structure())?;
            (current, at) = (Some(Alignment::new(found)), found.end());
            continue;
        }
        at += 1;
        let Some(alignment) = &mut current else {
            run.pass(Pass::Miss, "2")?;
            continue;
        };
        alignment.below_best += tolerance.score(false);
        alignment.doubtful += 1;
        if let Some(ended) = current.take_if(|alignment| tolerance.is_hopeless(alignment.below_best)) {
            run.tell("4", Kind::Abandon, focus_on(ended.found))?;
            encode(ended.found, &mut finder, &mut run)?;
        }
    }
    if let Some(ended) = current {
        encode(ended.found, &mut finder, &mut run)?;
    }
    finder.fill(files.new.len(), &mut run)?;
    run.finish("6")
}

/// Takes in the mismatches before a run of equal bytes, if the run makes up for them.
fn grow<O: Observer<Event>>(
    alignment: &mut Alignment,
    end: usize,
    gain: isize,
    run: &mut Run<O>,
) -> Result<bool, Stopped> {
    alignment.below_best += gain;
    if alignment.below_best <= 0 {
        return Ok(false);
    }
    let (found, mismatches) = (alignment.found.stretched(alignment.found.at..end), alignment.doubtful);
    *alignment = Alignment::new(found);
    run.tell("4", Kind::Tolerate { mismatches }, focus_on(found))?;
    Ok(true)
}

fn extend_backwards<O: Observer<Event>>(exact: Command, tolerance: Tolerance, run: &Run<O>) -> Command {
    let old = &run.files.old[..exact.old_range().map_or(0, |range| range.start)];
    let pairs = old.iter().rev().zip(run.files.new[run.encoded()..exact.at].iter().rev());
    let (mut below_best, mut best) = (0, 0);
    for (count, (old, new)) in (1..).zip(pairs) {
        below_best += tolerance.score(old == new);
        if below_best > 0 {
            (below_best, best) = (0, count);
        } else if tolerance.is_hopeless(below_best) {
            break;
        }
    }
    exact.stretched(exact.at - best..exact.end())
}

fn encode<O: Observer<Event>>(found: Command, finder: &mut impl MatchFinder, run: &mut Run<O>) -> Result<(), Halt> {
    finder.fill(found.at, run)?;
    let differing = found.old_range().filter(|old| run.files.old[old.clone()] != run.files.new[found.range()]);
    Ok(run.encode("5", Command { source: differing.map_or(found.source, |old| Source::Diff(old.start)), ..found })?)
}
