//! A longest common subsequence by Myers' search of the edit graph (Survey, section 3.1).
//!
//! ```text
//!     a b c      Right deletes, down inserts, and a diagonal is free. Two frontiers advance from
//!   a ╲          the corners, one edit at a time. Where they meet, the graph is split in two.
//!   c   ─ ╲      Matches never cross, so a block that moved has to be added.
//! ```
//!
//! O((n + m) d) time for d edits, and linear space.

use std::ops::{Range, RangeInclusive};

use imara_diff::InternedInput;

use crate::base::{Observer, Progress, Side, Sides, Silent, common_prefix, common_suffix};
use crate::delta::run::{Focus, Run, focus_on};
use crate::delta::{Command, Delta, Event, Frontier, Halt, Kind, Outline, Structure};

pub(crate) const OUTLINE: Outline = &[
    ("1", "make the edit graph"),
    ("2", "follow diagonals"),
    ("3", "advance by an edit"),
    ("4", "split where they meet"),
    ("5", "encode a diagonal"),
    ("6", "add the rest"),
];

/// Millions of comparisons, enough for some 9,000 edits.
const TRIAL_WORK: usize = 20;
const POINTS_SHOWN: usize = 24;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    /// Shorter diagonals are added rather than copied.
    pub seed: usize,
    /// `None` takes lines only if bytes would be slow.
    pub by_lines: Option<bool>,
    /// In millions of comparisons.
    pub work: usize,
}

pub(crate) fn run(files: Sides<&[u8]>, settings: Settings, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    let by_lines = settings.by_lines.map_or_else(|| is_too_far_by_bytes(files, observer.progress()), Ok)?;
    let run = Run::new(files, settings.seed, 0, observer);
    if !by_lines {
        return Search::new(run, files, None, settings.work).solve();
    }
    let starts = files.map(|file| {
        let ends = file.split_inclusive(|&byte| byte == b'\n').scan(0, |end, line| {
            *end += line.len();
            Some(*end)
        });
        [0].into_iter().chain(ends).collect()
    });
    let lines = InternedInput::new(files.old, files.new);
    Search::new(run, Sides { old: &lines.before, new: &lines.after }, Some(starts), settings.work).solve()
}

/// Tries the first split, which is half the work of the whole search.
fn is_too_far_by_bytes(files: Sides<&[u8]>, progress: &Progress) -> Result<bool, Halt> {
    progress.begin("trying bytes as the unit");
    let mut silent = Silent(progress);
    let mut search = Search::new(Run::new(files, 1, 0, &mut silent), files, None, TRIAL_WORK);
    let middle = search.without_common_ends(&files.map(|file| 0..file.len()));
    match (!middle.old.is_empty() && !middle.new.is_empty()).then(|| search.meet(&middle, 0)) {
        Some(Err(Halt::Stopped)) => Err(Halt::Stopped),
        trial => Ok(matches!(trial, Some(Err(_)))),
    }
}

/// A rectangle of the edit graph, in units.
type Part = Sides<Range<usize>>;

struct Search<'a, T, O> {
    run: Run<'a, O>,
    units: Sides<&'a [T]>,
    /// Each line's offset and then the file's length, if the units are lines.
    starts: Option<Sides<Vec<usize>>>,
    work: usize,
    /// From the start and from the end of a part.
    frontiers: [Reach; 2],
    /// The last diagonal, which the next may continue.
    pending: Option<Command>,
}

/// How many old units are passed at the furthest point on each diagonal, old minus new.
struct Reach {
    furthest: Vec<u32>,
    centre: isize,
}

impl Reach {
    fn get(&self, diagonal: isize) -> isize {
        self.furthest[(self.centre + diagonal) as usize] as isize
    }

    fn set(&mut self, diagonal: isize, old: isize) {
        self.furthest[(self.centre + diagonal) as usize] = old as u32;
    }
}

/// The diagonals that `edits` edits can end on without leaving the part; every second one counts.
fn diagonals(edits: isize, size: Sides<isize>) -> RangeInclusive<isize> {
    -edits + 2 * (edits - size.new).max(0)..=edits - 2 * (edits - size.old).max(0)
}

