//! Takes a patch out of the gzip, xz, bzip2 or zstd file that it came in.
//!
//! A zstd file may also be a patch itself. It counts as a wrapper if it needs no old file and holds a patch.

use std::borrow::Cow;
use std::io::Read;

use super::buffers::unpack;
use super::signature::by_signature;
use super::{PatchError, ajtai, unified, zstd};
use crate::base::Limits;

const DEEPEST: usize = 4;
/// An empty skippable frame, which zstd passes over. It tells a zstd patch whose result is a patch from a wrapper.
const NOT_A_WRAPPER: &[u8] = b"\x5d\x2a\x4d\x18\0\0\0\0";

pub(crate) fn unwrapped(patch: &[u8], limits: Limits) -> Result<Cow<'_, [u8]>, PatchError> {
    Ok(inner(patch, 0, limits)?.map_or(patch.into(), Cow::from))
}

pub(super) fn marked_if_mistakable(zstd_patch: Vec<u8>) -> Vec<u8> {
    if matches!(inner(&zstd_patch, 0, Limits::NONE), Ok(None)) {
        zstd_patch
    } else {
        [NOT_A_WRAPPER, &zstd_patch].concat()
    }
}

/// `None` if the file is no wrapper.
fn inner(file: &[u8], depth: usize, limits: Limits) -> Result<Option<Vec<u8>>, PatchError> {
    let is_zstd = zstd::recognises(file) && !file.starts_with(NOT_A_WRAPPER);
    let decoder: Box<dyn Read> = match file {
        _ if depth == DEEPEST => return Ok(None),
        [0x1f, 0x8b, 8, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(file)),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Box::new(bzip2::bufread::MultiBzDecoder::new(file)),
        _ if is_zstd => Box::new(zstd::decoder(file, &[])?),
        _ => return Ok(None),
    };
    let content = match unpack(decoder, usize::MAX, limits) {
        Err(_) if is_zstd || ajtai::recognises(file) => return Ok(None),
        content => content?,
    };
    let content = match inner(&content, depth + 1, limits) {
        Err(_) if is_zstd => return Ok(None),
        deeper => deeper?.unwrap_or(content),
    };
    let is_patch = || by_signature(&content).is_some() || unified::recognises(&content) || ajtai::has_copy(&content);
    Ok((!is_zstd || is_patch()).then_some(content))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::base::Sides;
    use crate::catalog::Recipe;
    use crate::format::{Format, Options};
    use crate::testing::{apply, prose};

    fn make(format: Format, old: &[u8], new: &[u8]) -> Vec<u8> {
        Recipe::hybrid(format, Options::default()).make(Sides { old, new }, &Default::default()).unwrap()
    }

    #[test]
    fn every_format_comes_out_of_every_wrapper() {
        let (old, new) = (prose(1, 3000), prose(1, 3100));
        for patch in Format::ALL.map(|format| make(format, &old, &new)) {
            let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
            let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
            gzip.write_all(&patch).and(bzip2.write_all(&patch)).unwrap();
            let (gzip, xz) = (gzip.finish().unwrap(), liblzma::encode_all(&patch[..], 1).unwrap());
            let [zstd, twice] = [&patch, &gzip].map(|file| ::zstd::bulk::compress(file, 3).unwrap());
            assert!(unwrapped(&gzip[..gzip.len() - 1], Limits::NONE).is_err());
            for wrapped in [gzip, bzip2.finish().unwrap(), xz, zstd, twice, patch.clone()] {
                assert_eq!(unwrapped(&wrapped, Limits::NONE).unwrap(), patch);
            }
        }
    }

    #[test]
    fn our_zstd_patch_that_makes_a_diff_is_not_unwrapped() {
        let diff = make(Format::Unified, b"a\n", b"b\n");
        assert_eq!(apply(b"", &unwrapped(&make(Format::Zstd, b"", &diff), Limits::NONE).unwrap()).unwrap().bytes, diff);
    }
}
