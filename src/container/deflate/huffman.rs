//! Deflate's prefix codes, and the header that describes a block's pair of them (RFC 1951, section 3.2).

use super::bits::{BitReader, BitWriter};

pub(super) const LONGEST: usize = 15;
pub(super) const HEADER_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// For the symbols 16 to 18 of a header: (least count, extra bits).
pub(super) const RUNS: [(usize, u32); 3] = [(3, 2), (3, 3), (11, 7)];

pub(super) struct Code {
    lengths: Vec<u8>,
    /// Reversed, as they are written.
    words: Vec<u16>,
    /// The symbol for each value of the next bits. Built when it is first needed.
    table: Vec<u16>,
}

impl Code {
    /// `None` if there are too many short words.
    pub(super) fn new(lengths: &[u8]) -> Option<Code> {
        let (mut words, mut next) = (vec![0; lengths.len()], 0u32);
        for length in 1..=LONGEST as u8 {
            next <<= 1;
            for symbol in (0..lengths.len()).filter(|&symbol| lengths[symbol] == length) {
                words[symbol] = (next.reverse_bits() >> (32 - length)) as u16;
                next += 1;
            }
            if next > 1 << length {
                return None;
            }
        }
        Some(Code { lengths: lengths.into(), words, table: Vec::new() })
    }

    #[inline]
    pub(super) fn write(&self, out: &mut BitWriter, symbol: usize) -> Option<()> {
        let length = *self.lengths.get(symbol).filter(|&&length| length > 0)?;
        out.put(self.words[symbol].into(), length.into());
        Some(())
    }

    #[inline]
    pub(super) fn read(&mut self, bits: &mut BitReader) -> Option<usize> {
        if self.table.is_empty() {
            self.table = vec![u16::MAX; 1 << self.lengths.iter().max()?];
            for (symbol, (&length, &word)) in
                (0..).zip(self.lengths.iter().zip(&self.words)).filter(|code| *code.1.0 > 0)
            {
                self.table[word.into()..].iter_mut().step_by(1 << length).for_each(|entry| *entry = symbol);
            }
        }
        let symbol = usize::from(self.table[bits.peek(self.table.len().ilog2()) as usize]);
        bits.take((*self.lengths.get(symbol)?).into()).map(|_| symbol)
    }
}

pub(super) struct Codes {
    pub literals: Code,
    pub distances: Code,
}

impl Codes {
    pub(super) fn fixed() -> Option<Codes> {
        let lengths = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
        Some(Codes { literals: Code::new(&lengths)?, distances: Code::new(&[5; 30])? })
    }

    pub(super) fn read(bits: &mut BitReader) -> Option<Codes> {
        let (literals, distances) = (bits.take(5)? as usize + 257, bits.take(5)? as usize + 1);
        let mut own = [0; HEADER_ORDER.len()];
        for &symbol in &HEADER_ORDER[..bits.take(4)? as usize + 4] {
            own[symbol] = bits.take(3)? as u8;
        }
        let (mut own, mut lengths) = (Code::new(&own)?, Vec::new());
        while lengths.len() < literals + distances {
            match own.read(bits)? {
                length @ ..16 => lengths.push(length as u8),
                run => {
                    let ((least, extra), length) = (RUNS[run - 16], if run == 16 { *lengths.last()? } else { 0 });
                    lengths.resize(lengths.len() + least + bits.take(extra)? as usize, length);
                }
            }
        }
        Some(Codes { literals: Code::new(&lengths[..literals])?, distances: Code::new(&lengths[literals..])? })
    }
}
