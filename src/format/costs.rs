//! What each byte of the new file costs in a patch.

use std::ops::Range;

/// A longer file shares a cell among several bytes, which bounds the memory.
const MOST_CELLS: usize = 1 << 25;
const CELLS_PER_SUM: usize = 256;

/// Patch bytes, as a reader charges them to places in the new file.
#[derive(Default)]
pub(super) struct Charges {
    cells: Vec<f32>,
    /// A cell covers 2 to this power bytes.
    scale: u32,
}

impl Charges {
    pub(super) fn charge(&mut self, at: usize, bytes: f64) {
        while at >> self.scale >= MOST_CELLS {
            self.cells = self.cells.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.scale += 1;
        }
        let cell = at >> self.scale;
        if cell >= self.cells.len() {
            self.cells.resize(cell + 1, 0.0);
        }
        self.cells[cell] += bytes as f32;
    }

    pub(super) fn spread(&mut self, range: Range<usize>, bytes: f64) {
        let (each, mut at) = (bytes / range.len() as f64, range.start);
        while at < range.end {
            let end = range.end.min(((at >> self.scale) + 1) << self.scale);
            self.charge(at, each * (end - at) as f64);
            at = end;
        }
    }

    /// Adds charges whose offsets were counted from `start`.
    pub(super) fn absorb(&mut self, other: &Charges, start: usize) {
        for (cell, &bytes) in other.cells.iter().enumerate().filter(|cell| *cell.1 > 0.0) {
            self.charge(start + (cell << other.scale), bytes.into());
        }
    }

    /// A deletion at the very end has no byte of its own, so the last one pays for it.
    pub(super) fn end_at(&mut self, len: usize) {
        let beyond = self.cells.split_off(len.div_ceil(1 << self.scale).min(self.cells.len()));
        self.cells.last_mut().into_iter().for_each(|last| *last += beyond.iter().sum::<f32>());
    }

    pub(super) fn close(self, patch_len: usize, is_apportioned: bool) -> Costs {
        let mut sums = vec![0.0];
        for cells in self.cells.chunks(CELLS_PER_SUM) {
            sums.push(sums[sums.len() - 1] + cells.iter().copied().map(f64::from).sum::<f64>());
        }
        Costs { cells: self.cells, scale: self.scale, sums, total: patch_len, is_apportioned }
    }
}

pub(crate) struct Costs {
    cells: Vec<f32>,
    scale: u32,
    sums: Vec<f64>,
    /// The patch's length. What is not charged to any byte is its headers.
    pub total: usize,
    /// Whether a compressed stream's size had to be shared out among its contents by an estimate.
    pub is_apportioned: bool,
}

impl Costs {
    pub(crate) fn within(&self, range: Range<usize>) -> f64 {
        self.before(range.end) - self.before(range.start)
    }

    /// Rounded so that neighbouring ranges add up exactly.
    pub(crate) fn whole_bytes(&self, range: Range<usize>) -> usize {
        let before = |at| (self.before(at).round() as usize).min(self.total);
        before(range.end).saturating_sub(before(range.start))
    }

    /// Each place that is charged, in order.
    pub(super) fn charges(&self) -> impl Iterator<Item = (usize, f64)> {
        let charged = self.cells.iter().enumerate().filter(|cell| *cell.1 > 0.0);
        charged.map(|(cell, &bytes)| (cell << self.scale, bytes.into()))
    }

    pub(crate) fn headers(&self) -> usize {
        self.total - self.whole_bytes(0..usize::MAX)
    }

    /// The first offset in `range` by which more than this share of its cost has been spent.
    pub(crate) fn reaching(&self, range: Range<usize>, share: f64) -> usize {
        let (wanted, mut left) = (self.before(range.start) + self.within(range.clone()) * share, range.clone());
        while left.len() > 1 {
            let middle = left.start + left.len() / 2;
            left = if self.before(middle) > wanted + 1e-6 { left.start..middle } else { middle..left.end };
        }
        if self.within(range.clone()) > 1e-6 { left.start } else { range.start }
    }

    fn before(&self, at: usize) -> f64 {
        let cell = at.div_ceil(1 << self.scale).min(self.cells.len());
        let summed = cell / CELLS_PER_SUM;
        self.sums[summed] + self.cells[summed * CELLS_PER_SUM..cell].iter().copied().map(f64::from).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounded_parts_add_up_to_the_patch() {
        let mut charges = Charges::default();
        charges.spread(10..1010, 333.0);
        charges.charge(2000, 7.0);
        let costs = charges.close(350, false);
        let parts: usize = (0..300).map(|part| costs.whole_bytes(part * 7..part * 7 + 7)).sum();
        assert_eq!((parts, costs.headers()), (340, 10));
        assert_eq!((costs.reaching(0..3000, 0.0), costs.reaching(1500..3000, 0.5)), (10, 2000));
    }
}
