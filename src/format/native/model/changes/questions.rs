//! Does a change start at this place, and is the new word one of those that can be foreseen?

use super::{Model, Place, Span};
use crate::format::native::model::addresses::GUESSES;
use crate::format::native::model::coder::Coder;
use crate::format::native::model::predict::{Predict, Question, context};
use crate::format::native::model::reference::low_bits;
use crate::format::native::model::strength::Strength;
use crate::format::native::model::{magnitude, word_at, word_before};

pub(super) const RECENT: usize = 4;
/// The guesses about addresses, two differences seen in the same context, and the recent ones.
pub(super) const OFFERS: usize = GUESSES + 2 + RECENT;
/// The order in which they are offered.
const RANKING: [usize; OFFERS] = [1, 0, 4, 3, 6, 2, 7, 5, 9, 8, 10, 11, 12];
/// The light model stops after so many.
const LIGHT_OFFERS: usize = 11;

/// Where `Model::by_context` keeps the difference last seen after these old bytes.
#[inline(always)]
pub(super) fn context_slots(word: u32, before: u32) -> [usize; 2] {
    [
        context([before & 0xff_ffff, word]) as usize >> 17,
        1 << 15 | context([before & 0xffff, word >> 16]) as usize >> 17,
    ]
}

/// What a word may have become. An offer that is the old word is none.
pub(super) struct Offers {
    words: [u32; OFFERS],
    old: u32,
    /// That of the reference, which the first three offers settle.
    len: usize,
}

impl Offers {
    fn len_of(&self, index: usize) -> usize {
        if index < 3 { self.len } else { 4 }
    }

    fn fits(&self, index: usize, actual: u32) -> bool {
        self.words[index] != self.old && (self.words[index] ^ actual) & low_bits(8 * self.len_of(index) as u8) == 0
    }

    pub(super) fn has(&self, actual: u32, with_differences: bool) -> bool {
        (0..if with_differences { LIGHT_OFFERS } else { GUESSES }).any(|index| self.fits(index, actual))
    }

    /// A bit for each offer that is this word.
    #[inline(always)]
    fn backers(&self, word: u32) -> u32 {
        (0..OFFERS).fold(0, |mask, n| mask | u32::from(self.words[n] == word) << n)
    }
}

