//! The model of the bytes that differ inside approximate matches.
//!
//! At each byte it asks whether a change starts there. If so, it offers whole words that the old one
//! may have become, and only when all are refused does it spell the byte out.

mod change;
mod guesses;
mod spelling;

use change::Odds;
use guesses::{OFFERS, RECENT, context_slots};

use super::addresses::{Addresses, Alignment, GUESSES, Site};
use super::predictor::Predictor;
use crate::delta::{Command, Source};
use crate::format::PatchError;
use crate::format::native::model::coder::Coder;
use crate::format::native::model::predict::{Predict, Tuning};
use crate::format::native::model::{Pace, magnitude, word_at, word_before};

/// Codes some of a block's commands. Returns the changed bytes with their offsets.
pub(in crate::format::native::model) fn code<C: Coder>(
    coder: &mut C,
    commands: &[Command],
    alignment: &Alignment,
    truth: Option<&[u8]>,
    pace: Pace,
) -> Result<Vec<(u32, u8)>, PatchError> {
    let diffs =
        || commands.iter().filter_map(|c| if let Source::Diff(from) = c.source { Some((c, from)) } else { None });
    let count: usize = diffs().map(|diff| diff.0.len).sum();
    if count == 0 {
        return Ok(Vec::new());
    }
    let (old, mut changes) = (pace.job.old, Vec::new());
    let mut model = Model::new(old, Addresses::new(old, alignment), count);
    for (command, from) in diffs() {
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

/// A diff command that is being made: new bytes up to `done`, and old ones from there on.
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
    odds: Odds,
    glance: Predictor<4>,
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
    /// For each value of an old byte that was spelt out: the byte before it, and its offset.
    last_spelt: [(u8, u32); 256],
    pending: Option<Pending>,
}

impl<'a> Model<'a> {
    fn new(old: &'a [u8], addresses: Addresses<'a>, count: usize) -> Model<'a> {
        let table_bits = (magnitude(count) + 3).clamp(12, 22);
        let tuning = |selectors, table_bits, patience, rate| Tuning { table_bits, selectors, patience, rate };
        Model {
            old,
            addresses,
            odds: Odds::new(),
            glance: Predictor::new(tuning([128 * 6, 16, 1], table_bits.min(18), 255, 8)),
            changes: Predictor::new(tuning([128 * 6, 16 * 8, 256], table_bits, 255, 8)),
            offers: Predictor::new(tuning([OFFERS * 8, 128, 256], table_bits - 1, 255, 10)),
            spelling: Predictor::new(tuning([8 * 8, 256, 8 * 16], table_bits, 127, 8)),
            history: 0,
            gaps: [0; 4],
            recent: [0; RECENT],
            differences: [0; 3],
            by_context: vec![0; 1 << 17],
            winners: [0; 2],
            spelt: [(0, 0); 2],
            last_spelt: [(0, 0); 256],
            pending: None,
        }
    }

    fn begin(&mut self) {
        (self.pending, self.history) = (None, self.history << 8);
    }

    /// Codes a byte, or a word that was foreseen.
    #[inline]
    fn step(&mut self, coder: &mut impl Coder, span: &mut Span, truth: Option<&[u8]>) {
        let (done, from) = (span.done, span.from + span.done);
        let context = self.odds_context(from);
        // Every AArch64 instruction has to be looked at, to follow the registers.
        let remote = self.odds.remote(context).filter(|_| !(self.addresses.is_arm() && from.is_multiple_of(4)));
        let told = remote.map(|chance| coder.code(truth.is_some_and(|truth| truth[done] != self.old[from]), chance));
        let (changes, length) =
            if told == Some(false) { (false, 1) } else { self.look_closely(coder, span, truth, told) };
        coder.settle(span.at + done);
        self.odds.note(context, changes);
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

    /// Returns whether a change starts here, which may have been `told` already, and how many bytes are settled.
    #[inline(never)]
    fn look_closely(
        &mut self,
        coder: &mut impl Coder,
        span: &mut Span,
        truth: Option<&[u8]>,
        told: Option<bool>,
    ) -> (bool, usize) {
        let (done, from) = (span.done, span.from + span.done);
        let site = self.addresses.site(from, span.at + done);
        let has_room = done + 4 <= span.bytes.len() && (from.is_multiple_of(4) || !self.addresses.is_arm());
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
        let changes = told.unwrap_or_else(|| self.ask_change(coder, &place, span, changes));
        let whole = if changes { self.offer(coder, &place, offers(self), actual) } else { None };
        match whole {
            Some(word) => span.bytes[done..done + 4].copy_from_slice(&word.to_le_bytes()),
            None if changes => span.bytes[done] = self.spell(coder, &place, span, actual as u8),
            None => {}
        }
        let was_misled =
            place.guesses[..3].iter().flatten().any(|&guess| guess != site.word) && self.is_surely_address(&place);
        if has_room
            && (whole.is_some() || (self.pending.is_none() && (changes || was_misled || self.addresses.is_arm())))
        {
            let guess = place.guesses[..4].iter().flatten().next().copied().unwrap_or(site.word);
            self.pending = Some(Pending { site, start: done, guess });
        }
        (changes, whole.map_or(1, |_| 4))
    }

    /// After a call, a jump or an operand that counts from the instruction pointer.
    fn is_surely_address(&self, place: &Place) -> bool {
        !self.addresses.is_arm() && (place.before & 0xfe == 0xe8 || place.before & 0xc7 == 5)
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
            for slot in context_slots(site.word, word_before(self.old, from)) {
                self.by_context[slot] = difference;
            }
        }
    }
}
