//! Decodes the windows of a VCDIFF patch.

use std::borrow::Cow;
use std::ops::Range;

use super::address_cache::AddressCache;
use super::code_table::{CodeTable, Kind};
use super::secondary::{LZMA, Unpacker};
use super::{WINDOW_CHECKSUM, WINDOW_SOURCE, WINDOW_TARGET, varint};
use crate::base::Limits;
use crate::base::reader::{ReadError, Reader};
use crate::format::PatchError;
use crate::format::meter::Meter;
use crate::format::target::Target;

/// The largest window that any known encoder writes.
const LONGEST_WINDOW: usize = (1 << 31) - 1;

const DATA: usize = 0;
const INSTRUCTIONS: usize = 1;
const ADDRESSES: usize = 2;

#[derive(Default)]
pub(super) struct Header {
    /// Windows may interleave their sections, and their checksums take another form.
    pub is_extended: bool,
    pub compressor: Option<u8>,
    pub table: CodeTable,
    pub new_len: Option<usize>,
}

pub(super) struct Decoder {
    pub header: Header,
    unpackers: [Unpacker; 3],
}

/// The bytes that a window's addresses count first, before its own.
struct Segment {
    bytes: Range<usize>,
    is_of_old: bool,
}

impl Decoder {
    pub(super) fn new(header: Header) -> Decoder {
        Decoder { header, unpackers: Default::default() }
    }

    pub(super) fn window(&mut self, reader: &mut Reader, target: &mut Target) -> Result<(), PatchError> {
        let (indicator, start) = (reader.byte()?, target.len());
        let segment = Segment::read(reader, indicator & !WINDOW_CHECKSUM, target)?;
        let length = varint::read(reader)?;
        let mut body = Reader(reader.take(length)?);
        let (length, packed) = (varint::read(&mut body)?, body.byte()?);
        let lengths = [varint::read(&mut body)?, varint::read(&mut body)?, varint::read(&mut body)?];
        let checksum = match indicator & WINDOW_CHECKSUM {
            0 => None,
            _ if self.header.is_extended => Some((varint::read(&mut body)?, 0)),
            _ => Some((body.integer(4)?, 1)),
        };
        let stored = [body.take(lengths[0])?, body.take(lengths[1])?, body.take(lengths[2])?];
        if length > LONGEST_WINDOW || packed > 7 || !body.is_empty() {
            return Err(PatchError::damaged("a window's lengths do not add up"));
        }
        let [data, instructions, addresses] =
            [0, 1, 2].map(|kind| self.open(kind, stored[kind], packed >> kind & 1 == 1, target.limits));
        let sections = [data?, instructions?, addresses?];
        let meters = [0, 1, 2].map(|kind| target.meter(&sections[kind], stored[kind].len()));
        target.account.iter_mut().for_each(|account| account.is_apportioned |= packed != 0);
        target.reserve(length)?;
        self.run(sections.each_ref().map(|section| Reader(section)), meters, &segment, length, target)?;
        let Some((checksum, seed)) = checksum else {
            target.lacks_checksum();
            return Ok(());
        };
        let mut adler = adler2::Adler32::from_checksum(seed);
        adler.write_slice(&target.bytes[start..]);
        let cause = "the result fails the patch's checksum";
        match () {
            () if target.old.is_none() || checksum == adler.checksum() as usize => Ok(()),
            () if segment.is_of_old => Err(PatchError::WrongOld(cause.into())),
            () => Err(PatchError::damaged(cause)),
        }
    }

    fn open<'a>(
        &mut self,
        kind: usize,
        stored: &'a [u8],
        is_packed: bool,
        limits: Limits,
    ) -> Result<Cow<'a, [u8]>, PatchError> {
        match self.header.compressor {
            _ if !is_packed => Ok(stored.into()),
            Some(LZMA) => self.unpackers[kind].unpack(stored, limits).map(Cow::from),
            Some(_) => Err(PatchError::Unsupported {
                feature: "secondary compression other than LZMA, such as DJW or FGK,",
                remedy: "convert the patch with `xdelta3 recode -S none`",
            }),
            None => Err(PatchError::damaged("a section is compressed, but its header names no compressor")),
        }
    }

    fn run(
        &self,
        mut sections: [Reader; 3],
        mut meters: [Meter; 3],
        segment: &Segment,
        length: usize,
        target: &mut Target,
    ) -> Result<(), PatchError> {
        let (table, start) = (&self.header.table, target.len());
        let mut cache = AddressCache::of_sizes(table.near, table.same);
        let is_interleaved = self.header.is_extended && sections[DATA].is_empty() && sections[ADDRESSES].is_empty();
        let [data, addresses] = if is_interleaved { [INSTRUCTIONS; 2] } else { [DATA, ADDRESSES] };
        while !sections[INSTRUCTIONS].is_empty() {
            for &(kind, size) in table.entries[usize::from(sections[INSTRUCTIONS].byte()?)].iter().flatten() {
                let (done, size) =
                    (target.len() - start, if size == 0 { varint::read(&mut sections[INSTRUCTIONS])? } else { size });
                if size > length - done {
                    return Err(PatchError::damaged("an instruction overruns its window"));
                }
                let operand = match kind {
                    Kind::Add => 0,
                    Kind::Run => sections[data].byte()?.into(),
                    Kind::Copy { mode } => cache.read(&mut sections[addresses], mode, segment.bytes.len() + done)?,
                };
                target.charge((0..3).map(|kind| meters[kind].spent(&sections[kind])).sum());
                match kind {
                    Kind::Add => {
                        target.add(sections[data].take(size)?, meters[data].taken(&sections[data]), &meters[data])?
                    }
                    Kind::Run => target.fill(operand as u8, size)?,
                    Kind::Copy { .. } => segment.copy(operand, size, start, target)?,
                }
            }
        }
        if target.len() - start != length || !sections.iter().all(Reader::is_empty) {
            return Err(PatchError::damaged("a window's instructions do not fill it"));
        }
        Ok(())
    }
}

impl Segment {
    fn read(reader: &mut Reader, indicator: u8, target: &Target) -> Result<Segment, PatchError> {
        if indicator == 0 {
            return Ok(Segment { bytes: 0..0, is_of_old: false });
        }
        let (length, start) = (varint::read(reader)?, varint::read(reader)?);
        let end = start.checked_add(length).filter(|&end| end < usize::MAX / 2).ok_or(ReadError::TooLarge)?;
        match (indicator, target.old) {
            (WINDOW_SOURCE, Some(old)) if end > old.len() => Err(PatchError::reads_past(end, old.len())),
            (WINDOW_TARGET, _) if end > target.len() => Err(PatchError::damaged("a window reads ahead of itself")),
            (WINDOW_SOURCE | WINDOW_TARGET, _) => {
                Ok(Segment { bytes: start..end, is_of_old: indicator == WINDOW_SOURCE })
            }
            _ => Err(PatchError::damaged("a window has unknown flags")),
        }
    }

    /// Addresses run through the segment and on into the window, which a copy may overlap.
    fn copy(&self, address: usize, size: usize, window_start: usize, target: &mut Target) -> Result<(), PatchError> {
        let inside = self.bytes.len().saturating_sub(address).min(size);
        match inside {
            0 => {}
            _ if self.is_of_old => target.copy(self.bytes.start + address, inside)?,
            _ => target.repeat(self.bytes.start + address, inside)?,
        }
        target.repeat(window_start + address.saturating_sub(self.bytes.len()), size - inside)
    }
}