impl<'a, T: PartialEq, O: Observer<Event>> Search<'a, T, O> {
    fn new(run: Run<'a, O>, units: Sides<&'a [T]>, starts: Option<Sides<Vec<usize>>>, work: usize) -> Self {
        let reach =
            || Reach { furthest: vec![0; units.old.len() + units.new.len() + 3], centre: units.new.len() as isize + 1 };
        Search { run, units, starts, work, frontiers: [reach(), reach()], pending: None }
    }

    fn solve(mut self) -> Result<Delta, Halt> {
        self.run.begin("searching the edit graph")?;
        let units = self.units.map(|units| units.len());
        let whole = units.map(|&count| 0..count);
        let (kind, unsearched) =
            (Kind::Graph { units, by_lines: self.starts.is_some() }, self.frontier(&whole, [-1; 2]));
        self.run.show("1", kind, Sides::default(), || Structure::Frontier(unsearched))?;
        self.solve_part(whole, 0)?;
        self.encode_pending()?;
        self.run.finish("6")
    }

    fn without_common_ends(&self, part: &Part) -> Part {
        let units = self.slices(part);
        let head = common_prefix(units.old, units.new);
        let tail = common_suffix(&units.old[head..], &units.new[head..]);
        part.map(|range| range.start + head..range.end - tail)
    }

    fn solve_part(&mut self, part: Part, depth: usize) -> Result<(), Halt> {
        let middle = self.without_common_ends(&part);
        self.follow(Sides::from_fn(|side| part[side].start..middle[side].start))?;
        if !middle.old.is_empty() && !middle.new.is_empty() {
            let split = self.meet(&middle, depth)?;
            self.solve_part(Sides::from_fn(|side| middle[side].start..split[side]), depth + 1)?;
            self.solve_part(Sides::from_fn(|side| split[side]..middle[side].end), depth + 1)?;
        }
        self.follow(Sides::from_fn(|side| middle[side].end..part[side].end))
    }

    /// A point halfway along a shortest path through a part that starts and ends with an edit.
    fn meet(&mut self, part: &Part, depth: usize) -> Result<Sides<usize>, Halt> {
        let (units, size, bytes) = (self.slices(part), part.map(|range| range.len() as isize), self.bytes(part));
        self.run.point(Some(bytes.old.start), Some(bytes.new.start))?;
        let focus: Focus = bytes.map(|range| Some(range.clone()));
        self.frontiers.iter_mut().for_each(|reach| reach.set(1, 0));
        let mut edits = 0;
        loop {
            for backwards in [false, true] {
                let (work, met) = self.advance(units, edits, backwards);
                self.run.spend(work, self.work)?;
                if let Some(point) = met {
                    let total = 2 * edits as usize - usize::from(!backwards);
                    let split = Sides::from_fn(|side| {
                        part[side].start + if backwards { size[side] - point[side] } else { point[side] } as usize
                    });
                    let meeting = Some(((split.old - part.old.start) as u32, (split.new - part.new.start) as u32));
                    let frontier =
                        Frontier { meeting, ..self.frontier(part, [edits - isize::from(!backwards), edits - 1]) };
                    let at = self.bytes(&split.map(|&unit| unit..unit));
                    self.run.point(Some(at.old.start), Some(at.new.start))?;
                    self.run.show("4", Kind::Meet { edits: total }, focus, || Structure::Frontier(frontier))?;
                    return Ok(split);
                }
            }
            // Every early round of the first search is an event; otherwise ever fewer are.
            let round = edits as usize;
            if round.is_power_of_two() || (depth == 0 && (1..16).contains(&round)) {
                let frontier = self.frontier(part, [edits; 2]);
                self.run.show("3", Kind::Advance { edits: round }, focus.clone(), || Structure::Frontier(frontier))?;
            }
            edits += 1;
        }
    }

