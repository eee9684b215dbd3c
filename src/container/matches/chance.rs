//! Adaptive chances for the bits and numbers of a recipe.

use crate::base::arithmetic::BitCoder;

/// A chance follows about this many of the latest bits.
const MEMORY: u32 = 1500;

#[derive(Clone, Copy)]
pub(in crate::container) struct Chance {
    /// Out of 2³².
    one: u32,
    weight: u32,
}

impl Chance {
    pub(in crate::container) const EVEN: Chance = Chance::percent(50);

    pub(super) const fn percent(one: u32) -> Chance {
        Chance { one: u32::MAX / 100 * one, weight: 2 }
    }

    #[inline]
    pub(in crate::container) fn code(&mut self, coder: &mut impl BitCoder, bit: bool) -> bool {
        let bit = coder.code(bit, (self.one >> 16).max(1));
        self.weight = MEMORY.min(self.weight + 1);
        self.one = if bit { self.one + (u32::MAX - self.one) / self.weight } else { self.one - self.one / self.weight };
        bit
    }
}

/// A number below 2³², by its count of bits and then by those.
#[derive(Clone, Copy)]
pub(super) struct Number {
    is_wider: [Chance; 32],
    /// For each width, the two highest bits after the leading one.
    high_bits: [[Chance; 4]; 33],
}

impl Number {
    pub(super) const NEW: Number = Number { is_wider: [Chance::EVEN; 32], high_bits: [[Chance::EVEN; 4]; 33] };

    pub(super) fn code(&mut self, coder: &mut impl BitCoder, number: usize) -> usize {
        let (given, mut width, mut value) = (number as u64 + 1, 0, 1u64);
        while width < 32 && self.is_wider[width].code(coder, given >> (width + 1) > 0) {
            width += 1;
        }
        for place in (0..width).rev() {
            let bit = given >> place & 1 == 1;
            let bit = match self.high_bits[width].get_mut(value as usize) {
                Some(chance) => chance.code(coder, bit),
                None => coder.code(bit, 1 << 15),
            };
            value = value << 1 | u64::from(bit);
        }
        (value - 1) as usize
    }
}
