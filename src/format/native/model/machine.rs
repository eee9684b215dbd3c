//! The kinds of content that the model tells apart, and where each has references.
//!
//! Nothing is disassembled. A word is read as a reference wherever it could be one, and the model learns which to believe.

use super::reference::{Form, RELATIVE, in_page, overwrites, page_of, signed, unsigned};
use super::word_at;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Machine {
    /// x86, and any other binary data.
    #[default]
    Plain,
    Text,
    Aarch64,
    Arm,
    Thumb,
    Wasm,
}

impl Machine {
    /// In the order of their numbers in a patch.
    pub(super) const ALL: [Machine; 6] =
        [Machine::Plain, Machine::Text, Machine::Aarch64, Machine::Arm, Machine::Thumb, Machine::Wasm];

    /// Instructions start at multiples of this.
    pub(super) const fn unit(self) -> usize {
        match self {
            Machine::Aarch64 | Machine::Arm => 4,
            Machine::Thumb => 2,
            _ => 1,
        }
    }

    /// Whether the word is an Arm call to somewhere near, which few other words look like.
    pub(super) fn is_call(self, word: u32) -> bool {
        match self {
            Machine::Aarch64 => matches!(word >> 20, 0x940 | 0x97f),
            Machine::Arm => matches!(word >> 20, 0xeb0 | 0xebf),
            Machine::Thumb => matches!(word & 0xf800_ff00, 0xf800_f000 | 0xf800_f700),
            _ => false,
        }
    }

    /// How the old word at `from` would refer to something, and roughly to what if it has only a part of the address.
    #[inline(always)]
    pub(super) fn form(self, old: &[u8], from: usize, (before, word): (u8, u32), pages: &Pages) -> Option<(Form, u32)> {
        let form = match self {
            Machine::Text => return None,
            Machine::Plain if before & 0xf0 == 0x70 || before == 0xeb => signed(8, 0, 0, 1),
            Machine::Plain => RELATIVE,
            Machine::Aarch64 => return Some(aarch64_form(old, from, word, pages)),
            Machine::Arm => match word >> 24 {
                top if top & 0x0e == 0x0a && top < 0xf0 => signed(24, 0, 2, 8),
                _ if word & 0x0fff_0000 == 0x059f_0000 => unsigned(12, 0, 8),
                _ => RELATIVE,
            },
            Machine::Thumb => match word >> 8 & 0xff {
                _ if word & 0xb800_f800 == 0xb800_f000 => Form::ThumbCall,
                0x48..=0x4f => unsigned(8, 2, 4),
                0xd0..=0xdd => signed(8, 0, 1, 4),
                0xe0..=0xe7 => signed(11, 0, 1, 4),
                _ => RELATIVE,
            },
            Machine::Wasm if before >= 0x80 => return None,
            Machine::Wasm => {
                let len = ((!word & 0x8080_8080).trailing_zeros() / 8 + 1).min(4) as u8;
                Form::Number { len, is_function: before == 0x10 }
            }
        };
        Some((form, 0))
    }
}

#[inline]
fn aarch64_form(old: &[u8], from: usize, word: u32, pages: &Pages) -> (Form, u32) {
    let form = match word >> 24 {
        top if top & 0x9f == 0x90 => {
            // The rest of the address is in the first instruction that uses the register.
            let mut later = (1..12).filter_map(|count| in_page(word_at(old, from + 4 * count)));
            Form::Page { within: later.find(|user| user.0 == word & 31).map_or(0, |user| user.2 as u16 & 0xfff) }
        }
        top if top & 0x7c == 0x14 => signed(26, 0, 2, 0),
        top if top == 0x54 || top & 0x7e == 0x34 || top & 0x3b == 0x18 => signed(19, 5, 2, 0),
        top if top & 0x7e == 0x36 => signed(14, 5, 2, 0),
        _ => match in_page(word).filter(|user| user.2 < 0x1000 && pages.is_base_of(word)) {
            Some((register, scale, offset)) => {
                return (Form::InPage { scale: scale as u8 }, pages.pages[register as usize] | offset);
            }
            None => RELATIVE,
        },
    };
    (form, 0)
}

/// AArch64: the page of the old file that each register holds.
#[derive(Default)]
pub(super) struct Pages {
    pages: [u32; 32],
    /// A bit for each register that holds one.
    held: u32,
}

impl Pages {
    #[inline(always)]
    pub(super) fn is_base_of(&self, word: u32) -> bool {
        self.held >> (word >> 5 & 31) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn execute(&mut self, word: u32, here: u32) {
        self.held &= !(u32::from(overwrites(word)) << (word & 31));
        if let Some(page) = page_of(word, here) {
            (self.pages[word as usize & 31], self.held) = (page, self.held | 1 << (word & 31));
        }
    }
}
