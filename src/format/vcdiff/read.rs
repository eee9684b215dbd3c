//! Applies a VCDIFF patch.

use super::address_cache::AddressCache;
use super::code_table::{ENTRIES, Kind};
use super::{
    HEADER_APPLICATION, HEADER_CODE_TABLE, HEADER_SECONDARY, LENGTH_HEADER, MAGIC, WINDOW_CHECKSUM, WINDOW_SOURCE,
    WINDOW_TARGET, varint,
};
use crate::format::reader::Reader;
use crate::format::{Applied, PatchError};

/// The largest window that any known encoder writes.
const LONGEST_WINDOW: usize = (1 << 31) - 1;

pub(in crate::format) fn apply(old: &[u8], patch: &[u8]) -> Result<Applied, PatchError> {
    let mut reader = Reader(patch);
    let stated_length = read_header(&mut reader)?;
    if reader.is_empty() {
        return Err(PatchError::Truncated);
    }
    let (mut bytes, mut verified) = (Vec::new(), true);
    while !reader.is_empty() {
        verified &= apply_window(&mut reader, old, &mut bytes)?;
    }
    match stated_length {
        Some(length) if bytes.len() < length => Err(PatchError::Truncated),
        Some(length) if bytes.len() > length => Err(PatchError::damaged("it makes more bytes than it states")),
        _ if verified => Ok(Applied { bytes, caveat: None }),
        _ => Ok(Applied::unverified(bytes)),
    }
}

/// Returns the new file's length, if the patch states it.
fn read_header(reader: &mut Reader) -> Result<Option<usize>, PatchError> {
    reader.take(MAGIC.len())?;
    let remedy = "make the patch in the standard form";
    if reader.byte()? != 0 {
        return Err(PatchError::Unsupported { feature: "this version of VCDIFF", remedy });
    }
    let indicator = reader.byte()?;
    if indicator > 7 {
        return Err(PatchError::damaged("its header has unknown flags"));
    }
    if indicator & HEADER_SECONDARY != 0 {
        // The compressor matters only if a window uses it.
        reader.byte()?;
    }
    if indicator & HEADER_CODE_TABLE != 0 {
        return Err(PatchError::Unsupported { feature: "a custom code table", remedy });
    }
    if indicator & HEADER_APPLICATION == 0 {
        return Ok(None);
    }
    let length = varint::read(reader)?;
    let header = String::from_utf8_lossy(reader.take(length)?);
    Ok(header.strip_prefix(LENGTH_HEADER).and_then(|digits| digits.parse().ok()))
}

/// Appends one window's bytes to `out`, and returns whether a checksum confirmed them.
fn apply_window(reader: &mut Reader, old: &[u8], out: &mut Vec<u8>) -> Result<bool, PatchError> {
    let indicator = reader.byte()?;
    let mut segment_of = |file: &[u8]| {
        let (length, start) = (varint::read(reader)?, varint::read(reader)?);
        let end = start.saturating_add(length);
        if end <= file.len() { Ok(start..end) } else { Err(PatchError::reads_past(end as u64, file.len())) }
    };
    let segment = match indicator & !WINDOW_CHECKSUM {
        0 => &[],
        WINDOW_SOURCE => &old[segment_of(old)?],
        WINDOW_TARGET => &out[segment_of(out).map_err(|_| PatchError::damaged("a window reads ahead of itself"))?],
        _ => return Err(PatchError::damaged("a window has unknown flags")),
    };
    let length = varint::read(reader)?;
    let window = Window::parse(Reader(reader.take(length)?), indicator & WINDOW_CHECKSUM != 0)?;
    let checksum = window.checksum;
    let target = window.run(segment)?;
    if checksum.is_some_and(|checksum| checksum != u64::from(adler2::adler32_slice(&target))) {
        let cause = "the result fails the patch's checksum";
        return Err(if segment.is_empty() { PatchError::damaged(cause) } else { PatchError::WrongOld(cause.into()) });
    }
    out.try_reserve(target.len()).map_err(|_| PatchError::TooLarge)?;
    out.extend_from_slice(&target);
    Ok(checksum.is_some())
}

struct Window<'a> {
    length: usize,
    checksum: Option<u64>,
    data: Reader<'a>,
    instructions: Reader<'a>,
    addresses: Reader<'a>,
}

impl<'a> Window<'a> {
    fn parse(mut body: Reader<'a>, has_checksum: bool) -> Result<Self, PatchError> {
        let length = varint::read(&mut body)?;
        if body.byte()? != 0 {
            let remedy = "convert the patch with `xdelta3 recode -S none`";
            return Err(PatchError::Unsupported { feature: "secondary compression", remedy });
        }
        let lengths = [varint::read(&mut body)?, varint::read(&mut body)?, varint::read(&mut body)?];
        let checksum = has_checksum.then(|| body.integer(4)).transpose()?;
        let [data, instructions, addresses] = lengths.map(|length| body.take(length).map(Reader));
        if length > LONGEST_WINDOW || !body.is_empty() {
            return Err(PatchError::damaged("a window's lengths do not add up"));
        }
        Ok(Window { length, checksum, data: data?, instructions: instructions?, addresses: addresses? })
    }

    fn run(mut self, segment: &[u8]) -> Result<Vec<u8>, PatchError> {
        let mut target = Vec::new();
        target.try_reserve_exact(self.length).map_err(|_| PatchError::TooLarge)?;
        let mut cache = AddressCache::new();
        while !self.instructions.is_empty() {
            let (first, second) = ENTRIES[usize::from(self.instructions.byte()?)];
            for (kind, size) in [first].into_iter().chain(second) {
                let size = if size == 0 { varint::read(&mut self.instructions)? } else { size };
                if size > self.length - target.len() {
                    return Err(PatchError::damaged("an instruction overruns its window"));
                }
                match kind {
                    Kind::Add => target.extend_from_slice(self.data.take(size)?),
                    Kind::Run => target.resize(target.len() + size, self.data.byte()?),
                    Kind::Copy { mode } => {
                        let address = cache.read(&mut self.addresses, mode, segment.len() + target.len())?;
                        copy(segment, &mut target, address, size);
                    }
                }
            }
        }
        if target.len() != self.length || !self.data.is_empty() || !self.addresses.is_empty() {
            return Err(PatchError::damaged("a window's instructions do not fill it"));
        }
        Ok(target)
    }
}

/// Addresses run through the segment and on into the target, which a copy may overlap.
fn copy(segment: &[u8], target: &mut Vec<u8>, address: usize, size: usize) {
    let end = target.len() + size;
    target.extend_from_slice(&segment[address.min(segment.len())..(address + size).min(segment.len())]);
    let start = address.saturating_sub(segment.len());
    while target.len() < end {
        target.extend_from_within(start..target.len().min(start + end - target.len()));
    }
}
