//! Passes over the places where changes have been rare.

use super::{Model, Span};
use crate::format::native::model::coder::Coder;
use crate::format::native::model::machine::{Machine, Pages};
use crate::format::native::model::numbers::{CodeNumber, Field, Numbers};
use crate::format::native::model::strength::{Attention, Full, Strength};
use crate::format::native::model::{magnitude, word_at};

/// The bits of a context that come from the old bytes. The rest tell of the changes before.
pub(super) const CONTENT_BITS: u32 = 12;
/// So many bytes after a change was spelt out, it no longer matters how many more.
const CALM: usize = 127;
/// Changes that come in a burst keep a context hot for as long as this many.
const MOST_SAVED: u16 = 16;

/// Which contexts are worth a look. A change earns its context some looks, and each look without one spends one.
pub(super) struct Heat {
    looks: Box<[u16; 1 << 16]>,
    reward: u16,
    /// By a word's highest byte: whether it is small, negative or like an address.
    sizes: [u8; 256],
    /// By the bytes since a change was spelt out.
    calms: [u16; CALM + 1],
}

impl Heat {
    pub(super) fn new(base: u32, attention: &Attention) -> Heat {
        let size = |top: usize| match top as u8 {
            0 => 1,
            0xfe.. => 2,
            top if top < 4 || top.wrapping_sub((base >> 24) as u8) < 2 => 3,
            _ => 0,
        };
        let calm = |bytes: usize| (magnitude(bytes + 1) as u16 - 1) << CONTENT_BITS;
        Heat {
            looks: Box::new([attention.first_looks; _]),
            reward: attention.looks,
            sizes: std::array::from_fn(size),
            calms: std::array::from_fn(calm),
        }
    }

    /// `window` has the byte before the place and then the word.
    #[inline(always)]
    fn content(&self, machine: Machine, window: u64, from: usize, pages: &Pages) -> u16 {
        let (before, word) = (window as u32 & 0xff, (window >> 8) as u32);
        let (size, phase) = (u32::from(self.sizes[word as usize >> 24]), from as u32 & 3);
        let is_name = |byte: u32| u32::from(NAME_BYTES[byte as usize & 0xff]);
        (match machine {
            Machine::Plain => before | size << 8 | phase << 10,
            Machine::Text => word & 0xff | is_name(before) << 8 | is_name(word >> 8) << 9 | is_name(word >> 16) << 10,
            Machine::Aarch64 | Machine::Arm => {
                let is_based = machine == Machine::Aarch64 && pages.is_base_of(word);
                let middle = if word >> 24 == 0 { magnitude(word as usize).div_ceil(4) } else { word >> 22 & 3 };
                word >> 24 | u32::from(is_based) << 8 | middle << 9
            }
            Machine::Thumb if phase == 0 && size == 3 => 1 << 11 | word >> 24,
            Machine::Thumb => {
                word >> 8 & 0xff
                    | u32::from(word >> 27 & 0x17 == 0x17) << 8
                    | u32::from(size == 1) << 9
                    | phase << 9 & 0x400
            }
            Machine::Wasm => before | (word & 0x80) << 1 | (word & 0x8000) >> 6 | u32::from(size == 1) << 10,
        }) as u16
    }

    /// How many of the next `most` bytes are cold, where nothing is due and all is calm. This is where most bytes go by.
    /// `bytes` start just before the offset and address `start`.
    #[inline(always)]
    fn calm_stretch(
        &self,
        machine: Machine,
        bytes: &[u8],
        start: (usize, u32),
        most: usize,
        pages: &mut Pages,
    ) -> usize {
        const CONTENTS: usize = 1 << CONTENT_BITS;
        let (looks, unit) = (&self.looks.as_chunks::<CONTENTS>().0[7], machine.unit());
        let (most, mut offset) = (most.min(bytes.len().saturating_sub(8)) / unit * unit, 0);
        let bytes = &bytes[..bytes.len().min(most + 7)];
        while let Some(window) = bytes[offset..].first_chunk().map(|window| u64::from_le_bytes(*window)) {
            if looks[usize::from(self.content(machine, window, start.0 + offset, pages)) % CONTENTS] > 0 {
                break;
            }
            if machine == Machine::Aarch64 {
                pages.execute((window >> 8) as u32, start.1.wrapping_add(offset as u32));
            }
            offset += unit;
        }
        offset
    }

    #[inline(always)]
    pub(super) fn note(&mut self, context: u16, changes: bool) {
        let looks = &mut self.looks[usize::from(context)];
        *looks = if changes { (*looks + self.reward).min(MOST_SAVED * self.reward) } else { looks.saturating_sub(1) };
    }
}

