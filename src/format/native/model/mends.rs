//! The model of the bytes that differ inside approximate matches.
//!
//! At each byte it asks whether a change starts there. If so, it offers whole words that the old one
//! may have become, and only when all are refused does it spell the byte out.

use super::addresses::{Addresses, Alignment, GUESSES, Site};
use super::coder::Coder;
use super::layout::Layout;
use super::predictor::{Predictor, Question, Tuning};
use super::{Pace, hash, magnitude, word_at, word_before};
use crate::delta::{Command, Source};
use crate::format::PatchError;

const RECENT: usize = 4;
/// The guesses about addresses, two differences seen in the same context, and the recent ones.
const OFFERS: usize = GUESSES + 2 + RECENT;
/// The order in which they are offered.
const RANKING: [usize; OFFERS] = [1, 0, 4, 3, 6, 2, 7, 5, 8, 9, 10, 11, 12];

/// Returns the changed bytes with their offsets.
pub(super) fn code<C: Coder>(
    coder: &mut C,
    commands: &[Command],
    layout: &Layout,
    truth: Option<&[u8]>,
    pace: Pace,
) -> Result<Vec<(u32, u8)>, PatchError> {
    let mends =
        || commands.iter().filter_map(|c| if let Source::Mend(from) = c.source { Some((c, from)) } else { None });
    let count: usize = mends().map(|mend| mend.0.len).sum();
    if count == 0 {
        return Ok(Vec::new());
    }
    let (old, mut changes) = (pace.job.old, Vec::new());
    let mut model = Model::new(old, Addresses::new(old, Alignment::new(commands, layout, old.len())), count);
    for (command, from) in mends() {
        let mut span = Span { from, at: command.at, bytes: old[from..from + command.len].to_vec(), done: 0 };
        let truth = truth.map(|truth| &truth[command.range()]);
        model.begin();
        while span.done < command.len {
            let (start, end) = (span.done, command.len.min(span.done + Pace::STRIDE));
            while span.done < end {
                model.step(coder, &mut span, truth);
            }
            pace.count(span.done - start, coder)?;
        }
        let pairs = (command.at as u32..).zip(span.bytes).zip(&old[from..]);
        changes.extend(pairs.filter(|&((_, new), &old)| truth.is_none() && new != old).map(|(change, _)| change));
    }
    Ok(changes)
}

/// A mend that is being made: new bytes up to `done`, and old ones from there on.
struct Span {
    from: usize,
    at: usize,
    bytes: Vec<u8>,
    done: usize,
}

/// A word whose new value will be known in a few bytes.
struct Pending {
    site: Site,
    start: usize,
    /// What was thought likeliest.
    guess: u32,
}

/// What the three questions about one place have in common.
struct Place {
    site: Site,
    guesses: [Option<u32>; GUESSES],
    /// Old bytes before it, the nearest lowest.
    before: u32,
    further: u32,
    /// Likewise, new bytes.
    made: u32,
    phase: u32,
}

struct Model<'a> {
    old: &'a [u8],
    addresses: Addresses<'a>,
    changes: Predictor<16>,
    offers: Predictor<8>,
    spelling: Predictor<16>,
    /// A bit for each recent byte: whether a change started there.
    history: u64,
    /// The bytes since the last change, and between the ones before.
    gaps: [u32; 4],
    recent: [u32; RECENT],
    /// The differences of the last changes, in order and with repeats.
    differences: [u32; 3],
    by_context: Vec<u32>,
    /// Which offers were right at the last two changes.
    winners: [u32; 2],
    /// The last bytes that were spelt out, as old and new.
    spelt: [(u8, u8); 2],
    /// What each byte last became when it was spelt out, and at which offset.
    became: [(u8, u32); 256],
    pending: Option<Pending>,
}

