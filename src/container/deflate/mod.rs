//! Rebuilds a deflate stream bit for bit from its plain bytes and a short recipe.
//!
//! The recipe names a style of compressor, gives each block's length, and corrects the tokens and
//! headers that the style guesses wrongly. No compression library takes part, so no update of one can
//! change the result. For zlib and gzip there is next to nothing to correct.

mod bits;
mod guesser;
mod huffman;
mod token;
mod trees;

use bits::{BitReader, BitWriter};
use guesser::{Guesser, STYLES};
use huffman::Codes;
use token::{END_OF_BLOCK, LONGEST, SHORTEST, Token, WINDOW};

use crate::base::Progress;
use crate::base::reader::{Reader, write_number};

const STORED: u32 = 0;
const FIXED: u32 = 1;
const DYNAMIC: u32 = 2;
/// In a block's first byte, above the three bits that deflate gives it.
const HAS_HEADER: u8 = 8;
const SAMPLE_TOKENS: usize = 12_000;

struct Block {
    /// Whether it is the last, and above that its kind.
    start: u32,
    tokens: Vec<Token>,
    /// Of a stored block.
    len: usize,
    header: BitWriter,
}

fn parse(stream: &[u8], plain_len: usize) -> Option<Vec<Block>> {
    let (mut bits, mut blocks, mut made) = (BitReader::new(stream), Vec::<Block>::new(), 0);
    while blocks.last().is_none_or(|block| block.start & 1 == 0) {
        let mut block = Block { start: bits.take(3)?, tokens: Vec::new(), len: 0, header: BitWriter::default() };
        let before = bits;
        if block.start >> 1 == STORED {
            bits.at = bits.at.next_multiple_of(8);
            block.len = bits.take(16)? as usize;
            bits.at += 16 + 8 * block.len;
        } else {
            let mut codes = if block.start >> 1 == FIXED { Codes::fixed()? } else { Codes::read(&mut bits)? };
            block.header.copy(before, bits.at - before.at)?;
            while let Some(token) = Token::read(&mut codes, &mut bits)? {
                block.tokens.push(token);
                made += usize::from(token.len);
            }
        }
        made += block.len;
        blocks.push(block);
    }
    (made == plain_len).then_some(blocks)
}

/// The style that guesses the stream's first tokens best.
fn style_of(blocks: &[Block], plain: &[u8]) -> u8 {
    let (usual, mut best) = ([5, 8], (usize::MAX, 0));
    for style in usual.into_iter().chain((0..STYLES).filter(|style| !usual.contains(style))) {
        let (mut guesser, mut wrong, mut left) = (Guesser::new(plain, style), 0, SAMPLE_TOKENS);
        for block in blocks {
            guesser.pass(block.len);
            for &token in &block.tokens {
                if left == 0 || wrong >= best.0 {
                    break;
                }
                (wrong, left) = (wrong + usize::from(guesser.guess() != token), left - 1);
                guesser.accept(token.len.into());
            }
        }
        best = if wrong < best.0 { (wrong, style) } else { best };
        if wrong == 0 {
            break;
        }
    }
    best.1
}

/// `None` if the stream cannot be rebuilt, or if its recipe would be longer than `most`.
pub(crate) fn recipe(stream: &[u8], plain: &[u8], most: usize, progress: &Progress) -> Option<Vec<u8>> {
    let blocks = parse(stream, plain.len())?;
    let style = style_of(&blocks, plain);
    let (mut out, mut guesser) = (vec![style], Guesser::new(plain, style));
    for block in &blocks {
        progress.check().ok().filter(|()| out.len() <= most)?;
        let is_foreseen =
            || trees::header(&block.tokens, &plain[guesser.at..]).is_some_and(|header| header == block.header);
        let has_header = block.start >> 1 == DYNAMIC && !is_foreseen();
        out.push(block.start as u8 | if has_header { HAS_HEADER } else { 0 });
        write_number(&mut out, block.len + block.tokens.len());
        guesser.pass(block.len);
        let mut right = 0;
        for &token in &block.tokens {
            if guesser.guess() == token {
                right += 1;
            } else {
                // A count of 0 says that the rest of the block is right.
                write_number(&mut out, std::mem::take(&mut right) + 1);
                write_number(&mut out, token.len.into());
                (token != Token::LITERAL).then(|| write_number(&mut out, token.distance.into()));
            }
            guesser.accept(token.len.into());
        }
        out.push(0);
        if has_header {
            write_number(&mut out, block.header.len);
            out.extend(&block.header.bytes);
        }
    }
    Some(out).filter(|out| out.len() <= most && rebuild(plain, out, progress).is_some_and(|rebuilt| rebuilt == stream))
}

