//! Finite state entropy tables, and the backward bit stream that they decode (RFC 8878, section 4.1).

use crate::base::reader::Reader;
use crate::format::PatchError;

fn damaged() -> PatchError {
    PatchError::damaged("a block's entropy table is invalid")
}

/// Up to 32 bits from a little-endian stream. Bits past its end are zeros.
fn bits_at(bytes: &[u8], start: usize, count: u32) -> usize {
    let window = bytes.iter().skip(start / 8).take(5).rfold(0u64, |value, &byte| value << 8 | u64::from(byte));
    (window >> (start % 8) & ((1 << count) - 1)) as usize
}

pub(super) struct Backwards<'a> {
    bytes: &'a [u8],
    pub left: usize,
}

impl<'a> Backwards<'a> {
    /// The highest set bit marks the end.
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self, PatchError> {
        let mark = bytes.last().and_then(|last| last.checked_ilog2()).ok_or_else(damaged)?;
        Ok(Backwards { bytes, left: (bytes.len() - 1) * 8 + mark as usize })
    }

    pub(super) fn take(&mut self, count: u32) -> Result<usize, PatchError> {
        self.left = self.left.checked_sub(count as usize).ok_or(PatchError::Truncated)?;
        Ok(bits_at(self.bytes, self.left, count))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    pub symbol: usize,
    bits: u32,
    base: usize,
}

#[derive(Default)]
pub(super) struct Table(Vec<State>);

impl Table {
    pub(super) fn single(symbol: u8) -> Table {
        Table(vec![State { symbol: symbol.into(), bits: 0, base: 0 }])
    }

    /// A count of -1 is a symbol rarer than one state. The counts must fill a power of two.
    pub(super) fn of_counts(counts: &[i32]) -> Table {
        let size: usize = counts.iter().map(|count| count.unsigned_abs() as usize).sum();
        let (mut states, mut common, mut place) = (vec![State::default(); size], size, 0);
        for symbol in (0..counts.len()).filter(|&symbol| counts[symbol] < 0) {
            common -= 1;
            states[common].symbol = symbol;
        }
        for (symbol, &count) in counts.iter().enumerate() {
            for _ in 0..count {
                states[place].symbol = symbol;
                let places = std::iter::successors(Some(place), |at| Some((at + size / 2 + size / 8 + 3) % size));
                place = places.skip(1).find(|&at| at < common).unwrap_or(0);
            }
        }
        let mut next: Vec<usize> = counts.iter().map(|count| count.unsigned_abs() as usize).collect();
        for state in &mut states {
            state.bits = size.ilog2() - next[state.symbol].ilog2();
            state.base = (next[state.symbol] << state.bits) - size;
            next[state.symbol] += 1;
        }
        Table(states)
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Table, PatchError> {
        let (accuracy, mut at, mut counts) = (bits_at(reader.0, 0, 4) + 5, 4, Vec::new());
        let mut remaining = 1usize << accuracy;
        while remaining > 0 {
            if accuracy > 9 || counts.len() > 255 {
                return Err(damaged());
            }
            // Values run from 0 to remaining + 1, and the smallest take a bit less.
            let width = (remaining + 1).ilog2() + 1;
            let (wide, short_values) = (bits_at(reader.0, at, width), (1 << width) - (remaining + 2));
            let narrow = wide & ((1 << (width - 1)) - 1);
            let is_short = narrow < short_values;
            at += width as usize - usize::from(is_short);
            let count = if is_short || wide == narrow { narrow } else { wide - short_values } as i32 - 1;
            remaining = remaining.checked_sub(count.unsigned_abs() as usize).ok_or_else(damaged)?;
            counts.push(count);
            let mut zeros = if count == 0 { 3 } else { 0 };
            while zeros == 3 {
                (zeros, at) = (bits_at(reader.0, at, 2), at + 2);
                counts.resize(counts.len() + zeros, 0);
            }
        }
        reader.take(at.div_ceil(8))?;
        Ok(Table::of_counts(&counts))
    }

    pub(super) fn first(&self, bits: &mut Backwards) -> Result<State, PatchError> {
        Ok(self.0[bits.take(self.0.len().checked_ilog2().ok_or_else(damaged)?)?])
    }

    pub(super) fn after(&self, state: State, bits: &mut Backwards) -> Result<State, PatchError> {
        Ok(self.0[state.base + bits.take(state.bits)?])
    }
}
