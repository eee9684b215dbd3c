//! A binary arithmetic coder. The model is written once, against either direction.

use crate::format::PatchError;
use crate::format::costs::Charges;

pub(super) trait Coder: Send {
    /// Returns the bit: the given one when encoding. `one` is its chance of being set, out of 65,536.
    fn code(&mut self, bit: bool, one: u32) -> bool;

    /// The bits since the last call were spent on this byte of the block.
    fn settle(&mut self, _at: usize) {}

    fn check_end(&self) -> Result<(), PatchError> {
        Ok(())
    }
}

struct Interval {
    low: u32,
    high: u32,
}

impl Default for Interval {
    fn default() -> Self {
        Interval { low: 0, high: u32::MAX }
    }
}

impl Interval {
    #[inline(always)]
    fn middle(&self, one: u32) -> u32 {
        self.low + ((u64::from(self.high - self.low) * u64::from(one)) >> 16) as u32
    }

    #[inline(always)]
    fn narrow(&mut self, bit: bool, middle: u32, mut settled: impl FnMut(u8)) {
        (self.low, self.high) = if bit { (self.low, middle) } else { (middle + 1, self.high) };
        while (self.low ^ self.high) >> 24 == 0 {
            settled((self.low >> 24) as u8);
            (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
        }
    }
}

#[derive(Default)]
pub(super) struct Encoder {
    interval: Interval,
    out: Vec<u8>,
}

impl Encoder {
    /// A decoder reads zeros past the end, so one more byte is enough to land inside the interval.
    pub(super) fn finish(mut self) -> Vec<u8> {
        self.out.extend((self.interval.low > 0).then_some((self.interval.high >> 24) as u8));
        self.out
    }
}

impl Coder for Encoder {
    #[inline(always)]
    fn code(&mut self, bit: bool, one: u32) -> bool {
        self.interval.narrow(bit, self.interval.middle(one), |byte| self.out.push(byte));
        bit
    }
}

pub(super) struct Decoder<'a> {
    interval: Interval,
    value: u32,
    bytes: &'a [u8],
    read: usize,
    /// The chance of the bits that are not yet charged for. `None` unless costs are wanted.
    chance: Option<f64>,
    pub charges: Charges,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8], is_metered: bool) -> Decoder<'a> {
        let (value, chance) = (super::word_at(bytes, 0).swap_bytes(), is_metered.then_some(1.0));
        Decoder { interval: Interval::default(), value, bytes, read: 4, chance, charges: Charges::default() }
    }

    pub(super) fn discard_cost(&mut self) {
        self.chance = self.chance.map(|_| 1.0);
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, _: bool, one: u32) -> bool {
        let middle = self.interval.middle(one);
        let bit = self.value <= middle;
        self.interval.narrow(bit, middle, |_| {
            self.value = self.value << 8 | u32::from(self.bytes.get(self.read).copied().unwrap_or(0));
            self.read += 1;
        });
        if let Some(chance) = &mut self.chance {
            *chance *= f64::from(if bit { one } else { 0x1_0000 - one }) / 65536.0;
        }
        bit
    }

    #[inline(always)]
    fn settle(&mut self, at: usize) {
        if let Some(chance) = &mut self.chance {
            self.charges.charge(at, -std::mem::replace(chance, 1.0).max(f64::MIN_POSITIVE).log2() / 8.0);
        }
    }

    fn check_end(&self) -> Result<(), PatchError> {
        if self.read <= self.bytes.len() + 4 { Ok(()) } else { Err(PatchError::damaged("a coded part ends too soon")) }
    }
}
