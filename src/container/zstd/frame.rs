//! Reads a zstd frame block by block (RFC 8878, section 3.1.1). The library does not reveal its matches.

use std::ops::Range;

use super::literals::Literals;
use super::sequences::{RepeatOffsets, Sequence, Tables};
use crate::base::reader::Reader;

pub(super) const RAW: u8 = 0;
pub(super) const RLE: u8 = 1;

pub(crate) struct Block<'a> {
    /// Whether it is the last, and above that its kind.
    pub(super) start: u8,
    pub plain: Range<usize>,
    /// All the bytes of a block that is not compressed count as literals.
    pub literals: Literals<'a>,
    /// The description of its entropy tables.
    pub tables: &'a [u8],
    pub sequences: Vec<Sequence>,
}

pub(super) struct Frame<'a> {
    pub header: &'a [u8],
    /// After the last block, it is the checksum.
    pub rest: Reader<'a>,
}

impl<'a> Frame<'a> {
    pub(super) fn new(frame: &'a [u8]) -> Option<Frame<'a>> {
        let descriptor = usize::from(*frame.get(4)?);
        let is_single_segment = descriptor >> 5 & 1;
        let len = 6 - is_single_segment + [0, 1, 2, 4][descriptor & 3] + [is_single_segment, 2, 4, 8][descriptor >> 6];
        frame.split_at_checked(len).map(|(header, rest)| Frame { header, rest: Reader(rest) })
    }

    /// `None` if the frame is damaged, or `visit` gives up.
    pub(super) fn walk(&mut self, mut visit: impl FnMut(Block<'a>) -> Option<()>) -> Option<()> {
        let (mut at, mut tables, mut recent) = (0, Tables::default(), RepeatOffsets::default());
        loop {
            let header = self.rest.little_endian(3).ok()?;
            let (start, size) = (header as u8 & 7, header >> 3);
            let mut body = Reader(self.rest.take(if start >> 1 == RLE { 1 } else { size }).ok()?);
            let (literals, (sequences, tables)) = match start >> 1 {
                RAW | RLE => {
                    (Literals { count: size, stored: body.0.len(), ..Literals::default() }, Default::default())
                }
                _ => (Literals::skip(&mut body)?, tables.read(body, &mut recent)?),
            };
            literals.count.checked_sub(sequences.iter().map(|sequence| sequence.literals).sum())?;
            let plain = at..at + literals.count + sequences.iter().map(|sequence| sequence.len).sum::<usize>();
            at = plain.end;
            visit(Block { start, plain, literals, tables, sequences })?;
            if start & 1 == 1 {
                return Some(());
            }
        }
    }
}

impl Block<'_> {
    /// Each sequence, after the offset at which its match starts.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (usize, &Sequence)> {
        self.sequences.iter().scan(self.plain.start, |end, sequence| {
            *end += sequence.literals + sequence.len;
            Some((*end - sequence.len, sequence))
        })
    }
}
