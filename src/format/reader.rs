//! Reads a binary patch from the front, treating every length in it as untrusted.

use super::PatchError;

pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8], PatchError> {
        self.0.split_off(..count).ok_or(PatchError::Truncated)
    }

    pub(super) fn byte(&mut self) -> Result<u8, PatchError> {
        Ok(self.take(1)?[0])
    }

    /// A big-endian integer of `width` bytes, at most eight.
    pub(super) fn integer(&mut self, width: usize) -> Result<u64, PatchError> {
        Ok(self.take(width)?.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }
}
