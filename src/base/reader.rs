//! Reads binary data from the front, treating every length in it as untrusted.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReadError {
    Truncated,
    TooLarge,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<&'a [u8], ReadError> {
        self.0.split_off(..count).ok_or(ReadError::Truncated)
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> Result<u8, ReadError> {
        self.0.split_off_first().copied().ok_or(ReadError::Truncated)
    }

    /// A big-endian integer of `width` bytes, at most eight.
    pub(crate) fn integer(&mut self, width: usize) -> Result<usize, ReadError> {
        Ok(self.take(width)?.iter().fold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    pub(crate) fn little_endian(&mut self, width: usize) -> Result<usize, ReadError> {
        Ok(self.take(width)?.iter().rfold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    /// Little-endian base 128, below 2⁵⁶, so that adding a few of them cannot overflow.
    #[inline]
    pub(crate) fn number(&mut self) -> Result<usize, ReadError> {
        let mut value = 0;
        for shift in (0..56).step_by(7) {
            let byte = self.byte()?;
            value |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(ReadError::TooLarge)
    }

    /// The counterpart of `write_step`.
    pub(crate) fn step_from(&mut self, expected: usize) -> Result<usize, ReadError> {
        expected.checked_add_signed(unzigzag(self.number()?)).ok_or(ReadError::TooLarge)
    }

    /// Bytes that follow their count.
    pub(crate) fn counted(&mut self) -> Result<&'a [u8], ReadError> {
        let count = self.number()?;
        self.take(count)
    }
}

/// The counterpart of `Reader::number`.
#[inline]
pub(crate) fn write_number(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub(crate) fn write_counted(out: &mut Vec<u8>, bytes: &[u8]) {
    write_number(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// A number that is near the expected one, on either side.
pub(crate) fn write_step(out: &mut Vec<u8>, expected: usize, value: usize) {
    write_number(out, zigzag(value.wrapping_sub(expected).cast_signed()));
}

/// Small values of either sign become small numbers.
pub(crate) fn zigzag(value: isize) -> usize {
    (value << 1 ^ value >> (isize::BITS - 1)).cast_unsigned()
}

pub(crate) fn unzigzag(value: usize) -> isize {
    (value >> 1).cast_signed() ^ -(value & 1).cast_signed()
}
