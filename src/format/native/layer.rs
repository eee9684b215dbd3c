//! One level of containers: the streams that are replaced by their plain bytes in both files before they are compared.

use rayon::prelude::*;

use super::packing::{Packed, pack};
use crate::base::reader::{Reader, write_counted, write_number};
use crate::base::{Limits, Progress, Sides};
use crate::container::{self, Opened, Packer};
use crate::delta::Effort;
use crate::format::PatchError;

/// Offsets within a stream have 32 bits.
pub(super) const LARGEST_ROOM: usize = u32::MAX as usize;

#[derive(PartialEq, Eq)]
pub(super) struct Layer {
    pub inner_lengths: Sides<usize>,
    /// The bytes before each opened stream of the old file, since the last.
    pub old_gaps: Vec<(usize, Packer)>,
    /// The offsets of old streams that stay packed where they are. Their plain bytes follow the file, to be copied from.
    pub sources: Vec<(usize, Packer)>,
    pub members: Vec<Member>,
}

/// An opened stream of the new file.
#[derive(PartialEq, Eq)]
pub(super) struct Member {
    pub gap: usize,
    pub plain_len: usize,
    pub packer: Packer,
    pub recipe: Vec<u8>,
}

impl Layer {
    pub(super) fn fits_first_version(&self) -> bool {
        let is_styled = |member: &Member| member.packer == Packer::Deflate && !container::is_guided(&member.recipe);
        self.sources.is_empty()
            && self.old_gaps.iter().all(|it| it.1 == Packer::Deflate)
            && self.members.iter().all(is_styled)
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, version: u8, effort: Effort) -> Result<(), PatchError> {
        let (mut plain, members) = (Vec::new(), || self.members.iter());
        let counts = [self.inner_lengths.old, self.inner_lengths.new, self.old_gaps.len(), self.members.len()];
        let numbers = counts.into_iter().chain(self.old_gaps.iter().map(|it| it.0));
        let numbers = numbers.chain(members().map(|member| member.gap)).chain(members().map(|member| member.plain_len));
        numbers.for_each(|number| write_number(&mut plain, number));
        members().for_each(|member| write_counted(&mut plain, &member.recipe));
        if version > 1 {
            plain.extend(self.old_gaps.iter().map(|it| it.1).chain(members().map(|it| it.packer)).map(|it| it as u8));
            for &(offset, packer) in &self.sources {
                write_number(&mut plain, offset);
                plain.push(packer as u8);
            }
        }
        out.extend(pack(&plain, 1, effort)?);
        Ok(())
    }

    pub(super) fn read(reader: &mut Reader, version: u8, limits: Limits) -> Result<Layer, PatchError> {
        let plain = Packed::read(reader, limits)?.unpack(LARGEST_ROOM)?;
        let mut reader = Reader(&plain);
        let (inner_lengths, counts) = (
            Sides { old: limits.declared(reader.number()?)?, new: limits.declared(reader.number()?)? },
            [reader.number()?, reader.number()?],
        );
        let mut numbers = |count: usize| (0..count).map(|_| reader.number()).collect::<Result<Vec<_>, _>>();
        let (old_gaps, gaps, lengths) = (numbers(counts[0])?, numbers(counts[1])?, numbers(counts[1])?);
        let packer = Packer::Deflate;
        let member = |(gap, plain_len)| Ok(Member { gap, plain_len, packer, recipe: reader.counted()?.into() });
        let members = gaps.into_iter().zip(lengths).map(member).collect::<Result<_, PatchError>>()?;
        let old_gaps = old_gaps.into_iter().map(|gap| (gap, packer)).collect();
        let mut layer = Layer { inner_lengths, old_gaps, sources: Vec::new(), members };
        if version > 1 {
            for packer in
                layer.old_gaps.iter_mut().map(|it| &mut it.1).chain(layer.members.iter_mut().map(|it| &mut it.packer))
            {
                *packer = read_packer(&mut reader)?;
            }
            while !reader.is_empty() {
                layer.sources.push((reader.number()?, read_packer(&mut reader)?));
            }
        }
        Ok(layer)
    }

    /// The inner old file, and the streams whose plain bytes it has.
    pub(super) fn open_old(&self, old: &[u8], progress: &Progress) -> Result<(Vec<u8>, Vec<Opened>), PatchError> {
        let (mut inner, mut opened, mut room, mut done) = (Vec::new(), Vec::new(), self.inner_lengths.old, 0usize);
        let lacking = || PatchError::damaged("it names a stream that the old file lacks");
        let mut append = |inner: &mut Vec<u8>, start: usize, packer: Packer| {
            progress.check()?;
            let (plain, len) =
                packer.unpack(old.get(start..).ok_or_else(lacking)?, &mut room).map_err(|_| lacking())?;
            opened.push(Opened { packer, outer: start..start + len, inner: inner.len()..inner.len() + plain.len() });
            super::append(inner, plain).map(|()| start + len)
        };
        for &(gap, packer) in &self.old_gaps {
            inner.extend_from_slice(old.get(done..done + gap).ok_or_else(lacking)?);
            done = append(&mut inner, done + gap, packer)?;
        }
        inner.extend_from_slice(&old[done..]);
        self.sources.iter().try_for_each(|&(start, packer)| append(&mut inner, start, packer).map(drop))?;
        Ok((inner, opened))
    }

    /// The outer new file and its streams. `old` is the outer old file, with what `open_old` opened of it.
    pub(super) fn close(
        &self,
        inner: &[u8],
        old: container::Level,
        progress: &Progress,
    ) -> Result<(Vec<u8>, Vec<Opened>), PatchError> {
        let damaged = || PatchError::damaged("a compressed stream cannot be rebuilt");
        let (mut places, mut at) = (Vec::new(), 0usize);
        for member in &self.members {
            let end = Some(at + member.gap + member.plain_len).filter(|&end| end <= inner.len()).ok_or_else(damaged)?;
            places.push(end - member.plain_len..end);
            at = end;
        }
        progress.begin_steps("packing again", self.members.iter().map(|member| member.plain_len).sum());
        let guides = container::old_streams(old.file, old.opened);
        let members = self.members.par_iter().zip(&places);
        let streams: Option<Vec<_>> = members
            .map(|(it, place)| it.packer.rebuild(&inner[place.clone()], &it.recipe, &guides, progress))
            .collect();
        progress.check()?;
        let streams = streams.ok_or_else(damaged)?;
        let (outer, ranges) = container::splice(inner, places.iter().cloned().zip(streams.iter().map(Vec::as_slice)));
        let opened = self.members.iter().zip(ranges).zip(places);
        Ok((outer, opened.map(|((member, outer), inner)| Opened { packer: member.packer, outer, inner }).collect()))
    }
}

fn read_packer(reader: &mut Reader) -> Result<Packer, PatchError> {
    let unknown =
        PatchError::Unsupported { feature: "a kind of container in it", remedy: "apply it with a newer deltaview" };
    Packer::ALL.get(usize::from(reader.byte()?)).copied().ok_or(unknown)
}
