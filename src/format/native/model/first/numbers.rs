//! Codes a number bit by bit.

use super::predictor::Predictor;
use crate::format::native::model::coder::Coder;
use crate::format::native::model::hash;
use crate::format::native::model::numbers::{CONTEXTS, CodeNumber, Field, LONGEST_NUMBER};
use crate::format::native::model::predict::{Predict, Question, Tuning};

const MAGNITUDE_BITS: u32 = 6;

pub(in crate::format::native::model) struct Numbers(Predictor<CONTEXTS>);

impl Default for Numbers {
    fn default() -> Self {
        Numbers(Predictor::new(Tuning { table_bits: 20, selectors: [6 * 12, 6, 6 * 64], patience: 255, rate: 6 }))
    }
}

impl CodeNumber for Numbers {
    /// Whether it is zero, then its count of digits, then the digits from the top.
    fn number(&mut self, coder: &mut impl Coder, field: Field, contexts: [u32; CONTEXTS], value: usize) -> usize {
        let mut ask = |stage: u32, known: u32, digits: u32, bit: bool| {
            let contexts =
                std::array::from_fn(|n| hash([n as u32 + 8 * field as u32, contexts[n], stage + 16 * digits, known]));
            let field = field as usize;
            let selectors = [field * 12 + stage as usize, field, field * 64 + digits as usize];
            self.0.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, bit)
        };
        let is_zero = ask(0, 0, 0, value == 0);
        if is_zero || matches!(field, Field::IsDiff) {
            return usize::from(!is_zero);
        }
        let mut digits = 0;
        for place in (0..MAGNITUDE_BITS).rev() {
            digits = digits << 1 | u32::from(ask(1 + place, digits, 0, (value | 1).ilog2() >> place & 1 == 1));
        }
        let (digits, mut number) = (digits.min(LONGEST_NUMBER - 1), 1);
        for place in (0..digits).rev() {
            // The lowest digits show alignment, whatever lies above them.
            let is_low = place < 3 && digits - place > 6;
            let stage = if is_low { 11 } else { 7 + (digits - 1 - place).min(3) };
            let (known, digits) = if is_low { (place + 4 * (number as u32 & 3), 0) } else { (number as u32, digits) };
            number = number << 1 | usize::from(ask(stage, known, digits, value >> place & 1 == 1));
        }
        number
    }
}
