//! Reads a deflate stream's blocks, and writes them again.
//!
//! A recipe has a byte for each block, and the block's header only where it is not the one that zlib would write.

use super::bits::{BitReader, BitWriter};
use super::huffman::Codes;
use super::token::{END_OF_BLOCK, Token};
use super::trees;
use crate::base::reader::{Reader, write_number};

const STORED: u8 = 0;
const FIXED: u8 = 1;
const DYNAMIC: u8 = 2;
/// In a block's byte, above the three bits that deflate gives it.
const HAS_HEADER: u8 = 8;

/// A block's byte: whether it is the last, and above that its kind.
#[derive(Clone, Copy)]
pub(super) struct Start(pub u8);

impl Start {
    fn kind(self) -> u8 {
        self.0 >> 1 & 3
    }

    pub(super) fn is_stored(self) -> bool {
        self.kind() == STORED
    }

    pub(super) fn is_last(self) -> bool {
        self.0 & 1 == 1
    }
}

pub(super) struct Block {
    pub start: Start,
    pub tokens: Vec<Token>,
    /// Of its plain bytes.
    pub len: usize,
    header: BitWriter,
}

pub(super) fn parse(stream: &[u8]) -> Option<Vec<Block>> {
    let (mut bits, mut blocks) = (BitReader::new(stream), Vec::<Block>::new());
    while blocks.last().is_none_or(|block| !block.start.is_last()) {
        let start = Start(bits.take(3)? as u8);
        let (mut block, before) = (Block { start, tokens: Vec::new(), len: 0, header: BitWriter::default() }, bits);
        if start.is_stored() {
            bits.at = bits.at.next_multiple_of(8);
            block.len = bits.take(16)? as usize;
            bits.at += 16 + 8 * block.len;
        } else {
            let mut codes = if start.kind() == FIXED { Codes::fixed()? } else { Codes::read(&mut bits)? };
            block.header.copy(before, bits.at - before.at)?;
            while let Some(token) = Token::read(&mut codes, &mut bits)? {
                block.tokens.push(token);
                block.len += usize::from(token.len);
            }
        }
        blocks.push(block);
    }
    Some(blocks)
}

impl Block {
    /// Its byte, and what `write` takes from the recipe. `plain` starts with the block's bytes.
    pub(super) fn describe(&self, plain: &[u8]) -> (u8, Vec<u8>) {
        let is_foreseen = || trees::header(&self.tokens, plain).is_some_and(|header| header == self.header);
        if self.start.kind() != DYNAMIC || is_foreseen() {
            return (self.start.0, Vec::new());
        }
        let mut header = Vec::new();
        write_number(&mut header, self.header.len);
        header.extend(&self.header.bytes);
        (self.start.0 | HAS_HEADER, header)
    }
}

pub(super) fn write_stored(out: &mut BitWriter, start: Start, plain: &[u8]) -> Option<()> {
    let len = u16::try_from(plain.len()).ok()?;
    out.put(u32::from(start.0 & 7), 3);
    out.put(0, out.padding());
    [len, !len].into_iter().for_each(|half| out.put(half.into(), 16));
    plain.iter().for_each(|&byte| out.put(byte.into(), 8));
    Some(())
}

/// `plain` starts with the tokens' bytes.
pub(super) fn write(
    out: &mut BitWriter,
    start: Start,
    tokens: &[Token],
    plain: &[u8],
    recipe: &mut Reader,
) -> Option<()> {
    out.put(u32::from(start.0 & 7), 3);
    let codes = if start.kind() == FIXED {
        Codes::fixed()?
    } else {
        let header = if start.0 & HAS_HEADER == 0 {
            trees::header(tokens, plain)?
        } else {
            let len = recipe.number().ok()?;
            BitWriter { bytes: recipe.take(len.div_ceil(8)).ok()?.into(), len }
        };
        out.copy(BitReader::new(&header.bytes), header.len)?;
        Codes::read(&mut BitReader::new(&header.bytes))?
    };
    tokens.iter().try_fold(0, |at, token| token.write(plain[at], &codes, out).map(|()| at + usize::from(token.len)))?;
    codes.literals.write(out, END_OF_BLOCK)
}
