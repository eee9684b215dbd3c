//! Messages as strings of bits, low bit first.

use super::Fault;

const OUT_OF_RANGE: Fault = Fault::Garbled("a number in it is out of range");

/// The bits that any number below `bound` fits in.
pub(super) fn width_below(bound: usize) -> usize {
    (usize::BITS - bound.saturating_sub(1).leading_zeros()) as usize
}

/// The `width` high bits of a hash.
pub(super) fn shortened(hash: u64, width: usize) -> u64 {
    hash >> (64 - width.clamp(1, 64))
}

/// The bytes that start `skipped` bits, from 1 to 7, into each of these but the last.
fn straddling(bytes: &[u8], skipped: usize) -> impl Iterator<Item = u8> {
    bytes.iter().zip(&bytes[1..]).map(move |(low, high)| low >> skipped | high << (8 - skipped))
}

/// All the parts of one message that have the same meaning.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Field {
    pub name: &'static str,
    pub count: usize,
    pub bits: usize,
    /// The first of them: its start as a number, and its whole width.
    pub first: (u32, usize),
}

#[derive(Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
    length: usize,
    /// `None` if nobody is going to look at them.
    fields: Option<Vec<Field>>,
    /// The name and the start of the part being written.
    current: (&'static str, usize),
}

impl Writer {
    pub(super) fn new(keeps_fields: bool) -> Writer {
        Writer { fields: keeps_fields.then(Vec::new), ..Writer::default() }
    }

    /// Names what is written from here on. The name is not sent.
    pub(super) fn field(&mut self, next: &'static str) -> &mut Self {
        let Some(fields) = &mut self.fields else { return self };
        let (name, start) = std::mem::replace(&mut self.current, (next, self.length));
        let bits = self.length - start;
        match fields.iter_mut().find(|field| field.name == name) {
            _ if bits == 0 => {}
            Some(field) => (field.count, field.bits) = (field.count + 1, field.bits + bits),
            None => {
                let bit = |at: usize| u32::from(self.bytes[(start + at) / 8] >> ((start + at) % 8) & 1) << at;
                fields.push(Field { name, count: 1, bits, first: ((0..bits.min(32)).map(bit).sum(), bits) });
            }
        }
        self
    }

    pub(super) fn take_fields(&mut self) -> Vec<Field> {
        self.field("").fields.take().unwrap_or_default()
    }

    pub(super) fn bit_count(&self) -> usize {
        self.length
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    pub(super) fn bits(&mut self, value: u64, width: usize) {
        let used = self.length % 8;
        let open = if used > 0 { self.bytes.pop().unwrap_or(0) } else { 0 };
        let joined = (u128::from(value) & ((1 << width) - 1)) << used | u128::from(open);
        self.length += width;
        self.bytes.extend_from_slice(&joined.to_le_bytes());
        self.bytes.truncate(self.length.div_ceil(8));
    }

    pub(super) fn flag(&mut self, flag: bool) {
        self.bits(flag.into(), 1);
    }

    pub(super) fn below(&mut self, value: usize, bound: usize) {
        self.bits(value as u64, width_below(bound));
    }

    /// Elias's gamma code of `value + 1`, which favours small numbers.
    pub(super) fn number(&mut self, value: usize) {
        let width = (value + 1).ilog2() as usize;
        self.bits(0, width);
        self.flag(true);
        self.bits(value as u64 + 1, width);
    }

    /// Each symbol has `width` bits, at most eight.
    pub(super) fn symbols(&mut self, symbols: &[u8], width: usize) {
        let used = self.length % 8;
        match (width, symbols) {
            (8, _) if used == 0 => self.bytes.extend(symbols),
            (8, [first, ..]) => {
                self.bytes[self.length / 8] |= first << used;
                self.bytes.extend(straddling(symbols, 8 - used));
                self.bytes.push(symbols[symbols.len() - 1] >> (8 - used));
            }
            _ => return symbols.iter().for_each(|&symbol| self.bits(symbol.into(), width)),
        }
        self.length += 8 * symbols.len();
    }

    /// Flags whose number the reader knows: one bit each, or the lengths of their runs if that is shorter.
    pub(super) fn flags(&mut self, flags: &[bool]) {
        let Some(&first) = flags.first() else { return };
        let runs = || flags.chunk_by(|a, b| a == b).map(<[bool]>::len);
        let as_runs = runs().map(|length| 2 * length.ilog2() as usize + 1).sum::<usize>() + 1 < flags.len();
        self.flag(as_runs);
        if as_runs {
            self.flag(first);
            runs().for_each(|length| self.number(length - 1));
        } else {
            flags.iter().for_each(|&flag| self.flag(flag));
        }
    }
}

/// Treats everything that it reads as untrusted.
#[derive(Default)]
pub(super) struct Reader {
    bytes: Vec<u8>,
    position: usize,
}

impl Reader {
    pub(super) fn new(bytes: Vec<u8>) -> Reader {
        Reader { bytes, position: 0 }
    }

