//! A match model: finds where the bytes just before a place occurred earlier, in the old file or the block, and so
//! what followed them. This takes the place of copies too short to pay for a command.

use crate::base::{common_suffix, seed_hash};

const LONGEST_CHECK: usize = 32;

/// The old file and then the block, as one run of offsets.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub old: &'a [u8],
    /// As far as it is known.
    pub block: &'a [u8],
}

impl<'a> Text<'a> {
    #[inline]
    pub(super) fn byte(&self, at: usize) -> Option<u8> {
        self.old.get(at).or_else(|| self.block.get(at.wrapping_sub(self.old.len()))).copied()
    }

    fn before(&self, at: usize) -> &'a [u8] {
        self.old.get(..at).or_else(|| self.block.get(..at - self.old.len())).unwrap_or_default()
    }
}

/// A place that is being followed, byte by byte.
#[derive(Clone, Copy, Default)]
pub(super) struct Follower {
    pub at: Option<usize>,
    /// The bytes that it has just had right.
    pub run: u32,
    /// A bit for each recent byte: whether it was wrong.
    pub misses: u32,
}

impl Follower {
    pub(super) fn at(at: Option<usize>) -> Follower {
        Follower { at, run: 0, misses: 0 }
    }

    #[inline]
    pub(super) fn advance(&mut self, text: Text, byte: u8) {
        let Some(at) = self.at else { return };
        let is_right = text.byte(at) == Some(byte);
        let run = if is_right { self.run.saturating_add(1) } else { 0 };
        *self = Follower { at: Some(at + 1), run, misses: self.misses << 1 | u32::from(!is_right) };
    }
}

pub(super) struct MatchModel {
    /// Two offsets for each hash, the later first. 0 is empty.
    slots: Vec<[u32; 2]>,
    order: usize,
    pub follower: Follower,
}

impl MatchModel {
    /// It matches the last `order` bytes, and indexes about `most` places of the old file.
    pub(super) fn new(old: &[u8], added: usize, most: usize, order: usize) -> MatchModel {
        let size = ((old.len().min(added * 256 + (1 << 20)) + added) / 2).next_power_of_two().clamp(1 << 8, 1 << 21);
        let mut matcher = MatchModel { slots: vec![[0; 2]; size], order, follower: Follower::default() };
        // Indexing all of a large file would take longer than a few added bytes are worth.
        for at in (order..old.len()).step_by(old.len() / most + 1) {
            matcher.note(old, at, 0);
        }
        matcher
    }

    /// The place `at` of a file that starts at `base` of the text.
    #[inline]
    pub(super) fn note(&mut self, file: &[u8], at: usize, base: usize) {
        if let Some((index, offset)) = self.index(file, at).zip(u32::try_from(base + at).ok()) {
            self.slots[index] = [offset, self.slots[index][0]];
        }
    }

    #[inline]
    fn index(&self, file: &[u8], at: usize) -> Option<usize> {
        Some(seed_hash(&file[at.checked_sub(self.order)?..], self.order) as usize & (self.slots.len() - 1))
    }

    /// Turns to another place if more of the block's end matches there.
    #[inline]
    pub(super) fn look(&mut self, text: Text) {
        let end = &text.block[text.block.len().saturating_sub(LONGEST_CHECK)..];
        let Some(index) = self.index(end, end.len()).filter(|_| (self.follower.run as usize) < LONGEST_CHECK / 2)
        else {
            return;
        };
        for at in self.slots[index].map(|at| at as usize) {
            let run = common_suffix(text.before(at), end) as u32;
            if run as usize >= self.order && run > self.follower.run && text.byte(at).is_some() {
                self.follower = Follower { at: Some(at), run, misses: 0 };
            }
        }
        if self.follower.misses.count_ones() > 12 {
            self.follower = Follower::default();
        }
    }
}
