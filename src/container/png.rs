//! The `IDAT` chunks of a PNG file, which together hold one zlib stream. The plain bytes are the filtered rows.

use super::unpacking::{Fault, inflate};
use crate::base::reader::{Reader, write_counted, write_number};

pub(super) const TAG: &[u8] = b"IDAT";
const ZLIB_HEADER: usize = 2;
const ZLIB_CHECKSUM: usize = 4;
/// A chunk's length, tag and checksum.
const FRAMING: usize = 12;

fn chunks(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut reader = Reader(bytes);
    std::iter::from_fn(move || {
        let len = reader.integer(4).ok()?;
        reader.take(TAG.len() + len + 4).ok()?.strip_prefix(TAG).map(|rest| &rest[..len])
    })
}

pub(super) fn measure(bytes: &[u8]) -> Option<usize> {
    let first = chunks(bytes).next()?;
    (bytes[8 + first.len()..].starts_with(&checksum(first))).then(|| chunks(bytes).map(|it| it.len() + FRAMING).sum())
}

fn checksum(chunk: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    [TAG, chunk].into_iter().for_each(|bytes| crc.update(bytes));
    crc.sum().to_be_bytes()
}

fn joined(stream: &[u8]) -> Vec<u8> {
    chunks(stream).collect::<Vec<_>>().concat()
}

pub(super) fn deflated(stream: &[u8]) -> Option<Vec<u8>> {
    let zlib = joined(stream);
    zlib.get(ZLIB_HEADER..zlib.len().checked_sub(ZLIB_CHECKSUM)?).map(Vec::from)
}

pub(super) fn unpack(bytes: &[u8], room: &mut usize) -> Result<(Vec<u8>, usize), Fault> {
    let (len, deflated) = measure(bytes).zip(deflated(bytes)).ok_or(Fault::Damaged)?;
    Ok((inflate(&deflated, room)?.0, len))
}

/// The zlib header, the deflate stream's recipe, and the chunks' lengths in runs.
pub(super) fn recipe(stream: &[u8], deflate_recipe: impl FnOnce(&[u8]) -> Option<Vec<u8>>) -> Option<Vec<u8>> {
    let mut out = joined(stream).get(..ZLIB_HEADER)?.to_vec();
    write_counted(&mut out, &deflate_recipe(&deflated(stream)?)?);
    for run in chunks(stream).map(<[u8]>::len).collect::<Vec<_>>().chunk_by(|a, b| a == b && *a > 0) {
        [run[0], run.len()].into_iter().for_each(|number| write_number(&mut out, number));
    }
    Some(out)
}

pub(super) fn rebuild(plain: &[u8], recipe: &[u8], deflate: impl FnOnce(&[u8]) -> Option<Vec<u8>>) -> Option<Vec<u8>> {
    let (mut recipe, mut out) = (Reader(recipe), Vec::new());
    let (header, deflated) = (recipe.take(ZLIB_HEADER).ok()?, deflate(recipe.counted().ok()?)?);
    let zlib = [header, &deflated, &adler2::adler32_slice(plain).to_be_bytes()].concat();
    let mut rest = &zlib[..];
    while !recipe.is_empty() {
        let len = recipe.number().ok()?;
        for _ in 0..recipe.number().ok().filter(|&count| len > 0 || count == 1)? {
            let chunk = rest.split_off(..len)?;
            out.extend([&u32::try_from(len).ok()?.to_be_bytes(), TAG, chunk, &checksum(chunk)].concat());
        }
    }
    Some(out)
}
