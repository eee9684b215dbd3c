//! Shares a stream's stored size among its bytes.
//!
//! No compressor says what each byte cost. A quick one is therefore run over the stream in small
//! chunks, and its sizes are scaled to the real total, so that zeros are not charged like noise.

use std::io::Write;
use std::ops::Range;

use crate::base::reader::Reader;

pub(super) const CHUNK: usize = 1024;
/// What the quick compressor spends on any chunk.
const CHUNK_OVERHEAD: usize = 9;

/// It is `estimate`. Passing it around keeps the compressor out of a program that only applies patches.
pub(super) type Estimator = fn(&[u8]) -> std::io::Result<Vec<f64>>;

#[derive(Default)]
pub(super) struct Meter {
    /// The stored bytes before each chunk, and after the last. Empty if a byte costs a byte.
    sums: Vec<f64>,
    length: usize,
    read: usize,
}

impl Meter {
    /// Without an estimator, the work is spared, since nobody will ask for a cost.
    pub(super) fn new(plain: &[u8], stored: usize, estimator: Option<Estimator>) -> Meter {
        let sums =
            estimator.filter(|_| stored != plain.len()).and_then(|estimator| estimator(plain).ok()).unwrap_or_default();
        let scale = stored as f64 / sums.last().copied().unwrap_or(1.0).max(1e-9);
        Meter { sums: sums.iter().map(|sum| sum * scale).collect(), length: plain.len(), read: 0 }
    }

    pub(super) fn is_estimate(&self) -> bool {
        self.sums.len() > 1
    }

    pub(super) fn cost(&self, range: Range<usize>) -> f64 {
        self.before(range.end) - self.before(range.start)
    }

    /// The bytes that a reader of this stream has taken since the last call.
    pub(super) fn taken(&mut self, reader: &Reader) -> Range<usize> {
        let read = self.length - reader.0.len();
        std::mem::replace(&mut self.read, read)..read
    }

    pub(super) fn spent(&mut self, reader: &Reader) -> f64 {
        let taken = self.taken(reader);
        self.cost(taken)
    }

    fn before(&self, at: usize) -> f64 {
        let chunk = at / CHUNK;
        match self.sums.get(chunk..) {
            Some([start, end, ..]) => {
                start + (end - start) * (at % CHUNK) as f64 / CHUNK.min(self.length - chunk * CHUNK) as f64
            }
            Some([end]) => *end,
            _ => at as f64,
        }
    }
}

pub(super) fn estimate(plain: &[u8]) -> std::io::Result<Vec<f64>> {
    let (mut encoder, mut sums) = (zstd::Encoder::new(Vec::new(), 3)?, vec![0.0]);
    for chunk in plain.chunks(CHUNK) {
        encoder.write_all(chunk)?;
        encoder.flush()?;
        let size = std::mem::take(encoder.get_mut()).len().saturating_sub(CHUNK_OVERHEAD);
        let is_run = chunk.iter().all(|&byte| byte == chunk[0]);
        sums.push(sums[sums.len() - 1] + if is_run { 0.01 } else { size.max(1) as f64 });
    }
    Ok(sums)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn noise_is_charged_and_zeros_are_not() {
        let meter = Meter::new(&[vec![0; 100 * CHUNK], noise(1, 10 * CHUNK + 5)].concat(), 10_000, Some(estimate));
        assert!(meter.cost(0..100 * CHUNK) < 10.0);
        assert!((meter.cost(0..110 * CHUNK + 5) - 10_000.0).abs() < 1e-6);
    }
}
