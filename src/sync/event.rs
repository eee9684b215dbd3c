//! What the endpoints report as they work.

use std::ops::Range;

use super::vt::Symbol;
use super::{Cost, Field};
use crate::base::{Side, Sides};
use crate::chunk::Cut;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Event {
    pub kind: Kind,
    /// The piece or chunk that it is about. Places count bits if those are the symbols, and otherwise bytes.
    pub focus: Sides<Option<Range<usize>>>,
    /// Its depth in the tree of pieces or chunks, from 0.
    pub level: u16,
    pub symbol: Symbol,
    /// If the symbols are lines or words, how many the focus has.
    pub tokens: Sides<u32>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    /// `length` is with its framing, and `cost` includes it.
    Message {
        from: Side,
        length: usize,
        cost: Box<Cost>,
        fields: Box<[Field]>,
    },
    Identical,
    Whole(WholeReason),
    Digest {
        agrees: bool,
    },
    Repaired {
        bits: usize,
    },

    /// At this anchor.
    Split(Box<Sides<Range<usize>>>),
    AnchorMissed {
        anchor: Range<usize>,
        searched: usize,
    },
    /// It was found, but may be a chance match.
    AnchorDoubted {
        anchor: Range<usize>,
    },
    /// `distance` is the estimated share of differing symbols, if that is what was compared.
    Checked {
        agrees: bool,
        distance: Option<f32>,
    },
    Decoded(Box<Decoding>),
    BurstLocated(Box<Located>),
    /// `run` is the stretch of the longer file within which it lies, if the hash agreed.
    Burst {
        run: Option<Range<usize>>,
    },

    /// The piece is left for finer symbols.
    Refined,

    Cut(Cut),
    Sampled {
        found: usize,
        of: usize,
        goes_on: bool,
    },
    /// A bucket holds the shingles whose keys start with the same `depth` bits.
    Interpolated {
        depth: u32,
        sizes: Sides<u32>,
        capacity: u32,
        surplus: Option<Sides<u32>>,
    },
    /// Two neighbouring chunks of one file, which the other file does not have in that order or as often.
    Shingle {
        count: usize,
    },
    /// One path through the shingles.
    Backtracked {
        path: usize,
        length: usize,
        is_wanted: bool,
        walk: Box<Walk>,
    },
    Composed {
        children: usize,
        order: Order,
        walk: Box<Walk>,
    },
    /// The focus is `count` chunks of equal length, whose fingerprints took `hash_bits` together.
    Compared {
        found: bool,
        count: usize,
        hash_bits: usize,
    },
    /// A short fingerprint agreed, and a stronger one did not: its own, or that of its whole group.
    FalseAlarm {
        of_group: bool,
    },
    /// The bytes of a missing chunk are sent.
    Literal,
    Compressed {
        raw: usize,
        context: usize,
        packed: usize,
    },
    /// The receiver puts the next stretch in place: from its old file, or without one from what was sent.
    Placed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WholeReason {
    /// The old piece is empty, or the new one.
    NoCounterpart,
    Short,
    NoAnchor,
    /// The one round did not settle it.
    Unsettled,
    /// The search has cost too much for what it found, or is expected to.
    NotWorthIt,
}

impl WholeReason {
    /// For a piece of the interactive protocol.
    pub(super) fn of(lengths: Sides<usize>, has_given_up: bool, anchors_asked: usize) -> WholeReason {
        match lengths {
            Sides { old: 0, .. } | Sides { new: 0, .. } => WholeReason::NoCounterpart,
            _ if has_given_up => WholeReason::NotWorthIt,
            _ if anchors_asked > 0 => WholeReason::NoAnchor,
            _ => WholeReason::Short,
        }
    }
}

/// The first and the last column of a burst were decoded.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Located {
    /// `None` if they do not fit one burst, or it is too vague.
    pub rows: Option<Range<usize>>,
    /// For each of the two, the rows of the longer piece within which its edit lies.
    pub runs: [Option<Range<usize>>; 2],
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Decoding {
    pub working: Working,
    /// `None` if no single edit fits the syndrome. The run is in the longer file.
    pub edit: Option<(u8, Range<usize>)>,
    /// The symbols of the piece before that run.
    pub before: usize,
    pub agrees: bool,
    /// Whether the estimator judged it, so that the edit may be only nearly right.
    pub is_estimate: bool,
}

impl Decoding {
    /// `found` is the symbol, and how many come before its run.
    pub(super) fn new(working: Working, found: Option<(u8, usize)>) -> Decoding {
        let (edit, before) = (found.map(|found| (found.0, 0..0)), found.map_or(0, |found| found.1));
        Decoding { working, edit, before, agrees: false, is_estimate: false }
    }

    pub(super) fn judged(self, run: Range<usize>, agrees: bool) -> Decoding {
        Decoding { edit: self.edit.map(|edit| (edit.0, run)), agrees, ..self }
    }
}

/// The figures of one VT decode. Except over bits, they are about the signature of rises and falls.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Working {
    pub syndrome: usize,
    pub modulus: usize,
    /// The same sum over the old piece.
    pub checksum: usize,
    /// The number of ones.
    pub weight: usize,
    /// The excess, if the old piece is the longer one.
    pub deficiency: usize,
    /// Except over bits: the sum of each piece's symbols, modulo 256.
    pub sums: Option<Sides<u8>>,
}