/// `None` if the recipe does not fit the bytes.
pub(crate) fn rebuild(plain: &[u8], recipe: &[u8], progress: &Progress) -> Option<Vec<u8>> {
    let (mut recipe, mut out) = (Reader(recipe), BitWriter::default());
    let style = recipe.byte().ok().filter(|&style| style < STYLES && u32::try_from(plain.len()).is_ok())?;
    let mut guesser = Guesser::new(plain, style);
    loop {
        progress.check().ok()?;
        let (start, count, rest) = (recipe.byte().ok()?, recipe.number().ok()?, &plain[guesser.at..]);
        let kind = u32::from(start >> 1 & 3);
        out.put(u32::from(start & 7), 3);
        let tokens = replay(&mut recipe, if kind == STORED { 0 } else { count }, &mut guesser, plain.len())?;
        if kind == STORED {
            let len = u16::try_from(count).ok()?;
            out.put(0, out.padding());
            [len, !len].into_iter().for_each(|half| out.put(half.into(), 16));
            rest.get(..count)?.iter().for_each(|&byte| out.put(byte.into(), 8));
            guesser.pass(count);
        } else {
            let codes = if kind == FIXED {
                Codes::fixed()?
            } else {
                write_header(&mut out, &mut recipe, start, &tokens, rest)?
            };
            tokens.iter().try_fold(0, |at, token| {
                token.write(rest[at], &codes, &mut out).map(|()| at + usize::from(token.len))
            })?;
            codes.literals.write(&mut out, END_OF_BLOCK)?;
        }
        if start & 1 == 1 {
            return Some(out.bytes);
        }
    }
}

fn replay(recipe: &mut Reader, count: usize, guesser: &mut Guesser, plain_len: usize) -> Option<Vec<Token>> {
    let (mut tokens, mut until_wrong) = (Vec::new(), recipe.number().ok()?);
    for _ in 0..count {
        let mut token = guesser.guess();
        if until_wrong == 1 {
            let mut field =
                |range: std::ops::RangeInclusive<usize>| recipe.number().ok().filter(|value| range.contains(value));
            token = match field(1..=LONGEST)? {
                1 => Token::LITERAL,
                len @ SHORTEST.. => Token { len: len as u16, distance: field(1..=WINDOW)? as u16 },
                _ => return None,
            };
            until_wrong = recipe.number().ok()?;
        } else {
            until_wrong = until_wrong.saturating_sub(1);
        }
        if guesser.at + usize::from(token.len) > plain_len {
            return None;
        }
        guesser.accept(token.len.into());
        tokens.push(token);
    }
    Some(tokens)
}

fn write_header(out: &mut BitWriter, recipe: &mut Reader, start: u8, tokens: &[Token], plain: &[u8]) -> Option<Codes> {
    let header = if start & HAS_HEADER == 0 {
        trees::header(tokens, plain)?
    } else {
        let len = recipe.number().ok()?;
        BitWriter { bytes: recipe.take(len.div_ceil(8)).ok()?.into(), len }
    };
    out.copy(BitReader::new(&header.bytes), header.len)?;
    Codes::read(&mut BitReader::new(&header.bytes))
}
