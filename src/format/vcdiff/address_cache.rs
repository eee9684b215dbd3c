//! The caches that shorten copy addresses (RFC 3284, sections 5.1 to 5.4).

use super::varint;
use crate::base::reader::Reader;
use crate::format::PatchError;

const FIRST_NEAR_MODE: usize = 2;

pub(super) struct AddressCache {
    near: Vec<usize>,
    next_near: usize,
    same: Vec<usize>,
}

impl AddressCache {
    pub(super) fn of_sizes(near: usize, same: usize) -> Self {
        AddressCache { near: vec![0; near], next_near: 0, same: vec![0; same * 256] }
    }

    fn first_same_mode(&self) -> usize {
        FIRST_NEAR_MODE + self.near.len()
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
        if varint::len(value) > 1 && self.same[address % self.same.len()] == address {
            mode = self.first_same_mode() + address % self.same.len() / 256;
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
            mode if mode < self.first_same_mode() => {
                self.near[mode - FIRST_NEAR_MODE].checked_add(varint::read(reader)?)
            }
            mode => Some(self.same[(mode - self.first_same_mode()) * 256 + usize::from(reader.byte()?)]),
        };
        let address = address.filter(|&address| address < here);
        let address = address.ok_or_else(|| PatchError::damaged("a copy starts outside its window"))?;
        self.remember(address);
        Ok(address)
    }

    fn remember(&mut self, address: usize) {
        if let Some(slot) = self.near.get_mut(self.next_near) {
            *slot = address;
            self.next_near = (self.next_near + 1) % self.near.len();
        }
        if let Some(slot) = address.checked_rem(self.same.len()) {
            self.same[slot] = address;
        }
    }
}
