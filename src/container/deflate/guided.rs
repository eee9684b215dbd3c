//! A recipe for any compressor's deflate stream: the guide, the coded matches, and then each block's length and header.

use super::bits::BitWriter;
use super::block::{self, Block, Start};
use super::token::{LONGEST, Token, WINDOW};
use crate::base::Progress;
use crate::base::arithmetic::{Decoder, Encoder};
use crate::base::reader::{Reader, write_counted, write_number};
use crate::container::matches::{Bounds, Guide, Match, MatchCoder, OldStream};

const BOUNDS: Bounds = Bounds { longest: LONGEST, furthest: WINDOW };

/// The block's plain bytes start at `start`.
pub(super) fn matches(block: &Block, start: usize) -> impl Iterator<Item = Match> {
    let placed = block.tokens.iter().scan(start as u32, |at, token| {
        let len = u32::from(token.len);
        Some(Match { at: std::mem::replace(at, *at + len), len, distance: token.distance.into() })
    });
    placed.filter(|it| it.distance > 0)
}

pub(super) fn recipe(
    blocks: &[Block],
    plain: &[u8],
    guide: &Guide,
    most: usize,
    progress: &Progress,
) -> Option<Vec<u8>> {
    let (mut model, mut encoder) = (MatchCoder::new(plain, BOUNDS, guide), Encoder::default());
    let (mut descriptions, mut at) = (Vec::new(), 0);
    for block in blocks {
        progress.step(block.len / 2).ok().filter(|()| descriptions.len() + encoder.len() <= most)?;
        let (start, header) = block.describe(&plain[at..]);
        descriptions.push(start);
        write_number(&mut descriptions, block.len);
        descriptions.extend(header);
        if !block.start.is_stored() {
            model.code(&mut encoder, at..at + block.len, &matches(block, at).collect::<Vec<_>>())?;
        }
        at += block.len;
    }
    let mut out = Vec::new();
    guide.write(&mut out);
    write_counted(&mut out, &encoder.finish());
    Some([out, descriptions].concat())
}

pub(super) fn rebuild(plain: &[u8], recipe: &[u8], old: &[OldStream], progress: &Progress) -> Option<Vec<u8>> {
    let (mut recipe, mut out, mut at) = (Reader(recipe), BitWriter::default(), 0);
    let guide = Guide::read(&mut recipe, old)?;
    let (mut model, mut decoder) = (MatchCoder::new(plain, BOUNDS, &guide), Decoder::new(recipe.counted().ok()?));
    loop {
        let (start, len) = (Start(recipe.byte().ok()?), recipe.number().ok()?);
        let bytes = plain[at..].get(..len)?;
        if start.is_stored() {
            block::write_stored(&mut out, start, bytes)?;
        } else {
            let (mut tokens, mut done) = (Vec::new(), at);
            for found in model.code(&mut decoder, at..at + len, &[])? {
                tokens.resize(tokens.len() + found.at as usize - done, Token::LITERAL);
                tokens.push(Token { len: found.len as u16, distance: found.distance as u16 });
                done = (found.at + found.len) as usize;
            }
            tokens.resize(tokens.len() + at + len - done, Token::LITERAL);
            block::write(&mut out, start, &tokens, bytes, &mut recipe)?;
        }
        at += len;
        progress.step(len / 2).ok()?;
        if start.is_last() {
            return Some(out.bytes);
        }
    }
}
