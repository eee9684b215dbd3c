//! What is worth asking for a piece, going by its two lengths.

use super::burst::Burst;
use super::piece::{MOST_ANCHORS, Request};
use super::{Settings, Symbol};
use crate::base::Sides;
use crate::sync::bits::width_below;

/// The paper's L: a piece shorter than this many anchors and hashes is sent whole.
const SHORT_PIECE: usize = 2;

/// The misses that a piece is charged with when anchors of lines and of words have failed in it.
const EARLIER_MISSES: usize = 8;

impl Settings {
    /// What one split and one hash cost.
    pub(super) fn split_bits(&self) -> usize {
        self.anchor_symbols() * self.symbol.width() + self.hash_bits
    }

    /// `steady` counts the splits that the difference in length has outlasted.
    pub(super) fn first_request(&self, lengths: Sides<usize>, steady: usize) -> Request {
        let burst = Burst::between(lengths);
        match burst.length {
            _ if lengths.old.min(lengths.new) * self.symbol.width() <= self.hash_bits => Request::Whole,
            0 => Request::Hash,
            1 => Request::Syndrome,
            _ if self.burst_patience == Some(0) => Request::BurstSyndromes(burst),
            _ if self.burst_patience.is_some_and(|patience| steady >= patience) && self.pays(burst, lengths) => {
                Request::BurstSyndromes(burst)
            }
            _ => self.splitting_request(lengths, 0),
        }
    }

    /// For a piece that lines and words have left open. It is known to differ, and has outlasted their splits.
    pub(super) fn request_after_tokens(&self, lengths: Sides<usize>) -> Request {
        let burst = Burst::between(lengths);
        let has_rows = burst.length > 1 && 3 * burst.length <= lengths.old.min(lengths.new);
        match self.first_request(lengths, 0) {
            _ if has_rows && self.burst_patience.is_some() => Request::BurstSyndromes(burst),
            Request::Hash | Request::Anchor => self.splitting_request(lengths, EARLIER_MISSES),
            request => request,
        }
    }

    /// A burst costs about three times its length in bits (Theorem 3), and twice in bytes, whose runs are
    /// shorter. Halving the piece until only the burst is left may cost less.
    fn pays(&self, burst: Burst, lengths: Sides<usize>) -> bool {
        let rows = if self.symbol == Symbol::Bit { 3 } else { 2 };
        let extra_bits = (rows - 1) * burst.length * self.symbol.width();
        extra_bits
            < width_below(lengths.old.min(lengths.new) * self.symbol.width() / self.split_bits()) * self.split_bits()
    }

    /// The shorter piece is the most that splitting can save.
    pub(super) fn splitting_request(&self, lengths: Sides<usize>, anchors_asked: usize) -> Request {
        let most_saved = lengths.old.min(lengths.new) * self.symbol.width();
        let is_worth_it = most_saved >= (SHORT_PIECE + anchors_asked) * self.split_bits();
        if is_worth_it && anchors_asked < MOST_ANCHORS { Request::Anchor } else { Request::Whole }
    }
}
