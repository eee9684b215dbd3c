//! VCDIFF's integers: big-endian base 128.

use crate::base::reader::{ReadError, Reader};
use crate::format::PatchError;

pub(super) fn len(value: usize) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

pub(super) fn write(out: &mut Vec<u8>, value: usize) {
    for digit in (0..len(value)).rev() {
        out.push((value >> (7 * digit)) as u8 & 0x7f | if digit > 0 { 0x80 } else { 0 });
    }
}

pub(super) fn read(reader: &mut Reader) -> Result<usize, PatchError> {
    let mut value = 0usize;
    loop {
        let byte = reader.byte()?;
        value = value.checked_mul(128).ok_or(ReadError::TooLarge)?;
        value |= usize::from(byte & 0x7f);
        if byte < 0x80 {
            return Ok(value);
        }
    }
}