    pub(super) fn bits_left(&self) -> usize {
        8 * self.bytes.len() - self.position
    }

    /// Fails if more than padding is left.
    pub(super) fn expect_end(&self) -> Result<(), Fault> {
        if self.bits_left() < 8 { Ok(()) } else { Err(Fault::Garbled("it is too long")) }
    }

    pub(super) fn bits(&mut self, width: usize) -> Result<u64, Fault> {
        if width > self.bits_left() {
            return Err(Fault::CUT_SHORT);
        }
        let rest = &self.bytes[self.position / 8..];
        let ahead = match rest.first_chunk() {
            Some(&bytes) => u128::from_le_bytes(bytes),
            None => rest.iter().rfold(0, |ahead, &byte| ahead << 8 | u128::from(byte)),
        };
        let value = ahead >> (self.position % 8) & ((1 << width) - 1);
        self.position += width;
        Ok(value as u64)
    }

    pub(super) fn flag(&mut self) -> Result<bool, Fault> {
        Ok(self.bits(1)? == 1)
    }

    pub(super) fn below(&mut self, bound: usize) -> Result<usize, Fault> {
        Some(self.bits(width_below(bound))? as usize).filter(|&value| value < bound).ok_or(OUT_OF_RANGE)
    }

    pub(super) fn number(&mut self, most: usize) -> Result<usize, Fault> {
        let mut width = 0;
        while !self.flag()? {
            width += 1;
            if width == 64 {
                return Err(OUT_OF_RANGE);
            }
        }
        let value = (1 << width | self.bits(width)?) - 1;
        usize::try_from(value).ok().filter(|&value| value <= most).ok_or(OUT_OF_RANGE)
    }

    /// A number of things that each take at least a bit of this message.
    pub(super) fn count(&mut self) -> Result<usize, Fault> {
        self.number(self.bits_left())
    }

    pub(super) fn symbols(&mut self, count: usize, width: usize) -> Result<Vec<u8>, Fault> {
        if count > self.bits_left() / width {
            return Err(Fault::CUT_SHORT);
        }
        if width != 8 {
            return (0..count).map(|_| Ok(self.bits(width)? as u8)).collect();
        }
        let (start, used) = (self.position / 8, self.position % 8);
        self.position += 8 * count;
        let bytes = &self.bytes[start..self.position.div_ceil(8)];
        Ok(if used == 0 { bytes.into() } else { straddling(bytes, used).collect() })
    }

    pub(super) fn flags(&mut self, count: usize) -> Result<Vec<bool>, Fault> {
        if count == 0 || !self.flag()? {
            return (0..count).map(|_| self.flag()).collect();
        }
        let (mut flags, mut flag) = (Vec::new(), self.flag()?);
        while flags.len() < count {
            let length = 1 + self.number(count - flags.len() - 1)?;
            flags.extend(std::iter::repeat_n(flag, length));
            flag = !flag;
        }
        Ok(flags)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn reads_what_was_written(
            (value, width, number) in (any::<u64>(), 1..=64usize, 0..usize::MAX),
            flags in prop::collection::vec(prop::bool::weighted(0.1), 0..80),
            bytes in prop::collection::vec(any::<u8>(), 0..9),
        ) {
            let mut writer = Writer::default();
            writer.bits(shortened(value, width), width);
            writer.symbols(&bytes, 8);
            writer.number(number);
            writer.flags(&flags);
            let mut reader = Reader::new(writer.into_bytes());
            prop_assert_eq!(reader.bits(width), Ok(shortened(value, width)));
            prop_assert_eq!(reader.symbols(bytes.len(), 8), Ok(bytes));
            prop_assert_eq!(reader.number(number), Ok(number));
            prop_assert_eq!(reader.flags(flags.len()), Ok(flags));
            prop_assert_eq!((reader.expect_end(), reader.bits(8)), (Ok(()), Err(Fault::CUT_SHORT)));
        }
    }
}
