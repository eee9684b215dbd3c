//! Guesses the next token as zlib's match finder would choose it.

use super::token::{LONGEST, SHORTEST, Token, WINDOW};
use crate::base::matching;

const FURTHEST: usize = WINDOW - LONGEST - SHORTEST - 1;
/// zlib takes no match of the shortest length from further away.
const TOO_FAR: usize = 4096;

/// For levels 1 to 9: the length that shortens the search, the length below which a longer match is
/// awaited, the length that ends the search, and the most candidates.
const LEVELS: [[usize; 4]; 9] = [
    [4, 4, 8, 4],
    [4, 5, 16, 8],
    [4, 6, 32, 32],
    [4, 4, 16, 16],
    [8, 16, 32, 32],
    [8, 16, 128, 128],
    [8, 32, 128, 256],
    [32, 128, 258, 1024],
    [32, 258, 258, 4096],
];
const FIRST_LAZY_LEVEL: usize = 3;

/// A style is a level's index, plus 9 for a 16-bit hash, or plus 18 for a hash of four bytes.
pub(super) const STYLES: u8 = 27;

pub(super) struct Guesser<'a> {
    plain: &'a [u8],
    level: usize,
    hashing: u8,
    /// The latest offset with each hash, and the one before each offset. 0 is none, as in zlib.
    heads: Vec<u32>,
    chains: Vec<u32>,
    indexed: usize,
    pub at: usize,
    /// The match that the last literal made way for.
    awaited: Option<(usize, Token)>,
}

impl<'a> Guesser<'a> {
    /// The text must be shorter than 4 GiB.
    pub(super) fn new(plain: &'a [u8], style: u8) -> Guesser<'a> {
        let (level, hashing, chains) =
            (usize::from(style % 9), style / 9, vec![0; plain.len().next_power_of_two().min(WINDOW)]);
        Guesser {
            plain,
            level,
            hashing,
            heads: vec![0; if hashing == 0 { 1 << 15 } else { 1 << 16 }],
            chains,
            indexed: 0,
            at: 0,
            awaited: None,
        }
    }

    pub(super) fn guess(&mut self) -> Token {
        let at = self.at;
        let awaited = self.awaited.take().filter(|awaited| awaited.0 == at).map(|awaited| awaited.1);
        let Some(found) = awaited.or_else(|| self.longest(at, SHORTEST - 1)) else { return Token::LITERAL };
        if self.level >= FIRST_LAZY_LEVEL && usize::from(found.len) < LEVELS[self.level][1] {
            self.awaited = self.longest(at + 1, found.len.into()).map(|next| (at + 1, next));
        }
        if self.awaited.is_some() { Token::LITERAL } else { found }
    }

    /// Moves past the token that really came.
    pub(super) fn accept(&mut self, len: usize) {
        if self.level < FIRST_LAZY_LEVEL && len > LEVELS[self.level][1] {
            // The quick levels leave the inside of a long match out.
            self.index_until(self.at + 1);
            self.indexed = self.at + len;
        }
        self.at += len;
    }

    /// Moves past a stored block.
    pub(super) fn pass(&mut self, len: usize) {
        self.at += len;
    }

    fn hash(&self, at: usize) -> Option<usize> {
        let rest = self.plain.get(at..)?;
        if self.hashing == 2 {
            return Some((u32::from_le_bytes(*rest.first_chunk()?).wrapping_mul(0x9e37_79b1) >> 16) as usize);
        }
        let hash = rest
            .first_chunk::<SHORTEST>()?
            .iter()
            .fold(0, |hash, &byte| hash << (5 + self.hashing) ^ usize::from(byte));
        Some(hash & (self.heads.len() - 1))
    }

    fn index_until(&mut self, end: usize) {
        let mask = self.chains.len() - 1;
        for at in self.indexed.max(end.saturating_sub(WINDOW))..end {
            if let Some(hash) = self.hash(at) {
                self.chains[at & mask] = std::mem::replace(&mut self.heads[hash], at as u32);
            }
        }
        self.indexed = self.indexed.max(end);
    }

    /// A match at `at` of more than `to_beat` bytes.
    fn longest(&mut self, at: usize, to_beat: usize) -> Option<Token> {
        self.hash(at)?;
        self.index_until(at + 1);
        let ([good, _, nice, most], mask) = (LEVELS[self.level], self.chains.len() - 1);
        let wanted = &self.plain[at..self.plain.len().min(at + LONGEST)];
        let (mut best, mut distance) = (to_beat.max(if self.hashing == 2 { SHORTEST } else { 0 }), 0);
        let mut candidate = self.chains[at & mask] as usize;
        for tried in 0..if to_beat >= good { most / 4 } else { most } {
            if candidate == 0 || at - candidate + usize::from(tried > 0) > FURTHEST || best >= wanted.len() {
                break;
            }
            if self.plain[candidate + best] == wanted[best] {
                let len = matching(&self.plain[candidate..], wanted);
                if len > best {
                    (best, distance) = (len, at - candidate);
                    if len >= nice {
                        break;
                    }
                }
            }
            candidate = self.chains[candidate & mask] as usize;
        }
        let is_too_far = best == SHORTEST && distance > TOO_FAR && self.level >= FIRST_LAZY_LEVEL;
        (distance > 0 && !is_too_far).then_some(Token { len: best as u16, distance: distance as u16 })
    }
}
