//! The one list of algorithms and their parameters.

mod choice;
mod dispatch;
mod parameter;
mod protocols;
mod recipe;
#[cfg(test)]
mod tests;

pub(crate) use choice::{Choice, Setting};
pub(crate) use parameter::{Parameter, Value};
use protocols::Scheme;

use crate::delta::ajtai::{correcting_one_and_a_half_pass, correcting_one_pass, greedy, one_pass};
use crate::delta::survey::{approximate, dictionary, myers, projective, suffix_array};
use crate::delta::{Outline, hybrid};

pub(crate) use protocols::{DEFAULT_PROTOCOL, PROTOCOLS};
pub(crate) use recipe::Recipe;

#[derive(Debug, PartialEq)]
pub(crate) struct Algorithm {
    pub name: &'static str,
    pub summary: &'static str,
    /// Its time and memory, in a few words.
    pub cost: &'static str,
    /// Only delta algorithms have one.
    pub outline: Outline,
    pub parameters: &'static [Parameter],
    method: Method,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Method {
    Greedy,
    OnePass,
    CorrectingOnePass,
    CorrectingOneAndAHalfPass,
    Myers,
    Dictionary,
    SuffixArray,
    Approximate,
    Projective,
    Hybrid,
    /// The commands were read from a patch.
    Given,
    Sync(Scheme),
    EditLog,
}

/// Algorithms whose results one lens can show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Delta,
    Indels,
    Chunks,
    Edits,
}

impl Family {
    pub(crate) fn algorithms(self) -> impl Iterator<Item = &'static Algorithm> {
        all().chain([&EDIT_LOG]).filter(move |algorithm| algorithm.family() == self)
    }

    /// What its lens shows at first.
    pub(crate) fn usual(self) -> Choice {
        let name = match self {
            Family::Delta => DEFAULT,
            Family::Indels => "vt",
            Family::Chunks => "rcds",
            Family::Edits => return Choice::new(&EDIT_LOG),
        };
        Choice::new(all().find(|algorithm| algorithm.name == name).unwrap_or(&ALGORITHMS[0]))
    }
}

impl Algorithm {
    pub(crate) fn family(&self) -> Family {
        match self.method {
            Method::Sync(scheme) => scheme.family(),
            Method::EditLog => Family::Edits,
            _ => Family::Delta,
        }
    }
}

/// The delta algorithms, and then the sync protocols.
pub(crate) fn all() -> impl Iterator<Item = &'static Algorithm> {
    ALGORITHMS.iter().chain(PROTOCOLS)
}

const SEED: Parameter = Parameter::number("seed", 16, 1..=4096, "the shortest match, in bytes");
const SHORT_SEED: Parameter = SEED.with_default(Value::Number(8));
const TABLE: Parameter = Parameter::number("table", 1 << 22, 1..=1 << 28, "the most entries in a hash table");
const BUFFER: Parameter = Parameter::number("buffer", 256, 0..=1 << 20, "the commands that can still be corrected");
const CORRECTION: Parameter =
    Parameter::word("correction", &["on", "off"], "whether matches extend backwards and repair earlier commands");
const CHECKPOINTING: Parameter =
    Parameter::word("checkpointing", &["auto", "off"], "use one footprint in this many; auto fits them to the table")
        .or_number(1..=1 << 24);
const LIMIT: Parameter = Parameter::number("limit", 256, 1..=2047, "the largest input, in MiB");
const WORK: Parameter = Parameter::number("work", 4000, 1..=1 << 30, "the most comparisons, in millions");
const UNIT: Parameter =
    Parameter::word("unit", &["auto", "byte", "line"], "what is compared; auto takes lines if bytes would be slow");
const CHAIN: Parameter = Parameter::number("chain", 8, 1..=1024, "the offsets that one slot keeps");
const POLICY: Parameter =
    Parameter::word("policy", &["keep-first", "replace"], "what a full chain does with another offset");
const WINDOW: Parameter =
    Parameter::word("window", &["off"], "the bytes of the old file that are indexed at a time").or_number(16..=1 << 30);
const SPARSE: Parameter =
    Parameter::word("sparse", &["auto", "off"], "index one offset in this many; auto fits them to the table")
        .or_number(1..=1 << 24);
const REPEATS: Parameter =
    Parameter::word("repeats", &["on", "off"], "whether added bytes can be repeated later in the new file");
const MISMATCHES: Parameter =
    Parameter::number("mismatches", 50, 1..=90, "the percentage of an extension that may differ");
const GAP: Parameter = Parameter::number("gap", 16, 1..=4096, "the surplus of mismatches that ends an extension");
const MARGIN: Parameter = Parameter::number("margin", 8, 1..=256, "the extra bytes that a rival alignment must match");
const CHUNK: Parameter = Parameter::word("chunk", &["auto"], "the bytes of the new file that are correlated at a time")
    .or_number(4..=1 << 24);
const CYCLE: Parameter = Parameter::number(
    "cycle",
    1 << 16,
    16..=1 << 24,
    "the length that the old file is folded to; rounded down to a power of two",
);
const SPIKES: Parameter = Parameter::number("spikes", 8, 1..=64, "the shifts that are tried in each chunk");
const FILL: Parameter =
    Parameter::word("fill", &["on", "off"], "whether a suffix array searches the gaps between alignments");

