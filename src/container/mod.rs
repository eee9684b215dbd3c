//! Opens packed files, and rebuilds them bit for bit.
//!
//! The deflate streams of gzip files and zip members are found by their headers, wherever they lie.

pub(crate) mod deflate;

use std::ops::Range;

use flate2::{Decompress, FlushDecompress, Status};
use memchr::memmem;

use crate::base::reader::Reader;

const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b\x08";
const DEFLATED: usize = 8;

/// In order. A zip's stated sizes are believed here, and tested only if the stream is opened.
pub(crate) fn streams(file: &[u8], room: usize) -> Vec<Range<usize>> {
    let find = |magic| memmem::find_iter(file, magic).collect::<Vec<usize>>();
    let mut starts = <[_; 2]>::from(rayon::join(|| find(ZIP), || find(GZIP))).concat();
    starts.sort_unstable();
    // It bounds the work on headers that lead nowhere, too.
    let (mut found, mut room) = (Vec::<Range<usize>>::new(), room);
    for start in starts {
        let mut reader = Reader(&file[start..]);
        let is_outside = found.last().is_none_or(|last| last.end <= start);
        let header = if file[start..].starts_with(ZIP) { zip_header } else { gzip_header };
        let Some(stated) = is_outside.then(|| header(&mut reader)).flatten() else { continue };
        let len = Some(stated).filter(|len| (1..=reader.0.len()).contains(len));
        let len = len.or_else(|| inflate(reader.0, &mut Vec::new(), &mut room));
        let start = file.len() - reader.0.len();
        found.extend(len.map(|len| start..start + len));
    }
    found
}

/// Returns the stream's length, or 0 if that is not known.
fn zip_header(reader: &mut Reader) -> Option<usize> {
    let fixed = reader.take(30).ok()?;
    let field = |at: usize, width: usize| Reader(&fixed[at..]).little_endian(width).ok();
    reader.take(field(26, 2)? + field(28, 2)?).ok()?;
    field(18, 4).filter(|_| field(8, 2) == Some(DEFLATED))
}

fn gzip_header(reader: &mut Reader) -> Option<usize> {
    const LONGEST_TEXT: usize = 4096;
    let flags = Some(reader.take(10).ok()?[3]).filter(|&flags| flags < 32)?;
    let [has_checksum, has_extra, has_name, has_comment] = [2, 4, 8, 16].map(|bit| flags & bit != 0);
    let extra = if has_extra { reader.little_endian(2).ok()? } else { 0 };
    reader.take(extra).ok()?;
    for _ in 0..usize::from(has_name) + usize::from(has_comment) {
        reader.take(reader.0.iter().take(LONGEST_TEXT).position(|&byte| byte == 0)? + 1).ok()?;
    }
    reader.take(2 * usize::from(has_checksum)).ok().map(|_| 0)
}

/// Appends the plain bytes, which it takes from `room`. Returns the length of the stream.
pub(crate) fn inflate(bytes: &[u8], out: &mut Vec<u8>, room: &mut usize) -> Option<usize> {
    let (mut inflater, mut buffer) = (Decompress::new(false), vec![0; 1 << 15]);
    loop {
        let (read, made) = (inflater.total_in() as usize, inflater.total_out());
        let status = inflater.decompress(&bytes[read..], &mut buffer, FlushDecompress::None).ok()?;
        let plain = &buffer[..(inflater.total_out() - made) as usize];
        *room = room.checked_sub(plain.len())?;
        out.try_reserve(plain.len()).ok()?;
        out.extend_from_slice(plain);
        match status {
            Status::StreamEnd => return Some(inflater.total_in() as usize),
            _ if plain.is_empty() && inflater.total_in() as usize == read => return None,
            _ => {}
        }
    }
}
