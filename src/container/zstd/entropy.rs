//! Finite state entropy tables, and the bit stream that is read from its end (RFC 8878, section 4.1).

use crate::base::reader::Reader;

/// Up to 32 bits from a little-endian stream. Bits past its end are zeros.
fn bits_at(bytes: &[u8], start: usize, count: u32) -> usize {
    let rest = bytes.get(start / 8..).unwrap_or_default();
    let padded = || std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
    let window = u64::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
    (window >> (start % 8) & ((1 << count) - 1)) as usize
}

pub(super) struct BackwardsReader<'a> {
    bytes: &'a [u8],
    pub left: usize,
}

impl<'a> BackwardsReader<'a> {
    /// The highest set bit marks the end.
    pub(super) fn new(bytes: &'a [u8]) -> Option<Self> {
        let mark = bytes.last()?.checked_ilog2()?;
        Some(BackwardsReader { bytes, left: (bytes.len() - 1) * 8 + mark as usize })
    }

    #[inline]
    pub(super) fn take(&mut self, count: u32) -> Option<usize> {
        self.left = self.left.checked_sub(count as usize)?;
        Some(bits_at(self.bytes, self.left, count))
    }
}

/// Takes the fields of a stream, the one that is read last first.
#[derive(Default)]
pub(super) struct BackwardsWriter {
    bytes: Vec<u8>,
    pending: u64,
    count: u32,
}

impl BackwardsWriter {
    /// At most 32 bits.
    #[inline]
    pub(super) fn put(&mut self, value: usize, count: u32) {
        self.pending |= (value as u64) << self.count;
        self.count += count;
        if self.count >= 32 {
            self.bytes.extend((self.pending as u32).to_le_bytes());
            (self.pending, self.count) = (self.pending >> 32, self.count - 32);
        }
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.put(1, 1);
        self.bytes.extend(&self.pending.to_le_bytes()[..self.count.div_ceil(8) as usize]);
        self.bytes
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

    pub(super) fn read(reader: &mut Reader) -> Option<Table> {
        let (accuracy, mut at, mut counts) = (bits_at(reader.0, 0, 4) + 5, 4, Vec::new());
        let mut remaining = 1usize << accuracy;
        while remaining > 0 {
            if accuracy > 9 || counts.len() > 255 {
                return None;
            }
            // Values run from 0 to remaining + 1, and the smallest take a bit less.
            let width = (remaining + 1).ilog2() + 1;
            let (wide, short_values) = (bits_at(reader.0, at, width), (1 << width) - (remaining + 2));
            let narrow = wide & ((1 << (width - 1)) - 1);
            let is_short = narrow < short_values;
            at += width as usize - usize::from(is_short);
            let count = if is_short || wide == narrow { narrow } else { wide - short_values } as i32 - 1;
            remaining = remaining.checked_sub(count.unsigned_abs() as usize)?;
            counts.push(count);
            let mut zeros = if count == 0 { 3 } else { 0 };
            while zeros == 3 {
                (zeros, at) = (bits_at(reader.0, at, 2), at + 2);
                counts.resize(counts.len() + zeros, 0);
            }
        }
        reader.take(at.div_ceil(8)).ok()?;
        Some(Table::of_counts(&counts))
    }

    pub(super) fn first(&self, bits: &mut BackwardsReader) -> Option<State> {
        Some(self.0[bits.take(self.0.len().checked_ilog2()?)?])
    }

    #[inline]
    pub(super) fn after(&self, state: State, bits: &mut BackwardsReader) -> Option<State> {
        Some(self.0[state.base + bits.take(state.bits)?])
    }
}

/// Walks a table's states from the last symbol to the first.
pub(super) struct FseEncoder<'a> {
    table: &'a Table,
    /// For each symbol, its states in the order of those that they lead to.
    states: Vec<Vec<u16>>,
    current: usize,
}

impl<'a> FseEncoder<'a> {
    /// Any state of the last symbol would do, and compressors take its first.
    pub(super) fn new(table: &'a Table, last: usize) -> Option<FseEncoder<'a>> {
        let mut states = vec![Vec::new(); table.0.iter().map(|state| state.symbol).max()? + 1];
        (0..).zip(&table.0).for_each(|(index, state)| states[state.symbol].push(index));
        let current = usize::from(*states.get(last)?.first()?);
        states.iter_mut().for_each(|own| own.sort_by_key(|&index| table.0[usize::from(index)].base));
        Some(FseEncoder { table, states, current })
    }

    #[inline]
    pub(super) fn put(&mut self, symbol: usize, out: &mut BackwardsWriter) -> Option<()> {
        let own = self.states.get(symbol)?;
        let after = own.partition_point(|&index| self.table.0[usize::from(index)].base <= self.current);
        let before = usize::from(own[after.checked_sub(1)?]);
        let State { bits, base, .. } = self.table.0[before];
        out.put(std::mem::replace(&mut self.current, before) - base, bits);
        Some(())
    }

    pub(super) fn finish(self, out: &mut BackwardsWriter) {
        out.put(self.current, self.table.0.len().ilog2());
    }
}
