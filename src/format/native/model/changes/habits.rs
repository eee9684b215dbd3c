//! Settles a place with one counter, where the same kind of guess has nearly always been right.

use super::quiet::CONTENT_BITS;
use super::{Model, Span, Spot};
use crate::format::native::model::addresses::{GUESSES, Site};
use crate::format::native::model::coder::Coder;
use crate::format::native::model::reference::low_bits;
use crate::format::native::model::strength::{Attention, Strength};
use crate::format::native::model::table::Table;
use crate::format::native::model::word_at;

/// The guesses in the order in which they are taken up as a habit. Any other offer is a fixed difference.
const PREFERRED: [u8; GUESSES] = [0, 3, 6, 2, 5, 1, 4];
const FIXED: u8 = GUESSES as u8;

/// A counter has 24 bits of chance that it is right, a bit for whether it follows the guess or expects no change, and a count.
const FOLLOWS: u32 = 0x80;
const COUNT: u32 = 0x7f;

/// In a context without promise, one change in this many is still given the offers.
const TRY_EVERY: i16 = 8;

#[derive(Clone, Copy)]
struct Habit {
    /// The guess that was last right, and the difference that it made.
    guess: u8,
    difference: u32,
    /// The changes for which offers may still be made in vain. Below zero, it counts those since the last try.
    promise: i16,
}

pub(super) struct Habits {
    /// By the old bytes.
    habits: Box<[Habit; 1 << CONTENT_BITS]>,
    counters: Table,
    /// Out of 65,536. A counter that is wrong less often than this is believed.
    doubt: u32,
    /// The promise that a right offer earns.
    reward: i16,
}

impl Habits {
    pub(super) fn new(attention: &Attention, is_program: bool) -> Habits {
        let (doubt, reward) =
            (if is_program { attention.doubt_in_program } else { attention.doubt }, attention.promise);
        let habit = Habit { guess: 0, difference: 0, promise: reward };
        Habits { habits: Box::new([habit; _]), counters: Table::new(18), doubt, reward }
    }

    #[inline(always)]
    fn of(&mut self, context: u16) -> &mut Habit {
        &mut self.habits[usize::from(context) % (1 << CONTENT_BITS)]
    }

    #[inline(always)]
    pub(super) fn is_promising(&mut self, context: u16) -> bool {
        self.of(context).promise > 0
    }

    #[inline(always)]
    pub(super) fn is_of_reference(&mut self, context: u16) -> bool {
        self.of(context).guess < 3
    }

    pub(super) fn is_due_a_try(&mut self, context: u16) -> bool {
        let promise = &mut self.of(context).promise;
        *promise = (*promise - 1) % TRY_EVERY;
        *promise == 0
    }

    #[inline(always)]
    pub(super) fn note_offers(&mut self, context: u16, is_right: bool) {
        let (reward, promise) = (self.reward, &mut self.of(context).promise);
        *promise = if is_right { (*promise + reward).min(16 * reward) } else { (*promise - 1).max(0) };
    }

    /// `backers` has a bit for each offer that was right.
    pub(super) fn take_up(&mut self, context: u16, backers: u32, difference: u32) {
        let habit = self.of(context);
        let mut choices = [habit.guess].into_iter().filter(|&guess| guess != FIXED).chain(PREFERRED);
        let is_kept = habit.guess == FIXED && habit.difference == difference;
        habit.guess = choices.find(|guess| !is_kept && backers >> guess & 1 == 1).unwrap_or(FIXED);
        habit.difference = difference;
    }
}

impl<S: Strength> Model<'_, S> {
    /// Returns whether a change starts here, and how many bytes are settled. An error calls for a closer look,
    /// and tells whether a change is certain.
    #[inline(always)]
    pub(super) fn follow_habit(
        &mut self,
        coder: &mut impl Coder,
        span: &mut Span,
        site: &Site,
        Spot { context, unit, is_promising }: Spot,
    ) -> Result<(bool, usize), bool> {
        let Habit { guess: habit, difference, .. } = *self.habits.of(context);
        let pick = |[aligned, exact, near]: [Option<u32>; 3]| {
            let shift = exact.or(near.filter(|_| habit % 3 == 2)).or(aligned);
            (shift, near.is_some() && (shift != near || exact.is_none() && shift != aligned))
        };
        let (guess, len, is_contested) = match (habit, site.reference) {
            _ if !is_promising => (site.word, 4, false),
            (..3, None) => (site.word, 4, false),
            (..3, Some(reference)) => {
                let (shift, is_contested) = pick(self.addresses.target_shifts(reference));
                (site.moved(reference, shift.unwrap_or(0)), reference.form.len(), is_contested)
            }
            (3..6, _) => {
                let (shift, is_contested) = pick(self.addresses.value_shifts(site.word));
                (site.word.wrapping_add(shift.unwrap_or(0)), 4, is_contested)
            }
            (6, _) => (self.addresses.in_section(site.word).unwrap_or(site.word), 4, false),
            _ => (site.word.wrapping_add(difference), 4, true),
        };
        let moves = guess != site.word;
        let index = u32::from(context) | u32::from(moves) << 16 | u32::from(is_contested) << 17;
        let counter = self.habits.counters.get(index);
        let follows = moves && counter & FOLLOWS != 0;
        let (expected, len) = if follows { (guess, len) } else { (site.word, unit) };
        let mask = low_bits(8 * len as u8);
        // The chance counts from a half, so that a new counter is all zeros.
        let right = (0x8000 + (counter >> 17)).min(0xffff);
        if 0x1_0000 - right > self.habits.doubt {
            self.awaited = Some(Awaited { index, start: span.done, expected, mask });
            return Err(false);
        }
        let is_right = coder.code((span.actual() ^ expected) & mask == 0, right);
        self.habits.count(index, is_right);
        if is_right && follows {
            self.put(span, 0, guess, len);
            self.habits.note_offers(context, true);
            self.note_difference(guess.wrapping_sub(site.word));
            (self.pending, self.winners) = (None, [1 << habit, self.winners[0]]);
        }
        if is_right { Ok((follows, len)) } else { Err(!follows) }
    }
}

/// What a counter in doubt expected. The closer look shows whether it was right.
pub(super) struct Awaited {
    index: u32,
    start: usize,
    expected: u32,
    mask: u32,
}

impl Habits {
    #[inline(always)]
    pub(super) fn judge(&mut self, Awaited { index, start, expected, mask }: Awaited, bytes: &[u8]) {
        self.count(index, (word_at(bytes, start) ^ expected) & mask == 0);
    }

    /// A counter that is wrong more often than right expects the other outcome from then on.
    #[inline(always)]
    fn count(&mut self, index: u32, is_right: bool) {
        let counter = self.counters.get(index);
        let (lead, count) = ((counter >> 8).cast_signed(), counter & COUNT);
        let rate = (count + 2).ilog2() + if count == COUNT { 2 } else { 0 };
        let lead = lead + ((if is_right { (1 << 24) - 1 } else { -(1 << 24) } - lead) >> rate);
        let follows = counter & FOLLOWS ^ if lead < 0 { FOLLOWS } else { 0 };
        self.counters.set(index, lead.unsigned_abs().min((1 << 24) - 1) << 8 | follows | (count + 1).min(COUNT));
    }
}
