//! Buffers whose length a patch decides, so that taking them can fail.

use std::io::{ErrorKind, Read};

use super::PatchError;
use crate::base::Limits;
use crate::base::memory::with_huge_pages;

/// The pages stay untouched until they are used.
pub(super) fn zeros(len: usize) -> Result<Vec<u8>, PatchError> {
    Vec::<u8>::new().try_reserve_exact(len).map_err(PatchError::out_of_memory)?;
    Ok(with_huge_pages(vec![0; len]))
}

/// All that a decompressor gives, up to `most` bytes.
pub(super) fn unpack(decompressor: impl Read, most: usize, limits: Limits) -> Result<Vec<u8>, PatchError> {
    let (mut plain, most) = (Vec::new(), most.min(limits.max_size.saturating_add(1)));
    match decompressor.take(most as u64).read_to_end(&mut plain).map_err(|error| error.kind()) {
        Ok(len) => Ok(limits.declared(len).map(|_| plain)?),
        Err(ErrorKind::UnexpectedEof) => Err(PatchError::Truncated),
        Err(ErrorKind::OutOfMemory) => Err(PatchError::TooLarge),
        Err(_) => Err(PatchError::damaged("a compressed part cannot be unpacked")),
    }
}
