//! Foresees what a word becomes if it is an address and its target has moved.
//!
//! Nothing is disassembled. Every word is read as a relative address, an absolute one, and an offset
//! into a section, and each reading gives guesses: from how the alignment moves its target, and from
//! how that target or its neighbours were last seen to move. The model learns which to believe.

use crate::base::{Side, Sides};
use crate::delta::Command;
use crate::format::native::model::layout::Layout;
use crate::format::native::model::reference::{in_page, overwrites, page_of, signed_field};
use crate::format::native::model::{hash, word_at};

pub(super) const GUESSES: usize = 7;

/// The alignment is looked up in cells of this many bytes.
const CELL: usize = 8;
/// Uninitialised data has addresses this far past the file's end.
const BEYOND: usize = 1 << 18;
const UNMAPPED: i32 = i32::MIN;

/// How far each part of the old file has moved.
pub(in crate::format::native::model) struct Alignment<'a> {
    layout: &'a Layout,
    shifts: Vec<i32>,
    old_len: usize,
}

impl<'a> Alignment<'a> {
    pub(in crate::format::native::model) fn new(
        commands: &[Command],
        layout: &'a Layout,
        old_len: usize,
    ) -> Alignment<'a> {
        let mut copies: Vec<_> =
            commands.iter().filter_map(|command| Some((command.old_range()?, command.at))).collect();
        // The longest copy of a place decides. Painting those first lets the others skip what is done.
        copies.sort_by_key(|(source, _)| std::cmp::Reverse(source.len()));
        let mut shifts = vec![UNMAPPED; old_len / CELL + 1];
        for (source, at) in copies {
            let shift = layout.address(Side::New, at).wrapping_sub(layout.address(Side::Old, source.start)) as i32;
            let cells = &mut shifts[source.start.div_ceil(CELL)..source.end.div_ceil(CELL).min(old_len / CELL + 1)];
            cells.iter_mut().filter(|cell| **cell == UNMAPPED).for_each(|cell| *cell = shift);
        }
        let mut last = 0;
        for shift in &mut shifts {
            last = if *shift == UNMAPPED { last } else { *shift };
            *shift = last;
        }
        Alignment { layout, shifts, old_len }
    }

    /// `None` if it is no address in the old file.
    #[inline]
    pub(super) fn shift(&self, address: u32) -> Option<u32> {
        let offset = self.layout.old_offset(address).filter(|&offset| offset < self.old_len + BEYOND)?;
        Some(self.shifts[offset.min(self.old_len) / CELL] as u32)
    }
}

/// How a word refers to its target.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// Bytes from the word's end.
    Relative,
    /// AArch64: instructions from this one, in a field of this many bits at this place.
    Branch { bits: u32, place: u32 },
    /// AArch64: `adrp`, with pages from this one's.
    Page,
    /// AArch64: the place within a page, in units of 2 to this power.
    InPage { scale: u32 },
}

/// A word of the old file, where it lands, and what it would refer to.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub word: u32,
    here: Sides<u32>,
    reference: Option<(Form, u32)>,
}

impl Site {
    pub(super) fn target(&self) -> Option<u32> {
        self.reference.map(|reference| reference.1)
    }

    /// 0 for no reference, and otherwise a small number for its form.
    pub(super) fn form(&self) -> u32 {
        self.reference.map_or(0, |reference| match reference.0 {
            Form::Relative => 1,
            Form::Branch { bits, .. } => 2 + u32::from(bits < 26),
            Form::Page => 4,
            Form::InPage { .. } => 5,
        })
    }

    fn pointing_at(&self, form: Form, target: u32) -> u32 {
        let with = |value: u32, bits: u32, place: u32| {
            let mask = ((1 << bits) - 1) << place;
            self.word & !mask | value << place & mask
        };
        match form {
            Form::Relative => target.wrapping_sub(self.here.new).wrapping_sub(4),
            Form::Branch { bits, place } => with(target.wrapping_sub(self.here.new) >> 2, bits, place),
            Form::Page => {
                let pages = (target >> 12).wrapping_sub(self.here.new >> 12);
                with(pages >> 2, 19, 5) & !(3 << 29) | (pages & 3) << 29
            }
            Form::InPage { scale } => with((target & 0xfff) >> scale, 12, 10),
        }
    }
}

/// How targets were last seen to move: exactly, and within 64 bytes and 4 KiB.
struct Sightings(Vec<(u32, u32)>);

impl Sightings {
    const SCALES: [u32; 3] = [0, 6, 12];

    #[inline]
    fn slot(&self, target: u32, scale: u32) -> (usize, u32) {
        let key = hash([scale, target >> scale]);
        // The coarser a scale, the more often it is asked, and the smaller its part of the table.
        let slots = 1 << (18 - scale.div_ceil(3));
        (slots + (key >> 8) as usize % slots, key | 1)
    }

    #[inline]
    fn at(&self, target: u32, scale: u32) -> Option<u32> {
        let (index, key) = self.slot(target, scale);
        Some(self.0[index]).filter(|slot| slot.0 == key).map(|slot| slot.1)
    }

    /// (exactly there, nearby)
    #[inline]
    fn shifts(&self, target: u32) -> [Option<u32>; 2] {
        let Some(far) = self.at(target, Self::SCALES[2]) else { return [None; 2] };
        let Some(near) = self.at(target, Self::SCALES[1]) else { return [None, Some(far)] };
        [self.at(target, Self::SCALES[0]), Some(near)]
    }

    fn note(&mut self, target: u32, shift: u32) {
        for scale in Self::SCALES {
            let (index, key) = self.slot(target, scale);
            self.0[index] = (key, shift);
        }
    }
}

