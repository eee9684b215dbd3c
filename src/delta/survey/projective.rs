//! Projective searching (Survey, section 3.4, after Percival): find alignments by correlation.
//!
//! ```text
//!      ▁▂▁▁█▁▂▁▁▁▅▁▁▂▁     Both files become signals of +1 and -1. Their cyclic correlation has
//! shift    ↑     ↑         a spike at each shift under which much of a chunk agrees.
//! ```
//!
//! The old file is folded onto a shorter cycle, so a spike gives a shift only modulo its length;
//! comparing some bytes tells which it is. Each chunk costs two transforms of that length.
//!
//! A short match makes no spike, so the gaps between alignments are then searched in a suffix array.

use std::ops::Range;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftDirection, Length};

use super::aligner::{MatchFinder, Tolerance, align};
use super::suffix_index::SuffixIndex;
use crate::base::{Observer, Sides, common_prefix};
use crate::delta::run::{Run, focus_on};
use crate::delta::{Command, Correlation, Delta, Event, Halt, Kind, Outline, Structure};

pub(crate) const OUTLINE: Outline = &[
    ("1", "correlate a chunk"),
    ("2", "try its spikes"),
    ("3", "take an alignment"),
    ("4", "cross mismatches"),
    ("5a", "fill the gap before"),
    ("5", "encode the match"),
    ("6", "add the rest"),
];

/// A chunk this many times the number of folds keeps a full match about 11 deviations above the noise.
const CHUNK_PER_FOLD: usize = 128;
/// A sample of the signal depends on this many bytes. Single bytes of text are too alike.
const LONGEST_GRAM: usize = 4;
const PLACES_COMPARED: usize = 64;
const PLOT_POINTS: usize = 128;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub seed: usize,
    /// `None` sizes chunks by how often the old file is folded.
    pub chunk: Option<usize>,
    /// The longest cycle. It is rounded down to a power of two.
    pub cycle: usize,
    pub spikes: usize,
    /// In millions of comparisons. Only a small `chunk` on large files comes near it.
    pub work: usize,
    pub tolerance: Tolerance,
    pub fills_gaps: bool,
}

pub(crate) fn run(files: Sides<&[u8]>, settings: Settings, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
    align(Run::new(files, settings.seed, 0, observer), Correlator::new(files, settings), settings.tolerance)
}

struct Correlator<'a> {
    files: Sides<&'a [u8]>,
    settings: Settings,
    chunk: usize,
    forward: Radix4<f64>,
    inverse: Radix4<f64>,
    old_spectrum: Vec<Complex<f64>>,
    /// Where the chunk that `latest` describes ends.
    correlated_until: usize,
    latest: Correlation,
    /// It is made for the first gap.
    suffixes: Option<SuffixIndex<'a>>,
}

impl<'a> Correlator<'a> {
    fn new(files: Sides<&'a [u8]>, settings: Settings) -> Self {
        let cycle = files.old.len().max(files.new.len()).next_power_of_two().min(1 << settings.cycle.ilog2());
        // The planner would pick among dozens of transforms, all of which take minutes to compile.
        let mut correlator = Correlator {
            chunk: settings.chunk.unwrap_or(CHUNK_PER_FOLD * files.old.len().max(files.new.len()).div_ceil(cycle)),
            forward: Radix4::new(cycle, FftDirection::Forward),
            inverse: Radix4::new(cycle, FftDirection::Inverse),
            old_spectrum: Vec::new(),
            correlated_until: 0,
            latest: Correlation { heights: Vec::new(), spikes: Vec::new() },
            suffixes: None,
            files,
            settings,
        };
        correlator.old_spectrum = correlator.spectrum(files.old, 0..files.old.len());
        correlator
    }

    fn spectrum(&self, file: &[u8], part: Range<usize>) -> Vec<Complex<f64>> {
        let (cycle, gram) = (self.forward.len(), self.settings.seed.min(LONGEST_GRAM));
        let mut folded = vec![Complex::default(); cycle];
        for (bytes, place) in
            file[part.start..].windows(gram).take(part.len()).zip((0..cycle).cycle().skip(part.start % cycle))
        {
            folded[place].re += signal(bytes);
        }
        self.forward.process(&mut folded);
        folded
    }

