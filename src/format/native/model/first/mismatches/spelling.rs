//! The last question: what is the new byte?

use super::{Model, Place, Span};
use crate::format::native::model::coder::Coder;
use crate::format::native::model::predict::{Predict, Question};
use crate::format::native::model::{hash, magnitude};

impl Model<'_> {
    /// The lowest bit comes first, so that a context can as well predict the difference from any byte.
    pub(super) fn spell(&mut self, coder: &mut impl Coder, place: &Place, span: &Span, actual: u8) -> u8 {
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
        self.last_spelt[usize::from(old)] = (before as u8, (span.at + span.done) as u32);
        new
    }
}
