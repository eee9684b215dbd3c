//! Opens packed files, and rebuilds them bit for bit.
//!
//! A stream is rebuilt from its plain bytes and a *recipe*, which holds its packer's choices. What a recipe means is
//! part of the native format.

mod bzip2;
mod contents;
mod deflate;
mod finding;
mod matches;
mod members;
mod png;
mod records;
#[cfg(test)]
mod tests;
mod unpacking;
mod xz;
pub(crate) mod zstd;

use std::ops::Range;

pub(crate) use contents::{Contents, is_package};
pub(crate) use deflate::is_guided;
pub(crate) use finding::{Search, Stream, streams};
pub(crate) use matches::{Guide, OldStream};
pub(crate) use members::{Level, Member, Spot};
pub(crate) use unpacking::Fault;

use crate::base::Progress;

/// Patches store these numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packer {
    Deflate = 0,
    Xz = 1,
    Bzip2 = 2,
    Zstd = 3,
    /// A picture's deflate stream, with the chunks that it is cut into.
    Png = 4,
    /// Intel HEX or S-records.
    Records = 5,
}

/// Where an opened stream lies in a file, and where its plain bytes lie once they have replaced it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Opened {
    pub packer: Packer,
    pub outer: Range<usize>,
    pub inner: Range<usize>,
}

impl Opened {
    /// Where an offset lies once the streams are packed. Within one, it keeps its relative place.
    pub(crate) fn outer_offset(streams: &[Opened], at: usize) -> usize {
        match streams[..streams.partition_point(|stream| stream.inner.start <= at)].last() {
            Some(Opened { outer, inner, .. }) if at < inner.end => {
                outer.start + ((at - inner.start) as u64 * outer.len() as u64 / inner.len() as u64) as usize
            }
            Some(Opened { outer, inner, .. }) => outer.end + at - inner.end,
            None => at,
        }
    }

    /// Where an offset lies once the streams are opened. Within one, that is where its plain bytes start.
    pub(crate) fn inner_offset(streams: &[Opened], at: usize) -> usize {
        match streams[..streams.partition_point(|stream| stream.outer.start <= at)].last() {
            Some(Opened { outer, inner, .. }) => {
                at.checked_sub(outer.end).map_or(inner.start, |after| inner.end + after)
            }
            None => at,
        }
    }
}

impl Packer {
    pub(crate) const ALL: [Packer; 6] =
        [Packer::Deflate, Packer::Xz, Packer::Bzip2, Packer::Zstd, Packer::Png, Packer::Records];