const EFFORT: Parameter = Parameter::word("effort", &["balanced", "fast", "max"], "how closely the gaps are searched");
const GOAL: Parameter = Parameter::word(
    "goal",
    &["native", "bsdiff", "vcdiff", "vcdiff-lzma", "copies"],
    "the format whose prices choose the matches; patch sets it",
);
const MEMORY: Parameter =
    Parameter::number("memory", 2048, 1..=1 << 30, "the MiB beyond which only sparse fingerprints are used");
const IN_PLACE: Parameter =
    Parameter::word("in-place", &["off", "on"], "whether to break the cycles that forbid patching in one buffer");

const GRANULARITY: Parameter =
    Parameter::word("granularity", &["char", "word", "line"], "the smallest edit that is read from two versions");

/// It makes no patch and has no cost, so only its lens offers it.
static EDIT_LOG: Algorithm = Algorithm {
    name: "edit-log",
    summary: "The normal form of the edits from version to version",
    cost: "n log n time",
    outline: &[],
    parameters: &[GRANULARITY],
    method: Method::EditLog,
};

/// It stands for whatever made a patch that is being inspected.
pub(crate) static GIVEN: Algorithm = Algorithm {
    name: "the patch",
    summary: "The commands that a patch holds",
    cost: "",
    outline: &[],
    parameters: &[],
    method: Method::Given,
};

/// What makes patches unless another is named.
pub(crate) const HYBRID: &str = "hybrid";
/// What the explorer and `trace` start with, since its steps are the easiest to follow.
pub(crate) const DEFAULT: &str = "correcting-1.5-pass";
const RIVAL: &str = "one-pass";

pub(crate) static ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "greedy",
        summary: "Tries every offset of a seed and takes the longest match",
        cost: "quadratic time, linear memory",
        outline: greedy::OUTLINE,
        parameters: &[SEED, TABLE, LIMIT, WORK, IN_PLACE],
        method: Method::Greedy,
    },
    Algorithm {
        name: RIVAL,
        summary: "Scans both files together and takes the next match",
        cost: "linear time, constant memory",
        outline: one_pass::OUTLINE,
        parameters: &[
            SEED,
            TABLE.with_default(Value::Number(1 << 18)),
            CHECKPOINTING.with_default(Value::Word("off")),
            IN_PLACE,
        ],
        method: Method::OnePass,
    },
    Algorithm {
        name: "correcting-one-pass",
        summary: "One pass that remembers, and repairs earlier commands",
        cost: "linear time, constant memory",
        outline: correcting_one_pass::OUTLINE,
        parameters: &[
            SEED,
            TABLE,
            BUFFER,
            Parameter { words: &["on", "tail", "off"], ..CORRECTION },
            CHECKPOINTING,
            IN_PLACE,
        ],
        method: Method::CorrectingOnePass,
    },
    Algorithm {
        name: DEFAULT,
        summary: "Takes the first match in an index, and repairs it later",
        cost: "linear time, constant memory",
        outline: correcting_one_and_a_half_pass::OUTLINE,
        parameters: &[SEED, TABLE, BUFFER, CORRECTION, CHECKPOINTING, IN_PLACE],
        method: Method::CorrectingOneAndAHalfPass,
    },
    Algorithm {
        name: "myers",
        summary: "A longest common subsequence, which cannot copy a move",
        cost: "quadratic time, linear memory",
        outline: myers::OUTLINE,
        parameters: &[
            SEED.with_default(Value::Number(4)),
            UNIT,
            LIMIT,
            WORK.with_default(Value::Number(1000)),
            IN_PLACE,
        ],
        method: Method::Myers,
    },
    Algorithm {
        name: "dictionary",
        summary: "The longest of a few offsets, also within the new file",
        cost: "linear time, constant memory",
        outline: dictionary::OUTLINE,
        parameters: &[SHORT_SEED, TABLE, CHAIN, POLICY, WINDOW, SPARSE, REPEATS, BUFFER, IN_PLACE],
        method: Method::Dictionary,
    },
    Algorithm {
        name: "suffix-array",
        summary: "The longest match, by binary search of sorted suffixes",
        cost: "n log n time, linear memory",
        outline: suffix_array::OUTLINE,
        parameters: &[SHORT_SEED, LIMIT, IN_PLACE],
        method: Method::SuffixArray,
    },
    Algorithm {
        name: "approximate",
        summary: "Matches that go on across differing bytes, for executables",
        cost: "n log n time, linear memory",
        outline: approximate::OUTLINE,
        parameters: &[SHORT_SEED, MISMATCHES, GAP, MARGIN, LIMIT, IN_PLACE],
        method: Method::Approximate,
    },
    Algorithm {
        name: "projective",
        summary: "Finds alignments as spikes of a correlation, by FFT",
        cost: "n log n time, linear memory",
        outline: projective::OUTLINE,
        parameters: &[SHORT_SEED, CHUNK, CYCLE, SPIKES, FILL, MISMATCHES, GAP, MARGIN, LIMIT, WORK, IN_PLACE],
        method: Method::Projective,
    },
    Algorithm {
        name: HYBRID,
        summary: "Sparse, then dense matches, chosen by their price in the patch",
        cost: "linear time, linear memory",
        outline: hybrid::OUTLINE,
        parameters: &[Parameter { numbers: Some(1..=16), ..SHORT_SEED }, EFFORT, GOAL, MEMORY, IN_PLACE],
        method: Method::Hybrid,
    },
];
