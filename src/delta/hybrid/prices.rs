//! What commands are expected to cost in the format that the patch is meant for, in quarters of a bit.

use super::{Diagonal, Effort};
use crate::base::looks_like_text;

pub(super) const BIT: u32 = 4;
const BYTE: u32 = 8 * BIT;

/// Formats fall into these kinds by what they can say cheaply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Native,
    Bsdiff,
    Vcdiff,
    VcdiffLzma,
    /// Exact copies with whole offsets, and nothing else.
    Copies,
}

impl Goal {
    pub(crate) const ALL: [Goal; 5] = [Goal::Native, Goal::Bsdiff, Goal::Vcdiff, Goal::VcdiffLzma, Goal::Copies];

    pub(super) fn is_vcdiff(self) -> bool {
        matches!(self, Goal::Vcdiff | Goal::VcdiffLzma)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Goal::Native => "native",
            Goal::Bsdiff => "bsdiff",
            Goal::Vcdiff => "vcdiff",
            Goal::VcdiffLzma => "vcdiff-lzma",
            Goal::Copies => "copies",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Prices {
    goal: Goal,
    /// For each added byte.
    pub literal: u32,
    pub add: u32,
    /// Without its address.
    copy: u32,
    /// A differing byte inside a match, alone and right after another. `None` if matches must be exact.
    pub mismatch: Option<[u32; 2]>,
    pub shortest_repeat: usize,
}

/// A match that is about to be priced, and the commands before it.
pub(super) struct Candidate<'a> {
    pub diagonal: Diagonal,
    pub at: usize,
    pub len: usize,
    /// The length of the add just before it.
    pub added: usize,
    /// The latest first.
    pub earlier: &'a [Earlier],
    pub old_len: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Earlier {
    pub diagonal: Diagonal,
    pub at: usize,
    pub end: usize,
}

impl Prices {
    /// The figures were fitted to the sizes of real patches. `sample` is what they will be used on.
    pub(super) fn new(goal: Goal, effort: Effort, sample: &[u8]) -> Prices {
        let (is_text, never) = (looks_like_text(sample), usize::MAX);
        let (literal, add, copy, mismatch, shortest_repeat) = match (goal, effort) {
            (Goal::Native, Effort::Max) if is_text => (10, 24, 56, Some([48, 22]), 32),
            (Goal::Native, Effort::Max) => (14, 24, 56, Some([34, 19]), 32),
            (Goal::Native, Effort::Balanced) if is_text => (11, 24, 64, Some([80, 40]), 20),
            (Goal::Native, Effort::Fast) if is_text => (14, 24, 56, Some([80, 40]), 32),
            (Goal::Native, Effort::Balanced) => (20, 24, 70, Some([44, 30]), 32),
            (Goal::Native, Effort::Fast) => (16, 24, 64, Some([40, 16]), 32),
            (Goal::Bsdiff, _) if is_text => (12, 24, 80, Some([72, 32]), never),
            (Goal::Bsdiff, _) => (18, 24, 96, Some([40, 20]), never),
            (Goal::Vcdiff, _) => (BYTE, BYTE, BYTE, None, 4),
            (Goal::VcdiffLzma, _) => (22, 16, 24, None, 4),
            (Goal::Copies, _) => (BYTE, BYTE, 6 * BYTE, None, never),
        };
        Prices { goal, literal, add, copy, mismatch, shortest_repeat }
    }

    /// A match that is further behind than this could just as well start afresh.
    pub(super) fn margin(&self) -> u32 {
        self.copy + 24 * BIT
    }

    /// No match costs less.
    pub(super) fn least(&self) -> u32 {
        if self.is_vcdiff() { 0 } else { self.copy }
    }

    pub(super) fn is_vcdiff(&self) -> bool {
        self.goal.is_vcdiff()
    }

    /// How many earlier matches an address can be given relative to.
    pub(super) fn memory(&self) -> usize {
        match self.goal {
            Goal::Native => 8,
            Goal::Vcdiff | Goal::VcdiffLzma => 4,
            Goal::Bsdiff => 2,
            Goal::Copies => 0,
        }
    }

    pub(super) fn of(&self, candidate: &Candidate) -> u32 {
        match self.goal {
            Goal::Vcdiff | Goal::VcdiffLzma => self.of_vcdiff(candidate),
            Goal::Native | Goal::Bsdiff => self.copy + relative_address(candidate),
            Goal::Copies => self.copy,
        }
    }

    fn of_vcdiff(&self, &Candidate { diagonal, at, len, added, earlier, old_len }: &Candidate) -> u32 {
        let address_of = |diagonal: Diagonal, at| diagonal.source(at) + if diagonal.is_repeat { old_len } else { 0 };
        let digits = |value: usize| (value | 1).ilog2() / 7 + 1;
        let address = address_of(diagonal, at);
        let near = earlier.iter().filter_map(|earlier| address.checked_sub(address_of(earlier.diagonal, earlier.at)));
        let shortest = near.fold(address.min(old_len + at - address), usize::min);
        let size = if (4..=18).contains(&len) { 0 } else { digits(len) };
        let shares_opcode = (1..=4).contains(&added) && (4..=6).contains(&len);
        // Going on where the last copy left off gives the same addresses again and again, which compress.
        let resumes = self.goal == Goal::VcdiffLzma && earlier.first().is_some_and(|last| last.diagonal == diagonal);
        let address_price = digits(shortest) * if resumes { 20 } else { BYTE };
        self.copy + address_price + size * BYTE - if shares_opcode { self.add } else { 0 }
    }
}

/// The distance from an earlier match's diagonal, or from where that match ended.
fn relative_address(candidate: &Candidate) -> u32 {
    let distance = |distance: usize| if distance == 0 { 0 } else { (distance.ilog2() + 5) * BIT };
    let Candidate { diagonal, at, .. } = *candidate;
    if diagonal.is_repeat {
        return 4 * BIT + distance(diagonal.shift.unsigned_abs());
    }
    let from = diagonal.source(at);
    let earlier = candidate.earlier.iter().filter(|earlier| !earlier.diagonal.is_repeat);
    let relative = earlier.zip(0u32..).map(|(earlier, age)| {
        let nearer =
            diagonal.shift.abs_diff(earlier.diagonal.shift).min(from.abs_diff(earlier.diagonal.source(earlier.end)));
        2 * BIT * (age + 1).ilog2() + distance(nearer)
    });
    relative.min().unwrap_or_else(|| distance(diagonal.shift.unsigned_abs()))
}
