//! A binary arithmetic coder. A model is written once, against either direction.

pub(crate) trait BitCoder: Send {
    /// Returns the bit: the given one when encoding. `one` is its chance of being set, out of 65,536.
    fn code(&mut self, bit: bool, one: u32) -> bool;
}

struct Interval {
    low: u32,
    high: u32,
}

impl Default for Interval {
    fn default() -> Self {
        Interval { low: 0, high: u32::MAX }
    }
}

impl Interval {
    #[inline(always)]
    fn middle(&self, one: u32) -> u32 {
        self.low + ((u64::from(self.high - self.low) * u64::from(one)) >> 16) as u32
    }

    #[inline(always)]
    fn narrow(&mut self, bit: bool, middle: u32, mut settled: impl FnMut(u8)) {
        (self.low, self.high) = if bit { (self.low, middle) } else { (middle + 1, self.high) };
        while (self.low ^ self.high) >> 24 == 0 {
            settled((self.low >> 24) as u8);
            (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
        }
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    interval: Interval,
    out: Vec<u8>,
}

impl Encoder {
    /// Of the output so far.
    pub(crate) fn len(&self) -> usize {
        self.out.len()
    }

    /// A decoder reads zeros past the end, so one more byte is enough to land inside the interval.
    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.out.extend((self.interval.low > 0).then_some((self.interval.high >> 24) as u8));
        self.out
    }
}

impl BitCoder for Encoder {
    #[inline(always)]
    fn code(&mut self, bit: bool, one: u32) -> bool {
        self.interval.narrow(bit, self.interval.middle(one), |byte| self.out.push(byte));
        bit
    }
}

pub(crate) struct Decoder<'a> {
    interval: Interval,
    value: u32,
    bytes: &'a [u8],
    read: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Decoder<'a> {
        let value = u32::from_be_bytes(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)));
        Decoder { interval: Interval::default(), value, bytes, read: 4 }
    }

    /// Whether it has given more bits than its bytes can hold.
    pub(crate) fn is_overrun(&self) -> bool {
        self.read > self.bytes.len() + 4
    }
}

impl BitCoder for Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, _: bool, one: u32) -> bool {
        let middle = self.interval.middle(one);
        let bit = self.value <= middle;
        self.interval.narrow(bit, middle, |_| {
            self.value = self.value << 8 | u32::from(self.bytes.get(self.read).copied().unwrap_or(0));
            self.read += 1;
        });
        bit
    }
}
