//! A literal or a match of a deflate stream, and its symbols.

use super::bits::{BitReader, BitWriter};
use super::huffman::Codes;

pub(super) const END_OF_BLOCK: usize = 256;
pub(super) const SHORTEST: usize = 3;
pub(super) const LONGEST: usize = 258;
pub(super) const WINDOW: usize = 1 << 15;
const LONGEST_SYMBOL: usize = 285;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Token {
    pub len: u16,
    pub distance: u16,
}

/// A symbol, and its extra bits as (value, count).
type Spelling = (usize, (u32, u32));

/// Symbols come in groups of 2 to the power `group`, and each group takes one more extra bit.
fn split(value: u32, group: u32) -> Spelling {
    let extra = (value | 1).ilog2().saturating_sub(group);
    (((extra << group) + (value >> extra)) as usize, (value & ((1 << extra) - 1), extra))
}

fn join(symbol: usize, group: u32, bits: &mut BitReader) -> Option<usize> {
    let extra = (symbol as u32 >> group).saturating_sub(1);
    Some(((symbol - ((extra as usize) << group)) << extra) + bits.take(extra)? as usize)
}

impl Token {
    pub(super) const LITERAL: Token = Token { len: 1, distance: 0 };

    /// In the code for literals, and for a match also in that for distances. `byte` is its first.
    #[inline]
    pub(super) fn spell(self, byte: u8) -> (Spelling, Option<Spelling>) {
        let length = match self.len.into() {
            1 => return ((byte.into(), (0, 0)), None),
            LONGEST => (LONGEST_SYMBOL - END_OF_BLOCK - 1, (0, 0)),
            len => split((len - SHORTEST) as u32, 2),
        };
        ((END_OF_BLOCK + 1 + length.0, length.1), Some(split(u32::from(self.distance) - 1, 1)))
    }

    pub(super) fn write(self, byte: u8, codes: &Codes, out: &mut BitWriter) -> Option<()> {
        let (first, second) = self.spell(byte);
        for (code, (symbol, (value, count))) in
            [&codes.literals, &codes.distances].into_iter().zip([first].into_iter().chain(second))
        {
            code.write(out, symbol)?;
            out.put(value, count);
        }
        Some(())
    }

    /// The inner `None` ends the block.
    pub(super) fn read(codes: &mut Codes, bits: &mut BitReader) -> Option<Option<Token>> {
        let len = match codes.literals.read(bits)? {
            ..END_OF_BLOCK => return Some(Some(Token::LITERAL)),
            END_OF_BLOCK => return Some(None),
            LONGEST_SYMBOL => LONGEST,
            symbol => SHORTEST + join(symbol - END_OF_BLOCK - 1, 2, bits)?,
        };
        let distance = 1 + join(codes.distances.read(bits)?, 1, bits)?;
        (len <= LONGEST && distance <= WINDOW).then_some(Some(Token { len: len as u16, distance: distance as u16 }))
    }
}
