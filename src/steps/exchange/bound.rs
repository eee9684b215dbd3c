//! What any protocol would need for the edits that were decoded (the VT paper, Proposition 1 and equation 12).

use crate::base::Side;
use crate::sync::{Event, Kind};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Bound {
    pub indels: usize,
    pub bursts: usize,
    /// Pieces sent whole hide their edits, so the true bound is higher if there are any.
    pub bits: usize,
}

impl Bound {
    /// t log(n/t) for t lone indels, and for each burst log n and whatever it inserts.
    pub(super) fn new(steps: &[Event], new_length: usize) -> Bound {
        let (mut bound, mut burst_bits, mut symbols) = (Bound::default(), 0.0, 1.0);
        for (step, (side, _)) in steps.iter().filter_map(|step| Some((step, step.indel()?))) {
            let width = if step.in_bits { 1 } else { 8 };
            symbols = (new_length * 8 / width) as f64;
            if matches!(step.kind, Kind::Burst { .. }) {
                bound.bursts += 1;
                burst_bits += symbols.log2()
                    + if side == Side::New { (step.offset().unsigned_abs() * width) as f64 } else { 0.0 };
            } else {
                bound.indels += 1;
            }
        }
        let indels = bound.indels as f64;
        Bound { bits: (indels * (symbols / indels.max(1.0)).log2().max(0.0) + burst_bits) as usize, ..bound }
    }
}