pub(super) struct Addresses<'a> {
    old: &'a [u8],
    alignment: &'a Alignment<'a>,
    by_target: Sightings,
    by_value: Sightings,
    /// The section that last explained a change.
    origin: Option<Sides<u32>>,
    /// AArch64: the page that each register was last given, in the old file and in the new.
    pages: [Option<Sides<u32>>; 32],
}

impl<'a> Addresses<'a> {
    pub(super) fn new(old: &'a [u8], alignment: &'a Alignment<'a>) -> Addresses<'a> {
        let [by_target, by_value] = [(); 2].map(|()| Sightings(vec![(0, 0); 2 << 18]));
        Addresses { old, alignment, by_target, by_value, origin: None, pages: [None; 32] }
    }

    pub(super) fn is_arm(&self) -> bool {
        self.alignment.layout.is_arm
    }

    #[inline]
    pub(super) fn site(&self, from: usize, at: usize) -> Site {
        let (word, layout) = (word_at(self.old, from), self.alignment.layout);
        let here = Sides { old: layout.address(Side::Old, from), new: layout.address(Side::New, at) };
        let relative = || (Form::Relative, here.old.wrapping_add(4).wrapping_add(word));
        let reference = match layout.is_arm {
            false => Some(relative()),
            true if from.is_multiple_of(4) => Some(self.instruction(word, from, here.old).unwrap_or_else(relative)),
            true => None,
        };
        Site { word, here, reference: reference.filter(|reference| self.alignment.shift(reference.1).is_some()) }
    }

    fn instruction(&self, word: u32, from: usize, here: u32) -> Option<(Form, u32)> {
        let branch =
            |bits, place| Some((Form::Branch { bits, place }, here.wrapping_add(signed_field(word, bits, place) << 2)));
        if let Some(page) = page_of(word, here) {
            // The rest of the address is in the first instruction that uses the register.
            let later = (1..12).filter_map(|count| in_page(word_at(self.old, from + 4 * count)));
            let offset = later.into_iter().find(|user| user.0 == word & 31).map_or(0, |user| user.2 & 0xfff);
            return Some((Form::Page, page.wrapping_add(offset)));
        }
        match word >> 24 {
            top if top & 0x7c == 0x14 => branch(26, 0),
            top if top == 0x54 || top & 0x7e == 0x34 || top & 0x3b == 0x18 => branch(19, 5),
            top if top & 0x7e == 0x36 => branch(14, 5),
            _ => {
                let (register, scale, offset) = in_page(word).filter(|user| user.2 < 0x1000)?;
                Some((Form::InPage { scale }, self.pages[register as usize]?.old.wrapping_add(offset)))
            }
        }
    }

    /// What the word may become. For the reference, and then for the value: by the alignment, by the
    /// target's last move, and by its neighbours'. Last, as an offset into a section.
    #[inline]
    pub(super) fn guesses(&self, site: &Site) -> [Option<u32>; GUESSES] {
        let mut guesses = [None; GUESSES];
        if let Some((form, target)) = site.reference {
            let [exact, near] = self.by_target.shifts(target);
            for (guess, shift) in guesses.iter_mut().zip([self.alignment.shift(target), exact, near]) {
                *guess = shift.map(|shift| site.pointing_at(form, target.wrapping_add(shift)));
            }
        }
        if site.word != 0 {
            let aligned = self.alignment.shift(site.word.wrapping_sub(self.alignment.layout.base));
            let [exact, near] = self.by_value.shifts(site.word);
            for (guess, shift) in guesses[3..].iter_mut().zip([aligned, exact, near]) {
                *guess = shift.map(|shift| site.word.wrapping_add(shift));
            }
            guesses[6] = self.origin.and_then(|origin| self.counted_from(origin, site.word));
        }
        guesses
    }

    fn counted_from(&self, origin: Sides<u32>, word: u32) -> Option<u32> {
        let target = origin.old.wrapping_add(word);
        Some(target.wrapping_add(self.alignment.shift(target)?).wrapping_sub(origin.new))
    }

    /// The word turned out to be `now`.
    pub(super) fn learn(&mut self, site: &Site, now: u32) {
        if let Some((form, target)) = site.reference {
            let moved = match form {
                Form::Relative => Some(site.here.new.wrapping_add(4).wrapping_add(now)),
                Form::Branch { bits, place } => Some(site.here.new.wrapping_add(signed_field(now, bits, place) << 2)),
                Form::Page => None,
                Form::InPage { .. } => {
                    in_page(now).and_then(|user| Some(self.pages[user.0 as usize]?.new.wrapping_add(user.2)))
                }
            };
            let moved =
                moved.filter(|&moved| site.pointing_at(form, moved) == now && self.alignment.shift(moved).is_some());
            moved.into_iter().for_each(|moved| self.by_target.note(target, moved.wrapping_sub(target)));
        }
        if now != site.word {
            self.by_value.note(site.word, now.wrapping_sub(site.word));
            let origins = self.origin.iter().chain(&self.alignment.layout.origins).copied();
            let explaining = origins.into_iter().find(|&origin| self.counted_from(origin, site.word) == Some(now));
            self.origin = explaining.or(self.origin);
        }
    }

    /// AArch64: follows the registers through an instruction that is settled.
    pub(super) fn execute(&mut self, site: &Site, now: u32) {
        if let Some((old, new)) = page_of(site.word, site.here.old).zip(page_of(now, site.here.new)) {
            self.pages[(now & 31) as usize] = Some(Sides { old, new });
            self.pages[(site.word & 31) as usize] = Some(Sides { old, new });
        } else if overwrites(now) {
            self.pages[(now & 31) as usize] = None;
        }
    }
}
