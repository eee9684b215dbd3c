//! The hybrid that the Survey's conclusion proposes: sparse fingerprints for long repeats, dense
//! indexes and a suffix array for the rest, and approximate matches, all chosen by their price.
//!
//! ```text
//! pass 1   ━━━━━━━━━━━━━++++++━━━━━━━━━━━+++━━━━━━   one fingerprint in 16 bytes
//! pass 2   ━━━━━━━━━━━━━+━━━++━━━━━━━━━━━━━━━━━━━━   every seed that could fill a gap
//! ```
//!
//! The new file is parsed in pieces of a fixed size, so the result does not depend on the number
//! of threads. Time is about linear.

mod parser;
mod prices;
mod report;
mod scanner;
mod search;
mod seed_index;
mod sparse_index;

use std::ops::Range;

use parser::{Parse, Parser};
use prices::Prices;
use rayon::prelude::*;
use search::Search;

use super::run::Run;
use super::{Command, Delta, Event, Halt, Kind, Outline, Source};
use crate::base::{Observer, Progress, Sides, Stopped};

pub(crate) use prices::Goal;
pub(crate) use search::REPEAT_WINDOW;

pub(crate) const OUTLINE: Outline = &[
    ("1", "index sparsely"),
    ("2", "find long repeats"),
    ("3", "index for the gaps"),
    ("4", "weigh the matches"),
    ("5", "encode the cheapest"),
    ("6", "add the rest"),
];

const PIECE: usize = 1 << 20;
/// The pieces whose results wait in memory at one time.
const BATCH: usize = 16;

/// How much time to spend on a smaller patch.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// Sparse matching and Zstandard.
    Fast,
    /// Dense matching, and a light model that foresees moved addresses.
    #[default]
    Balanced,
    /// A suffix array and the full model. Applying is slower too.
    Max,
}

impl Effort {
    pub(crate) const ALL: [Effort; 3] = [Effort::Fast, Effort::Balanced, Effort::Max];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Effort::Fast => "fast",
            Effort::Balanced => "balanced",
            Effort::Max => "max",
        }
    }

    /// The bytes that the inputs, the indexes and the commands take together.
    pub(crate) fn memory_needed(self, goal: Goal, lengths: Sides<usize>) -> usize {
        if self == Effort::Fast {
            return 0;
        }
        // The indexes' offsets have 31 bits.
        if lengths.old.max(lengths.new) > i32::MAX as usize {
            return usize::MAX;
        }
        let suffixes = if self == Effort::Max { 4 * lengths.old } else { 0 };
        let usual = 6 * lengths.old + 2 * lengths.new + suffixes;
        if goal.is_vcdiff() { usual + search::vcdiff_memory(lengths) } else { usual }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub seed: usize,
    pub effort: Effort,
    pub goal: Goal,
    /// In bytes. Where the dense indexes would need more, only the sparse pass runs.
    pub memory: usize,
}

pub(crate) fn run<O: Observer<Event>>(
    files: Sides<&[u8]>,
    settings: Settings,
    observer: &mut O,
) -> Result<Delta, Halt> {
    let progress = &observer.progress().clone();
    let mut run = Run::new(files, settings.seed, 0, observer);
    run.begin("finding long repeats")?;
    progress.check()?;
    let mut search = Search::sparse(files, settings);
    run.tell("1", search.describe_sparse(), Sides::default())?;
    let fits = settings.effort.memory_needed(settings.goal, files.map(|file| file.len())) <= settings.memory;
    if settings.effort > Effort::Fast && fits {
        let mut sketch = Vec::new();
        for batch in batches(files.new.len()) {
            sketch.extend(parse(batch, &search, false, progress)?.into_iter().flat_map(|parse| parse.commands));
        }
        let sketch: Delta = sketch.into_iter().collect();
        let copied = sketch.commands().iter().filter(|command| command.origin().is_some());
        let (matches, covered) = copied.fold((0, 0), |(count, bytes), command| (count + 1, bytes + command.len));
        run.tell("2", Kind::Sketch { matches, covered }, Sides::default())?;
        run.begin("indexing")?;
        search.deepen(sketch)?;
        run.tell("3", search.describe_dense(), Sides::default())?;
        run.begin("weighing matches")?;
    }
    let mut reporter = report::Reporter::default();
    for batch in batches(files.new.len()) {
        for parse in parse(batch, &search, O::LISTENS, progress)? {
            reporter.take(parse, &mut run)?;
        }
    }
    reporter.flush(&mut run)?;
    run.finish("6")
}

fn batches(length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..length).step_by(BATCH * PIECE).map(move |start| start..length.min(start + BATCH * PIECE))
}

fn parse(batch: Range<usize>, search: &Search, keeps_prices: bool, progress: &Progress) -> Result<Vec<Parse>, Stopped> {
    let new = search.files.new;
    // The quick pass loses little at a cut, so it gives a second core a share of a small file too.
    let size = if search.effort() == Effort::Fast {
        (new.len() / 4).next_power_of_two().clamp(PIECE / 16, PIECE)
    } else {
        PIECE
    };
    let starts: Vec<usize> = batch.clone().step_by(size).collect();
    let parse_piece = |start: usize| {
        let piece = start..batch.end.min(start + size);
        let prices = Prices::new(search.settings.goal, search.effort(), &new[piece.clone()]);
        let parse = match search.effort() {
            Effort::Fast => scanner::scan(search, prices, piece.clone(), keeps_prices),
            _ => Parser::new(search, prices, piece.clone(), keeps_prices).run(),
        };
        progress.count(piece.len(), new.len()).map(|()| parse)
    };
    starts.into_par_iter().with_max_len(1).map(parse_piece).collect()
}

/// Where a match comes from, as a distance from where it goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Diagonal {
    shift: isize,
    is_repeat: bool,
}

impl Diagonal {
    fn of(command: Command) -> Option<Diagonal> {
        let (side, source) = command.origin()?;
        Some(Diagonal::between(command.at, source.start, side == crate::base::Side::New))
    }

    fn between(at: usize, from: usize, is_repeat: bool) -> Diagonal {
        Diagonal { shift: from.wrapping_sub(at).cast_signed(), is_repeat }
    }

    /// It wraps around before the start of the file.
    fn source(self, at: usize) -> usize {
        at.wrapping_add_signed(self.shift)
    }

    fn file(self, files: Sides<&[u8]>) -> &[u8] {
        if self.is_repeat { files.new } else { files.old }
    }
}

fn command_on(diagonal: Option<Diagonal>, range: Range<usize>, files: Sides<&[u8]>) -> Command {
    let Some(diagonal) = diagonal else { return Command::add(range) };
    let (from, len) = (diagonal.source(range.start), range.len());
    let source = match () {
        () if diagonal.is_repeat => Source::Repeat(from),
        () if files.old[from..from + len] == files.new[range.clone()] => Source::Copy(from),
        () => Source::Diff(from),
    };
    Command { at: range.start, len, source }
}
