//! Makes a native patch, and proves it by decoding it.

use std::borrow::Borrow;

use super::header::{Header, Identity};
use super::job::Job;
use super::left_packed::LeftPacked;
use super::opening::Opening;
use super::packing::pack;
use super::{Patch, block, block_size};
use crate::base::reader::write_number;
use crate::base::{Progress, Sides};
use crate::delta::{Delta, Halt};
use crate::format::{Options, PatchError};

/// All that follows the header.
struct Body<'a> {
    version: u8,
    bytes: Vec<u8>,
    opening: Opening<'a>,
}

/// `find` gets the files as they are once unpacked.
pub(in crate::format) fn write<D: Borrow<Delta>>(
    files: Sides<&[u8]>,
    find: impl FnMut(Sides<&[u8]>) -> Result<D, Halt>,
    options: &Options,
    progress: &Progress,
) -> Result<(Vec<u8>, Vec<LeftPacked>), PatchError> {
    // The digests fill the time in which the other work keeps only one core busy.
    let (identities, body) = std::thread::scope(|scope| {
        let digests = scope.spawn(|| files.map(|file| Identity::on_one_core(file)));
        let body = Opening::new(files, options, progress).map_err(PatchError::from);
        let body = body.and_then(|opening| smaller_body(files, opening, find, options, progress));
        (digests.join().map_err(|_| PatchError::FailedCheck), body)
    });
    let (Body { version, bytes, opening }, left_packed) = body?;
    let Options { is_tree, in_place: is_in_place, .. } = *options;
    let header =
        Header { version, identities: identities?, has_listing: options.listing.is_some(), is_tree, is_in_place };
    let out = [header.to_bytes(), bytes].concat();
    progress.begin("checking the patch");
    let (patch, mut unchecked) = (Patch::parse(&out, options.limits)?, &opening.inner.new[..]);
    let mut compare = |block: Vec<u8>| {
        unchecked = unchecked.strip_prefix(&block[..]).ok_or(PatchError::FailedCheck)?;
        Ok(())
    };
    patch.decode(&opening.inner.old, true, None, &mut compare, progress)?;
    // Each layer's streams were rebuilt when it was opened.
    if unchecked.is_empty() && patch.layers == opening.layers {
        Ok((out, left_packed))
    } else {
        Err(PatchError::FailedCheck)
    }
}

/// The files that a patch's commands are between, if it opens containers.
pub(crate) fn unpack<D: Borrow<Delta>>(
    files: Sides<&[u8]>,
    find: impl FnMut(Sides<&[u8]>) -> Result<D, Halt>,
    options: &Options,
    progress: &Progress,
) -> Result<Option<Sides<Vec<u8>>>, PatchError> {
    let opening = Opening::new(files, options, progress)?;
    if opening.layers.is_empty() {
        return Ok(None);
    }
    let Opening { layers, inner: Sides { old, new }, .. } =
        smaller_body(files, opening, find, options, progress)?.0.opening;
    Ok((!layers.is_empty()).then(|| Sides { old: old.into_owned(), new: new.into_owned() }))
}

/// Unless opening has won by far, the files are also compared packed.
fn smaller_body<'a, D: Borrow<Delta>>(
    files: Sides<&'a [u8]>,
    opening: Opening<'a>,
    mut find: impl FnMut(Sides<&[u8]>) -> Result<D, Halt>,
    options: &Options,
    progress: &Progress,
) -> Result<(Body<'a>, Vec<LeftPacked>), PatchError> {
    let opened = body(opening, &mut find, options, progress)?;
    let is_in_doubt =
        !opened.opening.layers.is_empty() && 2 * opened.bytes.len() > opened.opening.packed_cost(files, progress)?;
    let packed = is_in_doubt.then(|| body(Opening::closed(files), &mut find, options, progress));
    progress.check()?;
    // An algorithm may give up on packed bytes.
    let packed = packed.and_then(Result::ok).filter(|packed| packed.bytes.len() < opened.bytes.len());
    let left_packed = opened.opening.left_packed(packed.is_none());
    Ok((packed.unwrap_or(opened), left_packed))
}

fn body<'a, D: Borrow<Delta>>(
    opening: Opening<'a>,
    find: &mut impl FnMut(Sides<&[u8]>) -> Result<D, Halt>,
    options: &Options,
    progress: &Progress,
) -> Result<Body<'a>, PatchError> {
    let inner = opening.inner.map(|file| &file[..]);
    let delta = find(inner)?;
    progress.begin("writing the patch");
    // Appliers that are already shipped take whatever needs nothing newer.
    let fits_first = options.listing.is_none() && opening.layers.iter().all(|layer| layer.fits_first_version());
    let (mut blocks, mut version) = (Vec::new(), if fits_first { 1 } else { 2 });
    let (size, total) = (block_size(options.in_place), inner.new.len());
    for start in (0..total).step_by(size) {
        let job = Job { old: inner.old, start, len: size.min(total - start), total, limits: options.limits, progress };
        let new = &inner.new[start..start + job.len];
        version = version.max(block::write(&mut blocks, delta.borrow(), new, job, options)?);
    }
    let mut bytes = options.listing.as_ref().map_or(Ok(Vec::new()), |listing| pack(listing, 1, options.effort))?;
    write_number(&mut bytes, opening.layers.len());
    for layer in &opening.layers {
        layer.write(&mut bytes, version, options.effort)?;
    }
    bytes.extend(blocks);
    Ok(Body { version, bytes, opening })
}
