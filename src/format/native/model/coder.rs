//! The model's arithmetic coder, which can tell what each byte of a block costs.

use crate::base::arithmetic::{self, BitCoder, Encoder};
use crate::format::PatchError;
use crate::format::costs::Charges;

pub(super) trait Coder: BitCoder {
    /// The bits since the last call were spent on this byte of the block.
    fn settle(&mut self, _at: usize) {}

    fn check_end(&self) -> Result<(), PatchError> {
        Ok(())
    }
}

impl Coder for Encoder {}

pub(super) struct Decoder<'a> {
    bits: arithmetic::Decoder<'a>,
    /// The chance of the bits that are not yet charged for. `None` unless costs are wanted.
    chance: Option<f64>,
    pub charges: Charges,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8], is_metered: bool) -> Decoder<'a> {
        Decoder {
            bits: arithmetic::Decoder::new(bytes),
            chance: is_metered.then_some(1.0),
            charges: Charges::default(),
        }
    }

    pub(super) fn discard_cost(&mut self) {
        self.chance = self.chance.map(|_| 1.0);
    }
}

impl BitCoder for Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, _: bool, one: u32) -> bool {
        let bit = self.bits.code(false, one);
        if let Some(chance) = &mut self.chance {
            *chance *= f64::from(if bit { one } else { 0x1_0000 - one }) / 65536.0;
        }
        bit
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn settle(&mut self, at: usize) {
        if let Some(chance) = &mut self.chance {
            self.charges.charge(at, -std::mem::replace(chance, 1.0).max(f64::MIN_POSITIVE).log2() / 8.0);
        }
    }

    fn check_end(&self) -> Result<(), PatchError> {
        if self.bits.is_overrun() { Err(PatchError::damaged("a coded part ends too soon")) } else { Ok(()) }
    }
}
