//! A recipe that names a style of zlib's match finder, and corrects the tokens that the style guesses wrongly.
//! For zlib and gzip there is next to nothing to correct.

use super::bits::BitWriter;
use super::block::{self, Block, Start};
use super::guesser::{Guesser, STYLES};
use super::token::{LONGEST, SHORTEST, Token, WINDOW};
use crate::base::Progress;
use crate::base::reader::{Reader, write_number};

const SAMPLE_TOKENS: usize = 12_000;

/// The style that guesses the stream's first tokens best.
fn style_of(blocks: &[Block], plain: &[u8]) -> u8 {
    let (usual, mut best) = ([5, 8], (usize::MAX, 0));
    for style in usual.into_iter().chain((0..STYLES).filter(|style| !usual.contains(style))) {
        let (mut guesser, mut wrong, mut left) = (Guesser::new(plain, style), 0, SAMPLE_TOKENS);
        for block in blocks {
            guesser.pass(if block.start.is_stored() { block.len } else { 0 });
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

pub(super) fn recipe(blocks: &[Block], plain: &[u8], most: usize, progress: &Progress) -> Option<Vec<u8>> {
    let style = style_of(blocks, plain);
    let (mut out, mut guesser) = (vec![style], Guesser::new(plain, style));
    for block in blocks {
        progress.step(block.len / 2).ok().filter(|()| out.len() <= most)?;
        let (start, header) = block.describe(&plain[guesser.at..]);
        let stored = if block.start.is_stored() { block.len } else { 0 };
        out.push(start);
        write_number(&mut out, stored + block.tokens.len());
        guesser.pass(stored);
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
        out.extend(header);
    }
    Some(out).filter(|out| out.len() <= most)
}

pub(super) fn rebuild(plain: &[u8], recipe: &[u8], progress: &Progress) -> Option<Vec<u8>> {
    let (mut recipe, mut out) = (Reader(recipe), BitWriter::default());
    let mut guesser = Guesser::new(plain, recipe.byte().ok().filter(|&style| style < STYLES)?);
    loop {
        let (start, count, at) = (Start(recipe.byte().ok()?), recipe.number().ok()?, guesser.at);
        let tokens = replay(&mut recipe, if start.is_stored() { 0 } else { count }, &mut guesser, plain.len())?;
        if start.is_stored() {
            block::write_stored(&mut out, start, plain[at..].get(..count)?)?;
            guesser.pass(count);
        } else {
            block::write(&mut out, start, &tokens, &plain[at..], &mut recipe)?;
        }
        progress.step((guesser.at - at) / 2).ok()?;
        if start.is_last() {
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
