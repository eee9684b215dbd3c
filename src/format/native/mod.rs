//! deltaview's own format. docs/native-format.md describes its bytes.
//!
//! Whatever a decoder recomputes is part of the format: the model, the address caches and the deflate
//! predictor. A change to any of them needs a new version, with the old code kept for old patches.

mod block;

mod header;
mod instruction;
mod job;
mod layer;
mod model;
mod packing;
mod streams;
#[cfg(test)]
mod tests;

use std::borrow::{Borrow, Cow};

use header::{Header, Identity};
use job::Job;
use layer::Layer;

use super::account::Account;
use super::buffers::zeros;
use super::target::Target;
use super::target::Unpacked;
use super::{Options, PatchError};
use crate::base::reader::{Reader, write_number};
use crate::base::{Limits, Progress, Sides, Stopped};
use crate::delta::{Delta, Halt};

pub(super) use header::recognises;

/// The new file is coded in blocks of this size, so that applying needs memory for only one.
const BLOCK: usize = 64 << 20;

type Sink<'a> = &'a mut dyn FnMut(Vec<u8>) -> Result<(), PatchError>;

/// Writes a patch, and proves it by decoding it. `find` gets the files as they are once unpacked.
pub(super) fn write<D: Borrow<Delta>>(
    files: Sides<&[u8]>,
    find: impl FnOnce(Sides<&[u8]>) -> Result<D, Halt>,
    options: &Options,
    progress: &Progress,
) -> Result<Vec<u8>, PatchError> {
    // The digests fill the time in which the other work keeps only one core busy.
    let (identities, body) = std::thread::scope(|scope| {
        let digests = scope.spawn(|| files.map(|file| Identity::on_one_core(file)));
        let body = write_body(files, find, options, progress);
        (digests.join().map_err(|_| PatchError::FailedCheck), body)
    });
    let (body, (layers, inner)) = body?;
    let header = Header { identities: identities?, is_tree: options.is_tree, is_in_place: options.in_place };
    let out = [header.to_bytes(), body].concat();
    progress.begin("checking the patch");
    let (patch, mut unchecked) = (Patch::parse(&out, options.limits)?, &inner.new[..]);
    let mut compare = |block: Vec<u8>| {
        unchecked = unchecked.strip_prefix(&block[..]).ok_or(PatchError::FailedCheck)?;
        Ok(())
    };
    patch.decode(&inner.old, true, None, &mut compare, progress)?;
    // Each layer's streams were rebuilt when it was opened.
    if unchecked.is_empty() && patch.layers == layers { Ok(out) } else { Err(PatchError::FailedCheck) }
}

/// All that follows the header, and the files that its blocks are between.
fn write_body<'a, D: Borrow<Delta>>(
    files: Sides<&'a [u8]>,
    find: impl FnOnce(Sides<&[u8]>) -> Result<D, Halt>,
    options: &Options,
    progress: &Progress,
) -> Result<(Vec<u8>, Opened<'a>), PatchError> {
    progress.begin("looking for containers");
    let (layers, opened) = open(files, options, progress)?;
    let inner = opened.map(|file| &file[..]);
    let (delta, mut out) = (find(inner)?, Vec::new());
    write_number(&mut out, layers.len());
    for layer in &layers {
        layer.write(&mut out, options.effort)?;
    }
    progress.begin("writing the patch");
    let size = block_size(options.in_place);
    for start in (0..inner.new.len()).step_by(size) {
        let job = Job {
            old: inner.old,
            start,
            len: size.min(inner.new.len() - start),
            total: inner.new.len(),
            limits: options.limits,
            progress,
        };
        block::write(&mut out, delta.borrow(), &inner.new[start..start + job.len], job, options)?;
    }
    Ok((out, (layers, opened)))
}

fn block_size(is_in_place: bool) -> usize {
    if is_in_place { usize::MAX } else { BLOCK }
}

type Opened<'a> = (Vec<Layer>, Sides<Cow<'a, [u8]>>);

fn open<'a>(files: Sides<&'a [u8]>, options: &Options, progress: &Progress) -> Result<Opened<'a>, Stopped> {
    let (mut layers, mut inner) = (Vec::new(), files.map(|&file| Cow::from(file)));
    while !options.in_place
        && options.room_to_unpack > 0
        && layers.len() < options.limits.max_nesting
        && let Some((layer, opened)) = Layer::open(inner.map(|file| &file[..]), options.room_to_unpack, progress)?
    {
        layers.push(layer);
        inner = Sides { old: opened.old.into(), new: opened.new.into() };
    }
    Ok((layers, inner))
}

