//! Reads a patch of any format, which is recognised by its content.

use super::account::{Account, Unpacked};
use super::buffers::zeros;
use super::meter::estimate;
use super::native;
use super::signature::by_signature;
use super::target::{Applied, Target};
use super::{Costs, Format, PatchError, ajtai, bsdiff, git, rdiff, unified, vcdiff, zstd};
use crate::base::{Limits, Progress};
use crate::delta::Delta;

pub(crate) struct Examined {
    pub format: Format,
    pub new: Vec<u8>,
    /// Without the old file: what was put in its place.
    pub stand_in: Option<Vec<u8>>,
    pub delta: Delta,
    /// Whether the commands are about opened containers.
    pub is_unpacked: bool,
    pub costs: Costs,
    /// The outermost first. They are known only with the old file.
    pub unpacked: Vec<Unpacked>,
    pub caveat: Option<String>,
}

fn recognise(patch: &[u8]) -> Result<Format, PatchError> {
    match by_signature(patch) {
        Some(Ok(format)) => Ok(format),
        _ if ajtai::recognises(patch) => Ok(Format::Ajtai),
        Some(foreign) => foreign,
        None => Ok(if git::recognises(patch) { Format::Git } else { Format::Unified }),
    }
}

fn read(patch: &[u8], target: &mut Target) -> Result<Format, PatchError> {
    let format = recognise(patch)?;
    let read = match format {
        Format::Native => native::read,
        Format::Vcdiff => vcdiff::read,
        Format::Unified | Format::Git => unified::read,
        Format::Bsdiff => bsdiff::read,
        Format::Zstd => zstd::read,
        Format::Rdiff => rdiff::read,
        Format::Ajtai => ajtai::read,
    };
    read(patch, target).map(|()| format)
}

pub(crate) fn apply(old: &[u8], patch: &[u8], limits: Limits, progress: &Progress) -> Result<Applied, PatchError> {
    let mut target = Target::new(Some(old), limits, progress);
    read(patch, &mut target)?;
    Ok(target.into())
}

/// As `apply`, but a native patch needs no room for the whole result. The bytes go to the sink.
pub(crate) fn apply_in_parts(
    old: &[u8],
    patch: &[u8],
    sink: &mut dyn FnMut(Vec<u8>) -> Result<(), PatchError>,
    limits: Limits,
    progress: &Progress,
) -> Result<Applied, PatchError> {
    progress.begin("applying the patch");
    if native::recognises(patch) {
        return native::stream(old, patch, sink, limits, progress).map(|()| Target::new(None, limits, progress).into());
    }
    let mut applied = apply(old, patch, limits, progress)?;
    sink(std::mem::take(&mut applied.bytes)).map(|()| applied)
}

/// Applies a patch, and notes its commands and what each byte cost.
pub(crate) fn examine(
    old: Option<&[u8]>,
    patch: &[u8],
    limits: Limits,
    progress: &Progress,
) -> Result<Examined, PatchError> {
    progress.begin("reading the patch");
    let mut target = Target { account: Some(Account::new(estimate)), ..Target::new(old, limits, progress) };
    let format = read(patch, &mut target)?;
    let Account { delta, mut charges, is_apportioned, .. } = target.account.unwrap_or(Account::new(estimate));
    let stand_in = match target.stand_in {
        None if old.is_none() => {
            let sources = delta.commands().iter().filter_map(|command| command.old_range());
            Some(zeros(limits.declared(sources.map(|source| source.end).max().unwrap_or(0))?)?)
        }
        stand_in => stand_in,
    };
    charges.end_at(target.bytes.len());
    let costs = charges.close(patch.len(), is_apportioned);
    let Target { bytes: new, unpacked, is_unpacked, caveat, .. } = target;
    Ok(Examined { format, new, stand_in, delta, is_unpacked, costs, unpacked, caveat })
}
