//! What any protocol would need for the edits that were decoded (the VT paper, Proposition 1 and equation 12).

use crate::base::Side;
use crate::sync::vt::Symbol;
use crate::sync::{Event, Kind};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Bound {
    pub indels: usize,
    pub bursts: usize,
    /// Pieces sent whole hide their edits, so the true bound is higher if there are any.
    pub bits: usize,
}

impl Bound {
    /// t log(n/t) for t lone indels among n symbols, log n for each burst, and whatever is inserted.
    pub(super) fn new(steps: &[Event], new: &[u8]) -> Bound {
        let (mut bound, mut bits) = (Bound::default(), 0.0);
        let edits: Vec<_> = steps.iter().filter_map(|step| Some((step, step.edited()?))).collect();
        for symbol in [Symbol::Line, Symbol::Word, Symbol::Byte, Symbol::Bit] {
            let (mut indels, mut bursts) = (0, 0);
            for (step, (side, edited)) in edits.iter().filter(|(step, _)| step.symbol == symbol) {
                let is_burst = matches!(step.kind, Kind::Burst { .. });
                *if is_burst { &mut bursts } else { &mut indels } += 1;
                // The paper's count of places covers a lone bit's value: at each, only one value gives a new string.
                bits += match symbol {
                    _ if *side == Side::Old => 0,
                    Symbol::Bit => edited.len() * usize::from(is_burst),
                    _ => 8 * edited.len(),
                } as f64;
            }
            let places = match symbol {
                _ if indels + bursts == 0 => continue,
                Symbol::Bit => 8 * new.len(),
                Symbol::Byte => new.len(),
                _ => symbol.cut(new, 0..new.len()).count(),
            } as f64;
            bits += indels as f64 * (places / indels.max(1) as f64).max(1.0).log2()
                + bursts as f64 * places.max(1.0).log2();
            (bound.indels, bound.bursts) = (bound.indels + indels, bound.bursts + bursts);
        }
        Bound { bits: bits as usize, ..bound }
    }
}
