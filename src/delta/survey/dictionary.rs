//! Dictionary searching with bounded memory (Survey, section 3.2).
//!
//! ```text
//! slot 7 → old 12, old 90, old 301     A slot keeps a few offsets. All are tried, and the
//! slot 8 → old 40                      longest match is extended backwards too.
//! ```
//!
//! Linear time, and constant space beside the inputs and the delta.

use std::ops::Range;

use crate::base::{Observer, Side, Sides, Stopped, common_prefix};
use crate::delta::footprint::{Checkpoints, OffsetTable, Seeds, slots_for};
use crate::delta::misses::Pass;
use crate::delta::run::{Run, focus_on};
use crate::delta::{Command, Delta, Event, Halt, Kind, Outcome, Outline, Source};

pub(crate) const OUTLINE: Outline = &[
    ("1", "index the window"),
    ("2", "slide the window"),
    ("4", "find the longest"),
    ("5", "extend backwards"),
    ("6a", "encode the match"),
    ("6b", "tail correction"),
    ("8", "add the rest"),
];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub seed: usize,
    /// The most offsets that a table holds, in all its chains together.
    pub table: usize,
    pub chain: usize,
    /// Whether a full chain drops its oldest offset, or refuses the new one.
    pub replace: bool,
    /// How much of the old file is indexed at a time. `None` is all of it.
    pub window: Option<usize>,
    /// Every this many offsets are indexed. `None` picks the fewest that fit.
    pub sparse: Option<usize>,
    /// Whether added bytes are indexed too, so that later ones can repeat them.
    pub repeats: bool,
    pub buffer: usize,
}

/// One file's offsets, in chains that are filled from their start.
struct Dictionary {
    side: Side,
    offsets: OffsetTable,
    /// A second, small hash of each entry's seed, or 0 for no entry. It rules out most false
    /// footprints without a slow visit to the file.
    tags: Vec<u8>,
    chain: usize,
    replace: bool,
}

fn tag_of(seed: &[u8]) -> u8 {
    let hash = seed.iter().take(16).fold(0u32, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x9e37_79b1));
    ((hash >> 24) as u8).max(1)
}

impl Dictionary {
    fn new(side: Side, slots: usize, settings: &Settings) -> Dictionary {
        let Settings { chain, replace, .. } = *settings;
        Dictionary { side, offsets: OffsetTable::new(slots * chain), tags: vec![0; slots * chain], chain, replace }
    }

    fn entries(&self, slot: usize) -> Range<usize> {
        slot * self.chain..(slot + 1) * self.chain
    }

    fn insert<O: Observer<Event>>(&mut self, (slot, seed): (usize, &[u8]), at: usize, run: &mut Run<O>) {
        let entries = self.entries(slot);
        let (entry, outcome) = match entries.clone().find(|&entry| self.tags[entry] == 0) {
            Some(free) => (free, Outcome::Stored),
            None if self.replace => {
                (entries.min_by_key(|&entry| self.offsets.get(entry)).unwrap_or(0), Outcome::Replaced)
            }
            None => return run.probe_taken(self.side, slot, self.offsets.get(entries.start).unwrap_or(at), at),
        };
        self.offsets.set(entry, at);
        self.tags[entry] = tag_of(seed);
        run.probe(self.side, slot, Some(at), outcome);
    }

    /// The longest match at `at`, and how many offsets were tried.
    fn longest<O: Observer<Event>>(
        &self,
        (slot, seed): (usize, &[u8]),
        at: usize,
        run: &mut Run<O>,
    ) -> (Option<Command>, usize) {
        let (file, pattern, tag) = (run.files[self.side], &run.files.new[at..], tag_of(seed));
        let candidates =
            || self.entries(slot).filter(|&entry| self.tags[entry] == tag).filter_map(|entry| self.offsets.get(entry));
        let lengths = candidates().map(|from| (common_prefix(&file[from..], pattern), from));
        let Some((len, from)) = lengths.min_by_key(|&(length, from)| (std::cmp::Reverse(length), from)) else {
            let first = self.offsets.get(self.entries(slot).start);
            run.probe(self.side, slot, first, first.map_or(Outcome::Empty, |_| Outcome::False));
            return (None, 0);
        };
        let source = if self.side == Side::Old { Source::Copy } else { Source::Repeat };
        let verified = run.verify(self.side, slot, Some(from), seed);
        (verified.map(|from| Command { at, len, source: source(from) }), candidates().count())
    }
}

