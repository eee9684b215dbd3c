//! A block's matches and their entropy coding (RFC 8878, section 3.1.1.3.2).

use super::entropy::{BackwardsReader, BackwardsWriter, FseEncoder, Table};
use crate::base::reader::Reader;

/// As (count, symbols), for literal lengths, offsets and match lengths.
const PREDEFINED_COUNTS: [&[(i32, usize)]; 3] = [
    &[(4, 1), (3, 1), (2, 11), (1, 3), (2, 9), (3, 1), (2, 1), (1, 5), (-1, 4)],
    &[(1, 6), (2, 3), (1, 15), (-1, 5)],
    &[(1, 1), (4, 1), (3, 1), (2, 6), (1, 37), (-1, 7)],
];
const LITERAL_CODES: [(usize, u32); 36] =
    codes(0, &[1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
const MATCH_CODES: [(usize, u32); 53] =
    codes(3, &[1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
/// The order in which the tables of literal lengths, offsets and match lengths move on.
const TURNS: [usize; 3] = [0, 2, 1];

/// Each code's least length and extra bits. Only the last codes have any.
const fn codes<const COUNT: usize>(mut least: usize, extra_bits: &[u32]) -> [(usize, u32); COUNT] {
    let (mut codes, mut code) = ([(0, 0); COUNT], 0);
    while code < COUNT {
        let bits = if code + extra_bits.len() < COUNT { 0 } else { extra_bits[code + extra_bits.len() - COUNT] };
        codes[code] = (least, bits);
        (least, code) = (least + (1 << bits), code + 1);
    }
    codes
}

#[derive(Clone, Copy)]
pub(crate) struct Sequence {
    /// Those before the match.
    pub literals: usize,
    pub len: usize,
    pub distance: usize,
    /// The distance as it is written.
    pub(super) offset: usize,
    /// What it took in the stream that it was read from.
    pub bits: usize,
}

/// Offsets 1 to 3 name these earlier distances, and mean the next ones along after no literals.
#[derive(Clone, Copy)]
pub(super) struct RepeatOffsets([usize; 3]);

impl Default for RepeatOffsets {
    fn default() -> RepeatOffsets {
        RepeatOffsets([1, 4, 8])
    }
}

impl RepeatOffsets {
    /// Returns the distance.
    pub(super) fn take(&mut self, offset: usize, literals: usize) -> usize {
        let (age, distance) = match offset - 1 + usize::from(literals == 0) {
            _ if offset > 3 => (2, offset - 3),
            3 => (2, self.0[0].saturating_sub(1)),
            age => (age, self.0[age]),
        };
        self.0.copy_within(..age, 1);
        self.0[0] = distance;
        distance
    }
}

/// They last from block to block.
#[derive(Default)]
pub(super) struct Tables([Table; 3]);

impl Tables {
    /// Returns their description.
    fn update<'a>(&mut self, block: &mut Reader<'a>) -> Option<&'a [u8]> {
        let (whole, modes) = (block.0, block.byte().ok()?);
        for (kind, table) in self.0.iter_mut().enumerate() {
            let predefined =
                PREDEFINED_COUNTS[kind].iter().flat_map(|&(count, symbols)| std::iter::repeat_n(count, symbols));
            match modes >> (6 - 2 * kind) & 3 {
                0 => *table = Table::of_counts(&predefined.collect::<Vec<_>>()),
                1 => *table = Table::single(block.byte().ok()?),
                2 => *table = Table::read(block)?,
                _ => {}
            }
        }
        Some(&whole[..whole.len() - block.0.len()])
    }

    /// The sequences of a section, and the description of its tables.
    pub(super) fn read<'a>(
        &mut self,
        mut section: Reader<'a>,
        recent: &mut RepeatOffsets,
    ) -> Option<(Vec<Sequence>, &'a [u8])> {
        let count = match usize::from(section.byte().ok()?) {
            0 => return Some((Vec::new(), &[])),
            short @ ..128 => short,
            255 => section.little_endian(2).ok()? + 0x7f00,
            high => (high - 128) << 8 | usize::from(section.byte().ok()?),
        };
        let (description, mut bits) = (self.update(&mut section)?, BackwardsReader::new(section.0)?);
        let [first, second, third] = self.0.each_ref().map(|table| table.first(&mut bits));
        let (mut states, mut sequences) = ([first?, second?, third?], Vec::with_capacity(count));
        for later in (0..count).rev() {
            let (left, offset_bits) = (bits.left, states[1].symbol.min(31) as u32);
            let mut value = |&(least, extra): &(usize, u32)| Some(least + bits.take(extra)?);
            let offset = value(&(1 << offset_bits, offset_bits))?;
            let len = value(MATCH_CODES.get(states[2].symbol)?)?;
            let literals = value(LITERAL_CODES.get(states[0].symbol)?)?;
            for kind in TURNS.into_iter().filter(|_| later > 0) {
                states[kind] = self.0[kind].after(states[kind], &mut bits)?;
            }
            let distance = recent.take(offset, literals);
            sequences.push(Sequence { literals, len, distance, offset, bits: left - bits.left });
        }
        Some((sequences, description))
    }

    /// The whole section.
    pub(super) fn write(&mut self, description: &[u8], sequences: &[Sequence], out: &mut Vec<u8>) -> Option<()> {
        match sequences.len() {
            short @ ..128 => out.push(short as u8),
            count @ ..0x7f00 => out.extend((count as u16 | 0x8000).to_be_bytes()),
            count => out.extend([&[255][..], &u16::try_from(count - 0x7f00).ok()?.to_le_bytes()].concat()),
        }
        let Some((last, earlier)) = sequences.split_last() else { return Some(()) };
        out.extend(self.update(&mut Reader(description))?);
        let (mut bits, last) = (BackwardsWriter::default(), spell(last)?);
        let [first, second, third] = [0, 1, 2].map(|kind| FseEncoder::new(&self.0[kind], last[kind].0));
        let mut encoders = [first?, second?, third?];
        let put_extras = |fields: Fields, bits: &mut BackwardsWriter| {
            TURNS.into_iter().for_each(|kind| bits.put(fields[kind].1, fields[kind].2));
        };
        put_extras(last, &mut bits);
        for sequence in earlier.iter().rev() {
            let fields = spell(sequence)?;
            TURNS.into_iter().rev().try_for_each(|kind| encoders[kind].put(fields[kind].0, &mut bits))?;
            put_extras(fields, &mut bits);
        }
        encoders.into_iter().rev().for_each(|encoder| encoder.finish(&mut bits));
        out.extend(bits.finish());
        Some(())
    }
}

/// For the literal length, the offset and the match length: a code, and its extra bits as a value and a count.
type Fields = [(usize, usize, u32); 3];

fn spell(sequence: &Sequence) -> Option<Fields> {
    let length = |codes: &[(usize, u32)], value: usize| {
        let code = codes.partition_point(|code| code.0 <= value).checked_sub(1)?;
        Some((code, value - codes[code].0, codes[code].1)).filter(|field| field.1 >> field.2 == 0)
    };
    let bits = sequence.offset.checked_ilog2().filter(|&bits| bits < 32)?;
    let offset = (bits as usize, sequence.offset - (1 << bits), bits);
    Some([length(&LITERAL_CODES, sequence.literals)?, offset, length(&MATCH_CODES, sequence.len)?])
}
