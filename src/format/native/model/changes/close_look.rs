//! Settles a place by asking the predictors in turn, and learns from how it turned out.

use super::{Model, Pending, Place, Span, Spot, follows_opcode, questions};
use crate::format::native::model::addresses::{GUESSES, Site};
use crate::format::native::model::coder::Coder;
use crate::format::native::model::machine::Machine;
use crate::format::native::model::reference::low_bits;
use crate::format::native::model::strength::Strength;
use crate::format::native::model::{word_at, word_before};

impl<S: Strength> Model<'_, S> {
    /// Returns whether a change starts here, and how many bytes are settled. `is_told` if it is known to.
    #[inline(never)]
    pub(super) fn look_closely(
        &mut self,
        coder: &mut impl Coder,
        span: &mut Span,
        site: Site,
        spot: Spot,
        is_told: bool,
    ) -> (bool, usize) {
        let (Spot { context, unit, is_promising }, from) = (spot, span.from + span.done);
        let site = if is_promising && site.reference.is_none() {
            self.addresses.site(self.machine, from, span.done)
        } else {
            site
        };
        let mut place = self.place(site, from, is_promising);
        if !is_told {
            let (actual, own) = (span.actual(), low_bits(8 * unit as u8));
            let is_foreseen = || {
                is_promising
                    && actual != site.word
                    && self.offers_at(&place).has(actual, (actual ^ site.word) as u16 != 0)
            };
            let changes = span.truth.is_some() && ((actual ^ site.word) & own != 0 || is_foreseen());
            if !self.ask_change(coder, &place, span, changes) {
                if place.guesses[..3].iter().flatten().any(|&guess| guess != site.word)
                    && self.is_surely_reference(&place)
                {
                    self.await_word(&place, span);
                }
                return (false, unit);
            }
        }
        let is_tried =
            !is_promising && span.left() >= 4 && unit == self.machine.unit() && self.habits.is_due_a_try(context);
        if is_tried {
            place = self.place(self.addresses.site(self.machine, from, span.done), from, true);
        }
        let (is_offered, site) = (is_promising || is_tried, place.site);
        let whole = is_offered.then(|| self.offer(coder, &place, span, context)).flatten();
        if is_offered {
            self.habits.note_offers(context, whole.is_some());
        }
        if let Some((word, len)) = whole {
            self.put(span, 0, word, len);
            self.pending = None;
            self.learn(&site, word, len, from);
            return (true, len);
        }
        if is_offered || S::IS_FULL && span.left() >= 4 {
            self.await_word(&place, span);
        }
        self.spell_unit(coder, &place, span, unit);
        (true, unit)
    }

    #[inline(always)]
    fn place(&self, site: Site, from: usize, with_guesses: bool) -> Place {
        let guesses =
            if with_guesses && self.machine != Machine::Text { self.addresses.guesses(&site) } else { [None; GUESSES] };
        Place { site, kind: site.kind(), guesses, before: word_before(self.old, from), phase: from as u32 & 7 }
    }

    fn await_word(&mut self, place: &Place, span: &Span) {
        let guess = place.guesses[..4].iter().flatten().next().copied().unwrap_or(place.site.word);
        self.pending.get_or_insert(Pending { site: place.site, start: span.done, guess });
    }

    fn is_surely_reference(&self, place: &Place) -> bool {
        match self.machine {
            Machine::Plain => follows_opcode(place.before),
            _ => place.kind > 1,
        }
    }

    #[inline(never)]
    pub(super) fn learn_pending(&mut self, span: &Span) {
        if let Some(Pending { site, start, .. }) = self.pending.take() {
            self.learn(&site, word_at(span.bytes, start), 4, span.from + start);
        }
    }

    fn learn(&mut self, site: &Site, now: u32, len: usize, from: usize) {
        let difference = now.wrapping_sub(site.word);
        self.addresses.learn_target(site, now);
        if difference != 0 && len == 4 {
            if self.machine != Machine::Text {
                self.addresses.learn_value(site.word, now);
            }
            self.note_difference(difference);
            for slot in questions::context_slots(site.word, word_before(self.old, from)) {
                self.by_context[slot] = difference;
            }
        }
    }

    #[inline(always)]
    pub(super) fn note_difference(&mut self, difference: u32) {
        let [a, b, c, d] = self.recent;
        self.recent = match difference {
            _ if difference == a => [a, b, c, d],
            _ if difference == b => [b, a, c, d],
            _ if difference == c => [c, a, b, d],
            _ => [difference, a, b, c],
        };
        self.differences = [difference, self.differences[0], self.differences[1]];
    }
}
