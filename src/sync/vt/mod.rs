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
mod budget;
mod burst;
mod check;
mod code;
mod draft;
pub(super) mod one_round;
mod piece;
mod policy;
mod receiver;
mod sender;
mod sieve;
mod symbol;
mod tokens;

pub(super) use receiver::receive;
pub(super) use sender::send;
pub(crate) use symbol::Symbol;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub symbol: Symbol,
    /// Whether what lines leave open goes on by words, and then by bytes.
    pub refines: bool,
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
    /// The passes over lines and words that come before any over bytes.
    fn token_passes(self) -> impl Iterator<Item = Settings> {
        let is_used = move |&symbol: &Symbol| symbol == self.symbol || self.refines;
        [Symbol::Line, Symbol::Word].into_iter().filter(is_used).map(move |symbol| Settings { symbol, ..self })
    }

    /// For the last pass, which is over bytes or bits.
    fn finest(self) -> Settings {
        Settings { symbol: self.symbol.max(Symbol::Byte), ..self }
    }

    fn anchor_symbols(&self) -> usize {
        // Text needs many more bits than noise does to be recognised.
        let usual = if self.symbol == Symbol::Bit { 20 } else { 64 };
        self.anchor_bits.unwrap_or(usual).div_ceil(self.symbol.width())
    }
}
