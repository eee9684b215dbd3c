//! What are the new bytes, or what does the new reference point to?

use super::{Model, Place, Span, follows_opcode};
use crate::format::native::model::coder::Coder;
use crate::format::native::model::machine::Machine;
use crate::format::native::model::predict::{Predict, Question, SETS, context, first};
use crate::format::native::model::reference::{CALL, Form, RELATIVE};
use crate::format::native::model::strength::Strength;
use crate::format::native::model::{magnitude, word_at, word_before};

/// Codes a value from its lowest digit up, so that each view, (base, context), can predict its difference from the base.
#[inline(always)]
fn spell<const N: usize, P: Predict<N>>(
    (predictor, coder): (&mut P, &mut impl Coder),
    views: [(u32, u32); N],
    (actual, digits): (u32, u32),
    selectors: impl Fn(u32, u32) -> [usize; SETS],
) -> u32 {
    let mut value = 0u32;
    for start in (0..digits).step_by(4) {
        let below = |n: usize| value.wrapping_sub(views[n].0) & ((1 << start) - 1) | 1 << start;
        let lines: [u32; N] = first(P::READ, |n| context([n as u32, views[n].1, below(n)]));
        for place in start..digits.min(start + 4) {
            let differences: [u32; N] = first(P::READ, |n| value.wrapping_sub(views[n].0) >> start);
            let digit = 1 << (place - start);
            let contexts = first(P::READ, |n| lines[n] ^ (differences[n] & (digit - 1) | digit));
            let flips: [u32; N] = first(P::READ, |n| if differences[n] & digit == 0 { 0 } else { 1 << n });
            let flips = flips.into_iter().fold(0, |all, flip| all | flip);
            let question = Question { contexts: &contexts, node: 0, flips, selectors: selectors(place, value) };
            value |= u32::from(predictor.code(coder, &question, actual >> place & 1 == 1)) << place;
        }
    }
    value
}

