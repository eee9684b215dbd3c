//! The sync protocols, their parameters, and the settings that those make.

use super::{Algorithm, Choice, Family, Method, Parameter, Value};
use crate::chunk::Chunker;
use crate::sync::{Chunking, Protocol, auto, rcds, recursive, rsync, vt};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Scheme {
    Vt,
    VtOneRound,
    Rcds,
    Rsync,
    Recursive,
    Cpi,
    Auto,
}

const fn fitted(name: &'static str, least: usize, most: usize, help: &'static str) -> Parameter {
    Parameter::word(name, &["auto"], help).or_number(least..=most)
}

pub(super) const SYMBOL: Parameter = Parameter::word(
    "symbol",
    &["byte", "bit", "word", "line", "text"],
    "what one edit inserts or deletes; text goes by lines, then words, then bytes",
);
const FIXED_SYMBOL: Parameter = Parameter::word("symbol", &["byte", "bit"], "what one edit inserts or deletes");
const ANCHOR: Parameter =
    fitted("anchor", 1, 512, "the bits in an anchor; auto is 64 for bytes, 20 for bits, and else fits the piece");
const HASH: Parameter = Parameter::number("hash", 24, 1..=64, "the bits in a piece's hash");
const BURST: Parameter =
    Parameter::word("burst", &["off"], "the splits that an offset must outlast to be tried as one burst")
        .or_number(0..=64)
        .with_default(Value::Number(2));
const DISTANCE: Parameter =
    Parameter::word("distance", &["off"], "the estimator's κ: pass nearly equal pieces, and repair them at the end")
        .or_number(2..=4096);
const GIVE_UP: Parameter = Parameter::word("give-up", &["on", "off"], "send the rest whole if searching does not pay");
const PIECE: Parameter = fitted("piece", 1, 1 << 30, "the symbols in a piece; auto is at most 1000");

const CHUNKER: Parameter = Parameter::word("chunker", &Chunker::NAMES, "how cuts are chosen");
const CHUNK: Parameter =
    fitted("chunk", 1, 1 << 24, "the mean bytes in a smallest chunk, at least 2; auto is 64 to 256");
const WINDOW: Parameter = Parameter::number("window", 16, 1..=4096, "the bytes that a cut's hash value is taken from");
const FANOUT: Parameter =
    Parameter::number("fanout", 8, 2..=1024, "the mean number of chunks in one of the level above");
const LEVELS: Parameter = fitted("levels", 1, 32, "the levels of the partition tree");
const FINGERPRINT: Parameter = fitted("hash", 1, 64, "the bits in a chunk's fingerprint");
const CAPACITY: Parameter =
    Parameter::number("capacity", 16, 1..=rcds::MOST_CAPACITY, "the differences that one interpolation can find");
const BACKTRACK: Parameter =
    Parameter::number("backtrack", 1000, 0..=1 << 24, "the wasted steps after which the order is sent explicitly");
const BLOCK: Parameter = fitted("block", 1, 1 << 30, "the bytes in a block; auto is about the square root of the file");
const SMALLEST_BLOCK: Parameter =
    Parameter::number("block", 16, 4..=1 << 24, "the bytes in a smallest block; rounded down to a power of two");
const COMPRESSION: Parameter = fitted("compression", 1, 22, "the Zstandard level; auto is lower for more data");

pub(crate) const DEFAULT_PROTOCOL: &str = "auto";

const fn protocol(
    scheme: Scheme,
    name: &'static str,
    summary: &'static str,
    cost: &'static str,
    parameters: &'static [Parameter],
) -> Algorithm {
    Algorithm { name, summary, cost, outline: &[], parameters, method: Method::Sync(scheme) }
}

