//! Reads the matches out of a zstd frame (RFC 8878, section 3.1.1), which the library does not reveal.

use super::entropy::{Backwards, Table};
use crate::base::reader::Reader;
use crate::delta::{Command, Source};
use crate::format::PatchError;
use crate::format::account::Account;

/// As (count, symbols), for literal lengths, offsets and match lengths.
const USUAL_COUNTS: [&[(i32, usize)]; 3] = [
    &[(4, 1), (3, 1), (2, 11), (1, 3), (2, 9), (3, 1), (2, 1), (1, 5), (-1, 4)],
    &[(1, 6), (2, 3), (1, 15), (-1, 5)],
    &[(1, 1), (4, 1), (3, 1), (2, 6), (1, 37), (-1, 7)],
];
/// The extra bits of the codes after those that have none.
const LITERAL_BITS: &[u32] = &[1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const MATCH_BITS: &[u32] = &[1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];

struct Sequence {
    at: usize,
    literals: usize,
    len: usize,
    distance: usize,
    literal_cost: f64,
    cost: f64,
}

/// How far the frame reads before its own start.
pub(super) fn reach(frame: &[u8]) -> Result<usize, PatchError> {
    let mut reach = 0;
    walk(frame, |sequence| reach = reach.max(sequence.distance.saturating_sub(sequence.at + sequence.literals)))?;
    Ok(reach)
}

/// The frame must already have been decoded against an old file of this length.
pub(super) fn list(frame: &[u8], old_len: usize, account: &mut Account) -> Result<(), PatchError> {
    account.is_apportioned = true;
    walk(frame, |Sequence { at, literals, len, distance, literal_cost, cost }| {
        account.delta.push(Command::add(at..at + literals));
        account.charges.spread(at..at + literals, literal_cost);
        let at = at + literals;
        account.charges.charge(at - usize::from(len == 0 && at > 0), cost);
        let in_old = distance.saturating_sub(at).min(len);
        account.delta.push(Command::copy(at, in_old, (old_len + at).saturating_sub(distance)));
        let source = Source::Repeat((at + in_old).saturating_sub(distance));
        account.delta.push(Command { at: at + in_old, len: len - in_old, source });
    })
}

fn walk(frame: &[u8], visit: impl FnMut(Sequence)) -> Result<(), PatchError> {
    let mut reader = Reader(frame);
    let descriptor = usize::from(reader.take(5)?[4]);
    let is_single_segment = descriptor >> 5 & 1;
    reader
        .take(1 - is_single_segment + [0, 1, 2, 4][descriptor & 3] + [is_single_segment, 2, 4, 8][descriptor >> 6])?;
    let mut walker = Walker { at: 0, tables: Default::default(), distances: [1, 4, 8], visit };
    loop {
        let header = reader.little_endian(3)?;
        match (header >> 1 & 3, header >> 3) {
            (0, size) => walker.literals(size, reader.take(size)?.len() as f64),
            (1, size) => walker.literals(size, reader.take(1)?.len() as f64),
            (_, size) => walker.block(Reader(reader.take(size)?))?,
        }
        if header & 1 == 1 {
            return Ok(());
        }
    }
}

struct Walker<Visit> {
    at: usize,
    tables: [Table; 3],
    distances: [usize; 3],
    visit: Visit,
}

impl<Visit: FnMut(Sequence)> Walker<Visit> {
    fn literals(&mut self, literals: usize, literal_cost: f64) {
        (self.visit)(Sequence { at: self.at, literals, len: 0, distance: 0, literal_cost, cost: 0.0 });
        self.at += literals;
    }

    fn block(&mut self, mut block: Reader) -> Result<(), PatchError> {
        let (mut literals_left, stored) = skip_literals(&mut block)?;
        let (rate, rest) = (stored as f64 / literals_left.max(1) as f64, block.0.len());
        let count = match usize::from(block.byte()?) {
            short @ ..128 => short,
            255 => block.little_endian(2)? + 0x7f00,
            high => (high - 128) << 8 | usize::from(block.byte()?),
        };
        if count > 0 {
            self.read_tables(&mut block)?;
            let (mut bits, table_share) = (Backwards::new(block.0)?, (rest - block.0.len()) as f64 / count as f64);
            let [first, second, third] = self.tables.each_ref().map(|table| table.first(&mut bits));
            let mut states = [first?, second?, third?];
            for later in (0..count).rev() {
                let (left, offset_bits) = (bits.left, states[1].symbol.min(31) as u32);
                let offset = (1 << offset_bits) + bits.take(offset_bits)?;
                let len = 3 + length(states[2].symbol, 32, MATCH_BITS, &mut bits)?;
                let literals = length(states[0].symbol, 16, LITERAL_BITS, &mut bits)?;
                for kind in [0, 2, 1].into_iter().filter(|_| later > 0) {
                    states[kind] = self.tables[kind].after(states[kind], &mut bits)?;
                }
                literals_left = literals_left.checked_sub(literals).ok_or(PatchError::Truncated)?;
                let (distance, cost) = (self.distance(offset, literals), table_share + (left - bits.left) as f64 / 8.0);
                (self.visit)(Sequence {
                    at: self.at,
                    literals,
                    len,
                    distance,
                    literal_cost: rate * literals as f64,
                    cost,
                });
                self.at += literals + len;
            }
        }
        self.literals(literals_left, rate * literals_left as f64);
        Ok(())
    }

    fn read_tables(&mut self, block: &mut Reader) -> Result<(), PatchError> {
        let modes = block.byte()?;
        for (kind, table) in self.tables.iter_mut().enumerate() {
            let usual = USUAL_COUNTS[kind].iter().flat_map(|&(count, symbols)| std::iter::repeat_n(count, symbols));
            match modes >> (6 - 2 * kind) & 3 {
                0 => *table = Table::of_counts(&usual.collect::<Vec<_>>()),
                1 => *table = Table::single(block.byte()?),
                2 => *table = Table::read(block)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Offsets 1 to 3 name earlier distances, and mean the next ones along after no literals.
    fn distance(&mut self, offset: usize, literals: usize) -> usize {
        let (age, distance) = match offset - 1 + usize::from(literals == 0) {
            _ if offset > 3 => (2, offset - 3),
            3 => (2, self.distances[0].saturating_sub(1)),
            age => (age, self.distances[age]),
        };
        self.distances.copy_within(..age, 1);
        self.distances[0] = distance;
        distance
    }
}

/// Returns how many literals the block has, and the bytes that they take.
fn skip_literals(block: &mut Reader) -> Result<(usize, usize), PatchError> {
    let (first, whole) = (usize::from(*block.0.first().ok_or(PatchError::Truncated)?), block.0.len());
    let (kind, format) = (first & 3, first >> 2 & 3);
    let (count, stored) = if kind < 2 {
        let count = block.little_endian([1, 2, 1, 3][format])? >> [3, 4, 3, 4][format];
        (count, if kind == 0 { count } else { 1 })
    } else {
        let (sizes, width) = (block.little_endian([3, 3, 4, 5][format])? >> 4, [10, 10, 14, 18][format]);
        (sizes & ((1 << width) - 1), sizes >> width)
    };
    block.take(stored)?;
    Ok((count, whole - block.0.len()))
}

fn length(code: usize, direct: usize, extra_bits: &[u32], bits: &mut Backwards) -> Result<usize, PatchError> {
    let Some(index) = code.checked_sub(direct) else { return Ok(code) };
    let width = extra_bits.get(index).ok_or_else(|| PatchError::damaged("a length has no such code"))?;
    Ok(direct + extra_bits[..index].iter().map(|width| 1 << width).sum::<usize>() + bits.take(*width)?)
}
