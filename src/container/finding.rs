//! Finds packed streams by their headers, wherever they lie. No archive's directory has to be understood for that.

use std::ops::Range;

use aho_corasick::{AhoCorasick, MatchKind};
use rayon::prelude::*;

use super::{Fault, Opened, Packer, bzip2, png, records, xz, zstd};
use crate::base::reader::Reader;
use crate::base::{Coverage, ranges};

const PIECE: usize = 1 << 22;
/// Measuring a false stream can take a pass over the file, so only this many are tried.
const MOST_FALSE_STARTS: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Header {
    Zip,
    Gzip,
    Zlib,
    /// A zlib header of any window follows.
    Pdf,
    Png,
    /// The end of the line before.
    Records,
    Own(Packer),
}

/// The short ones turn up in any file, and each costs an attempt. They come last, so that leaving them out moves no index.
const SIGNATURES: [(&[u8], Header); 14] = [
    (b"PK\x03\x04", Header::Zip),
    (b"\x1f\x8b\x08", Header::Gzip),
    (xz::MAGIC, Header::Own(Packer::Xz)),
    (b"BZh", Header::Own(Packer::Bzip2)),
    (zstd::MAGIC, Header::Own(Packer::Zstd)),
    (png::TAG, Header::Png),
    (b"stream\n", Header::Pdf),
    (b"stream\r\n", Header::Pdf),
    (b"\x78\x01", Header::Zlib),
    (b"\x78\x5e", Header::Zlib),
    (b"\x78\x9c", Header::Zlib),
    (b"\x78\xda", Header::Zlib),
    (b"\n:", Header::Records),
    (b"\nS", Header::Records),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    /// Bare zlib streams and records are looked for only in files that start as if they had some.
    Quick,
    Thorough,
}

pub(crate) struct Stream {
    pub packer: Packer,
    pub range: Range<usize>,
    /// Known already if only unpacking could tell where the stream ends.
    plain: Option<Result<Vec<u8>, Fault>>,
}

impl Stream {
    pub(crate) fn unpack(&mut self, file: &[u8], room: &mut usize) -> Result<Vec<u8>, Fault> {
        self.plain.take().unwrap_or_else(|| {
            // An applier is not told where it ends, so it must end here by itself.
            let (plain, len) = self.packer.unpack(&file[self.range.start..], room)?;
            if len == self.range.len() { Ok(plain) } else { Err(Fault::Damaged) }
        })
    }
}

/// In order. A zip's stated sizes are believed here, and tested only if the stream is unpacked.
///
/// In a file whose streams were `opened` to give it, only their plain bytes are searched. The rest has been, and its
/// headers are now followed by what they do not describe.
pub(crate) fn streams(file: &[u8], opened: Option<&[Opened]>, search: Search, room: &mut usize) -> Vec<Stream> {
    let whole = || Coverage::new(std::iter::once(0..file.len()).collect());
    let regions = opened.map_or_else(whole, |opened| Coverage::new(opened.iter().map(|it| it.inner.clone()).collect()));
    let (regions, mut found, mut false_starts) = (Vec::from_iter(regions.ranges()), Vec::<Stream>::new(), 0);
    for (signature, header) in headers(file, &regions, search) {
        let Some(region) = ranges::containing(&regions, signature.start, Range::clone) else { continue };
        let done = found.last().map_or(0, |last| last.range.end).max(region.start);
        let is_measured = matches!(header, Header::Own(_) | Header::Png);
        if signature.start < done || signature.end > region.end || is_measured && false_starts > MOST_FALSE_STARTS {
            continue;
        }
        let stream =
            stream_at(&file[..region.end], signature, header, room).filter(|stream| stream.range.start >= done);
        false_starts += usize::from(is_measured && stream.is_none());
        found.extend(stream);
    }
    found
}

fn headers(file: &[u8], regions: &[Range<usize>], search: Search) -> Vec<(Range<usize>, Header)> {
    let starts =
        regions.iter().map(|region| region.start).filter(|&at| matches!(file[at..], [b':' | b'S', b'0'..=b'9', ..]));
    let mut headers = Vec::from_iter(starts.map(|at| (at..at + 1, Header::Records)));
    let is_thorough = search == Search::Thorough || !headers.is_empty() || file.starts_with(b"hsqs");
    let signatures = SIGNATURES.iter().map(|signature| signature.0).filter(|bytes| is_thorough || bytes.len() > 2);
    let Ok(finder) = AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(signatures) else {
        return Vec::new();
    };
    let within = |start: usize| {
        let found = finder.find_iter(&file[start..file.len().min(start + PIECE + 8)]).filter(|it| it.start() < PIECE);
        found.map(move |it| (start + it.start()..start + it.end(), SIGNATURES[it.pattern().as_usize()].1))
    };

    headers.par_extend((0..file.len()).into_par_iter().step_by(PIECE).flat_map_iter(within));
    headers.sort_by_key(|header| header.0.start);
    headers
}

