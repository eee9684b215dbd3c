//! The caches that shorten copy addresses (RFC 3284, sections 5.1 to 5.4).

use super::varint;
use crate::format::PatchError;
use crate::format::reader::Reader;

const NEAR: usize = 4;
const SAME: usize = 3 * 256;
const FIRST_NEAR_MODE: usize = 2;
const FIRST_SAME_MODE: usize = FIRST_NEAR_MODE + NEAR;

pub(super) struct AddressCache {
    near: [usize; NEAR],
    next_near: usize,
    same: [usize; SAME],
}

impl AddressCache {
    pub(super) fn new() -> Self {
        AddressCache { near: [0; NEAR], next_near: 0, same: [0; SAME] }
    }

    /// Writes the address in its shortest form and returns the mode of that form.
    pub(super) fn write(&mut self, out: &mut Vec<u8>, address: usize, here: usize) -> u8 {
        let (mut mode, mut value) = (0, address);
        let near = self.near.iter().map(|&base| address.checked_sub(base));
        for (other_mode, other) in (1..).zip([Some(here - address)].into_iter().chain(near)) {
            if let Some(other) = other.filter(|&other| other < value) {
                (mode, value) = (other_mode, other);
            }
        }
        if varint::len(value) > 1 && self.same[address % SAME] == address {
            mode = FIRST_SAME_MODE + address % SAME / 256;
            out.push(address as u8);
        } else {
            varint::write(out, value);
        }
        self.remember(address);
        mode as u8
    }

    pub(super) fn read(&mut self, reader: &mut Reader, mode: u8, here: usize) -> Result<usize, PatchError> {
        let address = match usize::from(mode) {
            0 => Some(varint::read(reader)?),
            1 => here.checked_sub(varint::read(reader)?),
            mode @ FIRST_NEAR_MODE..FIRST_SAME_MODE => {
                self.near[mode - FIRST_NEAR_MODE].checked_add(varint::read(reader)?)
            }
            mode => Some(self.same[(mode - FIRST_SAME_MODE) * 256 + usize::from(reader.byte()?)]),
        };
        let address = address.filter(|&address| address < here);
        let address = address.ok_or_else(|| PatchError::damaged("a copy starts outside its window"))?;
        self.remember(address);
        Ok(address)
    }

    fn remember(&mut self, address: usize) {
        self.near[self.next_near] = address;
        self.next_near = (self.next_near + 1) % NEAR;
        self.same[address % SAME] = address;
    }
}