pub(crate) fn run(files: Sides<&[u8]>, settings: Settings, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    let mut run = Run::new(files, settings.seed, settings.buffer, observer);
    let settings = Settings { chain: settings.chain.min(settings.table), ..settings };
    let span = settings.window.unwrap_or(usize::MAX).min(files.old.len());
    let indexed = if settings.repeats && settings.window.is_none() { span.max(files.new.len()) } else { span };
    let checkpoints = Checkpoints::all(slots_for(indexed, settings.table) / settings.chain);
    let sparse = settings.sparse.unwrap_or((2 * span).div_ceil(checkpoints.slots * settings.chain).max(1));
    run.tell_table(checkpoints.slots, sparse)?;

    run.begin("indexing the old file")?;
    let mut window = 0..span;
    let mut old = index(window.clone(), sparse, &checkpoints, &settings, &mut run)?;
    let mut added = settings.repeats.then(|| Dictionary::new(Side::New, checkpoints.slots, &settings));
    run.begin("matching")?;
    let (mut seeds, mut at, mut drift) = (Seeds::new(files.new, settings.seed), 0, Drift::default());
    while let Some(hashed) = seeds.slot_at(at, &checkpoints) {
        run.point(None, Some(at))?;
        let expected = drift.expected(at);
        if expected >= window.end - span / 4 && window.end < files.old.len() {
            let end = (expected + span / 2 + 1).min(files.old.len());
            window = end - span..end;
            run.forget_probes()?;
            run.tell("2", Kind::Slide, Sides { old: Some(window.clone()), new: None })?;
            old = index(window.clone(), sparse, &checkpoints, &settings, &mut run)?;
            run.begin("matching")?;
            run.point(None, Some(at))?;
        }
        let (copy, tried) = old.longest(hashed, at, &mut run);
        let (repeat, also_tried) = added.as_ref().map_or((None, 0), |added| added.longest(hashed, at, &mut run));
        let Some(best) = repeat.into_iter().chain(copy).max_by_key(|found| found.len) else {
            added.iter_mut().for_each(|added| added.insert(hashed, at, &mut run));
            run.pass(Pass::Miss, "4")?;
            at += 1;
            continue;
        };
        run.tell("4", Kind::Longest { candidates: tried + also_tried }, focus_on(best))?;
        let found = run.extend_backwards(best, at);
        if found != best {
            run.tell_extension("5", best, found)?;
        }
        run.encode_or_correct_tail(found)?;
        drift.follow(found, span);
        at = found.end();
    }
    run.finish("8")
}

fn index<O: Observer<Event>>(
    window: Range<usize>,
    sparse: usize,
    checkpoints: &Checkpoints,
    settings: &Settings,
    run: &mut Run<O>,
) -> Result<Dictionary, Stopped> {
    let mut dictionary = Dictionary::new(Side::Old, checkpoints.slots, settings);
    let mut seeds = Seeds::new(run.files.old, settings.seed);
    for at in window.start..window.end.min(seeds.count()) {
        run.point(Some(at), None)?;
        // Rolling past the offsets in between is cheaper than hashing a short seed anew.
        let wanted = (at - window.start).is_multiple_of(sparse);
        if let Some(hashed) =
            (wanted || sparse < settings.seed).then(|| seeds.slot_at(at, checkpoints)).flatten().filter(|_| wanted)
        {
            dictionary.insert(hashed, at, run);
        }
        run.pass(Pass::Index, "1")?;
    }
    Ok(dictionary)
}

/// Old minus new offset in recent copies, weighted by their length. It steers the window.
#[derive(Default)]
struct Drift(isize);

impl Drift {
    fn expected(&self, at: usize) -> usize {
        at.saturating_add_signed(self.0)
    }

    fn follow(&mut self, found: Command, window: usize) {
        if let Source::Copy(from) = found.source {
            let pull = (from as isize - found.at as isize - self.0) as i128;
            self.0 += (pull * found.len as i128 / (found.len + window / 8) as i128) as isize;
        }
    }
}
