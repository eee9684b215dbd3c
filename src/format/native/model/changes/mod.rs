//! The model of the bytes that differ inside approximate matches.
//!
//! Each place gets the least attention that will do:
//!
//! 1. Where changes have been rare, it is passed over, and only the length of the quiet run is coded.
//! 2. Where one outcome has become a habit, a single counter confirms it.
//! 3. Otherwise a predictor is asked whether a change starts, then which guess is right, and last what the bytes are.

mod close_look;
mod habits;
mod questions;
mod quiet;
mod span;
mod spelling;

use habits::{Awaited, Habits};
use questions::{OFFERS, RECENT};
use quiet::{Heat, Runs};
use span::{Past, Span};

use super::addresses::{Addresses, GUESSES, Site};
use super::alignment::Alignment;
use super::coder::Coder;
use super::machine::Machine;
use super::predict::{Predict, Tuning};
use super::program::Program;
use super::strength::Strength;
use super::{Pace, magnitude};
use crate::delta::{Command, Source};
use crate::format::PatchError;

/// Codes some of a block's commands. Returns the changed bytes with their offsets.
pub(super) fn code<S: Strength, C: Coder>(
    [coder, runs]: &mut [C; 2],
    commands: &[Command],
    (program, alignment): (&Program, &Alignment),
    truth: Option<&[u8]>,
    pace: Pace,
) -> Result<Vec<(u32, u8)>, PatchError> {
    let diffs = || commands.iter().filter(|command| matches!(command.source, Source::Diff(_)));
    let count: usize = diffs().map(|diff| diff.len).sum();
    if count == 0 {
        return Ok(Vec::new());
    }
    let mut model = Model::<S>::new(pace.job.old, program, alignment, count);
    let (mut runs, mut bytes) = (Runs::new(runs, truth.is_none()), Vec::new());
    for (piece, start) in diffs().flat_map(|&command| program.layout.pieces(command)) {
        let source = piece.old_range().unwrap_or_default();
        bytes.clear();
        bytes.extend_from_slice(&model.old[source.clone()]);
        let truth = truth.map(|truth| &truth[piece.range()]);
        let mut span = Span { from: source.start, at: piece.at, bytes: &mut bytes, truth, done: 0, agrees_until: 0 };
        model.addresses.enter(start, piece.len);
        (model.pending, model.past.history) = (None, model.past.history << 8);
        while span.done < piece.len {
            let (start, end) = (span.done, piece.len.min(span.done + Pace::STRIDE));
            // Each machine gets a loop of its own.
            match program.machine {
                Machine::Plain => model.run::<0>(coder, &mut runs, &mut span, end),
                Machine::Text => model.run::<1>(coder, &mut runs, &mut span, end),
                Machine::Aarch64 => model.run::<2>(coder, &mut runs, &mut span, end),
                Machine::Arm => model.run::<3>(coder, &mut runs, &mut span, end),
                Machine::Thumb => model.run::<4>(coder, &mut runs, &mut span, end),
                Machine::Wasm => model.run::<5>(coder, &mut runs, &mut span, end),
            }
            pace.count(span.done - start, coder)?;
        }
    }
    runs.finish();
    Ok(model.changed)
}

/// A word whose new value will be known in a few bytes.
struct Pending {
    site: Site,
    start: usize,
    /// What was thought likeliest.
    guess: u32,
}

/// What is known of a place before any guess is made.
#[derive(Clone, Copy)]
struct Spot {
    context: u16,
    /// The bytes that are settled together.
    unit: usize,
    /// Whether guesses have been right in this context.
    is_promising: bool,
}

/// What the questions about one place have in common.
#[derive(Clone, Copy)]
struct Place {
    site: Site,
    kind: u32,
    guesses: [Option<u32>; GUESSES],
    /// Old bytes before it, the nearest lowest.
    before: u32,
    phase: u32,
}

struct Model<'a, S: Strength> {
    old: &'a [u8],
    machine: Machine,
    addresses: Addresses<'a>,
    heat: Heat,
    habits: Habits,
    changes: S::Predictor<16, 4>,
    offers: S::Predictor<8, 3>,
    differing: S::Predictor<8, 3>,
    bytes: S::Predictor<16, 4>,
    targets: S::Predictor<8, 3>,
    past: Past,
    recent: [u32; RECENT],
    /// The differences of the last changes, in order and with repeats.
    differences: [u32; 3],
    by_context: Vec<u32>,
    /// Which offers were right at the last two changes.
    winners: [u32; 2],
    /// The last bytes that were spelt out, as old and new.
    spelt: [(u8, u8); 2],
    /// For each value of an old byte that was spelt out: the byte before it, and its offset.
    last_spelt: [(u8, u32); 256],
    last_target: u32,
    /// Four bits for each unit that was spelt out: which of its bytes were new.
    last_differing: u32,
    awaited: Option<Awaited>,
    pending: Option<Pending>,
    /// For a decoder.
    changed: Vec<(u32, u8)>,
}

