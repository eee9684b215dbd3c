//! Where an executable's bytes lie in memory. The patch carries it, so a decoder parses no executable.

use object::{Architecture, Object, ObjectSection, ObjectSegment};

use crate::base::reader::{unzigzag, zigzag};
use crate::base::{Side, Sides};
use crate::delta::Command;

const MOST_SEGMENTS: usize = 16;
const MOST_ORIGINS: usize = 8;

/// Addresses are kept to 32 bits, as the fields that hold them are.
#[derive(Clone, Copy, Default)]
struct Segment {
    offset: u32,
    address: u32,
}

/// Without segments, an address is an offset.
#[derive(Default)]
pub(super) struct Layout {
    /// AArch64 only. 32-bit Arm is told by its calls.
    pub is_arm: bool,
    /// What absolute addresses count from.
    pub base: u32,
    /// In order of address. Each reaches to the next.
    segments: Vec<Sides<Segment>>,
    /// The starts of the largest sections, which tables may count from.
    pub origins: Vec<Sides<u32>>,
}

impl Layout {
    pub(super) fn of(files: Sides<&[u8]>) -> Layout {
        let (Ok(old), Ok(new)) = (object::File::parse(files.old), object::File::parse(files.new)) else {
            return Layout::default();
        };
        let images = Sides { old: &old, new: &new };
        let base_of = |image: &object::File| image.relative_address_base();
        let segments = images.map(|image| {
            let place = |(offset, _), address: u64| Segment {
                offset: offset as u32,
                address: address.wrapping_sub(base_of(image)) as u32,
            };
            let loaded = image.segments().filter(|segment| segment.file_range().1 > 0);
            loaded.map(|segment| place(segment.file_range(), segment.address())).take(MOST_SEGMENTS).collect::<Vec<_>>()
        });
        let mut segments: Vec<_> =
            segments.old.into_iter().zip(segments.new).map(|(old, new)| Sides { old, new }).collect();
        segments.dedup_by_key(|pair| pair.map(|segment| segment.address.wrapping_sub(segment.offset)));
        let mut sections: Vec<_> = old.sections().filter(|section| section.address() != 0).collect();
        sections.sort_by_key(|section| std::cmp::Reverse(section.size()));
        let origins = sections.iter().take(MOST_ORIGINS).filter_map(|section| {
            let partner = new.section_by_name_bytes(section.name_bytes().ok()?)?;
            let start = |address: u64, image| address.wrapping_sub(base_of(image)) as u32;
            Some(Sides { old: start(section.address(), &old), new: start(partner.address(), &new) })
        });
        let is_arm = new.architecture() == Architecture::Aarch64;
        Layout { is_arm, base: base_of(&old) as u32, segments, origins: origins.collect() }
    }

    pub(super) fn is_known(&self) -> bool {
        !self.segments.is_empty()
    }

    /// Passes every field through `number`, which writes what it is given or returns what it reads.
    pub(super) fn code(&self, number: &mut dyn FnMut(usize) -> usize) -> Layout {
        let count = number(self.segments.len()).min(MOST_SEGMENTS);
        if count == 0 {
            return Layout::default();
        }
        let (is_arm, base) = (number(self.is_arm.into()) > 0, number(self.base as usize) as u32);
        let origin_count = number(self.origins.len()).min(MOST_ORIGINS);
        let mut near = |value: u32, like: u32| {
            like.wrapping_add(unzigzag(number(zigzag(value.wrapping_sub(like) as i32 as isize))) as u32)
        };
        let mut segment = |index: usize| {
            let Sides { old, new } = self.segments.get(index).copied().unwrap_or_default();
            let offset = near(old.offset, 0);
            let old = Segment { offset, address: near(old.address, offset) };
            let offset = near(new.offset, old.offset);
            Sides {
                old,
                new: Segment {
                    offset,
                    address: near(new.address, old.address.wrapping_add(offset).wrapping_sub(old.offset)),
                },
            }
        };
        let segments = (0..count).map(&mut segment).collect();
        let origin = |index: usize| {
            let given = self.origins.get(index).copied().unwrap_or_default();
            let old = near(given.old, 0);
            Sides { old, new: near(given.new, old) }
        };
        Layout { is_arm, base, segments, origins: (0..origin_count).map(origin).collect() }
    }

    #[inline]
    pub(super) fn address(&self, side: Side, offset: usize) -> u32 {
        let segment = self.segments.iter().map(|pair| pair[side]).rfind(|segment| segment.offset as usize <= offset);
        let segment = segment.unwrap_or_default();
        (offset as u32).wrapping_sub(segment.offset).wrapping_add(segment.address)
    }

    /// A copy, cut where either file starts a segment, and the addresses at which each piece starts.
    pub(super) fn pieces(&self, command: Command) -> impl Iterator<Item = (Command, Sides<u32>)> {
        let mut rest = Some(command);
        std::iter::from_fn(move || {
            let whole = rest.take()?;
            let offsets = Sides { old: whole.old_range()?.start, new: whole.at };
            let starts =
                self.segments.iter().flat_map(|pair| Side::BOTH.map(|side| (side, pair[side].offset as usize)));
            let distances = starts.map(|(side, start)| start.saturating_sub(offsets[side]));
            let cut = whole.at + distances.filter(|&distance| distance > 0).fold(whole.len, usize::min);
            rest = (cut < whole.end()).then(|| whole.clipped(cut..whole.end()));
            Some((whole.clipped(whole.at..cut), Sides::from_fn(|side| self.address(side, offsets[side]))))
        })
    }

    pub(super) fn old_addresses(&self, old_len: usize) -> std::ops::Range<u32> {
        let starts = || self.segments.iter().map(|pair| pair.old.address);
        let end = starts().fold(self.address(Side::Old, old_len.min(u32::MAX as usize)), u32::max);
        starts().min().unwrap_or(0)..end
    }

    /// The offset of an address in the old file. It may lie past the file's end.
    #[inline]
    pub(super) fn old_offset(&self, address: u32) -> Option<usize> {
        let segment = self.segments.iter().map(|pair| pair.old).rfind(|segment| segment.address <= address);
        let segment = if self.is_known() { segment? } else { Segment::default() };
        Some((address - segment.address) as usize + segment.offset as usize)
    }
}
