//! Reads a patch of any format, which is recognised by its content.

use super::account::Account;
use super::native::Unpacked;
use super::target::{Applied, Target};
use super::{Costs, Format, PatchError, ajtai, bsdiff, git, native, rdiff, unified, vcdiff, zstd};
use crate::delta::Delta;
use crate::trace::Progress;

/// Relatives of our formats, as (signature, name, remedy).
const FOREIGN: [(&[u8], &str, &str); 6] = [
    (b"ENDSLEY/BSDIFF43", "the BSDIFF43 variant of bsdiff", "make the patch with bsdiff 4.3, which writes BSDIFF40"),
    (b"BSDF2", "Android's BSDF2 variant of bsdiff", "make the patch with `--format legacy`"),
    (b"MBDIFF10", "Mozilla's variant of bsdiff", "make the patch with bsdiff 4.3, which writes BSDIFF40"),
    (b"HDIFF", "HDiffPatch's format", "apply it with hpatchz"),
    (b"rs\x01", "an rdiff signature", "make a delta from it with `rdiff delta`"),
    (b"%XDZ", "the format of xdelta 1", "make the patch with xdelta3"),
];

pub(crate) struct Examined {
    pub format: Format,
    pub new: Vec<u8>,
    /// Without the old file: what was put in its place.
    pub stand_in: Option<Vec<u8>>,
    /// With `unpacked`, its commands are about the opened containers.
    pub delta: Delta,
    pub costs: Costs,
    pub unpacked: Option<Unpacked>,
    pub caveat: Option<String>,
}

pub(super) fn by_signature(patch: &[u8]) -> Option<Result<Format, PatchError>> {
    Some(Ok(match patch {
        _ if native::recognises(patch) => Format::Native,
        _ if patch.starts_with(vcdiff::MAGIC) => Format::Vcdiff,
        _ if patch.starts_with(bsdiff::MAGIC) => Format::Bsdiff,
        _ if patch.starts_with(rdiff::MAGIC) => Format::Rdiff,
        _ if zstd::recognises(patch) => Format::Zstd,
        _ => {
            let &(_, feature, remedy) = FOREIGN.iter().find(|foreign| patch.starts_with(foreign.0))?;
            return (!ajtai::recognises(patch)).then_some(Err(PatchError::Unsupported { feature, remedy }));
        }
    }))
}

pub(super) fn has_signature(start: &[u8]) -> bool {
    by_signature(start).is_some_and(|format| format.is_ok())
}

fn recognise(patch: &[u8]) -> Result<Format, PatchError> {
    by_signature(patch).unwrap_or(Ok(match patch {
        _ if ajtai::recognises(patch) => Format::Ajtai,
        _ if git::recognises(patch) => Format::Git,
        _ => Format::Unified,
    }))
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

pub(crate) fn apply(old: &[u8], patch: &[u8], progress: &Progress) -> Result<Applied, PatchError> {
    let mut target = Target::new(Some(old), progress);
    read(patch, &mut target)?;
    Ok(target.into())
}

/// As `apply`, but a native patch needs no room for the whole result. The bytes go to the sink.
pub(crate) fn apply_in_parts(
    old: &[u8],
    patch: &[u8],
    sink: &mut dyn FnMut(Vec<u8>) -> Result<(), PatchError>,
    progress: &Progress,
) -> Result<Applied, PatchError> {
    progress.begin("applying the patch");
    if native::recognises(patch) {
        return native::stream(old, patch, sink, progress).map(|()| Target::new(None, progress).into());
    }
    let mut applied = apply(old, patch, progress)?;
    sink(std::mem::take(&mut applied.bytes)).map(|()| applied)
}

/// Applies a patch, and notes its commands and what each byte cost.
pub(crate) fn examine(old: Option<&[u8]>, patch: &[u8], progress: &Progress) -> Result<Examined, PatchError> {
    progress.begin("reading the patch");
    let mut target = Target { account: Some(Account::default()), ..Target::new(old, progress) };
    let format = read(patch, &mut target)?;
    let Account { delta, mut charges, is_apportioned } = target.account.unwrap_or_default();
    let stand_in = match target.stand_in {
        None if old.is_none() => {
            let sources = delta.commands().iter().filter_map(|command| command.old_range());
            Some(super::zeros(sources.map(|source| source.end).max().unwrap_or(0))?)
        }
        stand_in => stand_in,
    };
    charges.end_at(target.bytes.len());
    let costs = charges.close(patch.len(), is_apportioned);
    Ok(Examined { format, new: target.bytes, stand_in, delta, costs, unpacked: target.unpacked, caveat: target.caveat })
}
