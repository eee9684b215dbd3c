//! Reads a binary patch from the front, treating every length in it as untrusted.

use std::io::{ErrorKind, Read};

use super::{PatchError, declared};
use crate::limits;

#[derive(Clone, Copy, Default)]
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8], PatchError> {
        self.0.split_off(..count).ok_or(PatchError::Truncated)
    }

    #[inline]
    pub(super) fn byte(&mut self) -> Result<u8, PatchError> {
        self.0.split_off_first().copied().ok_or(PatchError::Truncated)
    }

    /// A big-endian integer of `width` bytes, at most eight.
    pub(super) fn integer(&mut self, width: usize) -> Result<usize, PatchError> {
        Ok(self.take(width)?.iter().fold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    pub(super) fn little_endian(&mut self, width: usize) -> Result<usize, PatchError> {
        Ok(self.take(width)?.iter().rfold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    /// Little-endian base 128, below 2⁵⁶, so that adding a few of them cannot overflow.
    #[inline]
    pub(super) fn number(&mut self) -> Result<usize, PatchError> {
        let mut value = 0;
        for shift in (0..56).step_by(7) {
            let byte = self.byte()?;
            value |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(PatchError::damaged("a number is too large"))
    }

    /// Bytes that follow their count.
    pub(super) fn counted(&mut self) -> Result<&'a [u8], PatchError> {
        let count = self.number()?;
        self.take(count)
    }
}

/// The counterpart of `Reader::number`.
#[inline]
pub(super) fn write_number(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub(super) fn write_counted(out: &mut Vec<u8>, bytes: &[u8]) {
    write_number(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// Small values of either sign become small numbers.
pub(super) fn zigzag(value: isize) -> usize {
    (value << 1 ^ value >> (isize::BITS - 1)).cast_unsigned()
}

pub(super) fn unzigzag(value: usize) -> isize {
    (value >> 1).cast_signed() ^ -(value & 1).cast_signed()
}

/// All that a decompressor gives, up to `most` bytes.
pub(super) fn unpack(decompressor: impl Read, most: usize) -> Result<Vec<u8>, PatchError> {
    let mut plain = Vec::new();
    match decompressor
        .take(most.min(limits::SIZE.most().saturating_add(1)) as u64)
        .read_to_end(&mut plain)
        .map_err(|error| error.kind())
    {
        Ok(len) => declared(len).map(|_| plain),
        Err(ErrorKind::UnexpectedEof) => Err(PatchError::Truncated),
        Err(ErrorKind::OutOfMemory) => Err(PatchError::TooLarge),
        Err(_) => Err(PatchError::damaged("a compressed part cannot be unpacked")),
    }
}
