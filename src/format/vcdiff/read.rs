//! Reads a VCDIFF patch: its header, which may hold a code table, and then its windows.

use super::code_table::CodeTable;
use super::window::{Decoder, Header};
use super::{HEADER_APPLICATION, HEADER_CODE_TABLE, HEADER_SECONDARY, LENGTH_HEADER, MAGIC, varint};
use crate::base::reader::Reader;
use crate::base::{Limits, Progress};
use crate::format::PatchError;
use crate::format::target::Target;

/// The version byte of open-vcdiff's extensions.
const EXTENDED: u8 = b'S';
/// A code table has 1,536 bytes, and the sections of the patch that makes it need not be much longer.
const TABLE_LIMITS: Limits = Limits { max_size: 1 << 16, ..Limits::NONE };

pub(in crate::format) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let mut reader = Reader(patch);
    let mut decoder = Decoder::new(Header::read(&mut reader, true)?);
    if reader.is_empty() {
        // open-vcdiff writes an empty file so, but so does any patch that was cut after its header.
        let is_empty_file = decoder.header.is_extended && decoder.header.new_len.is_none();
        target.lacks_checksum();
        return if is_empty_file { Ok(()) } else { Err(PatchError::Truncated) };
    }
    while !reader.is_empty() {
        decoder.window(&mut reader, target)?;
    }
    match decoder.header.new_len {
        Some(length) if target.len() < length => Err(PatchError::Truncated),
        Some(length) if target.len() > length => Err(PatchError::damaged("it makes more bytes than it states")),
        _ => Ok(()),
    }
}

impl Header {
    /// A code table is itself a patch, which cannot have one.
    pub(super) fn read(reader: &mut Reader, may_have_table: bool) -> Result<Header, PatchError> {
        reader.take(MAGIC.len())?;
        let (version, indicator) = (reader.byte()?, reader.byte()?);
        if version != 0 && version != EXTENDED {
            let remedy = "make the patch in the standard form";
            return Err(PatchError::Unsupported { feature: "this version of VCDIFF", remedy });
        }
        if indicator > 7 || (indicator & HEADER_CODE_TABLE != 0 && !may_have_table) {
            return Err(PatchError::damaged("its header has unknown flags"));
        }
        let mut header = Header { is_extended: version == EXTENDED, ..Header::default() };
        if indicator & HEADER_SECONDARY != 0 {
            header.compressor = Some(reader.byte()?);
        }
        if indicator & HEADER_CODE_TABLE != 0 {
            header.table = read_table(reader)?;
        }
        if indicator & HEADER_APPLICATION != 0 {
            let length = varint::read(reader)?;
            header.new_len = read_application(&String::from_utf8_lossy(reader.take(length)?))?;
        }
        Ok(header)
    }
}

/// xdelta3 writes `new/compressor/old/compressor`, and then means the unpacked files.
fn read_application(text: &str) -> Result<Option<usize>, PatchError> {
    let fields: Vec<&str> = text.split('/').collect();
    if matches!(fields.len(), 2 | 4)
        && fields.iter().skip(1).step_by(2).any(|field| field.starts_with(['G', 'B', 'Y', 'Z']))
    {
        let remedy = "apply it with xdelta3, or make it with `xdelta3 -D`";
        return Err(PatchError::Unsupported { feature: "a patch between files that xdelta3 unpacked first", remedy });
    }
    Ok(text.strip_prefix(LENGTH_HEADER).and_then(|digits| digits.parse().ok()))
}

/// RFC 3284, section 7, puts a length before the two cache sizes. open-vcdiff leaves it out.
fn read_table(reader: &mut Reader) -> Result<CodeTable, PatchError> {
    let mut ahead = *reader;
    let sizes = (varint::read(&mut ahead)?, varint::read(&mut ahead));
    if let (near, Ok(same)) = sizes
        && ahead.0.starts_with(MAGIC)
    {
        *reader = ahead;
        return patch_default_table(reader, near, same);
    }
    let length = varint::read(reader)?;
    let mut data = Reader(reader.take(length)?);
    let (near, same) = (data.byte()?, data.byte()?);
    patch_default_table(&mut data, near.into(), same.into())
}

fn patch_default_table(reader: &mut Reader, near: usize, same: usize) -> Result<CodeTable, PatchError> {
    let (usual, progress) = (CodeTable::default().to_bytes(), Progress::default());
    let header = if reader.0.starts_with(MAGIC) { Header::read(reader, false)? } else { Header::default() };
    let (mut decoder, mut target) = (Decoder::new(header), Target::new(Some(&usual), TABLE_LIMITS, &progress));
    let damaged = || PatchError::damaged("its code table is invalid");
    while target.len() < usual.len() {
        decoder
            .window(reader, &mut target)
            .map_err(|error| if error == PatchError::Truncated { error } else { damaged() })?;
    }
    CodeTable::from_bytes(&target.bytes, near, same).ok_or_else(damaged)
}
