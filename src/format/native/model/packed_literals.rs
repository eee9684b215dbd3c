//! The light model leaves added bytes to a compressor, which is both quicker and smaller than it would be.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::Pace;
use super::literals::WORK;
use crate::base::reader::Reader;
use crate::delta::{Command, Effort, Source};
use crate::format::PatchError;
use crate::format::account::Account;
use crate::format::meter::Meter;
use crate::format::native::packing::{Packed, pack, pack_after};
use crate::format::native::streams;

/// The old bytes that the compressor may copy from, for each added one and in all.
const SURROUNDINGS_RATIO: usize = 64;
const MOST_SURROUNDINGS: usize = 2 << 20;
/// The old file is weighed in pieces of this size, or in this many larger ones.
const PIECE: usize = 2048;
const MOST_PIECES: usize = 1 << 16;

fn adds(commands: &[Command]) -> impl Iterator<Item = &Command> {
    commands.iter().filter(|command| command.source == Source::Add)
}

/// The parts of the old file that are nearest to where the adds go. New text is most like the text that it joins.
fn surroundings<'a>(commands: &[Command], old: &'a [u8]) -> Cow<'a, [u8]> {
    let budget = (adds(commands).map(|add| add.len).sum::<usize>() * SURROUNDINGS_RATIO).min(MOST_SURROUNDINGS);
    if old.len() <= budget {
        return old.into();
    }
    let piece = PIECE.max(old.len() / MOST_PIECES);
    // By piece of the old file: how many bytes are added there, and then also nearby.
    let (mut weights, mut place) = (vec![0; old.len() / piece + 1], 0);
    for command in commands {
        place = command.old_range().map_or(place, |source| source.end);
        weights[place / piece] += if command.source == Source::Add { (command.len as u64) << 16 } else { 0 };
    }
    let fade = |carried: u64, weight: &mut u64| {
        *weight += carried - carried / 4;
        *weight
    };
    weights.iter_mut().fold(0, fade);
    weights.iter_mut().rfold(0, fade);
    let mut pieces: Vec<_> = weights.into_iter().zip(old.chunks(piece)).enumerate().collect();
    pieces.sort_by_key(|&(_, (weight, _))| Reverse(weight));
    pieces.truncate(budget / piece);
    pieces.sort_by_key(|&(number, _)| number);
    pieces.into_iter().map(|(_, (_, bytes))| bytes).collect::<Vec<_>>().concat().into()
}

pub(super) fn write(commands: &[Command], added: &[u8], pace: Pace) -> Result<Vec<u8>, PatchError> {
    let is_few = (1..MOST_SURROUNDINGS / 4).contains(&added.len());
    let after_old = || is_few.then(|| pack_after(&surroundings(commands, pace.job.old), added, Effort::Balanced));
    let (alone, after_old) = rayon::join(|| pack(added, 3, Effort::Balanced), after_old);
    pace.job.progress.count(added.len() * WORK, pace.total)?;
    Ok(after_old.transpose()?.into_iter().fold(alone?, |alone, other| std::cmp::min_by_key(alone, other, Vec::len)))
}

/// Returns the block, with only its plain copies and its adds made.
pub(super) fn read(
    part: &[u8],
    commands: &[Command],
    pace: Pace,
    mut account: Option<&mut Account>,
) -> Result<Vec<u8>, PatchError> {
    let job = pace.job;
    let packed = Packed::read(&mut Reader(part), job.limits)?;
    let prefix = if packed.reads_old() { surroundings(commands, job.old) } else { Cow::default() };
    let plain = packed.unpack_after(&prefix, job.len)?;
    let mut meter = Meter::new(&plain, part.len(), account.as_ref().map(|account| account.estimator));
    let (mut draft, mut added) = (streams::copy(commands, job)?, Reader(&plain));
    for add in adds(commands) {
        streams::add(&mut draft, add, &mut added, &mut meter, account.as_deref_mut())?;
    }
    job.progress.count(plain.len() * WORK, pace.total)?;
    if added.is_empty() { Ok(draft) } else { Err(PatchError::damaged("a stream is too long")) }
}