impl<S: Strength> Model<'_, S> {
    /// The form of a reference that may now point anywhere at all.
    pub(super) fn open_form(machine: Machine, place: &Place, span: &Span) -> Option<Form> {
        match machine {
            Machine::Plain => {
                (follows_opcode(word_before(span.bytes, span.done)) && place.kind == 1).then_some(RELATIVE)
            }
            Machine::Wasm => None,
            _ => place.site.reference.filter(|_| place.kind == CALL).map(|reference| reference.form),
        }
    }

    /// Returns the word. The same functions are called again and again, which shows only in their addresses.
    pub(super) fn spell_target(
        &mut self,
        coder: &mut impl Coder,
        place: &Place,
        span: &Span,
        form: Form,
        target: (u32, u32),
    ) -> u32 {
        let (Place { site, guesses, .. }, made) = (place, word_before(span.bytes, span.done));
        let operation = if self.machine == Machine::Plain { made & 0xff } else { site.word >> 26 };
        let [kept, guess] =
            [site.word, guesses[0].unwrap_or(site.word)].map(|word| form.target(word, site.here.new, 0));
        let reach = magnitude(guess.abs_diff(site.here.new) as usize) / 4;
        let views = [
            (0, operation),
            (guess, context([operation, reach])),
            (0, context([guess])),
            (self.last_target, operation),
            (kept, context([operation, reach])),
            (site.here.new, context([operation, reach])),
            (0, context([made])),
            (0, context([self.last_target])),
        ];
        let selectors =
            |digit: u32, _| [digit as usize, digit as usize * 8 + reach.min(7) as usize, operation as usize & 7];
        self.last_target = spell((&mut self.targets, coder), views, target, selectors);
        self.past.calm = 0;
        form.pointing_at(site.word, site.here.new, self.last_target)
    }

    /// At least one byte of the unit is new.
    pub(super) fn spell_unit(&mut self, coder: &mut impl Coder, place: &Place, span: &mut Span, unit: usize) {
        let (actual, mut differing) = (span.actual(), 0);
        for offset in 0..unit {
            let (word, kind) = (place.site.word, place.kind);
            let (old, new) = ((word >> (8 * offset)) as u8, (actual >> (8 * offset)) as u8);
            let is_implied = differing == 0 && offset + 1 == unit;
            let differs = is_implied || {
                let state = (offset as u32 + 1) << 4 | differing;
                let guess = self.pending.as_ref().map_or(word, |pending| pending.guess);
                let (now, top) = (word_at(span.bytes, span.done) ^ word, word >> (8 * unit - 10) & 0x3ff);
                let freshness =
                    magnitude((span.at + span.done).wrapping_sub(self.last_spelt[usize::from(old)].1 as usize));
                let views = [
                    context([top, kind, u32::from((guess ^ word) >> (8 * offset) & 0xff == 0)]),
                    context([now, top >> 2]),
                    context([word]),
                    context([self.last_differing & 0xff, kind]),
                    context([old.into(), freshness.min(12)]),
                    context([word >> 10, now]),
                    context([self.past.gaps[0].min(32), self.last_differing & 0xfff]),
                    context([guess ^ word]),
                ];
                let contexts = first(views.len(), |n| context([8 + n as u32, state, views[n]]));
                let selectors = [state as usize, kind as usize, 0];
                self.differing.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, old != new)
            };
            if differs {
                let byte = self.spell_byte(coder, place, span, offset, new);
                self.put(span, offset, byte.into(), 1);
                differing |= 1 << offset;
            }
        }
        (self.past.calm, self.last_differing) = (0, self.last_differing << 4 | differing);
    }

    fn spell_byte(&mut self, coder: &mut impl Coder, place: &Place, span: &Span, skipped: usize, actual: u8) -> u8 {
        let (done, from, kind) = (span.done + skipped, span.from + span.done + skipped, place.kind);
        let (word, before, made) =
            (word_at(self.old, from), word_before(self.old, from), word_before(span.bytes, done));
        let (old, since) = (word & 0xff, if skipped > 0 && made as u8 != before as u8 { 1 } else { self.past.gaps[0] });
        let pending = self.pending.as_ref().map(|pending| ((done - pending.start) as u32, pending.guess));
        let (offset, guess) =
            pending.filter(|it| it.0 < 4).map_or((0, old), |(offset, guess)| (offset, guess >> (8 * offset) & 0xff));
        let steps = self.spelt.map(|(old, new)| u32::from(new.wrapping_sub(old)));
        let (last_old, last_new) = (u32::from(self.spelt[0].0), u32::from(self.spelt[0].1));
        let column = done.checked_sub(self.past.gaps[0].clamp(2, 256) as usize).map_or(0, |at| span.bytes[at]);
        // In an instruction of fixed length, the operation tells more than the instruction before.
        let unit = self.machine.unit();
        let setting = if unit == 1 {
            before & 0xffff
        } else {
            context([place.site.word >> (8 * unit - 10) & 0x3ff, skipped as u32])
        };
        let views = [
            (guess, context([offset, kind, u32::from(guess == old)])),
            (0, context([made & 0xff, since.min(2)])),
            (column.into(), context([since.min(256), self.past.gaps[1].min(256)])),
            (old, old),
            (old, context([steps[0], u32::from(last_new < last_old), since.min(3)])),
            (old, context([old, before & 0xff, made & 0xff])),
            (0, context([made & 0xff_ffff, word >> 8 & 0xff])),
            (old, context([setting, place.phase & 3])),
            (old, context([offset, kind])),
            (old, context([steps[0], steps[1]])),
            (old, context([word & 0xffff, before & 0xffff])),
            (old, context([word >> 8, offset])),
            (old ^ last_old ^ last_new, context([since.min(16), u32::from(old == last_old)])),
            (0, made & 0xffff),
            (0, context([word >> 8 & 0xffff, made & 0xff])),
            (old, context([old, last_old, last_new])),
        ];
        let lately = magnitude(since as usize).min(7) * 2 + u32::from((old as u8).is_ascii_graphic());
        let selectors = |digit: u32, known: u32| {
            let as_old = u32::from((known ^ old) & ((1 << digit) - 1) == 0);
            [digit * 8 + offset * 2 + as_old, made & 0xff, digit * 16 + lately].map(|selector| selector as usize)
        };
        let new = spell((&mut self.bytes, coder), views, (actual.into(), 8), selectors) as u8;
        self.spelt = [(old as u8, new), self.spelt[0]];
        self.last_spelt[old as usize] = (before as u8, (span.at + done) as u32);
        new
    }
}