impl<'a, S: Strength> Model<'a, S> {
    fn new(old: &'a [u8], program: &'a Program, alignment: &'a Alignment, count: usize) -> Self {
        let bits = (magnitude(count) + 3).clamp(12, 19);
        let tuning = |selectors, table_bits, patience, rate| Tuning { table_bits, selectors, patience, rate };
        Model {
            old,
            machine: program.machine,
            addresses: Addresses::new(old, program, alignment, bits.min(if S::IS_FULL { 18 } else { 16 })),
            heat: Heat::new(program.layout.base, &S::ATTENTION),
            habits: Habits::new(&S::ATTENTION, program.layout.is_known()),
            changes: Predict::new(tuning([128 * 8, 16 * 8, 256], bits - 1, 255, 8)),
            offers: Predict::new(tuning([(OFFERS + 1) * 8, 128, 256], bits - 2, 255, 10)),
            differing: Predict::new(tuning([5 * 16, 8, 1], bits - 3, 255, 8)),
            bytes: Predict::new(tuning([8 * 8, 256, 8 * 16], bits, 127, 8)),
            targets: Predict::new(tuning([32, 32 * 8, 8], bits - 1, 127, 8)),
            past: Past::default(),
            recent: [0; RECENT],
            differences: [0; 3],
            by_context: vec![0; 1 << 16],
            winners: [0; 2],
            spelt: [(0, 0); 2],
            last_spelt: [(0, 0); 256],
            last_target: 0,
            last_differing: 0,
            awaited: None,
            pending: None,
            changed: Vec::new(),
        }
    }

    fn run<const MACHINE: usize>(
        &mut self,
        coder: &mut impl Coder,
        runs: &mut Runs<impl Coder>,
        span: &mut Span,
        end: usize,
    ) {
        let machine = Machine::ALL[MACHINE];
        while span.done < end {
            let is_whole = (span.from + span.done).is_multiple_of(machine.unit()) && span.left() >= machine.unit();
            let unit = if is_whole { machine.unit() } else { 1 };
            let stop = if is_whole { self.pass_quiet(machine, runs, span, end) } else { Some((0, false)) };
            if self.pending.as_ref().is_some_and(|pending| pending.start + 4 <= span.done) {
                self.learn_pending(span);
            }
            let Some((context, is_told)) = stop else {
                continue;
            };
            let (done, from) = (span.done, span.from + span.done);
            let is_promising = is_whole && span.left() >= 4 && self.habits.is_promising(context);
            let reads_reference = is_promising && self.habits.is_of_reference(context);
            // Text has no references, so reading the word as text spares the search for one.
            let site = self.addresses.site(if reads_reference { machine } else { Machine::Text }, from, done);
            let spot = Spot { context, unit, is_promising };
            let by_habit = if is_told { Err(true) } else { self.follow_habit(coder, span, &site, spot) };
            let (changes, len) = match by_habit {
                Ok(outcome) => outcome,
                Err(is_told) => self.look_closely(coder, span, site, spot, is_told),
            };
            if let Some(awaited) = self.awaited.take() {
                self.habits.judge(awaited, span.bytes);
            }
            coder.settle(span.at + done);
            self.heat.note(context, changes);
            if machine == Machine::Aarch64 && is_whole {
                self.addresses.pages.execute(site.word, site.here.old);
            }
            if changes {
                self.past.change();
            }
            self.past.pass(len);
            span.done += len;
        }
    }

    /// Settles the `len` lowest bytes of the word at the current place.
    #[inline(always)]
    fn put(&mut self, span: &mut Span, offset: usize, word: u32, len: usize) {
        for (at, byte) in (span.done + offset..).zip(word.to_le_bytes()).take(len) {
            span.bytes[at] = byte;
            if span.truth.is_none() {
                self.changed.push(((span.at + at) as u32, byte));
            }
        }
    }
}

/// On x86, after a call, a jump or an operand that counts from the instruction pointer.
fn follows_opcode(before: u32) -> bool {
    before & 0xfe == 0xe8 || before & 0xc7 == 5 || before & 0xfff0 == 0x0f80
}
