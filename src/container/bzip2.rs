//! A bzip2 stream is packed again by the library, whose version is pinned. Its recipe is the level.

use std::io::Write;

use bzip2::Compression;
use bzip2::bufread::BzDecoder;
use bzip2::write::BzEncoder;

use super::unpacking::{Fault, drain};
use crate::base::Progress;

const END_MARK: u64 = 0x1772_4538_5090;

pub(super) fn starts(bytes: &[u8]) -> bool {
    matches!(bytes, [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', b'S', b'Y', ..])
}

/// The mark may start at any bit, and a checksum follows it.
pub(super) fn measure(bytes: &[u8]) -> Option<usize> {
    let mut window = 0u64;
    let ends_mark = |&byte: &u8| {
        window = window << 8 | u64::from(byte);
        (0..8).any(|shift| window >> shift & ((1 << 48) - 1) == END_MARK)
    };
    bytes.iter().position(ends_mark).map(|last| last + 5).filter(|&len| len <= bytes.len())
}

pub(super) fn unpack(bytes: &[u8], room: &mut usize) -> Result<(Vec<u8>, usize), Fault> {
    let mut decoder = BzDecoder::new(bytes);
    Ok((drain(&mut decoder, room)?, decoder.total_in() as usize))
}

pub(super) fn recipe(stream: &[u8], plain: &[u8], progress: &Progress) -> Option<Vec<u8>> {
    let level = stream.get(3)?.checked_sub(b'0')?;
    (pack(plain, level, |so_far| stream.starts_with(so_far), progress)? == stream).then(|| vec![level])
}

pub(super) fn rebuild(plain: &[u8], recipe: &[u8], progress: &Progress) -> Option<Vec<u8>> {
    let [level] = *recipe else { return None };
    pack(plain, level, |_| true, progress)
}

fn pack(plain: &[u8], level: u8, is_on_course: impl Fn(&[u8]) -> bool, progress: &Progress) -> Option<Vec<u8>> {
    let mut encoder = BzEncoder::new(Vec::new(), Compression::try_new(level.into())?);
    for chunk in plain.chunks(1 << 20) {
        encoder.write_all(chunk).ok()?;
        progress.step(chunk.len()).ok().filter(|()| is_on_course(encoder.get_ref()))?;
    }
    encoder.finish().ok()
}
