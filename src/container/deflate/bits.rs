//! Deflate's bit streams, lowest bit first.

#[derive(Clone, Copy)]
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    pub at: usize,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        BitReader { bytes, at: 0 }
    }

    /// At most 24 bits. Those past the end are zeros.
    #[inline]
    pub(super) fn peek(&self, count: u32) -> u32 {
        let rest = self.bytes.get(self.at / 8..).unwrap_or_default();
        let word =
            rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|n| rest.get(n).copied().unwrap_or(0)));
        u32::from_le_bytes(word) >> (self.at % 8) & ((1 << count) - 1)
    }

    #[inline]
    pub(super) fn take(&mut self, count: u32) -> Option<u32> {
        let value = self.peek(count);
        self.at += count as usize;
        (self.at <= self.bytes.len() * 8).then_some(value)
    }
}

#[derive(Default, PartialEq)]
pub(super) struct BitWriter {
    pub bytes: Vec<u8>,
    pub len: usize,
}

impl BitWriter {
    #[inline]
    pub(super) fn put(&mut self, value: u32, count: u32) {
        let (used, first) = (self.len % 8, self.len / 8);
        self.len += count as usize;
        self.bytes.resize(self.len.div_ceil(8), 0);
        let shifted = (u64::from(value) << used).to_le_bytes();
        self.bytes[first..].iter_mut().zip(shifted).for_each(|(byte, bits)| *byte |= bits);
    }

    pub(super) fn copy(&mut self, mut from: BitReader, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| from.take(1).map(|bit| self.put(bit, 1)))
    }

    /// The bits up to the next whole byte.
    pub(super) fn padding(&self) -> u32 {
        (self.len.wrapping_neg() % 8) as u32
    }
}