/// Where a deficiency or an excess says that the edited bit is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clue {
    End,
    Start,
    /// It is a zero.
    OnesAfter(usize),
    /// It is a one.
    ZerosBefore(usize),
}

impl Working {
    pub(crate) fn clue(&self, restores: bool) -> Clue {
        match self.deficiency {
            0 if !restores => Clue::End,
            all if all == self.weight && !restores => Clue::Start,
            few if few <= self.weight => Clue::OnesAfter(few),
            many => Clue::ZerosBefore(many - self.weight - usize::from(restores)),
        }
    }
}

/// A short stretch of a path through the shingles, and the part of their graph around it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Walk {
    /// Where each chunk first occurs in the new file. All else is indices into these.
    pub chunks: Vec<Range<usize>>,
    /// A chunk, one that follows it, and how often.
    pub shingles: Vec<(usize, usize, usize)>,
    /// The chunks of the paths before this stretch.
    pub skipped: usize,
    pub wanted: Vec<usize>,
    pub tried: Vec<usize>,
}

/// How a parent's children are picked out of the shingles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// By the number of their path.
    Traced(usize),
    /// By naming the next chunk at this many forks.
    Explicit(usize),
}

impl From<Kind> for Event {
    fn from(kind: Kind) -> Event {
        Event { kind, focus: Sides::default(), level: 0, symbol: Symbol::Byte, tokens: Sides::default() }
    }
}

impl Kind {
    pub(super) fn at(self, side: Side, range: Range<usize>) -> Event {
        Event::from(self).at(side, range)
    }
}

impl Event {
    /// The level of a whole file that is the parent of the first level's chunks.
    pub(crate) const ABOVE_ALL_LEVELS: u16 = u16::MAX;

    pub(super) fn at(mut self, side: Side, range: Range<usize>) -> Event {
        self.focus[side] = Some(range);
        self
    }

    pub(super) fn on_level(self, level: usize) -> Event {
        Event { level: level.min(u16::MAX.into()) as u16, ..self }
    }

    pub(crate) fn in_bits(&self) -> bool {
        self.symbol == Symbol::Bit
    }

    /// Of the focus, in symbols.
    pub(crate) fn lengths(&self) -> Sides<usize> {
        if self.symbol.is_token() { self.tokens.map(|&count| count as usize) } else { self.extents() }
    }

    /// Of the focus, in the unit of its places.
    pub(crate) fn extents(&self) -> Sides<usize> {
        self.focus.map(|range| range.as_ref().map_or(0, Range::len))
    }

    /// How much longer the new piece is than the old one.
    pub(crate) fn offset(&self) -> isize {
        self.lengths().new as isize - self.lengths().old as isize
    }

    /// For a decode or a burst that was confirmed: the longer file, and the run in it that holds the edit.
    pub(crate) fn indel(&self) -> Option<(Side, Range<usize>)> {
        let run = match &self.kind {
            Kind::Decoded(decoding) if decoding.agrees => &decoding.edit.as_ref()?.1,
            Kind::Burst { run } => run.as_ref()?,
            _ => return None,
        };
        Some((if self.offset() > 0 { Side::New } else { Side::Old }, run.clone()))
    }

    /// One place in the run of a confirmed edit that holds exactly what was inserted or deleted.
    pub(crate) fn edited(&self) -> Option<(Side, Range<usize>)> {
        let (side, run) = self.indel()?;
        Some((side, run.start..run.start + self.extents().old.abs_diff(self.extents().new)))
    }

    /// The bytes that a range of this event's places touches.
    pub(crate) fn bytes_of(&self, symbols: &Range<usize>) -> Range<usize> {
        match symbols {
            _ if !self.in_bits() => symbols.clone(),
            Range { start, end } if start == end => start / 8..start / 8,
            Range { start, end } => start / 8..end.div_ceil(8),
        }
    }

    pub(crate) fn bytes(&self, side: Side) -> Option<Range<usize>> {
        self.focus[side].as_ref().map(|symbols| self.bytes_of(symbols))
    }
}
