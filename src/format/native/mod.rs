//! deltaview's own format. docs/native-format.md describes its bytes.
//!
//! Whatever a decoder recomputes is part of the format: the models, the recent diagonals and the containers' recipes.
//! A change to any of them needs a new version, with the old code kept for old patches.

mod block;
mod header;
mod instruction;
mod job;
mod layer;
mod left_packed;
mod model;
mod opening;
mod packing;
mod streams;
#[cfg(test)]
mod tests;
mod write;

use std::borrow::Cow;

use header::Header;
use job::Job;
use layer::Layer;
use packing::Packed;

use super::PatchError;
use super::account::{Account, Unpacked};
use super::buffers::zeros;
use super::target::Target;
use crate::base::reader::Reader;
use crate::base::{Limits, Progress};
use crate::container::{Level, Opened};

pub(crate) use header::{LATEST_VERSION, recognises};
pub(crate) use left_packed::LeftPacked;
pub(crate) use write::unpack;
pub(super) use write::write;

/// The new file is coded in blocks of this size, so that applying needs memory for only one.
const BLOCK: usize = 64 << 20;

type Sink<'a> = &'a mut dyn FnMut(Vec<u8>) -> Result<(), PatchError>;

fn block_size(is_in_place: bool) -> usize {
    if is_in_place { usize::MAX } else { BLOCK }
}

/// Opens a file's containers and closes them again, without the search for matches that a patch has in between.
#[cfg(any(test, fuzzing))]
pub(crate) fn reopened(old: &[u8], new: &[u8], room: usize, progress: &Progress) -> Result<Vec<u8>, PatchError> {
    let options = super::Options { room_to_unpack: room, ..super::Options::default() };
    let opening = opening::Opening::new(crate::base::Sides { old, new }, &options, progress)?;
    opening.left_packed(true);
    through_layers(&opening.layers, old, &mut |_| Ok(opening.inner.new.to_vec()), None, progress)
}

/// A new file within the outermost, and the streams that it was opened by.
type Inside = (Vec<u8>, Vec<Opened>);
type Decode<'a> = &'a mut dyn FnMut(&[u8]) -> Result<Vec<u8>, PatchError>;

/// Opens the old file's layers, lets `decode` make the innermost new file, and closes the layers around that.
/// `inside` gets the innermost first.
fn through_layers(
    layers: &[Layer],
    old: &[u8],
    decode: Decode,
    mut inside: Option<&mut Vec<Inside>>,
    progress: &Progress,
) -> Result<Vec<u8>, PatchError> {
    let Some((layer, deeper)) = layers.split_first() else { return decode(old) };
    let (inner_old, opened) = layer.open_old(old, progress)?;
    let inner = through_layers(deeper, &inner_old, decode, inside.as_deref_mut(), progress)?;
    drop(inner_old);
    let (outer, streams) = layer.close(&inner, Level { file: old, opened: &opened }, progress)?;
    if let Some(inside) = inside {
        inside.push((inner, streams));
    }
    Ok(outer)
}

/// What a patch of directories reads. `None` if that is all of the old directory.
pub(crate) fn listing(patch: &[u8], limits: Limits) -> Result<Option<Cow<'_, [u8]>>, PatchError> {
    let mut reader = Reader(patch);
    Header::read(&mut reader)?
        .has_listing
        .then(|| Packed::read(&mut reader, limits)?.unpack(limits.max_size))
        .transpose()
}

/// About the most bytes that applying it holds at once.
pub(crate) fn memory_to_apply(patch: &[u8], limits: Limits) -> Result<usize, PatchError> {
    let Patch { header, layers, blocks, .. } = Patch::parse(patch, limits)?;
    let mut outer = header.identities.map(|identity| identity.len);
    let (mut held, mut most) = (patch.len() + outer.old, 0);
    for layer in &layers {
        let mut working =
            Vec::from_iter(layer.members.iter().map(|it| it.packer.working_memory(it.plain_len, &it.recipe)));
        working.sort_unstable();
        let working: usize = working.iter().rev().take(rayon::current_num_threads()).sum();
        most = most.max(held + layer.inner_lengths.new + 2 * outer.new + working);
        (held, outer) = (held + layer.inner_lengths.old, layer.inner_lengths);
    }
    let is_streamed = layers.is_empty() && !header.is_tree;
    held += block::working_memory(blocks, outer.new.min(BLOCK));
    Ok(most.max(held + outer.new.min(if is_streamed { block_size(header.is_in_place) } else { usize::MAX })))
}

/// Whether the patch is for a directory.
pub(crate) fn is_for_tree(patch: &[u8]) -> bool {
    recognises(patch) && Header::read(&mut Reader(patch)).is_ok_and(|header| header.is_tree)
}

pub(crate) fn is_for_file(patch: &[u8]) -> bool {
    recognises(patch) && Header::read(&mut Reader(patch)).is_ok_and(|header| !header.is_tree)
}

/// Whether these bytes are what the patch makes.
pub(crate) fn makes(patch: &[u8], bytes: &[u8]) -> bool {
    Header::read(&mut Reader(patch)).is_ok_and(|header| header.identities.new.fits(bytes))
}

