//! One level of containers: the deflate streams that are replaced by their plain bytes in both files
//! before they are compared. A stream that both files have stays as it is, and is simply copied.

use std::ops::Range;

use foldhash::HashMap;
use rayon::prelude::*;

use super::packing::{Packed, pack};
use crate::base::reader::{Reader, write_counted, write_number};
use crate::base::{Limits, Progress, Side, Sides, Stopped};
use crate::container::{self, deflate};
use crate::delta::Effort;
use crate::format::PatchError;
use crate::format::account::Account;
use crate::format::costs::{Charges, Costs};
use crate::format::target::Unpacked;

/// A shorter stream costs less than opening it does.
const SHORTEST_STREAM: usize = 48;
/// Offsets within a stream have 32 bits.
const LARGEST_ROOM: usize = u32::MAX as usize;

#[derive(PartialEq, Eq)]
pub(super) struct Layer {
    pub inner_lengths: Sides<usize>,
    /// The bytes before each opened stream of the old file, since the last.
    old_gaps: Vec<usize>,
    members: Vec<Member>,
}

/// An opened stream of the new file.
#[derive(PartialEq, Eq)]
struct Member {
    gap: usize,
    plain_len: usize,
    recipe: Vec<u8>,
}

/// A layer, and the files inside it.
type Opening = (Layer, Sides<Vec<u8>>);

impl Layer {
    /// `None` if there is nothing to open. Each file may grow by `room` bytes.
    pub(super) fn open(files: Sides<&[u8]>, room: usize, progress: &Progress) -> Result<Option<Opening>, Stopped> {
        let room = room.min(LARGEST_ROOM);
        let new = container::streams(files.new, room);
        let streams = Sides { old: if new.is_empty() { Vec::new() } else { container::streams(files.old, room) }, new };
        let changed = |side: Side| {
            let (mut others, mut room) = (HashMap::<&[u8], usize>::default(), room);
            streams[side.other()]
                .iter()
                .for_each(|stream| *others.entry(&files[side.other()][stream.clone()]).or_default() += 1);
            // Of an old stream's twins, those that the new file lacks may have become something else.
            let is_changed = |stream: &&Range<usize>| match others.get_mut(&files[side][(*stream).clone()]) {
                Some(count @ 1..) => {
                    *count -= usize::from(side == Side::Old);
                    false
                }
                _ => stream.len() >= SHORTEST_STREAM,
            };
            let inflate = |stream: &Range<usize>| {
                let mut plain = Vec::new();
                let len = container::inflate(&files[side][stream.clone()], &mut plain, &mut room)?;
                (len == stream.len()).then(|| (stream.clone(), plain))
            };
            streams[side].iter().filter(is_changed).filter_map(inflate).collect::<Vec<_>>()
        };
        let (old, new) = rayon::join(|| changed(Side::Old), || changed(Side::New));
        let total = new.iter().map(|stream| stream.0.len()).sum();
        let with_recipe = |(stream, plain): (Range<usize>, Vec<u8>)| {
            let recipe = deflate::recipe(&files.new[stream.clone()], &plain, 32 + stream.len() / 2, progress);
            progress.count(stream.len(), total).ok().and(recipe).map(|recipe| ((stream, plain), recipe))
        };
        let (new, recipes): (Vec<_>, Vec<_>) = new.into_par_iter().filter_map(with_recipe).unzip();
        progress.check()?;
        if new.is_empty() {
            return Ok(None);
        }
        let ((old, old_gaps), (inner_new, gaps)) = (splice(files.old, &old), splice(files.new, &new));
        let member =
            |((gap, stream), recipe): ((usize, (_, Vec<u8>)), _)| Member { gap, plain_len: stream.1.len(), recipe };
        let members = gaps.into_iter().zip(new).zip(recipes).map(member).collect();
        let inner = Sides { old, new: inner_new };
        Ok(Some((Layer { inner_lengths: inner.map(Vec::len), old_gaps, members }, inner)))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, effort: Effort) -> Result<(), PatchError> {
        let (mut plain, members) = (Vec::new(), || self.members.iter());
        let counts = [self.inner_lengths.old, self.inner_lengths.new, self.old_gaps.len(), self.members.len()];
        let numbers = counts.into_iter().chain(self.old_gaps.iter().copied());
        let numbers = numbers.chain(members().map(|member| member.gap)).chain(members().map(|member| member.plain_len));
        numbers.for_each(|number| write_number(&mut plain, number));
        members().for_each(|member| write_counted(&mut plain, &member.recipe));
        out.extend(pack(&plain, 1, effort)?);
        Ok(())
    }

