//! Rebuilds a deflate stream bit for bit. No compression library takes part, so no update of one can change the result.

mod bits;
mod block;
mod guesser;
mod guided;
mod huffman;
mod styled;
mod token;
mod trees;

use block::Block;

use super::matches::{Guide, Match, OldStream};
use crate::base::Progress;

/// A recipe's first byte is a style, or this.
const GUIDED: u8 = guesser::STYLES;

pub(crate) fn is_guided(recipe: &[u8]) -> bool {
    recipe.first() == Some(&GUIDED)
}

fn blocks_of(stream: &[u8], plain: &[u8]) -> Option<Vec<Block>> {
    block::parse(stream).filter(|blocks| blocks.iter().map(|block| block.len).sum::<usize>() == plain.len())
}

pub(super) fn styled_recipe(stream: &[u8], plain: &[u8], most: usize, progress: &Progress) -> Option<Vec<u8>> {
    styled::recipe(&blocks_of(stream, plain)?, plain, most, progress)
}

pub(super) fn guided_recipe(
    stream: &[u8],
    plain: &[u8],
    guide: &Guide,
    most: usize,
    progress: &Progress,
) -> Option<Vec<u8>> {
    Some([vec![GUIDED], guided::recipe(&blocks_of(stream, plain)?, plain, guide, most, progress)?].concat())
}

pub(super) fn rebuild(plain: &[u8], recipe: &[u8], old: &[OldStream], progress: &Progress) -> Option<Vec<u8>> {
    if is_guided(recipe) {
        guided::rebuild(plain, &recipe[1..], old, progress)
    } else {
        styled::rebuild(plain, recipe, progress)
    }
}

pub(super) fn matches_of(stream: &[u8]) -> Option<Vec<Match>> {
    let (mut matches, mut at) = (Vec::new(), 0);
    for block in block::parse(stream)? {
        matches.extend(guided::matches(&block, at));
        at += block.len;
    }
    Some(matches)
}
