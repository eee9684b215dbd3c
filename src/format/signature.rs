//! Tells the binary formats by their first bytes.

use super::{Format, PatchError, bsdiff, native, rdiff, vcdiff, zstd};

/// Relatives of our formats, as (signature, name, remedy).
const FOREIGN: [(&[u8], &str, &str); 6] = [
    (b"ENDSLEY/BSDIFF43", "the BSDIFF43 variant of bsdiff", "make the patch with bsdiff 4.3, which writes BSDIFF40"),
    (b"BSDF2", "Android's BSDF2 variant of bsdiff", "make the patch with `--format legacy`"),
    (b"MBDIFF10", "Mozilla's variant of bsdiff", "make the patch with bsdiff 4.3, which writes BSDIFF40"),
    (b"HDIFF", "HDiffPatch's format", "apply it with hpatchz"),
    (b"rs\x01", "an rdiff signature", "make a delta from it with `rdiff delta`"),
    (b"%XDZ", "the format of xdelta 1", "make the patch with xdelta3"),
];

pub(super) fn by_signature(patch: &[u8]) -> Option<Result<Format, PatchError>> {
    Some(Ok(match patch {
        _ if native::recognises(patch) => Format::Native,
        _ if patch.starts_with(vcdiff::MAGIC) => Format::Vcdiff,
        _ if patch.starts_with(bsdiff::MAGIC) => Format::Bsdiff,
        _ if patch.starts_with(rdiff::MAGIC) => Format::Rdiff,
        _ if zstd::recognises(patch) => Format::Zstd,
        _ => {
            let &(_, feature, remedy) = FOREIGN.iter().find(|foreign| patch.starts_with(foreign.0))?;
            return Some(Err(PatchError::Unsupported { feature, remedy }));
        }
    }))
}

pub(super) fn has_signature(start: &[u8]) -> bool {
    by_signature(start).is_some_and(|format| format.is_ok())
}
