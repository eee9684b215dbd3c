//! Interactive synchronization with VT codes (Venkataramanan, Swamy and Ramchandran, IV, VI and VII).
//!
//! ```text
//! new  ──────────────┼──────────────     anchors split both files until the lengths of each
//! old  ─────────────┼───────────────     pair of pieces differ by 0 (compare hashes), by 1
//!          −1             +1             (decode a syndrome) or steadily by more (a burst)
//! ```
//!
//! For t scattered indels it costs O(t log n) bits in O(log t) rounds.

mod anchor;
mod burst;
mod check;
mod code;
mod draft;
pub(super) mod one_round;
mod piece;
mod policy;
mod receiver;
mod sender;

use std::borrow::Cow;

use super::Fault;
use super::fault::check_memory;

pub(super) use receiver::receive;
pub(super) use sender::send;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Symbol {
    Bit,
    Byte,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub symbol: Symbol,
    pub anchor_bits: Option<usize>,
    pub hash_bits: usize,
    /// The paper's κ: pieces agree if they seem to differ in fewer than one symbol in this many.
    pub tolerance: Option<usize>,
    /// The splits that a difference in length must outlast to count as a burst. `None` rules bursts out.
    pub burst_patience: Option<usize>,
    pub may_give_up: bool,
    /// For one round: the symbols in a piece.
    pub piece: Option<usize>,
}

impl Settings {
    fn anchor_symbols(&self) -> usize {
        // Text needs many more bits than noise does to be recognised.
        let usual = if self.symbol == Symbol::Bit { 20 } else { 64 };
        self.anchor_bits.unwrap_or(usual).div_ceil(self.symbol.width())
    }
}

impl Symbol {
    fn width(self) -> usize {
        if self == Symbol::Bit { 1 } else { 8 }
    }

    fn count_in(self, bytes: usize) -> usize {
        bytes * (8 / self.width())
    }

    /// One symbol in each byte. Bits come high bit first.
    fn unpack(self, bytes: &[u8]) -> Result<Cow<'_, [u8]>, Fault> {
        if self == Symbol::Byte {
            return Ok(bytes.into());
        }
        let mut bits = zeroed(8 * bytes.len())?;
        for (bits, byte) in bits.as_chunks_mut::<8>().0.iter_mut().zip(bytes) {
            *bits = std::array::from_fn(|place| byte >> (7 - place) & 1);
        }
        Ok(bits.into())
    }

    fn pack(self, symbols: Vec<u8>) -> Vec<u8> {
        match self {
            Symbol::Byte => symbols,
            Symbol::Bit => symbols.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit)).collect(),
        }
    }
}

fn zeroed(length: usize) -> Result<Vec<u8>, Fault> {
    check_memory(length).map(|()| vec![0; length])
}
