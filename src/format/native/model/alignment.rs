//! How far each address of the old file has moved, going by a block's copies.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::layout::Layout;
use super::magnitude;
use crate::base::Sides;
use crate::delta::Command;

/// Uninitialised data has addresses this far past the file's end.
const BEYOND: u32 = 1 << 18;

pub(super) struct Alignment {
    /// In order, each address from which on a shift holds.
    steps: Vec<(u32, u32)>,
    /// For each cell of addresses, the step in which it starts.
    cells: Vec<u32>,
    cell_bits: u32,
    /// Those of the old file.
    pub addresses: Range<u32>,
}

impl Alignment {
    pub(super) fn new(commands: &[Command], layout: &Layout, old_len: usize) -> Alignment {
        let copy = |(piece, Sides { old, new }): (Command, Sides<u32>)| (old, piece.len as u32, new.wrapping_sub(old));
        let mut copies: Vec<_> = commands.iter().flat_map(|&command| layout.pieces(command)).map(copy).collect();
        copies.sort_unstable();
        let steps = longest_at_each_place(&copies);
        let addresses = layout.old_addresses(old_len);
        let addresses = addresses.start..addresses.end.saturating_add(BEYOND);
        let cell_bits = magnitude(addresses.len() / steps.len()).saturating_sub(1).max(6);
        let mut step = 0;
        let first_step = |start: u32| {
            step += steps[step + 1..].iter().take_while(|next| next.0 <= start).count();
            step as u32
        };
        let cells = addresses.clone().step_by(1 << cell_bits).map(first_step).collect();
        Alignment { steps, cells, cell_bits, addresses }
    }

    /// `None` if it is no address in the old file.
    #[inline(always)]
    pub(super) fn shift(&self, address: u32) -> Option<u32> {
        let cell = self.addresses.contains(&address).then(|| (address - self.addresses.start) >> self.cell_bits)?;
        let first = self.cells[cell as usize] as usize;
        let last = self.cells.get(cell as usize + 1).map_or(self.steps.len() - 1, |&last| last as usize);
        Some(self.steps[first + self.steps[first + 1..=last].partition_point(|step| step.0 <= address)].1)
    }
}

/// `copies` are (address, length, shift), in order. Where there is none, the shift before goes on.
fn longest_at_each_place(copies: &[(u32, u32, u32)]) -> Vec<(u32, u32)> {
    let (mut steps, mut open, mut waiting) = (vec![(0, 0)], BinaryHeap::new(), copies.iter().peekable());
    let mut next = waiting.peek().map(|copy| copy.0);
    while let Some(at) = next {
        while let Some(&(start, len, shift)) = waiting.next_if(|copy| copy.0 <= at) {
            open.push((len, start.saturating_add(len), shift));
        }
        while open.peek().is_some_and(|&(_, end, _)| end <= at) {
            open.pop();
        }
        steps.extend(open.peek().map(|longest| (at, longest.2)).filter(|step| step.1 != steps[steps.len() - 1].1));
        next = waiting.peek().map(|copy| copy.0).into_iter().chain(open.peek().map(|longest| longest.1)).min();
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_copy_of_a_place_decides_and_reaches_across_gaps() {
        let commands = [Command::copy(0, 20, 140), Command::copy(20, 50, 100), Command::copy(70, 10, 300)];
        let alignment = Alignment::new(&commands, &Layout::default(), 400);
        let shifts = [99, 100, 149, 150, 299, 300, 5000].map(|at| alignment.shift(at).unwrap().cast_signed());
        assert_eq!(shifts, [0, -80, -80, -140, -140, -230, -230]);
        assert_eq!(alignment.shift(400 + BEYOND), None);
    }
}
