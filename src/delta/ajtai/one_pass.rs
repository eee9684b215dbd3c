//! The one-pass algorithm (Ajtai et al., figure 3): take the next match, then forget all before it.
//!
//! ```text
//! old  XXXXXXyyyy     X is matched first, and both pointers jump past it.
//! new  yyyyXXXXXX     By then y has been added, so a transposed block is never copied.
//! ```
//!
//! Linear time, and constant space beside the inputs and the delta.

use super::Settings;
use crate::base::{Observer, Side, Sides};
use crate::delta::footprint::Seeds;
use crate::delta::misses::Pass;
use crate::delta::run::Run;
use crate::delta::{Delta, Event, Halt, Kind, Outcome, Outline, Structure};

pub(crate) const OUTLINE: Outline = &[
    ("1", "make two tables"),
    ("4", "store, look up seeds"),
    ("5", "extend forwards"),
    ("6", "encode the match"),
    ("7", "flush the tables"),
    ("8", "add the rest"),
];

/// An entry counts only in the round that wrote it, so flushing takes constant time.
#[derive(Clone, Copy, Default)]
struct Entry {
    round: usize,
    offset: usize,
}

pub(crate) fn run(files: Sides<&[u8]>, settings: Settings, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    let mut run = Run::new(files, settings.seed, 0, observer);
    let mut seeds = files.map(|file| Seeds::new(file, settings.seed));
    // (1), (2)
    run.begin("matching")?;
    let checkpoints = settings.checkpoints(files.old.len(), &mut run)?;
    let mut tables = Sides::from_fn(|_| vec![Entry::default(); checkpoints.slots]);
    let (mut at, mut round) = (Sides { old: 0, new: 0 }, 1);
    while (at.old < seeds.old.count() || at.new < seeds.new.count()) && run.encoded() < seeds.new.count() {
        // (3), (4a) The first offset keeps its slot.
        run.point(Some(at.old.min(files.old.len())), Some(at.new.min(files.new.len())))?;
        let current = Sides::from_fn(|side| seeds[side].slot_at(at[side], &checkpoints));
        for side in Side::BOTH {
            match current[side] {
                Some((slot, _)) if tables[side][slot].round == round => {
                    run.probe_taken(side, slot, tables[side][slot].offset, at[side])
                }
                Some((slot, _)) => {
                    tables[side][slot] = Entry { round, offset: at[side] };
                    run.probe(side, slot, Some(at[side]), Outcome::Stored);
                }
                None => {}
            }
        }
        // (4b)
        let holder =
            |side: Side, slot: usize| Some(tables[side][slot]).filter(|entry| entry.round == round).map(|e| e.offset);
        let Some(matched) = find_seed(at, current, holder, &mut run) else {
            run.pass(Pass::Miss, "4")?;
            at = at.map(|offset| offset + 1);
            continue;
        };
        // (5), (6)
        let found = settings.extend("4", matched, 0, &mut run)?;
        run.encode("6", found)?;
        // (7)
        (at, round) = (matched.map(|start| start + found.len), round + 1);
        run.point(Some(at.old), Some(at.new))?;
        run.forget_probes()?;
        run.show("7", Kind::Flush, Sides::default(), || Structure::Slots(Vec::new()))?;
    }
    run.finish("8")
}

/// Step 4b: looks each file's current seed up in the other file's table, the old file's first.
#[inline(always)]
pub(super) fn find_seed<O: Observer<Event>>(
    at: Sides<usize>,
    current: Sides<Option<(usize, &[u8])>>,
    holder: impl Fn(Side, usize) -> Option<usize>,
    run: &mut Run<O>,
) -> Option<Sides<usize>> {
    Side::BOTH.into_iter().find_map(|side| {
        let (slot, seed) = current[side]?;
        let mut matched = at;
        matched[side.other()] = run.verify(side.other(), slot, holder(side.other(), slot), seed)?;
        Some(matched)
    })
}
