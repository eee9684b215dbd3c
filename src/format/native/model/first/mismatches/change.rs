//! The first question: does a change start at this byte?
//!
//! Nearly always the answer is plainly no. A single counter is therefore asked first, then a small
//! predictor, and the large one only where both are in doubt.

use super::{Model, Place, Span};
use crate::format::native::model::coder::Coder;
use crate::format::native::model::first::addresses::GUESSES;
use crate::format::native::model::predict::{Predict, Question};
use crate::format::native::model::{hash, magnitude, word_at, word_before};

/// Chances out of 65,536, below which the counter and the small predictor are believed.
const REMOTE: u32 = 48;
const DOUBT: u32 = 256;

/// How often a change starts, by a context that takes no time to find.
pub(super) struct Odds(Vec<(u32, u32)>);

impl Odds {
    pub(super) fn new() -> Odds {
        Odds(vec![(1 << 28, 0); 1 << 16])
    }

    /// Out of 65,536, if it is too low to be worth a closer look.
    #[inline]
    pub(super) fn remote(&self, context: u16) -> Option<u32> {
        Some(self.0[usize::from(context)].0 >> 16).filter(|&chance| chance < REMOTE).map(|chance| chance.max(1))
    }

    #[inline]
    pub(super) fn note(&mut self, context: u16, changes: bool) {
        let (chance, count) = &mut self.0[usize::from(context)];
        *count = (*count + 1).min(1 << 11);
        let rate = (*count + 16).ilog2();
        *chance = *chance - (*chance >> rate) + if changes { u32::MAX >> rate } else { 0 };
    }
}

impl Model<'_> {
    /// The byte before, whether the word is small or aligned, and how long ago the last change was.
    #[inline]
    pub(super) fn odds_context(&self, from: usize) -> u16 {
        let (before, top) = (word_before(self.old, from) & 0xff, word_at(self.old, from) >> 24);
        let size = u32::from(top == 0) + 2 * u32::from(top == 0xff) + 3 * u32::from((1..4).contains(&top));
        let lately = magnitude(self.gaps[0] as usize).min(14).div_ceil(2);
        (before | size << 8 | lately << 10 | (from as u32 & 3) << 13 | u32::from(self.pending.is_some()) << 15) as u16
    }

    #[inline]
    pub(super) fn ask_change(&mut self, coder: &mut impl Coder, place: &Place, span: &Span, changes: bool) -> bool {
        let Place { site, guesses, before, further, phase, .. } = *place;
        let (word, form) = (site.word, site.form());
        let (mut moving, mut staying) = (0, 0);
        for (n, guess) in guesses.into_iter().enumerate() {
            moving |= u32::from(guess.is_some_and(|guess| guess != word)) << n;
            staying |= u32::from(guess == Some(word)) << n;
        }
        let outlook = (moving << GUESSES | staying) << 3 | form;
        let (since, history, byte) = (self.gaps[0], self.history, word & 0xff);
        let near = magnitude(since as usize).min(15);
        let contexts = [
            hash([outlook << 10 | (before & 0xff) << 2 | since.min(3)]),
            hash([1 << 31 | moving.min(1) << 24 | (before & 0xffff) << 8 | byte]),
            hash([since.min(1024) << 20 | self.gaps[1].min(1023) << 10 | self.gaps[2].min(1023), 2]),
            hash([3 << 30 | (near << 8 | byte) << 12 | (phase & 3) << 10 | word >> 22]),
        ];
        let selectors = [(moving * 6 + form) as usize, near as usize, 0];
        self.glance.consult(&Question { contexts: &contexts, node: 0, flips: 0, selectors }, |chance| {
            if chance < DOUBT {
                return coder.code(changes, chance);
            }
            let agreed = u32::from(guesses[0] == guesses[2]) | u32::from(guesses[3] == guesses[5]) << 1;
            // Inside a word that went unforeseen, the best guess may still be right about the rest.
            let rest = self.pending.as_ref().map_or(0, |pending| {
                let offset = (span.done - pending.start) as u32;
                1 + offset + 4 * u32::from(pending.guess >> (8 * offset) & 0xff != byte) + 8 * pending.site.form()
            });
            let carry = i32::from(self.spelt[0].1) - i32::from(self.spelt[0].0);
            let (preceded_by, spelt_at) = self.last_spelt[byte as usize];
            let freshness = magnitude((span.at + span.done).wrapping_sub(spelt_at as usize)).min(14);
            let edges = hash([magnitude(span.done).min(8), magnitude(span.bytes.len() - span.done).min(8)]);
            let contexts = [
                hash([0, outlook, agreed, rest]),
                hash([1, outlook, before & 0xff]),
                hash([2, moving & 0x5b, form, before & 0xffff]),
                hash([3, before & 0xff_ffff, byte]),
                hash([4, word]),
                hash([5, word & 0xffff, before & 0xff]),
                hash([6, history as u32 & 0xffff, phase]),
                hash([7, history as u32, (history >> 32) as u32]),
                hash([8, since, self.gaps[1], self.gaps[2]]),
                hash([9, outlook, phase & 3, word >> 24, self.winners[0]]),
                hash([10, freshness, near, u32::from(before as u8 == preceded_by)]),
                hash([11, before, further & 0xffff]),
                hash([12, word >> 8, phase & 3, moving]),
                hash([13, rest, since.min(5), (carry / 16).cast_unsigned(), self.winners[0].min(1)]),
                hash([14, site.target().unwrap_or(word_at(self.old, span.from + span.done + 4)), moving & 7]),
                hash([15, edges, magnitude(span.bytes.len()) / 2, history.count_ones() / 2, moving.min(1)]),
            ];
            let selectors = [selectors[0], (near * 8 + rest.min(4)) as usize, before as usize & 0xff];
            self.changes.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, changes)
        })
    }
}
