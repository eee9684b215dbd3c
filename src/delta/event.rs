//! What a differencing algorithm reports to its observer.

use std::ops::Range;

use super::Command;
use crate::base::{Side, Sides};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Event {
    pub kind: Kind,
    /// The label of its line in the algorithm's outline.
    pub line: &'static str,
    pub pointers: Sides<Option<usize>>,
    /// The current seed or match.
    pub focus: Sides<Option<Range<usize>>>,
    /// Present when what the algorithm consults has changed.
    pub structure: Option<Box<Structure>>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    /// An empty hash table. One seed in `spacing` takes part.
    Table {
        slots: usize,
        spacing: usize,
    },
    /// Seeds of the old file went into the table.
    Index(Tally),
    /// Positions at which no match was found.
    Miss(Tally),
    /// A seed is the same in both files.
    Seed,
    /// The longest of several candidates was taken.
    Longest {
        candidates: usize,
    },
    Extend {
        forward: usize,
        backward: usize,
    },
    /// A match in the unencoded suffix became a command.
    Encode(Box<Edit>),
    TailCorrection(Box<Edit>),
    GeneralCorrection(Box<Edit>),
    /// A match in the encoded prefix changed nothing.
    NoCorrection(Refusal),
    /// The hash tables were emptied.
    Flush,
    /// The dictionary now covers another part of the old file.
    Slide,
    Sorted,
    /// Steps of a binary search, the last of which shared this many bytes with the pattern.
    Narrow {
        probes: usize,
        shared: usize,
        sorts_lower: bool,
        left: usize,
    },
    /// A new alignment matches this many bytes, of which the one before it matched `rival`.
    Align {
        exact: usize,
        rival: usize,
        backward: usize,
    },
    /// Differing bytes stayed inside an approximate match.
    Tolerate {
        mismatches: usize,
    },
    /// An approximate match ended because too little agreed.
    Abandon,
    Correlate {
        spikes: usize,
    },
    /// The units, bytes or lines, that the edit graph is made of.
    Graph {
        units: Sides<usize>,
        by_lines: bool,
    },
    /// Both frontiers have advanced by this many edits.
    Advance {
        edits: usize,
    },
    /// The frontiers met on a shortest path of this many edits.
    Meet {
        edits: usize,
    },
    /// Units that are the same at the start or end of a part of the graph.
    Snake,
    /// A diagonal is shorter than a seed, so it is not copied.
    TooShort,
    /// A quick pass over sparse fingerprints found matches for this many bytes.
    Sketch {
        matches: usize,
        covered: usize,
    },
    /// The seeds that could fill the gaps were indexed, and perhaps the suffixes sorted.
    Deepen {
        seeds: usize,
        is_sorted: bool,
    },
    /// A match lies on the cheapest path. Its command is expected to cost this many bits.
    Weigh {
        bits: u32,
        rivals: usize,
    },
    Finish(Box<Edit>),
    /// Copies overwrite each other's sources in a circle, so part of one becomes an add.
    Cycle {
        copies: usize,
        edit: Box<Edit>,
    },
    /// A copy's turn in a patch that is applied in place, counted from 0.
    Place {
        rank: usize,
        copies: usize,
    },
    InPlace {
        cycles: usize,
        converted: usize,
    },
}

impl Kind {
    pub(crate) fn edit(&self) -> Option<&Edit> {
        match self {
            Kind::Encode(edit)
            | Kind::TailCorrection(edit)
            | Kind::GeneralCorrection(edit)
            | Kind::Finish(edit)
            | Kind::Cycle { edit, .. } => Some(edit),
            _ => None,
        }
    }

    pub(crate) fn is_correction(&self) -> bool {
        matches!(self, Kind::TailCorrection(_) | Kind::GeneralCorrection(_) | Kind::Cycle { .. })
    }
}

/// One change to the commands. A command of length 0 is a dummy entry of the lookback buffer.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Edit {
    /// A few untouched commands just before the change.
    pub context: Vec<Command>,
    pub before: Vec<Command>,
    pub after: Vec<Command>,
    /// The bytes of the new file that get a command which they did not have.
    pub settled: Range<usize>,
}

impl Edit {
    /// The most commands in `context`.
    pub(super) const CONTEXT: usize = 3;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// Its commands have left the buffer.
    Committed,
    NoGain,
    /// It needs another entry in the middle of the circular buffer.
    NoRoom,
    SwitchedOff,
}

/// What happened at a run of positions.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Tally {
    pub positions: usize,
    /// Those at which a table was consulted at all.
    pub probed: usize,
    pub false_footprints: usize,
    pub blocked: usize,
    pub duplicates: usize,
    pub replaced: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Structure {
    /// The slots touched most recently, oldest first.
    Slots(Vec<Probe>),
    Suffixes(Suffixes),
    Frontier(Frontier),
    Correlation(Correlation),
    /// The winner first.
    PricedMatches(Vec<PricedMatch>),
}

/// A match that was in the running, and the bits that its command would cost.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PricedMatch {
    pub command: Command,
    pub bits: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Probe {
    /// The file whose offsets the table holds.
    pub table: Side,
    pub slot: usize,
    /// What the slot holds afterwards.
    pub holder: Option<usize>,
    pub outcome: Outcome,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Stored,
    /// Stored in place of an earlier offset.
    Replaced,
    /// Not stored, because a different seed has the slot.
    Blocked,
    /// Not stored, because the same seed has the slot.
    Duplicate,
    Empty,
    /// The slot's seed has the same footprint but other bytes.
    False,
    Hit,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Suffixes {
    /// The rows that are still in question.
    pub interval: Range<usize>,
    /// The row just compared or chosen.
    pub row: usize,
    pub first_shown: usize,
    /// The offsets in some consecutive rows around it.
    pub shown: Vec<u32>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Frontier {
    /// The size of the part of the edit graph being searched.
    pub size: Sides<usize>,
    /// Where that part starts in the files, if its units are bytes.
    pub first_bytes: Option<Sides<usize>>,
    /// A sample of the furthest points reached from its start and from its end, as (old, new).
    pub forward: Vec<(u32, u32)>,
    pub backward: Vec<(u32, u32)>,
    pub meeting: Option<(u32, u32)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Correlation {
    /// The highest value in each of some equal ranges of shifts.
    pub heights: Vec<i32>,
    /// The chosen spikes, highest first: the index into `heights`, the value, and old minus new offset.
    pub spikes: Vec<(usize, i32, isize)>,
}