static NAME_BYTES: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 256 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || matches!(byte as u8, b'_' | b'$' | 0x80..);
        byte += 1;
    }
    table
};

/// The numbers of cold places between those that change. They have a coder of their own, since an encoder knows each only at its end.
pub(super) struct Runs<'a, C> {
    coder: &'a mut C,
    numbers: Numbers<Full>,
    /// For a decoder, the places of this run that are still to come.
    left: Option<usize>,
    passed: usize,
    earlier: [u32; 2],
}

impl<'a, C: Coder> Runs<'a, C> {
    pub(super) fn new(coder: &'a mut C, is_decoding: bool) -> Self {
        let mut runs = Runs { coder, numbers: Numbers::new(1 << 8), left: None, passed: 0, earlier: [0; 2] };
        runs.left = is_decoding.then(|| runs.code(usize::MAX));
        runs
    }

    /// `usize::MAX` is a run without an end.
    fn code(&mut self, run: usize) -> usize {
        let [a, b] = self.earlier;
        let (x, y) = (magnitude(a as usize), magnitude(b as usize));
        let contexts = [0, x, a, x / 2 + 64 * (y / 2), b, (x + y) / 2, a.rotate_left(16) ^ b, y];
        let run = self.numbers.number(self.coder, Field::Length, contexts, run.wrapping_add(1)).wrapping_sub(1);
        self.earlier = [run as u32, a];
        run
    }

    #[inline(never)]
    fn end_at(&mut self, at: usize) {
        self.coder.settle(at);
        let passed = std::mem::take(&mut self.passed);
        let next = self.code(passed);
        self.left = self.left.map(|_| next);
    }

    pub(super) fn finish(mut self) {
        if self.left.is_none() {
            self.code(usize::MAX);
        }
    }
}

impl<S: Strength> Model<'_, S> {
    /// Goes on to the next place that is hot or that changes, and gives its context and whether it is known to change.
    #[inline(always)]
    pub(super) fn pass_quiet(
        &mut self,
        machine: Machine,
        runs: &mut Runs<impl Coder>,
        span: &mut Span,
        end: usize,
    ) -> Option<(u16, bool)> {
        let (unit, from) = (machine.unit(), span.from + span.done);
        let places = (end - span.done).div_ceil(unit).min(span.left() / unit);
        let quiet = span.unchanged().map_or(runs.left.unwrap_or(0), |bytes| bytes / unit);
        let ([since, last, earlier], calm) = (self.past.gaps, self.past.calm as usize);
        let due = [last, earlier].map(|gap| gap.wrapping_sub(since) as usize);
        let (mut offset, stop, here) = (0, places.min(quiet) * unit, self.addresses.old_address(span.done));
        let found = loop {
            if calm + offset >= CALM {
                let until = due.into_iter().filter(|&due| due >= offset).fold(stop, usize::min);
                let bytes = self.old.get((from + offset).wrapping_sub(1)..).unwrap_or_default();
                let start = (from + offset, here.wrapping_add(offset as u32));
                offset += self.heat.calm_stretch(machine, bytes, start, until - offset, &mut self.addresses.pages);
            }
            if offset == places * unit {
                break None;
            }
            let window = window_at(self.old, from + offset);
            let is_due = (offset == due[0]) | (offset == due[1]);
            let context = self.heat.content(machine, window, from + offset, &self.addresses.pages)
                | self.heat.calms[(calm + offset).min(CALM)]
                | u16::from(is_due) << 15;
            let is_hot = self.heat.looks[usize::from(context)] > 0;
            if is_hot | (offset == stop) {
                break Some((context, !is_hot));
            }
            if machine == Machine::Aarch64 {
                self.addresses.pages.execute((window >> 8) as u32, here.wrapping_add(offset as u32));
            }
            offset += unit;
        };
        (runs.passed, runs.left) = (runs.passed + offset / unit, runs.left.map(|left| left - offset / unit));
        span.done += offset;
        self.past.pass(offset);
        if found.is_some_and(|(_, is_told)| is_told) {
            runs.end_at(span.at + span.done);
        }
        found
    }
}

/// The byte before a place, and then the bytes from there on.
#[inline(always)]
fn window_at(old: &[u8], from: usize) -> u64 {
    match old.get(from.wrapping_sub(1)..).and_then(<[u8]>::first_chunk) {
        Some(bytes) => u64::from_le_bytes(*bytes),
        None => window_at_edge(old, from),
    }
}

#[cold]
fn window_at_edge(old: &[u8], from: usize) -> u64 {
    u64::from(word_at(old, from)) << 8 | u64::from(old.get(from.wrapping_sub(1)).copied().unwrap_or(0))
}
