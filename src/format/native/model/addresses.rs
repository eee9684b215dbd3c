//! Foresees what a word becomes if it is an address and its target has moved.
//!
//! A word is read as a reference of its machine, as an absolute address, and as an offset into a section. The first two
//! give three guesses each: from the alignment, and from how that target or its neighbours were last seen to move.

use super::alignment::Alignment;
use super::machine::{Machine, Pages};
use super::predict::context;
use super::program::Program;
use super::reference::{Form, low_bits};
use super::table::Table;
use super::word_at;
use crate::base::Sides;

pub(super) const GUESSES: usize = 7;

/// A word of the old file, where it lands, and what it would refer to.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub word: u32,
    pub here: Sides<u32>,
    pub reference: Option<Reference>,
}

#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub form: Form,
    pub target: u32,
    /// How the alignment moves the target.
    pub shift: u32,
}

impl Site {
    /// 0 for no reference.
    #[inline(always)]
    pub(super) fn kind(&self) -> u32 {
        self.reference.map_or(0, |reference| reference.form.kind())
    }

    /// The word if its target has moved so far.
    #[inline(always)]
    pub(super) fn moved(&self, reference: Reference, shift: u32) -> u32 {
        reference.form.pointing_at(self.word, self.here.new, reference.target.wrapping_add(shift))
    }
}

/// How targets moved where the alignment has been wrong: exactly, and within 32 bytes and 4 KiB.
struct ShiftCache([Table; 3]);

impl ShiftCache {
    const SCALES: [u32; 3] = [0, 5, 12];

    fn new(table_bits: u32) -> ShiftCache {
        // The coarser a scale, the more often it is asked, and the smaller its table.
        ShiftCache([table_bits, table_bits - 1, table_bits.min(14)].map(Table::new))
    }

    /// The index of a key, which the shift follows.
    #[inline(always)]
    fn slot(target: u32, level: usize) -> (u32, u32) {
        let key = context([target >> Self::SCALES[level]]);
        (key >> 8 << 1, key | 1)
    }

    #[inline(always)]
    fn at(&self, target: u32, level: usize) -> Option<u32> {
        let (index, key) = Self::slot(target, level);
        (self.0[level].get(index) == key).then(|| self.0[level].get(index + 1))
    }

    /// (exactly there, nearby)
    #[inline(always)]
    fn shifts(&self, target: u32) -> [Option<u32>; 2] {
        let Some(far) = self.at(target, 2) else { return [None; 2] };
        let Some(near) = self.at(target, 1) else { return [None, Some(far)] };
        [self.at(target, 0), Some(near)]
    }

    fn note(&mut self, target: u32, shift: u32, aligned: Option<u32>) {
        if aligned != Some(shift) || self.at(target, 2).is_some() {
            for (level, table) in self.0.iter_mut().enumerate() {
                let (index, key) = Self::slot(target, level);
                table.set(index, key);
                table.set(index + 1, shift);
            }
        }
    }
}

pub(super) struct Addresses<'a> {
    old: &'a [u8],
    program: &'a Program,
    pub alignment: &'a Alignment,
    by_target: ShiftCache,
    by_value: ShiftCache,
    /// The section that last explained a change.
    origin: Option<Sides<u32>>,
    pub pages: Pages,
    /// The addresses and the length of the copy that is being made. What lies within it moves with it.
    copy: (Sides<u32>, u32),
}