    fn correlate(&self, chunk: Range<usize>) -> Correlation {
        let cycle = self.forward.len();
        let mut product = self.spectrum(self.files.new, chunk.clone());
        product.iter_mut().zip(&self.old_spectrum).for_each(|(new, old)| *new = old * new.conj());
        self.inverse.process(&mut product);
        // The true values are integers, so rounding makes the result the same on every processor.
        let values: Vec<i32> = product.iter().map(|value| (value.re / cycle as f64).round() as i32).collect();
        let mut highest: Vec<usize> = Vec::new();
        for residue in (0..cycle).filter(|&residue| values[residue] > 0) {
            if highest.len() < self.settings.spikes
                || highest.last().is_some_and(|&last| values[last] < values[residue])
            {
                highest.insert(highest.partition_point(|&other| values[other] >= values[residue]), residue);
                highest.truncate(self.settings.spikes);
            }
        }
        // Shift 0 is plotted in the middle.
        let (points, centred) = (cycle.min(PLOT_POINTS), |residue: usize| (residue + cycle / 2) % cycle);
        let mut heights = vec![0; points];
        for (residue, &value) in values.iter().enumerate() {
            let height = &mut heights[centred(residue) * points / cycle];
            *height = value.max(*height);
        }
        let spike = |&residue: &usize| {
            Some((centred(residue) * points / cycle, values[residue], self.unfold(residue, &chunk)?))
        };
        Correlation { spikes: highest.iter().filter_map(spike).collect(), heights }
    }

    /// Of the shifts with this residue, the one under which most of the chunk agrees.
    fn unfold(&self, residue: usize, chunk: &Range<usize>) -> Option<isize> {
        let (cycle, gram, files) = (self.forward.len() as isize, self.settings.seed.min(LONGEST_GRAM), self.files);
        let lowest = 1 - chunk.end as isize;
        let shifts =
            lowest + (residue as isize - lowest).rem_euclid(cycle)..files.old.len() as isize - chunk.start as isize;
        let agrees = |at: usize, shift: isize| {
            let old = at.checked_add_signed(shift).and_then(|from| files.old.get(from..from + gram));
            old.is_some_and(|old| files.new[at..].starts_with(old))
        };
        let places = || chunk.clone().step_by(chunk.len().div_ceil(PLACES_COMPARED));
        shifts.step_by(cycle as usize).max_by_key(|&shift| places().filter(|&at| agrees(at, shift)).count())
    }
}

/// A run of one byte is silent: it would correlate with every other such run.
fn signal(gram: &[u8]) -> f64 {
    let hash = gram
        .iter()
        .fold(0u64, |hash, &byte| (hash ^ hash >> 32 ^ (u64::from(byte) + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    match gram {
        [first, rest @ ..] if !rest.is_empty() && rest.iter().all(|byte| byte == first) => 0.0,
        _ if hash >> 63 == 0 => 1.0,
        _ => -1.0,
    }
}

impl MatchFinder for Correlator<'_> {
    fn find<O: Observer<Event>>(&mut self, at: usize, run: &mut Run<O>) -> Result<Option<Command>, Halt> {
        if at >= self.correlated_until {
            let chunk = at..self.files.new.len().min(at + self.chunk);
            let (cycle, places) = (self.forward.len(), chunk.len().min(PLACES_COMPARED));
            run.spend(
                cycle + self.settings.spikes * places * self.files.old.len().div_ceil(cycle),
                self.settings.work,
            )?;
            (self.latest, self.correlated_until) = (self.correlate(chunk.clone()), chunk.end);
            let kind = Kind::Correlate { spikes: self.latest.spikes.len() };
            run.show("1", kind, Sides { old: None, new: Some(chunk) }, || self.structure())?;
        }
        // Shift 0 is tried too, since silent stretches make no spike.
        let shifts = self.latest.spikes.iter().map(|spike| spike.2).chain([0]);
        let matches = shifts.rev().filter_map(|shift| {
            let from = at.checked_add_signed(shift)?;
            Some(Command::copy(at, common_prefix(self.files.old.get(from..)?, &self.files.new[at..]), from))
        });
        Ok(matches.max_by_key(|found| found.len).filter(|found| found.len >= run.seed))
    }

    fn fill<O: Observer<Event>>(&mut self, end: usize, run: &mut Run<O>) -> Result<(), Halt> {
        let mut at = run.encoded();
        while self.settings.fills_gaps && at + run.seed <= end {
            let suffixes = match &mut self.suffixes {
                Some(suffixes) => suffixes,
                none => none.insert(SuffixIndex::new(self.files, "5a", run)?),
            };
            run.point(None, Some(at))?;
            let Some(found) = suffixes.longest(at..end, run.seed) else {
                at += 1;
                continue;
            };
            run.show("5a", Kind::Longest { candidates: self.files.old.len() }, focus_on(found), || {
                suffixes.around_best()
            })?;
            run.encode("5a", found)?;
            at = found.end();
        }
        Ok(())
    }

    fn structure(&self) -> Structure {
        Structure::Correlation(self.latest.clone())
    }
}
