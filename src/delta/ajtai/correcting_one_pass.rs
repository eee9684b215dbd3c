//! The correcting one-pass algorithm (Ajtai et al., figure 7), with checkpointing (section 8).
//!
//! ```text
//! old  XXXXXXyyyy     Both files are scanned together, and the tables are never flushed.
//! new  yyyyXXXXXX     So X is found in the old table, and later y in the new one.
//! ```
//!
//! Linear time, and constant space beside the inputs and the delta.

use super::{Correction, Settings};
use crate::base::{Observer, Side, Sides};
use crate::delta::footprint::{OffsetTable, Seeds};
use crate::delta::misses::Pass;
use crate::delta::run::Run;
use crate::delta::{Delta, Event, Halt, Outcome, Outline};

/// Checkpoints are spaced so that the tables remember this fraction of the old file (section 8.2.2).
const REMEMBERED: usize = 4;

pub(crate) const OUTLINE: Outline = &[
    ("1", "make two tables"),
    ("4", "store, look up seeds"),
    ("5", "extend both ways"),
    ("6a", "encode the match"),
    ("6b", "tail correction"),
    ("6c", "general correction"),
    ("8", "add the rest"),
];

pub(crate) fn run(files: Sides<&[u8]>, settings: Settings, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    let mut run = Run::new(files, settings.seed, settings.buffer, observer);
    let mut seeds = files.map(|file| Seeds::new(file, settings.seed));
    // (1), (2)
    run.begin("matching")?;
    let checkpoints = settings.checkpoints(files.old.len() / REMEMBERED, &mut run)?;
    let mut tables = Sides::from_fn(|_| OffsetTable::new(checkpoints.slots));
    let mut at = Sides { old: 0, new: 0 };
    while at.old < seeds.old.count() || at.new < seeds.new.count() {
        // (3), (4a) The newest offset replaces any other.
        run.point(Some(at.old.min(files.old.len())), Some(at.new.min(files.new.len())))?;
        let current = Sides::from_fn(|side| seeds[side].slot_at(at[side], &checkpoints));
        for side in Side::BOTH {
            if let Some((slot, _)) = current[side] {
                let outcome = tables[side].get(slot).map_or(Outcome::Stored, |_| Outcome::Replaced);
                tables[side].set(slot, at[side]);
                run.probe(side, slot, Some(at[side]), outcome);
            }
        }
        // (4b)
        let Some(matched) = super::one_pass::find_seed(at, current, |side, slot| tables[side].get(slot), &mut run)
        else {
            run.pass(Pass::Miss, "4")?;
            at = at.map(|offset| offset + 1);
            continue;
        };
        // (5), (6)
        let found = settings.extend("4", matched, at.old + at.new, &mut run)?;
        if found.end() <= run.encoded() {
            run.correct_generally(found, (settings.correction == Correction::General).then_some(settings.price))?;
        } else if settings.correction == Correction::Off {
            run.encode("6a", found)?;
        } else {
            run.encode_or_correct_tail(found)?;
        }
        // (7)
        let forward = found.end() - matched.new;
        at = Sides::from_fn(|side| (matched[side] + forward).max(at[side] + 1));
    }
    run.finish("8")
}
