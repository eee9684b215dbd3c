//! A patch's commands and their costs, noted while it is read.

use std::ops::Range;

use super::costs::{Charges, Costs};
use super::meter::{CHUNK, Estimator, Meter};
use crate::container::Opened;
use crate::delta::Delta;

/// The new file inside one layer of containers.
pub(crate) struct Unpacked {
    pub new: Vec<u8>,
    /// Those of this layer's recipes count as headers here.
    pub costs: Costs,
    /// The streams of the file outside that were opened to give it.
    pub opened: Vec<Opened>,
    /// What the patch spends on packing them again.
    pub layer_len: usize,
}

pub(super) struct Account {
    pub estimator: Estimator,
    pub delta: Delta,
    pub charges: Charges,
    pub is_apportioned: bool,
}

impl Account {
    pub(super) fn new(estimator: Estimator) -> Account {
        Account { estimator, delta: Delta::default(), charges: Charges::default(), is_apportioned: false }
    }

    /// Moves the charges from an inner file out to the one that has its streams packed. Within a stream, a charge keeps
    /// its relative place. The layer's bytes are shared out by the lengths of the streams' recipes.
    pub(super) fn move_out(
        &mut self,
        new: Vec<u8>,
        opened: Vec<Opened>,
        (recipes, layer_len): (Vec<usize>, usize),
        patch_len: usize,
    ) -> Unpacked {
        self.charges.end_at(new.len());
        let costs =
            std::mem::take(&mut self.charges).close(patch_len, std::mem::replace(&mut self.is_apportioned, true));
        costs.charges().for_each(|(at, bytes)| self.charges.charge(Opened::outer_offset(&opened, at), bytes));
        let rate = layer_len as f64 / recipes.iter().sum::<usize>().max(1) as f64;
        opened
            .iter()
            .zip(recipes)
            .for_each(|(stream, len)| self.charges.spread(stream.outer.clone(), rate * len as f64));
        Unpacked { new, costs, opened, layer_len }
    }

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