    /// Moves one frontier on to `edits` edits. Returns the comparisons made, and where it met the other.
    fn advance(&mut self, units: Sides<&[T]>, edits: isize, backwards: bool) -> (usize, Option<Sides<isize>>) {
        let size = units.map(|units| units.len() as isize);
        let [forward, backward] = &mut self.frontiers;
        let (own, other) = if backwards { (backward, &*forward) } else { (forward, &*backward) };
        // A path's length has the parity of the difference in size, which decides who arrives last.
        let can_meet = ((size.old - size.new) % 2 == 0) == backwards;
        let others = diagonals(edits - isize::from(!backwards), size);
        let mut work = 0;
        for diagonal in diagonals(edits, size).step_by(2) {
            let inserts = diagonal == -edits || (diagonal != edits && own.get(diagonal - 1) < own.get(diagonal + 1));
            let old = if inserts { own.get(diagonal + 1) } else { own.get(diagonal - 1) + 1 };
            let left =
                Sides { old: (size.old - old).max(0) as usize, new: (size.new - old + diagonal).max(0) as usize };
            let rest = Sides::from_fn(|side| {
                if backwards { &units[side][..left[side]] } else { &units[side][units[side].len() - left[side]..] }
            });
            let free = match backwards {
                true if rest.old.last() == rest.new.last() => common_suffix(rest.old, rest.new),
                false if rest.old.first() == rest.new.first() => common_prefix(rest.old, rest.new),
                _ => 0,
            };
            own.set(diagonal, old + free as isize);
            work += 1 + free / 32;
            let opposite = size.old - size.new - diagonal;
            if can_meet && others.contains(&opposite) && own.get(diagonal) + other.get(opposite) >= size.old {
                return (work, Some(Sides { old, new: old - diagonal }));
            }
        }
        (work, None)
    }

    /// The frontiers after these rounds, which must be the last that each completed.
    fn frontier(&self, part: &Part, edits: [isize; 2]) -> Frontier {
        let size = part.map(|range| range.len() as isize);
        let [forward, backward] = [0, 1].map(|which| {
            let all = diagonals(edits[which], size);
            let stride = 2 * (all.clone().count() / 2 / POINTS_SHOWN + 1);
            let passed = all.step_by(stride).map(|diagonal| (self.frontiers[which].get(diagonal), diagonal));
            let inside = passed
                .map(|(old, diagonal)| (old, old - diagonal))
                .filter(|&(old, new)| old <= size.old && (0..=size.new).contains(&new));
            inside
                .map(|(old, new)| {
                    if which == 0 {
                        (old as u32, new as u32)
                    } else {
                        ((size.old - old) as u32, (size.new - new) as u32)
                    }
                })
                .collect()
        });
        let first_bytes = self.starts.is_none().then(|| part.map(|range| range.start));
        Frontier { size: part.map(Range::len), first_bytes, forward, backward, meeting: None }
    }

    fn follow(&mut self, diagonal: Part) -> Result<(), Halt> {
        let bytes = self.bytes(&diagonal);
        let found = Command::copy(bytes.new.start, bytes.new.len(), bytes.old.start);
        match &mut self.pending {
            _ if found.len == 0 => return Ok(()),
            Some(last) if last.stretched(last.end()..found.end()) == found => last.len += found.len,
            _ => {
                self.encode_pending()?;
                self.pending = Some(found);
            }
        }
        self.run.point(Some(bytes.old.start), Some(bytes.new.start))?;
        Ok(self.run.tell("2", Kind::Snake, focus_on(found))?)
    }

    fn encode_pending(&mut self) -> Result<(), Halt> {
        match self.pending.take() {
            Some(found) if found.len >= self.run.seed => self.run.encode("5", found)?,
            Some(found) => self.run.tell("5", Kind::TooShort, focus_on(found))?,
            None => {}
        }
        Ok(())
    }

    fn slices(&self, part: &Part) -> Sides<&'a [T]> {
        Sides::from_fn(|side| &self.units[side][part[side].clone()])
    }

    fn bytes(&self, part: &Part) -> Sides<Range<usize>> {
        let offset = |side: Side, unit: usize| self.starts.as_ref().map_or(unit, |starts| starts[side][unit]);
        Sides::from_fn(|side| offset(side, part[side].start)..offset(side, part[side].end))
    }
}