pub(crate) static PROTOCOLS: &[Algorithm] = &[
    protocol(
        Scheme::Vt,
        "vt",
        "Splits at anchors until a syndrome can undo each indel",
        "t edits: t log n bits, log t rounds",
        &[SYMBOL, ANCHOR, HASH, BURST, DISTANCE, GIVE_UP],
    ),
    protocol(
        Scheme::VtOneRound,
        "vt-one-round",
        "An anchor, a hash and a syndrome for each equal piece",
        "a share of the file, one round",
        &[FIXED_SYMBOL, ANCHOR, HASH, PIECE, DISTANCE],
    ),
    protocol(
        Scheme::Rcds,
        "rcds",
        "Reconciles the shingles of a tree of chunks",
        "t edits: t log n bytes, log t rounds",
        &[CHUNKER, CHUNK, WINDOW, FANOUT, LEVELS, FINGERPRINT, CAPACITY, BACKTRACK, GIVE_UP],
    ),
    protocol(
        Scheme::Rsync,
        "rsync",
        "Looks for the old file's blocks at every offset of the new",
        "t edits: t √n bytes, one round",
        &[BLOCK, FINGERPRINT],
    ),
    protocol(
        Scheme::Recursive,
        "recursive",
        "Compares fingerprints of fingerprints from the top down",
        "t edits: t log n bytes, log n rounds",
        &[CHUNKER, CHUNK, WINDOW, FANOUT, FINGERPRINT],
    ),
    protocol(
        Scheme::Cpi,
        "cpi",
        "Reconciles one level of chunks by polynomial interpolation",
        "t edits: t log n bytes, log t rounds",
        &[CHUNKER, CHUNK, WINDOW, FINGERPRINT, CAPACITY, GIVE_UP],
    ),
    protocol(
        Scheme::Auto,
        DEFAULT_PROTOCOL,
        "Ever smaller blocks, then compression against what matched",
        "fewest bytes, log n rounds",
        &[SMALLEST_BLOCK, COMPRESSION],
    ),
];

impl Scheme {
    pub(super) fn family(self) -> Family {
        if matches!(self, Scheme::Vt | Scheme::VtOneRound) { Family::Indels } else { Family::Chunks }
    }
}

impl Choice {
    /// `None` for a delta algorithm.
    pub(crate) fn protocol(&self) -> Option<Protocol> {
        let Method::Sync(scheme) = self.algorithm.method else { return None };
        let number = |parameter| self.number(parameter).unwrap_or(0);
        let may_give_up = self.word(&GIVE_UP) == Some("on");
        let vt = vt::Settings {
            symbol: match self.word(&SYMBOL) {
                Some("bit") => vt::Symbol::Bit,
                Some("word") => vt::Symbol::Word,
                Some("line" | "text") => vt::Symbol::Line,
                _ => vt::Symbol::Byte,
            },
            refines: self.word(&SYMBOL) == Some("text"),
            anchor_bits: self.number(&ANCHOR),
            hash_bits: number(&HASH),
            tolerance: self.number(&DISTANCE),
            burst_patience: self.number(&BURST),
            piece: self.number(&PIECE),
            may_give_up,
        };
        let chunker = Chunker::NAMES.iter().position(|&name| self.word(&CHUNKER) == Some(name)).unwrap_or(0);
        let chunking = Chunking { chunker: Chunker::ALL[chunker], size: self.number(&CHUNK), window: number(&WINDOW) };
        let (fanout, hash_bits) = (number(&FANOUT), self.number(&FINGERPRINT));
        let rcds = rcds::Settings {
            chunking,
            levels: self.number(&LEVELS),
            fanout,
            hash_bits,
            capacity: number(&CAPACITY),
            backtrack: number(&BACKTRACK),
            may_give_up,
        };
        Some(match scheme {
            Scheme::Vt => Protocol::Vt(vt),
            Scheme::VtOneRound => Protocol::VtOneRound(vt),
            Scheme::Rcds => Protocol::Rcds(rcds),
            Scheme::Cpi => Protocol::Rcds(rcds::Settings { levels: Some(1), fanout: 2, ..rcds }),
            Scheme::Rsync => Protocol::Rsync(rsync::Settings { block: self.number(&BLOCK), strong_bits: hash_bits }),
            Scheme::Recursive => Protocol::Recursive(recursive::Settings { chunking, fanout, hash_bits }),
            Scheme::Auto => Protocol::Auto(auto::Settings {
                block: number(&SMALLEST_BLOCK),
                compression: self.number(&COMPRESSION),
                salt: 0,
            }),
        })
    }
}
