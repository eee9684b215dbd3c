//! The second question: is the new word one of those that can be foreseen?

use super::{Model, Place};
use crate::format::native::model::coder::Coder;
use crate::format::native::model::first::addresses::GUESSES;
use crate::format::native::model::predict::{Predict, Question};
use crate::format::native::model::{hash, magnitude};

pub(super) const RECENT: usize = 4;
/// The guesses about addresses, two differences seen in the same context, and the recent ones.
pub(super) const OFFERS: usize = GUESSES + 2 + RECENT;
/// The order in which they are offered.
const RANKING: [usize; OFFERS] = [1, 0, 4, 3, 6, 2, 7, 5, 8, 9, 10, 11, 12];

/// Where `Model::by_context` keeps the difference last seen after these old bytes.
pub(super) fn context_slots(word: u32, before: u32) -> [usize; 2] {
    [hash([before & 0xff_ffff, word]) as usize >> 16, (1 << 16) + (hash([before & 0xffff, word >> 16]) as usize >> 16)]
}

impl Model<'_> {
    pub(super) fn offers_at(&self, place: &Place) -> [Option<u32>; OFFERS] {
        let (word, slots) = (place.site.word, context_slots(place.site.word, place.before));
        let offer = |index: usize| match index.checked_sub(GUESSES) {
            None => place.guesses[index],
            Some(index @ ..2) => Some(word.wrapping_add(self.by_context[slots[index]])),
            Some(index) => Some(word.wrapping_add(self.recent[index - 2])),
        };
        std::array::from_fn(|index| offer(index).filter(|&offer| offer != word))
    }

    pub(super) fn offer(
        &mut self,
        coder: &mut impl Coder,
        place: &Place,
        offers: [Option<u32>; OFFERS],
        actual: u32,
    ) -> Option<u32> {
        let Place { site, before, phase, .. } = *place;
        let present = (0..GUESSES).fold(0, |mask, n| mask | u32::from(offers[n].is_some()) << n);
        let (mut refused, mut rank) = (0, 0);
        for index in RANKING {
            let Some(offer) = offers[index].filter(|_| refused >> index & 1 == 0) else { continue };
            let backers = (0..OFFERS).fold(0, |mask, n| mask | u32::from(offers[n] == Some(offer)) << n);
            let difference = offer.wrapping_sub(site.word);
            let contexts = [
                hash([0, backers, present, site.form()]),
                hash([1, backers, before & 0xff, rank.min(1)]),
                hash([2, backers, self.winners[0], self.winners[1]]),
                hash([3, difference, rank.min(1)]),
                hash([4, difference, self.differences[0], self.gaps[0].min(64)]),
                hash([5, backers & 0x7f, before & 0xffff, site.word >> 24]),
                hash([6, backers, site.target().unwrap_or(site.word) >> 4]),
                hash([
                    7,
                    u32::from(difference == self.differences[1]),
                    u32::from(difference == self.differences[2]),
                    backers >> 7,
                    phase & 3,
                    self.gaps[0].min(24),
                    magnitude(difference.cast_signed().unsigned_abs() as usize) / 4,
                ]),
            ];
            let selectors = [index * 8 + rank.min(7) as usize, backers as usize & 0x7f, before as usize & 0xff];
            if self.offers.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, offer == actual)
            {
                self.winners = [backers, self.winners[0]];
                return Some(offer);
            }
            (refused, rank) = (refused | backers, rank + 1);
        }
        self.winners = [0, self.winners[0]];
        None
    }
}