    pub(super) fn read(reader: &mut Reader, limits: Limits) -> Result<Layer, PatchError> {
        let plain = Packed::read(reader, limits)?.unpack(LARGEST_ROOM)?;
        let mut reader = Reader(&plain);
        let (inner_lengths, counts) = (
            Sides { old: limits.declared(reader.number()?)?, new: limits.declared(reader.number()?)? },
            [reader.number()?, reader.number()?],
        );
        let mut numbers = |count: usize| (0..count).map(|_| reader.number()).collect::<Result<Vec<_>, _>>();
        let (old_gaps, gaps, lengths) = (numbers(counts[0])?, numbers(counts[1])?, numbers(counts[1])?);
        let member = |(gap, plain_len)| Ok(Member { gap, plain_len, recipe: reader.counted()?.into() });
        let members = gaps.into_iter().zip(lengths).map(member).collect::<Result<_, PatchError>>()?;
        Ok(Layer { inner_lengths, old_gaps, members })
    }

    pub(super) fn open_old(&self, old: &[u8]) -> Result<Vec<u8>, PatchError> {
        let (mut rest, mut inner, mut room) = (Reader(old), Vec::new(), self.inner_lengths.old);
        for &gap in &self.old_gaps {
            inner.extend_from_slice(rest.take(gap)?);
            let len = container::inflate(rest.0, &mut inner, &mut room);
            rest.take(len.ok_or_else(|| PatchError::damaged("it names a stream that the old file lacks"))?)?;
        }
        inner.extend_from_slice(rest.0);
        Ok(inner)
    }

    /// The outer file, and each part's place in the inner file and its length in the outer.
    fn close(&self, inner: &[u8], progress: &Progress) -> Result<(Vec<u8>, Vec<Part>), PatchError> {
        let damaged = || PatchError::damaged("a compressed stream cannot be rebuilt");
        let (mut places, mut at) = (Vec::new(), 0usize);
        for member in &self.members {
            let end = Some(at + member.gap + member.plain_len).filter(|&end| end <= inner.len()).ok_or_else(damaged)?;
            places.push(end - member.plain_len..end);
            at = end;
        }
        let rebuild = |(member, place): (&Member, &Range<usize>)| {
            deflate::rebuild(&inner[place.clone()], &member.recipe, progress)
        };
        let streams: Option<Vec<Vec<u8>>> = self.members.par_iter().zip(&places).map(rebuild).collect();
        progress.check()?;
        let streams: Vec<_> = places.into_iter().zip(streams.ok_or_else(damaged)?).collect();
        let parts = streams.iter().map(|(inner, stream)| Part { inner: inner.clone(), outer_len: stream.len() });
        Ok((splice(inner, &streams).0, parts.collect()))
    }
}

struct Part {
    inner: Range<usize>,
    outer_len: usize,
}

/// Replaces ranges of a file. Also returns the gap before each.
fn splice(file: &[u8], replacements: &[(Range<usize>, Vec<u8>)]) -> (Vec<u8>, Vec<usize>) {
    let (mut pieces, mut gaps, mut done) = (Vec::new(), Vec::new(), 0);
    for (range, bytes) in replacements {
        pieces.extend([&file[done..range.start], bytes]);
        gaps.push(range.start - std::mem::replace(&mut done, range.end));
    }
    pieces.push(&file[done..]);
    (pieces.concat(), gaps)
}

/// Makes the real new file from the innermost one, and moves the account's charges out with it.
pub(super) fn close_all(
    layers: &[Layer],
    mut inner: Vec<u8>,
    mut account: Option<&mut Account>,
    patch_len: usize,
    progress: &Progress,
) -> Result<(Vec<u8>, Option<Unpacked>), PatchError> {
    let mut unpacked = None;
    for layer in layers.iter().rev() {
        let (outer, parts) = layer.close(&inner, progress)?;
        let new = std::mem::replace(&mut inner, outer);
        if let Some(account) = &mut account {
            let costs = std::mem::take(&mut account.charges).close(patch_len, account.is_apportioned);
            (account.charges, account.is_apportioned) = (move_out(&costs, &parts, new.len()), true);
            unpacked =
                Some(Unpacked { new, costs, first_member: parts.first().map_or(0..0, |part| part.inner.clone()) });
        }
    }
    Ok((inner, unpacked))
}

/// Within a stream, a charge keeps its relative place.
fn move_out(costs: &Costs, parts: &[Part], inner_len: usize) -> Charges {
    let (mut charges, mut parts, mut done) = (Charges::default(), parts.iter().peekable(), Sides::<usize>::default());
    for (at, bytes) in costs.charges().filter(|charge| charge.0 <= inner_len) {
        while let Some(part) = parts.next_if(|part| part.inner.end <= at) {
            done = Sides { old: part.inner.end, new: done.new + part.inner.start - done.old + part.outer_len };
        }
        let offset = match parts.peek().filter(|part| part.inner.start <= at) {
            Some(part) => part.inner.start + (at - part.inner.start) * part.outer_len / part.inner.len(),
            None => at,
        };
        charges.charge(done.new + offset - done.old, bytes);
    }
    charges
}
