//! When the receiver stops searching: rule 5 of section IV-B, except that what is settled stays so.

use super::Settings;
use crate::base::Sides;
use crate::sync::Fault;
use crate::sync::link::Link;

/// The search may cost this share of the file, and `FREE_BITS`, beyond what it has settled.
const WASTE_SHARE: usize = 16;
const FREE_BITS: usize = 1024;
/// By this round it must have kept that share of the old file too. Chance anchors can keep a search going for long.
const ROUNDS_ON_TRUST: usize = 96;

/// It counts in bits for bits, and otherwise in bytes.
pub(super) struct Budget {
    pub is_spent: bool,
    /// How much of the new file has been found in the old one.
    pub kept: usize,
    settings: Settings,
    lengths: Sides<usize>,
    earlier_traffic: usize,
    round: usize,
}

impl Budget {
    pub(super) fn new(link: &Link, settings: Settings, lengths: Sides<usize>) -> Budget {
        Budget { is_spent: false, kept: 0, settings, lengths, earlier_traffic: link.traffic, round: 0 }
    }

    /// After each round. `open` is how much of the new file is left, and `pieces` how many the round worked on.
    pub(super) fn review(&mut self, link: &Link, open: usize, pieces: usize) -> Result<(), Fault> {
        let (Sides { old, new }, width) = (self.lengths, self.settings.symbol.width());
        link.progress.advance(new - open, new)?;
        self.round += 1;
        // The next round may double the pieces.
        let spent = 8 * (link.traffic - self.earlier_traffic) + 2 * pieces * self.settings.split_bits();
        let allowed = (new - open) * width + new * width / WASTE_SHARE + FREE_BITS;
        let is_fruitless = self.round >= ROUNDS_ON_TRUST && self.kept < old.min(new) / WASTE_SHARE;
        self.is_spent = self.settings.may_give_up && (spent > allowed || is_fruitless);
        Ok(())
    }
}