pub(crate) fn append(bytes: &mut Vec<u8>, block: Vec<u8>) -> Result<(), PatchError> {
    if bytes.is_empty() {
        *bytes = block;
    } else {
        bytes.try_reserve(block.len()).map_err(PatchError::out_of_memory)?;
        bytes.extend(block);
    }
    Ok(())
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let Target { old, bytes, account, unpacked, is_unpacked, stand_in, caveat, limits, progress, .. } = target;
    let mut append = |block| append(bytes, block);
    let parsed = Patch::parse(patch, *limits)?;
    *is_unpacked = !parsed.layers.is_empty();
    if let Some(old) = old {
        *unpacked = parsed.apply(old, account.as_mut(), &mut append, progress)?;
        return Ok(());
    }
    if *is_unpacked {
        *caveat = Some("the lengths and offsets are those of the unpacked containers".into());
    }
    let old_len = parsed.layers.last().map_or(parsed.header.identities.old.len, |layer| layer.inner_lengths.old);
    parsed.decode(stand_in.insert(zeros(old_len)?), false, account.as_mut(), &mut append, progress)
}

/// Gives the new file in parts. Only a return without an error vouches for them.
pub(crate) fn stream(
    old: &[u8],
    patch: &[u8],
    sink: Sink,
    limits: Limits,
    progress: &Progress,
) -> Result<(), PatchError> {
    Patch::parse(patch, limits)?.apply(old, None, sink, progress).map(drop)
}

struct Patch<'a> {
    header: Header,
    /// The outermost first.
    layers: Vec<Layer>,
    /// What each takes in the patch.
    layer_lengths: Vec<usize>,
    blocks: Reader<'a>,
    len: usize,
    limits: Limits,
}

impl<'a> Patch<'a> {
    fn parse(patch: &'a [u8], limits: Limits) -> Result<Patch<'a>, PatchError> {
        let mut reader = Reader(patch);
        let header = Header::read(&mut reader)?;
        header.has_listing.then(|| Packed::read(&mut reader, limits)).transpose()?;
        let count = reader.number()?;
        limits.declared(header.identities.old.len.max(header.identities.new.len))?;
        limits.check_nesting(count)?;
        let read_layer = |_| {
            let before = reader.0.len();
            Layer::read(&mut reader, header.version, limits).map(|layer| (layer, before - reader.0.len()))
        };
        let (layers, layer_lengths) = (0..count).map(read_layer).collect::<Result<_, _>>()?;
        Ok(Patch { header, layers, layer_lengths, blocks: reader, len: patch.len(), limits })
    }

    fn apply(
        &self,
        old: &[u8],
        mut account: Option<&mut Account>,
        sink: Sink,
        progress: &Progress,
    ) -> Result<Vec<Unpacked>, PatchError> {
        let identities = &self.header.identities;
        if !identities.old.fits(old) {
            return Err(if identities.new.fits(old) { PatchError::AlreadyPatched } else { PatchError::WrongDigest });
        }
        let mut result = header::Digester::default();
        let mut emit = |part: Vec<u8>| {
            result.update(&part);
            // The last part is checked before it leaves, and most files have only one.
            if result.len >= identities.new.len && result.finish() != identities.new {
                return Err(PatchError::damaged("the result does not have the digest that it states"));
            }
            sink(part)
        };
        if self.layers.is_empty() {
            self.decode(old, true, account, &mut emit, progress)?;
            return emit(Vec::new()).map(|()| Vec::new());
        }
        let mut inside = account.is_some().then(Vec::new);
        let mut decode = |old: &[u8]| {
            let mut inner = Vec::new();
            self.decode(old, true, account.as_deref_mut(), &mut |block| append(&mut inner, block), progress)?;
            Ok(inner)
        };
        let outer = through_layers(&self.layers, old, &mut decode, inside.as_mut(), progress)?;
        if outer.len() != identities.new.len {
            return Err(PatchError::damaged("the result does not have the length that it states"));
        }
        emit(outer)?;
        let Some((account, inside)) = account.zip(inside) else { return Ok(Vec::new()) };
        let levels = inside.into_iter().zip(self.layers.iter().rev().zip(self.layer_lengths.iter().rev()));
        let moved_out = levels.map(|((new, opened), (layer, &layer_len))| {
            let recipes = layer.members.iter().map(|member| member.recipe.len());
            account.move_out(new, opened, (recipes.collect(), layer_len), self.len)
        });
        Ok(moved_out.collect::<Vec<_>>().into_iter().rev().collect())
    }

    /// Without the real old file, the commands and costs are right but the bytes are not.
    fn decode(
        &self,
        old: &[u8],
        is_old_real: bool,
        mut account: Option<&mut Account>,
        sink: Sink,
        progress: &Progress,
    ) -> Result<(), PatchError> {
        let total = self.layers.last().map_or(self.header.identities.new.len, |layer| layer.inner_lengths.new);
        let (mut reader, size) = (self.blocks, block_size(self.header.is_in_place));
        for start in (0..total).step_by(size) {
            let job = Job { old, start, len: size.min(total - start), total, limits: self.limits, progress };
            sink(block::read(&mut reader, job, is_old_real, account.as_deref_mut())?)?;
        }
        if reader.is_empty() { Ok(()) } else { Err(PatchError::damaged("bytes follow its last block")) }
    }
}
