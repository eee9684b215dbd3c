//! How much of their text two lines share, whatever the order of the words.

use std::hash::BuildHasher;

use super::tokens::tokens;

/// The percentage from which one line is taken to be an edit of the other.
pub(super) const ALIKE: u32 = 45;

/// A line's words as (hash, length), sorted.
pub(super) struct Bag(Vec<(u32, u32)>);

impl Bag {
    pub(super) fn of(line: &[u8]) -> Bag {
        let hasher = foldhash::fast::FixedState::default();
        let inked = tokens(line).filter(|token| !token[0].is_ascii_whitespace());
        let mut words: Vec<_> = inked.map(|token| (hasher.hash_one(token) as u32, token.len() as u32)).collect();
        words.sort_unstable();
        Bag(words)
    }

    /// As a percentage.
    pub(super) fn similarity(&self, other: &Bag) -> u32 {
        let total: u32 = self.0.iter().chain(&other.0).map(|word| word.1).sum();
        let mut rest = self.0.iter().peekable();
        let mut shared = 0;
        for word in &other.0 {
            while rest.next_if(|&earlier| earlier < word).is_some() {}
            shared += rest.next_if_eq(&word).map_or(0, |word| word.1);
        }
        (200 * shared).checked_div(total).unwrap_or(ALIKE)
    }
}

pub(super) fn letters(text: &[u8]) -> usize {
    text.iter().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii()).count()
}