    pub(crate) fn name(self) -> &'static str {
        ["deflate", "xz", "bzip2", "zstd", "PNG", "hexadecimal"][self as usize]
    }

    /// Whether the file starts as one that its compressor's command writes.
    fn starts(self, file: &[u8]) -> bool {
        match self {
            Packer::Deflate => finding::gzip_header(file).is_some(),
            Packer::Xz => file.starts_with(xz::MAGIC),
            Packer::Bzip2 => bzip2::starts(file),
            Packer::Zstd => file.starts_with(zstd::MAGIC),
            Packer::Png | Packer::Records => false,
        }
    }

    /// About the bytes that rebuilding takes besides its input and output, with the old stream's matches.
    pub(crate) fn working_memory(self, plain_len: usize, recipe: &[u8]) -> usize {
        match self {
            Packer::Xz => xz::working_memory(recipe).unwrap_or(0),
            Packer::Bzip2 => 8 * plain_len.min(900_000),
            Packer::Zstd => plain_len + 12 * plain_len.min(8 << 20),
            Packer::Deflate if is_guided(recipe) => 2 * plain_len,
            Packer::Deflate | Packer::Png | Packer::Records => 0,
        }
    }

    /// Whether rebuilding means running the whole compressor again.
    pub(crate) fn is_slow(self) -> bool {
        matches!(self, Packer::Xz | Packer::Bzip2)
    }

    /// The plain bytes of the stream that `bytes` start with, which are taken from `room`, and the stream's length.
    pub(crate) fn unpack(self, bytes: &[u8], room: &mut usize) -> Result<(Vec<u8>, usize), Fault> {
        match self {
            Packer::Deflate => unpacking::inflate(bytes, room),
            Packer::Xz => xz::unpack(bytes, room),
            Packer::Bzip2 => bzip2::unpack(bytes, room),
            Packer::Zstd => zstd::unpack(bytes, room),
            Packer::Png => png::unpack(bytes, room),
            Packer::Records => records::unpack(bytes, room),
        }
    }

    /// A recipe that needs no old stream, proved by rebuilding. Only a deflate stream's is held to `most` bytes.
    pub(crate) fn recipe(self, stream: &[u8], plain: &[u8], most: usize, progress: &Progress) -> Option<Vec<u8>> {
        let recipe = match self {
            // These two are found by packing again.
            Packer::Xz => return xz::recipe(stream, plain, progress),
            Packer::Bzip2 => return bzip2::recipe(stream, plain, progress),
            Packer::Zstd => None,
            Packer::Deflate => deflate::styled_recipe(stream, plain, most, progress),
            Packer::Png => png::recipe(stream, |stream| deflate::styled_recipe(stream, plain, most, progress)),
            Packer::Records => records::recipe(stream),
        };
        recipe.filter(|recipe| self.rebuild(plain, recipe, &[], progress).is_some_and(|rebuilt| rebuilt == stream))
    }

    /// Whether the old streams can guide a recipe.
    pub(crate) fn takes_guide(self) -> bool {
        matches!(self, Packer::Deflate | Packer::Png | Packer::Zstd)
    }

    /// A recipe of at most `most` bytes for any compressor, which is expected to choose as it did in the old streams.
    pub(crate) fn guided_recipe(
        self,
        (stream, plain): (&[u8], &[u8]),
        guide: &Guide,
        most: usize,
        progress: &Progress,
    ) -> Option<Vec<u8>> {
        let deflated = |stream: &[u8]| deflate::guided_recipe(stream, plain, guide, most, progress);
        let recipe = match self {
            Packer::Deflate => deflated(stream),
            Packer::Png => png::recipe(stream, deflated),
            Packer::Zstd => zstd::recipe(stream, plain, guide, most, progress),
            Packer::Xz | Packer::Bzip2 | Packer::Records => None,
        };
        let rebuilds = |recipe: &[u8]| self.rebuild(plain, recipe, guide.old, progress).is_some_and(|it| it == stream);
        recipe.filter(|recipe| recipe.len() <= most && rebuilds(recipe))
    }

    /// `None` if the recipe does not fit the bytes.
    pub(crate) fn rebuild(
        self,
        plain: &[u8],
        recipe: &[u8],
        old: &[OldStream],
        progress: &Progress,
    ) -> Option<Vec<u8>> {
        u32::try_from(plain.len()).ok()?;
        match self {
            Packer::Deflate => deflate::rebuild(plain, recipe, old, progress),
            Packer::Xz => xz::rebuild(plain, recipe, progress),
            Packer::Bzip2 => bzip2::rebuild(plain, recipe, progress),
            Packer::Zstd => zstd::rebuild(plain, recipe, old, progress),
            Packer::Png => png::rebuild(plain, recipe, |recipe| deflate::rebuild(plain, recipe, old, progress)),
            Packer::Records => records::rebuild(plain, recipe),
        }
    }
}

/// The opened streams of an old file, as guides to the new ones.
pub(crate) fn old_streams<'a>(file: &'a [u8], opened: &[Opened]) -> Vec<OldStream<'a>> {
    let old_stream = |opened: &Opened| {
        let read = match opened.packer {
            Packer::Deflate => deflate::matches_of,
            Packer::Png => |stream: &[u8]| deflate::matches_of(&png::deflated(stream)?),
            Packer::Zstd => zstd::matches_of,
            Packer::Xz | Packer::Bzip2 | Packer::Records => return None,
        };
        Some(OldStream::new(&file[opened.outer.clone()], opened.inner.clone(), read))
    };
    opened.iter().filter_map(old_stream).collect()
}

/// A stream with its plain bytes.
pub(crate) struct PlainStream {
    pub packer: Packer,
    pub range: Range<usize>,
    pub plain: Vec<u8>,
}

/// The file with these streams, which are in order, replaced by their plain bytes.
pub(crate) fn opened_file(file: &[u8], streams: &[PlainStream]) -> (Vec<u8>, Vec<Opened>) {
    let (inner, places) = splice(file, streams.iter().map(|stream| (stream.range.clone(), &stream.plain[..])));
    let opened =
        |(stream, inner): (&PlainStream, _)| Opened { packer: stream.packer, outer: stream.range.clone(), inner };
    (inner, streams.iter().zip(places).map(opened).collect())
}

/// Replaces ranges of a file, which are in order. Also returns where each replacement lies.
pub(crate) fn splice<'a>(
    file: &'a [u8],
    replacements: impl IntoIterator<Item = (Range<usize>, &'a [u8])>,
) -> (Vec<u8>, Vec<Range<usize>>) {
    let (mut pieces, mut places, mut done, mut len) = (Vec::new(), Vec::new(), 0, 0);
    for (range, bytes) in replacements {
        pieces.extend([&file[done..range.start], bytes]);
        (len, done) = (len + range.start - done + bytes.len(), range.end);
        places.push(len - bytes.len()..len);
    }
    pieces.push(&file[done..]);
    (pieces.concat(), places)
}
