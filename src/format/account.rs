//! A patch's commands and their costs, noted while it is read.

use std::ops::Range;

use super::costs::Charges;
use super::meter::{CHUNK, Meter};
use crate::delta::Delta;

#[derive(Default)]
pub(super) struct Account {
    pub delta: Delta,
    pub charges: Charges,
    pub is_apportioned: bool,
}

impl Account {
    /// Charges the bytes from `at` on for the same number of bytes of a stream.
    pub(super) fn charge_along(&mut self, mut at: usize, stream: Range<usize>, meter: &Meter) {
        self.is_apportioned |= meter.is_estimate();
        for chunk in chunks(stream) {
            self.charges.spread(at..at + chunk.len(), meter.cost(chunk.clone()));
            at += chunk.len();
        }
    }

    /// As `charge_along`, but for `differences`, whose zeros are next to free.
    pub(super) fn charge_differences(&mut self, at: usize, differences: &[u8], stream: Range<usize>, meter: &Meter) {
        self.is_apportioned |= meter.is_estimate();
        for chunk in chunks(stream.clone()) {
            let (skipped, cost) = (chunk.start - stream.start, meter.cost(chunk.clone()));
            let differing = || (skipped..skipped + chunk.len()).filter(|&offset| differences[offset] != 0);
            match differing().count() {
                0 => self.charges.charge(at + skipped, cost),
                count => differing().for_each(|offset| self.charges.charge(at + offset, cost / count as f64)),
            }
        }
    }
}

fn chunks(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let chunk = move |number: usize| range.start.max(number * CHUNK)..range.end.min((number + 1) * CHUNK);
    (range.start / CHUNK..range.end.div_ceil(CHUNK)).map(chunk).filter(|chunk| !chunk.is_empty())
}