impl<'a> Addresses<'a> {
    pub(super) fn new(old: &'a [u8], program: &'a Program, alignment: &'a Alignment, table_bits: u32) -> Addresses<'a> {
        let [by_target, by_value] = [(); 2].map(|()| ShiftCache::new(table_bits));
        let (pages, copy) = Default::default();
        Addresses { old, program, alignment, by_target, by_value, origin: None, pages, copy }
    }

    pub(super) fn enter(&mut self, start: Sides<u32>, len: usize) {
        self.copy = (start, len as u32);
    }

    #[inline(always)]
    pub(super) fn old_address(&self, done: usize) -> u32 {
        self.copy.0.old.wrapping_add(done as u32)
    }

    /// The word at `from`, which is `done` bytes into the copy.
    #[inline(always)]
    pub(super) fn site(&self, machine: Machine, from: usize, done: usize) -> Site {
        let ((start, len), word) = (self.copy, word_at(self.old, from));
        let here = start.map(|start| start.wrapping_add(done as u32));
        let before = self.old.get(from.wrapping_sub(1)).copied().unwrap_or(0);
        let Some((form, near)) = machine.form(self.old, from, (before, word), &self.pages) else {
            return Site { word, here, reference: None };
        };
        let target = form.target(word, here.old, near);
        let shift = match form {
            Form::Number { .. } => Some(0),
            _ if target.wrapping_sub(start.old) < len => Some(start.new.wrapping_sub(start.old)),
            _ => self.alignment.shift(target),
        };
        Site { word, here, reference: shift.map(|shift| Reference { form, target, shift }) }
    }

    /// How the reference's target may have moved: by the alignment, by its own last move, and by its neighbours'.
    #[inline(always)]
    pub(super) fn target_shifts(&self, reference: Reference) -> [Option<u32>; 3] {
        let [exact, near] = self.by_target.shifts(reference.target);
        [Some(reference.shift), exact, near]
    }

    /// Likewise for the word as an absolute address.
    #[inline(always)]
    pub(super) fn value_shifts(&self, word: u32) -> [Option<u32>; 3] {
        if word == 0 {
            return [None; 3];
        }
        let [exact, near] = self.by_value.shifts(word);
        [self.alignment.shift(word.wrapping_sub(self.program.layout.base)), exact, near]
    }

    /// What the word becomes as an offset into a section.
    #[inline(always)]
    pub(super) fn in_section(&self, word: u32) -> Option<u32> {
        self.counted_from(self.origin.filter(|_| word != 0)?, word)
    }

    #[inline(always)]
    pub(super) fn guesses(&self, site: &Site) -> [Option<u32>; GUESSES] {
        let mut guesses = [None; GUESSES];
        if let Some(reference) = site.reference {
            for (guess, shift) in guesses.iter_mut().zip(self.target_shifts(reference)) {
                *guess = shift.map(|shift| site.moved(reference, shift));
            }
        }
        for (guess, shift) in guesses[3..].iter_mut().zip(self.value_shifts(site.word)) {
            *guess = shift.map(|shift| site.word.wrapping_add(shift));
        }
        guesses[6] = self.in_section(site.word);
        guesses
    }

    #[inline(always)]
    fn counted_from(&self, origin: Sides<u32>, word: u32) -> Option<u32> {
        let target = origin.old.wrapping_add(word);
        Some(target.wrapping_add(self.alignment.shift(target)?).wrapping_sub(origin.new))
    }

    /// The reference's bytes of the word turned out to be those of `now`.
    pub(super) fn learn_target(&mut self, site: &Site, now: u32) {
        let Some(reference @ Reference { form, target, shift }) = site.reference else { return };
        let [_, exact, near] = self.target_shifts(reference);
        let own = low_bits(8 * form.len() as u8);
        let fits = |shift: &u32| (site.moved(reference, *shift) ^ now) & own == 0;
        let expected = target.wrapping_add(exact.unwrap_or(shift));
        let found = form.target(now, site.here.new, expected).wrapping_sub(target);
        let is_sensible =
            matches!(form, Form::Number { .. }) || self.alignment.addresses.contains(&target.wrapping_add(found));
        // An `adrp` fits many shifts, so one that is already known is kept.
        if let Some(seen) = [exact, Some(shift), near, is_sensible.then_some(found)].into_iter().flatten().find(fits) {
            self.by_target.note(target, seen, Some(shift));
        }
    }

    pub(super) fn learn_value(&mut self, word: u32, now: u32) {
        let aligned = self.alignment.shift(word.wrapping_sub(self.program.layout.base));
        self.by_value.note(word, now.wrapping_sub(word), aligned);
        let mut origins = self.origin.iter().chain(&self.program.layout.origins).copied();
        self.origin = origins.find(|&origin| self.counted_from(origin, word) == Some(now)).or(self.origin);
    }
}
