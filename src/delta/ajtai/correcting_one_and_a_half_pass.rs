//! The correcting 1.5-pass algorithm (Ajtai et al., figure 8), with checkpointing (section 8).
//!
//! ```text
//! old  ABCxyABCDEFG     The table offers the first ABC, so ABC is copied from 0.
//! new  ABCDEFG          The seed DE then extends back over that copy, and one copy replaces both.
//! ```
//!
//! Linear time, and constant space beside the inputs and the delta.

use super::Settings;
use crate::base::{Observer, Side, Sides};
use crate::delta::footprint::{OffsetTable, Seeds};
use crate::delta::misses::Pass;
use crate::delta::run::Run;
use crate::delta::{Delta, Event, Halt, Outcome, Outline};

pub(crate) const OUTLINE: Outline = &[
    ("1", "index the old file"),
    ("4", "look up a seed"),
    ("5", "extend both ways"),
    ("6a", "encode the match"),
    ("6b", "tail correction"),
    ("8", "add the rest"),
];

pub(crate) fn run(files: Sides<&[u8]>, settings: Settings, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    let mut run = Run::new(files, settings.seed, settings.buffer, observer);
    let mut seeds = files.map(|file| Seeds::new(file, settings.seed));

    // (1) Keep the first offset of each checkpoint in the old file.
    run.begin("indexing the old file")?;
    let checkpoints = settings.checkpoints(files.old.len(), &mut run)?;
    let mut table = OffsetTable::new(checkpoints.slots);
    for at in 0..seeds.old.count() {
        run.point(Some(at), None)?;
        if let Some((slot, _)) = seeds.old.slot_at(at, &checkpoints) {
            if let Some(holder) = table.get(slot) {
                run.probe_taken(Side::Old, slot, holder, at);
            } else {
                table.set(slot, at);
                run.probe(Side::Old, slot, Some(at), Outcome::Stored);
            }
        }
        run.pass(Pass::Index, "1")?;
    }

    // (2)
    run.begin("matching")?;
    let mut at = 0;
    while at < seeds.new.count() {
        // (3), (4) Look the seed up, and check that it really is the same.
        run.point(None, Some(at))?;
        let looked_up = seeds.new.slot_at(at, &checkpoints);
        let Some(from) = looked_up.and_then(|(slot, seed)| run.verify(Side::Old, slot, table.get(slot), seed)) else {
            run.pass(Pass::Miss, "4")?;
            at += 1;
            continue;
        };
        // (5), (6), (7)
        let found = settings.extend("4", Sides { old: from, new: at }, at, &mut run)?;
        run.encode_or_correct_tail(found)?;
        at = found.end();
    }
    run.finish("8")
}