impl<'a> Model<'a> {
    fn new(old: &'a [u8], addresses: Addresses<'a>, count: usize) -> Model<'a> {
        let table_bits = (magnitude(count) + 3).clamp(12, tuned!(TBITS, 23));
        let tuning = |selectors, table_bits, patience, rate| Tuning { table_bits, selectors, patience, rate };
        Model {
            old,
            addresses,
            changes: Predictor::new(tuning([128 * 6, 16 * 8, 256], table_bits, tuned!(FP, 255), tuned!(FR, 8))),
            offers: Predictor::new(tuning([OFFERS * 8, 128, 256], table_bits - 1, tuned!(OP, 255), tuned!(OR, 10))),
            spelling: Predictor::new(tuning([8 * 8, 256, 8 * 16], table_bits, tuned!(SP, 127), tuned!(SR, 8))),
            history: 0,
            gaps: [0; 4],
            recent: [0; RECENT],
            differences: [0; 3],
            by_context: vec![0; 1 << 17],
            winners: [0; 2],
            spelt: [(0, 0); 2],
            became: [(0, 0); 256],
            pending: None,
        }
    }

    fn begin(&mut self) {
        (self.pending, self.history) = (None, self.history << 8);
    }

    #[inline]
    fn step(&mut self, coder: &mut impl Coder, span: &mut Span, truth: Option<&[u8]>) {
        let (done, from) = (span.done, span.from + span.done);
        let site = self.addresses.site(from, span.at + done);
        let has_room = done + 4 <= span.bytes.len() && !(self.addresses.is_arm() && !from.is_multiple_of(4));
        let place = Place {
            site,
            guesses: if has_room { self.addresses.guesses(&site) } else { [None; GUESSES] },
            before: word_before(self.old, from),
            further: word_before(self.old, from.wrapping_sub(4)),
            made: word_before(&span.bytes, done),
            phase: from as u32 & 7,
        };
        let actual = truth.map_or(site.word, |truth| {
            if has_room { word_at(truth, done) } else { site.word & !0xff | u32::from(truth[done]) }
        });
        let offers = |model: &Model| if has_room { model.offers_at(&place) } else { [None; OFFERS] };
        let is_offered = || {
            place.guesses.contains(&Some(actual))
                || (actual ^ site.word) as u16 != 0 && offers(self).contains(&Some(actual))
        };
        let changes = actual != site.word && (actual as u8 != site.word as u8 || is_offered());
        let changes = self.ask_change(coder, &place, span, changes);
        let whole = if changes { self.offer(coder, &place, offers(self), actual) } else { None };
        let length = whole.map_or(1, |_| 4);
        match whole {
            Some(word) => span.bytes[done..done + 4].copy_from_slice(&word.to_le_bytes()),
            None if changes => span.bytes[done] = self.spell(coder, &place, span, actual as u8),
            None => {}
        }
        coder.settle(span.at + done);
        let was_misled =
            place.guesses[..3].iter().flatten().any(|&guess| guess != site.word) && self.is_surely_address(&place);
        if has_room
            && (whole.is_some() || (self.pending.is_none() && (changes || was_misled || self.addresses.is_arm())))
        {
            let guess = place.guesses[..4].iter().flatten().next().copied().unwrap_or(site.word);
            self.pending = Some(Pending { site, start: done, guess });
        }
        span.done += length;
        self.history = (self.history << 1 | u64::from(changes)) << (length - 1);
        if changes {
            self.gaps.rotate_right(1);
            self.gaps[0] = 0;
        }
        self.gaps[0] = self.gaps[0].saturating_add(length as u32);
        if let Some(Pending { site, start, .. }) = self.pending.take_if(|pending| pending.start + 4 <= span.done) {
            self.learn(&site, word_at(&span.bytes, start), span.from + start);
        }
    }

    /// After a call, a jump or an operand that counts from the instruction pointer.
    fn is_surely_address(&self, place: &Place) -> bool {
        !self.addresses.is_arm() && (place.before & 0xfe == 0xe8 || place.before & 0xc7 == 5)
    }

    fn context_slots(&self, word: u32, before: u32) -> [usize; 2] {
        [
            hash([before & 0xff_ffff, word]) as usize >> 16,
            (1 << 16) + (hash([before & 0xffff, word >> 16]) as usize >> 16),
        ]
    }

    fn learn(&mut self, site: &Site, now: u32, from: usize) {
        let difference = now.wrapping_sub(site.word);
        if difference != 0 || site.form() != 0 {
            self.addresses.learn(site, now);
        }
        if self.addresses.is_arm() {
            self.addresses.execute(site, now);
        }
        if difference != 0 {
            let age = self.recent.iter().position(|&recent| recent == difference).unwrap_or(RECENT - 1);
            self.recent.copy_within(..age, 1);
            self.recent[0] = difference;
            self.differences = [difference, self.differences[0], self.differences[1]];
            for slot in self.context_slots(site.word, word_before(self.old, from)) {
                self.by_context[slot] = difference;
            }
        }
    }

    fn offers_at(&self, place: &Place) -> [Option<u32>; OFFERS] {
        let (word, slots) = (place.site.word, self.context_slots(place.site.word, place.before));
        let offer = |index: usize| match index.checked_sub(GUESSES) {
            None => place.guesses[index],
            Some(index @ ..2) => Some(word.wrapping_add(self.by_context[slots[index]])),
            Some(index) => Some(word.wrapping_add(self.recent[index - 2])),
        };
        std::array::from_fn(|index| offer(index).filter(|&offer| offer != word))
    }

    #[inline]
    fn ask_change(&mut self, coder: &mut impl Coder, place: &Place, span: &Span, changes: bool) -> bool {
        let Place { site, guesses, before, further, phase, .. } = *place;
        let (word, form) = (site.word, site.form());
        let mask = |test: &dyn Fn(u32) -> bool| {
            (0..GUESSES).fold(0, |mask, n| mask | u32::from(guesses[n].is_some_and(test)) << n)
        };
        let (moving, staying) = (mask(&|guess| guess != word), mask(&|guess| guess == word));
        let agreed = u32::from(guesses[0] == guesses[2]) | u32::from(guesses[3] == guesses[5]) << 1;
        let outlook = hash([moving, staying, form]);
        let (since, history) = (self.gaps[0], self.history);
        let near = magnitude(since as usize).min(15);
        let (byte, (last_old, last_new)) = (word & 0xff, self.spelt[0]);
        // Inside a word that went unforeseen, the best guess may still be right about the rest.
        let rest = self.pending.as_ref().map_or(0, |pending| {
            let offset = (span.done - pending.start) as u32;
            1 + offset + 4 * u32::from(pending.guess >> (8 * offset) & 0xff != byte) + 8 * pending.site.form()
        });
        let carry = i32::from(last_new) - i32::from(last_old);
        let freshness = magnitude((span.at + span.done).wrapping_sub(self.became[byte as usize].1 as usize)).min(14);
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
            hash([10, freshness, near, u32::from(before as u8 == self.old_before(byte, span))]),
            hash([11, before, further & 0xffff]),
            hash([12, word >> 8, phase & 3, moving]),
            hash([13, rest, since.min(5), (carry / 16).cast_unsigned(), self.winners[0].min(1)]),
            hash([14, site.target().unwrap_or(word_at(self.old, span.from + span.done + 4)), moving & 7]),
            hash([
                15,
                magnitude(span.done).min(8),
                magnitude(span.bytes.len() - span.done).min(8),
                magnitude(span.bytes.len()) / 2,
                history.count_ones() / 2,
                moving.min(1),
            ]),
        ];
        let selectors = [
            (moving * 6 + form) as usize,
            (near * 8 + rest.min(4) + (history.count_ones() / 6).min(1) * 0) as usize,
            before as usize & 0xff,
        ];
        self.changes.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, changes)
    }

    /// The old byte before the last one of this value that was spelt out.
    fn old_before(&self, byte: u32, _: &Span) -> u8 {
        self.became[byte as usize].0
    }

    fn offer(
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

    /// The lowest bit comes first, so that a context can as well predict the difference from any byte.
    fn spell(&mut self, coder: &mut impl Coder, place: &Place, span: &Span, actual: u8) -> u8 {
        let Place { site, before, made, phase, .. } = *place;
        let (old, since) = (site.word as u8, self.gaps[0]);
        let (offset, guess) = self.pending.as_ref().map_or_else(
            || (0, place.guesses[..4].iter().flatten().next().map_or(old, |&guess| guess as u8)),
            |pending| ((span.done - pending.start) as u32, (pending.guess >> (8 * (span.done - pending.start))) as u8),
        );
        let steps = self.spelt.map(|(old, new)| u32::from(new.wrapping_sub(old)));
        let (byte, last) = (u32::from(old), hash([steps[0], u32::from(self.spelt[0].1 < self.spelt[0].0)]));
        let flipped = old ^ self.spelt[0].0 ^ self.spelt[0].1;
        let column = |distance: usize| span.done.checked_sub(distance).map_or(0, |at| span.bytes[at]);
        // (what the byte is counted from, context)
        let views = [
            (old, hash([offset, site.form()])),
            (old, hash([last, since.min(3)])),
            (old, hash([steps[0], steps[1]])),
            (old, byte),
            (old, hash([byte, before & 0xff, made & 0xff])),
            (old, hash([before & 0xffff, phase & 3])),
            (old, hash([site.word & 0xffff, before & 0xffff])),
            (old, hash([site.word >> 8, offset])),
            (guess, hash([offset, site.form(), u32::from(guess == old)])),
            (flipped, hash([since.min(16), u32::from(old == self.spelt[0].0)])),
            (0, hash([made & 0xff, since.min(2)])),
            (0, made & 0xffff),
            (0, hash([made & 0xff_ffff, site.word >> 8 & 0xff])),
            (0, hash([site.word >> 8 & 0xffff, made & 0xff])),
            (column(self.gaps[0].clamp(2, 256) as usize), hash([since.min(256), self.gaps[1].min(256)])),
            (old, hash([byte, u32::from(self.spelt[0].0), u32::from(self.spelt[0].1)])),
        ];
        let mut new = 0u8;
        for place in 0..8 {
            let (mut contexts, mut flips) = ([0; 16], 0);
            for (n, &(base, context)) in views.iter().enumerate() {
                let difference = u32::from(new.wrapping_sub(base));
                let known = difference & ((1 << place) - 1) | 1 << place;
                let (line, node) = if place < 4 { (0, known) } else { (known & 15 | 16, known >> 4) };
                contexts[n] = hash([n as u32, context, line]) ^ node;
                flips |= (difference >> place & 1) << n;
            }
            let as_old = usize::from((new ^ old) & ((1u16 << place) - 1) as u8 == 0);
            let selectors = [
                place * 8 + offset as usize * 2 + as_old,
                made as usize & 0xff,
                place * 16 + magnitude(since as usize).min(7) as usize * 2 + usize::from(old.is_ascii_graphic()),
            ];
            let question = Question { contexts: &contexts, node: 0, flips, selectors };
            new |= u8::from(self.spelling.code(coder, &question, actual >> place & 1 == 1)) << place;
        }
        self.spelt = [(old, new), self.spelt[0]];
        self.became[usize::from(old)] = (before as u8, (span.at + span.done) as u32);
        new
    }
}