fn stream_at(file: &[u8], signature: Range<usize>, header: Header, room: &mut usize) -> Option<Stream> {
    let measured = |packer, start: usize, len: Option<usize>| {
        // A file that is cut short is worth a word. Anywhere else it was not a stream.
        let damaged =
            || (start == 0).then_some(Stream { packer, range: 0..file.len(), plain: Some(Err(Fault::Damaged)) });
        len.map(|len| Stream { packer, range: start..start + len, plain: None }).or_else(damaged)
    };
    let rest = &file[signature.start..];
    match header {
        Header::Own(packer @ Packer::Xz) => measured(packer, signature.start, xz::measure(rest)),
        Header::Own(packer @ Packer::Zstd) => measured(packer, signature.start, zstd::measure(rest)),
        Header::Own(packer) => bzip2::starts(rest).then(|| measured(packer, signature.start, bzip2::measure(rest)))?,
        Header::Png => {
            let start = signature.start.checked_sub(4).filter(|&start| start > 0)?;
            measured(Packer::Png, start, png::measure(&file[start..]))
        }
        Header::Records => {
            let start = signature.end - 1;
            measured(Packer::Records, start, Some(records::measure(&file[start..])?))
        }
        Header::Zip => match zip_header(rest)? {
            (len, stated) if (1..=rest.len() - len).contains(&stated) => {
                measured(Packer::Deflate, signature.start + len, Some(stated))
            }
            (len, _) => inflated(file, signature.start + len, room),
        },
        Header::Gzip => {
            let stream = inflated(file, signature.start + gzip_header(rest)?, room);
            stream.or_else(|| measured(Packer::Deflate, signature.start, None))
        }
        Header::Zlib => zlib(file, signature.start, room),
        Header::Pdf => zlib(file, signature.end, room),
    }
}

/// The end of one that is too large is never seen, so it is taken to be the file's.
fn inflated(file: &[u8], start: usize, room: &mut usize) -> Option<Stream> {
    let (plain, end) = match Packer::Deflate.unpack(&file[start..], room) {
        Ok((plain, len)) => (Ok(plain), start + len),
        Err(Fault::TooLarge) => (Err(Fault::TooLarge), file.len()),
        Err(Fault::Damaged) => return None,
    };
    Some(Stream { packer: Packer::Deflate, range: start..end, plain: Some(plain) })
}

fn zlib(file: &[u8], start: usize, room: &mut usize) -> Option<Stream> {
    /// Bytes that only look like a header may run out of less room than this.
    const CONVINCING: usize = 1 << 12;
    Reader(&file[start..]).integer(2).ok().filter(|header| header % 31 == 0 && header & 0x8f20 == 0x0800)?;
    let had_room = *room >= CONVINCING;
    inflated(file, start + 2, room).filter(|stream| match &stream.plain {
        Some(Ok(plain)) => file[stream.range.end..].starts_with(&adler2::adler32_slice(plain).to_be_bytes()),
        _ => had_room,
    })
}

/// The lengths of the header and of the stream, which is 0 if that is not known.
fn zip_header(bytes: &[u8]) -> Option<(usize, usize)> {
    const DEFLATED: usize = 8;
    let fixed = bytes.get(..30)?;
    let field = |at: usize, width: usize| Reader(&fixed[at..]).little_endian(width).ok();
    let len = fixed.len() + field(26, 2)? + field(28, 2)?;
    (len <= bytes.len() && field(8, 2) == Some(DEFLATED)).then_some((len, field(18, 4)?))
}

/// Its length.
pub(super) fn gzip_header(bytes: &[u8]) -> Option<usize> {
    const LONGEST_TEXT: usize = 4096;
    let mut reader = Reader(bytes);
    let [0x1f, 0x8b, 8, flags @ ..32, ..] = *reader.take(10).ok()? else { return None };
    let [has_checksum, has_extra, has_name, has_comment] = [2, 4, 8, 16].map(|bit| flags & bit != 0);
    let extra = if has_extra { reader.little_endian(2).ok()? } else { 0 };
    reader.take(extra).ok()?;
    for _ in 0..usize::from(has_name) + usize::from(has_comment) {
        reader.take(reader.0.iter().take(LONGEST_TEXT).position(|&byte| byte == 0)? + 1).ok()?;
    }
    reader.take(2 * usize::from(has_checksum)).ok()?;
    Some(bytes.len() - reader.0.len())
}
