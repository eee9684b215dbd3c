//! The correcting 1.5-pass algorithm (Ajtai et al., figure 8), with checkpointing (section 8).
//!
//! ```text
//! old  ABCxyABCDEFG     The table offers the first ABC, so ABC is copied from 0.
//! new  ABCDEFG          The seed DE then extends back over that copy, and one copy replaces both.
//! ```
//!
//! Linear time, and constant space beside the inputs and the delta.

use super::Settings;
use crate::delta::footprint::{Checkpoints, OffsetTable, Seeds};
use crate::delta::lookback::Lookback;
use crate::delta::{Command, Delta, Event};
use crate::text::bytes::{common_prefix, common_suffix};
use crate::trace::{Observer, Stopped};

const PROGRESS_EVERY: usize = 1 << 16;
/// Backward extension over encoded bytes may compare this many bytes for each byte of the new file.
/// The paper leaves it unbounded, which crafted inputs make quadratic.
const BACKWARD_ALLOWANCE: usize = 32;

pub(crate) fn run(
    old: &[u8],
    new: &[u8],
    settings: Settings,
    observer: &mut impl Observer<Event>,
) -> Result<Delta, Stopped> {
    let (mut old_seeds, mut new_seeds) = (Seeds::new(old, settings.seed), Seeds::new(new, settings.seed));
    let footprints = (2 * old.len()).max(1024);
    let slots = settings.table.min(footprints);
    let checkpoints = Checkpoints::new(slots, footprints.div_ceil(slots), &mut new_seeds);

    // (1) Keep the first offset of each checkpoint in the old file.
    observer.progress().begin("indexing the old file");
    let mut table = OffsetTable::new(slots);
    for at in 0..old_seeds.count() {
        if at.is_multiple_of(PROGRESS_EVERY) {
            observer.progress().advance(at, old.len())?;
        }
        if let Some(slot) = checkpoints.slot(old_seeds.hash_at(at)).filter(|&slot| table.get(slot).is_none()) {
            table.set(slot, at);
        }
    }

    // (2)
    observer.progress().begin("matching");
    let mut buffer = Lookback::new(settings.buffer);
    let (mut at, mut report_at, mut spent) = (0, 0, 0);
    while at < new_seeds.count() {
        if at >= report_at {
            observer.progress().advance(at, new.len())?;
            report_at = at + PROGRESS_EVERY;
        }
        // (3), (4) Look the seed up, and check that it really is the same.
        let Some(from) = checkpoints.slot(new_seeds.hash_at(at)).and_then(|slot| table.get(slot)) else {
            at += 1;
            continue;
        };
        let forward = common_prefix(&old[from..], &new[at..]);
        if forward < settings.seed {
            observer.event(|| Event::FalseFootprint)?;
            at += 1;
            continue;
        }
        // (5) Extend backwards too, as far as a correction could still use it.
        let encoded = buffer.encoded();
        let limit = buffer.reach().max(encoded.saturating_sub(at * BACKWARD_ALLOWANCE - spent));
        let backward = common_suffix(&old[..from], &new[limit..at]);
        let copy = Command::copy(at - backward, backward + forward, from - backward);
        spent += encoded.saturating_sub(copy.at);
        // (6)
        if copy.at >= encoded {
            buffer.encode(copy);
            observer.event(|| Event::Encoded)?;
        } else {
            let absorbed = buffer.correct_tail(copy);
            observer.event(|| if absorbed { Event::TailCorrection } else { Event::Encoded })?;
        }
        // (7)
        at = copy.end();
    }
    // (8)
    Ok(buffer.finish(new.len()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{noise, related_pair, seeded};
    use crate::trace::{Progress, Silent};

    fn delta(old: &[u8], new: &[u8], seed: usize, table: usize) -> Delta {
        run(old, new, Settings { seed, table, buffer: 256 }, &mut Silent(&Progress::default())).unwrap()
    }

    #[test]
    fn finds_the_five_commands_of_section_2_1_1() {
        let found = delta(b"ABCDEFGHIJKLMNOP", b"QWIJKLMNOBCDEFGHZDEFGHIJKL", 2, 1 << 20);
        let (add, copy) = (Command::add, Command::copy);
        assert_eq!(found.commands(), [add(0..2), copy(2, 7, 8), copy(9, 7, 1), add(16..17), copy(17, 9, 3)]);
    }

    #[test]
    fn repairs_the_spurious_match_of_section_4_3() {
        assert_eq!(delta(b"ABCXYABCDEFG", b"ABCDEFG", 2, 1 << 20).commands(), [Command::copy(0, 7, 5)]);
    }

    #[test]
    fn checkpoints_cover_a_file_far_larger_than_the_table() {
        let (x, y) = (noise(1, 100_000), noise(2, 100_000));
        let found = delta(&[&x[..], &y].concat(), &[&y[..], &x].concat(), 16, 256);
        assert_eq!(found.commands(), [Command::copy(0, 100_000, 100_000), Command::copy(100_000, 100_000, 0)]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_delta_rebuilds_the_new_file((old, new) in related_pair(), seed in 1..20usize, table in 1..3000usize) {
            prop_assert_eq!(delta(&old, &new, seed, table).apply(&old, &new), new);
        }
    }
}
