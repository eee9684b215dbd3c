//! The same protocol with lines or words as symbols: the code works on one byte of each token's hash.
//!
//! ```text
//! new  │ a7 │ 3c │ e1 │ 90 │ 5b │     a syndrome, or the two of a burst, gives the place of the extra tokens;
//! old  │ a7 │ 3c │      90 │ 5b │     a hash of all around them confirms it, and only then are they sent
//! ```
//!
//! One pass works on parts of both files and returns those that it could not explain, so that finer symbols can follow.

mod receiver;
mod request;
mod sender;

use std::ops::Range;

use super::check::salt_of;
use super::{Settings, Symbol};
use crate::sync::Fault;
use crate::sync::bits::{shortened, width_below};
use crate::sync::fault::check_memory;
use crate::sync::fingerprint::hash;

pub(super) use receiver::receive;
pub(super) use sender::send;

/// An anchor's hash has this many more bits than a position in its piece, so about one in 2¹⁴ is found by chance.
const SPARE_ANCHOR_BITS: usize = 14;

/// The tokens of some parts of one file.
struct Tokens<'a> {
    file: &'a [u8],
    /// After each part's last token comes its end.
    starts: Vec<usize>,
    values: Vec<u8>,
}

impl<'a> Tokens<'a> {
    fn new(file: &'a [u8]) -> Tokens<'a> {
        Tokens { file, starts: Vec::new(), values: Vec::new() }
    }

    /// Returns the indices of the part's tokens.
    fn add(&mut self, symbol: Symbol, part: Range<usize>) -> Result<Range<usize>, Fault> {
        let first = self.starts.len();
        check_memory(part.len())?;
        for (place, value) in symbol.cut(self.file, part.clone()).chain([(part.end..part.end, 0)]) {
            self.starts.push(place.start);
            self.values.push(value);
        }
        Ok(first..self.starts.len() - 1)
    }

    fn place(&self, tokens: Range<usize>) -> Range<usize> {
        self.starts[tokens.start]..self.starts[tokens.end]
    }

    fn bytes(&self, tokens: Range<usize>) -> &'a [u8] {
        &self.file[self.place(tokens)]
    }

    /// The bytes of a piece before and after some of its tokens, which are counted from its start.
    fn around(&self, piece: &Range<usize>, gap: &Range<usize>) -> [&'a [u8]; 2] {
        [self.bytes(piece.start..piece.start + gap.start), self.bytes(piece.start + gap.end..piece.end)]
    }
}

impl Settings {
    /// Of a piece's real bytes, in two parts. Its place in the new file salts it.
    fn token_check(&self, piece: &Range<usize>, [before, after]: [&[u8]; 2]) -> u64 {
        shortened(hash(after, hash(before, salt_of(piece))), self.hash_bits)
    }

    fn token_anchor_bits(&self, count: usize) -> usize {
        self.anchor_bits.unwrap_or(width_below(count) + SPARE_ANCHOR_BITS).min(64)
    }

    fn token_anchor(&self, count: usize, bytes: &[u8]) -> u64 {
        shortened(hash(bytes, 1), self.token_anchor_bits(count))
    }
}
