//! The greedy algorithm (Ajtai et al., figure 2): at each position, the longest match anywhere.
//!
//! ```text
//! old  ABCxyABCDEFG     The seed AB has two offsets. Both are tried,
//! new  ABCDEFG          and the longer match wins.
//! ```
//!
//! With seeds of at most two bytes it is optimal (section 3.3). Quadratic time at worst; linear space.

use crate::base::{Observer, Side, Sides, Stopped, common_prefix};
use crate::delta::footprint::{Checkpoints, Seeds, slots_for};
use crate::delta::misses::Pass;
use crate::delta::run::{Run, focus_on};
use crate::delta::{Command, Delta, Event, Halt, Kind, Outcome, Outline};

pub(crate) const OUTLINE: Outline =
    &[("1", "index every offset"), ("4", "find the longest"), ("6", "encode the match"), ("8", "add the rest")];

/// One comparison of the work limit covers this many bytes, which the processor compares at once.
const BYTES_PER_COMPARISON: usize = 32;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub seed: usize,
    pub table: usize,
    /// In millions of comparisons.
    pub work: usize,
}

/// The paper's linked lists, stored one after another so that each is read in order.
struct Chains {
    /// Where each slot's offsets end.
    ends: Vec<u32>,
    offsets: Vec<u32>,
}

impl Chains {
    fn new<O: Observer<Event>>(checkpoints: &Checkpoints, run: &mut Run<O>) -> Result<Chains, Stopped> {
        let mut seeds = Seeds::new(run.files.old, run.seed);
        let mut ends = vec![0u32; checkpoints.slots];
        for at in 0..seeds.count() {
            run.point(Some(at), None)?;
            seeds.slot_at(at, checkpoints).into_iter().for_each(|(slot, _)| ends[slot] += 1);
        }
        // Each count becomes its chain's start, and moves to its end as the chain is filled.
        ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut offsets = vec![0; seeds.count()];
        run.begin("indexing the old file")?;
        for at in 0..seeds.count() {
            run.point(Some(at), None)?;
            if let Some((slot, _)) = seeds.slot_at(at, checkpoints) {
                offsets[ends[slot] as usize] = at as u32;
                ends[slot] += 1;
                run.probe(Side::Old, slot, Some(at), Outcome::Stored);
            }
            run.pass(Pass::Index, "1")?;
        }
        Ok(Chains { ends, offsets })
    }

    fn of(&self, slot: usize) -> &[u32] {
        &self.offsets[slot.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[slot] as usize]
    }
}

/// The old file must be shorter than 4 GiB.
pub(crate) fn run(files: Sides<&[u8]>, settings: Settings, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    let mut run = Run::new(files, settings.seed, 0, observer);
    // (1)
    let checkpoints = Checkpoints::all(slots_for(files.old.len(), settings.table));
    run.tell_table(checkpoints.slots, 1)?;
    run.begin("counting seeds")?;
    let chains = Chains::new(&checkpoints, &mut run)?;

    // (2), (3)
    run.begin("matching")?;
    let (mut seeds, mut at) = (Seeds::new(files.new, settings.seed), 0);
    while let Some((slot, seed)) = seeds.slot_at(at, &checkpoints) {
        // (4), (5)
        run.point(None, Some(at))?;
        let chain = chains.of(slot);
        let (best, work) = longest(files.old, &files.new[at..], chain);
        run.spend(work, settings.work)?;
        let Some(from) = run.verify(Side::Old, slot, best.map(|best| best.0), seed) else {
            run.pass(Pass::Miss, "4")?;
            at += 1;
            continue;
        };
        let found = Command::copy(at, best.map_or(0, |best| best.1), from);
        run.tell("4", Kind::Longest { candidates: chain.len() }, focus_on(found))?;
        // (6), (7)
        run.encode("6", found)?;
        at = found.end();
    }
    run.finish("8")
}

/// The earliest longest match as (offset, length), and the comparisons that it took.
fn longest(old: &[u8], pattern: &[u8], chain: &[u32]) -> (Option<(usize, usize)>, usize) {
    let (mut best, mut work) = (chain.first().map(|&first| (first as usize, 0)), 0);
    for from in chain.iter().map(|&from| from as usize) {
        // A longer match has to agree at the byte where the best so far ends.
        let to_beat = best.map_or(0, |best| best.1);
        let (Some(next), Some(wanted)) = (old.get(from + to_beat), pattern.get(to_beat)) else { break };
        let length = if next == wanted { common_prefix(&old[from..], pattern) } else { 0 };
        work += 1 + length / BYTES_PER_COMPARISON;
        if length > to_beat {
            best = Some((from, length));
        }
    }
    (best, work)
}