impl<S: Strength> Model<'_, S> {
    #[inline(always)]
    pub(super) fn ask_change(&mut self, coder: &mut impl Coder, place: &Place, span: &Span, changes: bool) -> bool {
        let Place { site, kind, guesses, before, phase } = *place;
        let (word, from) = (site.word, span.from + span.done);
        let (mut moving, mut staying) = (0, 0);
        for (n, guess) in guesses.into_iter().enumerate() {
            moving |= u32::from(guess.is_some_and(|guess| guess != word)) << n;
            staying |= u32::from(guess == Some(word)) << n;
        }
        let outlook = (moving << GUESSES | staying) << 3 | kind;
        let ([since, gap, earlier_gap], history, byte) = (self.past.gaps, self.past.history, word & 0xff);
        let (near, calm) = (magnitude(since as usize).min(15), magnitude(self.past.calm as usize).min(10));
        // An instruction of fixed length has its operation in its highest bits.
        let operation =
            if self.machine.unit() == 1 { before & 0xff } else { word >> (8 * self.machine.unit() - 10) & 0x3ff };
        let agreed = u32::from(guesses[0] == guesses[2]) | u32::from(guesses[3] == guesses[5]) << 1;
        // Inside a word that went unforeseen, the best guess may still be right about the rest.
        let rest = self.pending.as_ref().map_or(0, |pending| {
            let offset = (span.done - pending.start) as u32;
            1 + offset + 4 * u32::from(pending.guess >> (8 * offset) & 0xff != byte) + 8 * pending.site.kind()
        });
        let carry = i32::from(self.spelt[0].1) - i32::from(self.spelt[0].0);
        let (preceded_by, spelt_at) = self.last_spelt[byte as usize];
        let freshness = magnitude((span.at + span.done).wrapping_sub(spelt_at as usize)).min(14);
        let edges = magnitude(span.done).min(8) << 4 | magnitude(span.left()).min(8);
        let contexts = [
            context([0, outlook, operation]),
            context([1, since.min(1024), gap, earlier_gap]),
            context([2, word & 0xffff, before & 0xff]),
            context([3, freshness, calm, u32::from(before as u8 == preceded_by), rest]),
            context([4, history as u32 & 0xffff, phase, moving & 0x5b]),
            context([5, outlook, agreed, rest, calm / 2]),
            context([6, moving & 0x5b, kind, before & 0xffff]),
            context([7, before & 0xff_ffff, byte]),
            context([8, word]),
            context([9, history as u32, (history >> 32) as u32]),
            context([10, outlook, phase & 3, word >> 24, self.winners[0]]),
            context([11, before, word_before(self.old, from.wrapping_sub(4)) & 0xffff]),
            context([12, word >> 8, phase & 3, moving]),
            context([13, rest, since.min(5), (carry / 16).cast_unsigned(), self.winners[0].min(1)]),
            context([14, site.reference.map_or(word_at(self.old, from + 4), |reference| reference.target), moving & 7]),
            context([15, edges, magnitude(span.bytes.len()) / 2, history.count_ones() / 2, moving.min(1)]),
        ];
        let selectors = [(moving * 8 + kind) as usize, (near * 8 + rest.min(4)) as usize, operation as usize & 0xff];
        self.changes.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, changes)
    }

    #[inline(always)]
    pub(super) fn offers_at(&self, place: &Place) -> Offers {
        let (old, slots) = (place.site.word, context_slots(place.site.word, place.before));
        let differences = slots.map(|slot| self.by_context[slot]);
        let mut words = [old; OFFERS];
        for (word, guess) in words.iter_mut().zip(place.guesses) {
            *word = guess.unwrap_or(old);
        }
        for (word, difference) in words[GUESSES..].iter_mut().zip(differences.into_iter().chain(self.recent)) {
            *word = old.wrapping_add(difference);
        }
        let len = place.site.reference.map_or(4, |reference| reference.form.len());
        Offers { words, old, len }
    }

    /// The new word and how many of its bytes are settled, unless they have to be spelt out.
    pub(super) fn offer(
        &mut self,
        coder: &mut impl Coder,
        place: &Place,
        span: &Span,
        habit_context: u16,
    ) -> Option<(u32, usize)> {
        let (Place { site, kind, before, phase, .. }, offers, actual) = (*place, self.offers_at(place), span.actual());
        let (mut refused, mut rank, since) = (offers.backers(site.word), 0, self.past.gaps[0]);
        let (present, calm) = (!refused & 0x7f, magnitude(self.past.calm as usize).min(8));
        let winners = std::mem::take(&mut self.winners);
        self.winners[1] = winners[0];
        let operation =
            if self.machine.unit() == 1 { before & 0xff } else { site.word >> (8 * self.machine.unit() - 8) & 0xff };
        let target = site.reference.map_or(site.word, |reference| reference.target);
        let mut ask = |index: usize, rank: u32, backers: u32, difference: u32, is_right: bool| {
            let repeats =
                u32::from(difference == self.differences[1]) | u32::from(difference == self.differences[2]) << 1;
            let size = magnitude(difference.cast_signed().unsigned_abs() as usize) / 4;
            let contexts = [
                context([0, backers, operation, rank.min(1), kind]),
                context([1, backers, winners[0], winners[1]]),
                context([2, difference, self.differences[0], since.min(64)]),
                context([3, backers, present, kind, calm / 2]),
                context([4, difference, rank.min(1)]),
                context([5, backers & 0x7f, before & 0xffff, site.word >> 24]),
                context([6, backers, target >> 4]),
                context([7, repeats, backers >> 7, phase & 3, since.min(24), size]),
            ];
            let selectors = [index * 8 + rank.min(7) as usize, backers as usize & 0x7f, operation as usize];
            self.offers.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, is_right)
        };
        for index in RANKING.into_iter().take(if S::IS_FULL { OFFERS } else { LIGHT_OFFERS }) {
            if refused >> index & 1 == 0 {
                let word = offers.words[index];
                let (backers, difference) = (offers.backers(word), word.wrapping_sub(site.word));
                if ask(index, rank, backers, difference, offers.fits(index, actual)) {
                    self.winners[0] = backers;
                    self.habits.take_up(habit_context, backers, difference);
                    return Some((word, offers.len_of(index)));
                }
                (refused, rank) = (refused | backers, rank + 1);
            }
        }
        let form = Self::open_form(self.machine, place, span)?;
        let target = form.target(actual, site.here.new, 0);
        let digits = magnitude(self.addresses.alignment.addresses.end as usize);
        let is_one =
            magnitude(target as usize) <= digits && form.pointing_at(site.word, site.here.new, target) == actual;
        ask(OFFERS, rank, 0, kind, is_one).then(|| (self.spell_target(coder, place, span, form, (target, digits)), 4))
    }
}