/// The files that a patch's commands are between, if it opens containers.
pub(crate) fn unpack(
    files: Sides<&[u8]>,
    options: &Options,
    progress: &Progress,
) -> Result<Option<Sides<Vec<u8>>>, Stopped> {
    progress.begin("looking for containers");
    let (layers, Sides { old, new }) = open(files, options, progress)?;
    Ok((!layers.is_empty()).then(|| Sides { old: old.into_owned(), new: new.into_owned() }))
}

/// Opens a file's containers and closes them again, without the search for matches that a patch has in between.
#[cfg(any(test, fuzzing))]
pub(crate) fn reopened(file: &[u8], room: usize, progress: &Progress) -> Result<Vec<u8>, PatchError> {
    let (layers, inner) =
        open(Sides { old: &[], new: file }, &Options { room_to_unpack: room, ..Options::default() }, progress)?;
    Ok(layer::close_all(&layers, inner.new.into_owned(), None, 0, progress)?.0)
}

/// Whether the patch is for a directory.
pub(crate) fn is_for_tree(patch: &[u8]) -> bool {
    recognises(patch) && Header::read(&mut Reader(patch)).is_ok_and(|header| header.is_tree)
}

/// Whether these bytes are what the patch makes.
pub(crate) fn makes(patch: &[u8], bytes: &[u8]) -> bool {
    Header::read(&mut Reader(patch)).is_ok_and(|header| header.identities.new.fits(bytes))
}

fn append(bytes: &mut Vec<u8>, block: Vec<u8>) -> Result<(), PatchError> {
    if bytes.is_empty() {
        *bytes = block;
    } else {
        bytes.try_reserve(block.len()).map_err(PatchError::out_of_memory)?;
        bytes.extend(block);
    }
    Ok(())
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let Target { old, bytes, account, unpacked, stand_in, caveat, limits, progress, .. } = target;
    let mut append = |block| append(bytes, block);
    let parsed = Patch::parse(patch, *limits)?;
    if let Some(old) = old {
        *unpacked = parsed.apply(old, account.as_mut(), &mut append, progress)?;
        return Ok(());
    }
    if !parsed.layers.is_empty() {
        *caveat = Some("the lengths and offsets are those of the unpacked containers".into());
    }
    let old_len = parsed.layers.last().map_or(parsed.header.identities.old.len, |layer| layer.inner_lengths.old);
    parsed.decode(stand_in.insert(zeros(old_len)?), false, account.as_mut(), &mut append, progress)
}

/// Gives the new file in parts. Only a return without an error vouches for them.
pub(super) fn stream(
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
    blocks: Reader<'a>,
    len: usize,
    limits: Limits,
}

impl<'a> Patch<'a> {
    fn parse(patch: &'a [u8], limits: Limits) -> Result<Patch<'a>, PatchError> {
        let mut reader = Reader(patch);
        let (header, count) = (Header::read(&mut reader)?, reader.number()?);
        limits.declared(header.identities.old.len.max(header.identities.new.len))?;
        limits.check_nesting(count)?;
        let layers = (0..count).map(|_| Layer::read(&mut reader, limits)).collect::<Result<_, _>>()?;
        Ok(Patch { header, layers, blocks: reader, len: patch.len(), limits })
    }

    fn apply(
        &self,
        old: &[u8],
        mut account: Option<&mut Account>,
        sink: Sink,
        progress: &Progress,
    ) -> Result<Option<Unpacked>, PatchError> {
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
            return emit(Vec::new()).map(|()| None);
        }
        let inner_old =
            self.layers.iter().try_fold(Cow::from(old), |old, layer| layer.open_old(&old).map(Cow::from))?;
        let mut inner = Vec::new();
        self.decode(&inner_old, true, account.as_deref_mut(), &mut |block| append(&mut inner, block), progress)?;
        let (outer, unpacked) = layer::close_all(&self.layers, inner, account, self.len, progress)?;
        if outer.len() != identities.new.len {
            return Err(PatchError::damaged("the result does not have the length that it states"));
        }
        emit(outer).map(|()| unpacked)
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
