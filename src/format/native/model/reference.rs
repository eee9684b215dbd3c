//! The ways in which an instruction holds an address.

/// A number within a word that counts from a little past the word's own address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Offset {
    pub bits: u8,
    pub place: u8,
    /// It counts units of 2 to this power.
    pub scale: u8,
    pub ahead: u8,
    pub is_signed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Offset(Offset),
    /// Thumb: `bl` and `b.w`.
    ThumbCall,
    /// AArch64: `adrp`, with the place in the page that a later instruction adds.
    Page {
        within: u16,
    },
    /// AArch64: the place within a page, in units of 2 to this power.
    InPage {
        scale: u8,
    },
    /// WebAssembly: a LEB128 number of this many bytes. Indexes of functions are kept apart from other numbers.
    Number {
        len: u8,
        is_function: bool,
    },
}

/// x86's displacement, and any word of data that counts from itself.
pub(super) const RELATIVE: Form = signed(32, 0, 0, 4);
const FUNCTIONS: u32 = 1 << 28;

pub(super) const fn signed(bits: u8, place: u8, scale: u8, ahead: u8) -> Form {
    Form::Offset(Offset { bits, place, scale, ahead, is_signed: true })
}

pub(super) const fn unsigned(bits: u8, scale: u8, ahead: u8) -> Form {
    Form::Offset(Offset { bits, place: 0, scale, ahead, is_signed: false })
}

impl Offset {
    fn origin(self, here: u32) -> u32 {
        here.wrapping_add(self.ahead.into()) >> self.scale << self.scale
    }
}

impl Form {
    /// What a word at `here` refers to. Where the word has only a part of that, it is the address nearest to `near`.
    #[inline(always)]
    pub(super) fn target(self, word: u32, here: u32, near: u32) -> u32 {
        match self {
            Form::Offset(offset @ Offset { bits, place, scale, is_signed, .. }) => {
                let field = signed_field(word, bits.into(), place.into());
                offset.origin(here).wrapping_add(if is_signed { field } else { field & low_bits(bits) } << scale)
            }
            Form::ThumbCall => {
                let offset = signed_field(word, 11, 0) << 12 | word >> 15 & 0xffe;
                here.wrapping_add(4).wrapping_add(offset)
            }
            Form::Page { within } => page_of(word, here).map_or(near, |page| page | u32::from(within)),
            Form::InPage { scale } => near.wrapping_add(signed_field((word >> 10 << scale).wrapping_sub(near), 12, 0)),
            Form::Number { len, is_function } => {
                let value = word & 0x7f | word >> 1 & 0x3f80 | word >> 2 & 0x1f_c000 | word >> 3 & 0xfe0_0000;
                value & low_bits(7 * len) | if is_function { FUNCTIONS } else { 0 }
            }
        }
    }

    /// The word, changed so that from `here` it refers to `target`.
    #[inline(always)]
    pub(super) fn pointing_at(self, word: u32, here: u32, target: u32) -> u32 {
        let with = |word: u32, value: u32, mask: u32| word & !mask | value & mask;
        match self {
            Form::Offset(offset @ Offset { bits, place, scale, .. }) => {
                with(word, target.wrapping_sub(offset.origin(here)) >> scale << place, low_bits(bits) << place)
            }
            Form::ThumbCall => {
                let offset = target.wrapping_sub(here).wrapping_sub(4);
                with(word, offset >> 12 & 0x7ff | offset >> 1 << 16, 0x07ff_07ff)
            }
            Form::Page { .. } => {
                let pages = (target >> 12).wrapping_sub(here >> 12);
                with(with(word, pages << 3, 0x00ff_ffe0), pages << 29, 3 << 29)
            }
            Form::InPage { scale } => with(word, (target & 0xfff) >> scale << 10, 0xfff << 10),
            Form::Number { len, .. } => {
                let spread = target & 0x7f | target << 1 & 0x7f00 | target << 2 & 0x7f_0000 | target << 3 & 0x7f00_0000;
                with(word, spread, 0x7f7f_7f7f & low_bits(8 * len))
            }
        }
    }

    /// The bytes of the word that are the reference's own.
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        match self {
            Form::Offset(Offset { bits: ..=8, scale: 0, .. }) => 1,
            Form::Offset(Offset { bits: ..=11, .. }) => 2,
            Form::Number { len, .. } => len.into(),
            _ => 4,
        }
    }

    /// From 1 to 7, for a context.
    #[inline(always)]
    pub(super) fn kind(self) -> u32 {
        match self {
            Form::Offset(Offset { bits: 32, .. }) => 1,
            Form::Offset(Offset { bits: 24.., .. }) | Form::ThumbCall | Form::Number { is_function: true, .. } => CALL,
            Form::Offset(Offset { is_signed, .. }) => 3 + u32::from(is_signed),
            Form::Page { .. } => 5,
            Form::InPage { .. } => 6,
            Form::Number { len, .. } => 6 + u32::from(len > 1),
        }
    }
}

/// The kind of a call.
pub(super) const CALL: u32 = 2;

#[inline(always)]
pub(super) fn low_bits(count: u8) -> u32 {
    u32::MAX >> (32 - count)
}

#[inline(always)]
pub(super) fn signed_field(word: u32, bits: u32, place: u32) -> u32 {
    ((word << (32 - bits - place)).cast_signed() >> (32 - bits)).cast_unsigned()
}

/// AArch64: the page that an `adrp` gives.
#[inline(always)]
pub(super) fn page_of(word: u32, here: u32) -> Option<u32> {
    let pages = signed_field(word, 19, 5) << 2 | word >> 29 & 3;
    (word & 0x9f00_0000 == 0x9000_0000).then(|| (here >> 12).wrapping_add(pages) << 12)
}

/// AArch64: the base register, the scale and the offset of an `add`, a load or a store.
#[inline(always)]
pub(super) fn in_page(word: u32) -> Option<(u32, u32, u32)> {
    let scale = match word {
        _ if word & 0xffc0_0000 == 0x9100_0000 => 0,
        _ if word & 0x3f80_0000 == 0x3d80_0000 => 4,
        _ if word & 0x3b00_0000 == 0x3900_0000 => word >> 30,
        _ => return None,
    };
    Some((word >> 5 & 31, scale, (word >> 10 & 0xfff) << scale))
}

/// AArch64: whether an add, a load or a move gives the register in its lowest bits another value.
#[inline(always)]
pub(super) fn overwrites(word: u32) -> bool {
    (word & 0xffc0_0000 == 0x9100_0000) | (word & 0xffc0_0000 == 0xf940_0000) | (word & 0xffe0_0000 == 0xaa00_0000)
}
