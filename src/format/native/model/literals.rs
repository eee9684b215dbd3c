//! The model of added bytes.
//!
//! It works on a draft of the block in which diff commands are still plain copies. Before each add it studies
//! the old file around that place, since new text is most like the text that it joins or replaces.

use std::ops::Range;

use super::coder::{Coder, Decoder};
use super::match_model::{Follower, MatchModel, Text};
use super::predict::{Predict, Question, Study, Tuning, first};
use super::{Pace, hash, magnitude, word_before};
use crate::base::arithmetic::Encoder;
use crate::base::repeat_within;
use crate::delta::{Command, Source};
use crate::format::PatchError;
use crate::format::account::Account;
use crate::format::native::streams;

/// How much of the old file is looked at.
#[derive(Clone, Copy)]
pub(super) struct Priming {
    /// The bytes studied for each added one, and the least and the most in all.
    pub studied: (usize, [usize; 2]),
    /// Likewise, the places that the match models index.
    pub indexed: (usize, [usize; 2]),
    /// Nothing is studied before an add until this much is allowed.
    pub least_study: usize,
    /// The most that the predictor gets.
    pub table_bits: u32,
}

/// An added byte takes about as long as this many corrected ones.
pub(super) const WORK: usize = 8;

/// Contexts made of the bytes before. The rest follow places in the text.
const PLAIN: usize = 11;
const FOLLOWERS: usize = 4;
pub(super) const CONTEXTS: usize = PLAIN + FOLLOWERS + 1;
/// The old file is studied in pieces of this size, each at most once.
const PIECE: usize = 32;

pub(super) fn write<P: Predict<CONTEXTS> + Study>(
    priming: Priming,
    commands: &[Command],
    added: &[u8],
    pace: Pace,
) -> Result<Vec<u8>, PatchError> {
    let mut coder = Encoder::default();
    code::<P>(&mut coder, priming, commands, added, pace).map(|_| coder.finish())
}

/// Returns the draft.
pub(super) fn read<P: Predict<CONTEXTS> + Study>(
    priming: Priming,
    part: &[u8],
    commands: &[Command],
    pace: Pace,
    account: Option<&mut Account>,
) -> Result<Vec<u8>, PatchError> {
    let mut coder = Decoder::new(part, account.is_some());
    let draft = code::<P>(&mut coder, priming, commands, &[], pace)?;
    account.into_iter().for_each(|account| account.charges.absorb(&coder.charges, 0));
    Ok(draft)
}

/// `truth` is the bytes of all the adds for an encoder, and empty for a decoder.
fn code<P: Predict<CONTEXTS> + Study>(
    coder: &mut impl Coder,
    priming: Priming,
    commands: &[Command],
    truth: &[u8],
    pace: Pace,
) -> Result<Vec<u8>, PatchError> {
    let (old, mut draft) = (pace.job.old, streams::copy(commands, pace.job)?);
    let adds = commands.iter().filter(|command| command.source == Source::Add);
    let (count, added) = adds.fold((0, 0), |(count, added), add| (count + 1, added + add.len));
    if added == 0 {
        return Ok(draft);
    }
    let amount = |(ratio, [least, most]): (usize, [usize; 2])| (added * ratio).clamp(least, most);
    let budget = amount(priming.studied).min(old.len());
    let mut model = Model::<P>::new(old, added, budget, amount(priming.indexed), priming.table_bits);
    let (mut left, mut allowance, mut truth) = (None, 0, truth.iter());
    for (index, command) in commands.iter().enumerate() {
        match command.source {
            Source::Repeat(from) => repeat_within(&mut draft, from, command.range()),
            Source::Copy(from) | Source::Diff(from) => left = Some(from + command.len),
            Source::Add => {
                let next = commands.get(index + 1).and_then(Command::old_range).map(|source| source.start);
                allowance += budget / 2 / count + (budget as u64 * command.len as u64 / 2 / added as u64) as usize;
                if allowance >= priming.least_study {
                    allowance -= model.study([next, left.or(next).or(Some(0))], allowance).min(allowance);
                }
                model.begin([left, next.and_then(|next| next.checked_sub(command.len))]);
                for start in command.range().step_by(Pace::STRIDE / WORK) {
                    let part = start..command.end().min(start + Pace::STRIDE / WORK);
                    for at in part.clone() {
                        let byte = truth.next().copied().unwrap_or(0);
                        draft[at] = model.code(coder, &draft[..at], (at - command.at, command.end() - at), byte);
                        coder.settle(at);
                    }
                    pace.count(part.len() * WORK, coder)?;
                }
            }
        }
    }
    Ok(draft)
}

struct Model<'a, P> {
    old: &'a [u8],
    predictor: P,
    matchers: [MatchModel; 2],
    /// The diagonals of the copies on either side.
    diagonals: [Follower; 2],
    is_studied: Vec<bool>,
}

impl<'a, P: Predict<CONTEXTS> + Study> Model<'a, P> {
    fn new(old: &'a [u8], added: usize, studied: usize, indexed: usize, most_bits: u32) -> Self {
        let table_bits = (magnitude(added + studied) + 5).clamp(12, most_bits);
        let tuning = Tuning { table_bits, selectors: [256, 81 * 3, 256], patience: 127, rate: 6 };
        let matchers =
            rayon::join(|| MatchModel::new(old, added, indexed, 12), || MatchModel::new(old, added, indexed, 5)).into();
        let is_studied = vec![false; old.len().div_ceil(PIECE)];
        Model { old, predictor: P::new(tuning), matchers, diagonals: Default::default(), is_studied }
    }

    /// Learns about as many bytes as are allowed around these places. Returns how many it did.
    fn study(&mut self, places: [Option<usize>; 2], allowance: usize) -> usize {
        let (reach, mut studied) = ((allowance / 4).min(1 << 20), 0);
        for place in places.into_iter().flatten() {
            for piece in place.saturating_sub(reach) / PIECE..(place + reach).min(self.old.len()).div_ceil(PIECE) {
                if !std::mem::replace(&mut self.is_studied[piece], true) {
                    self.study_piece(piece * PIECE..self.old.len().min((piece + 1) * PIECE));
                    studied += PIECE;
                }
            }
        }
        studied.max(allowance.saturating_sub(4 << 20))
    }

    fn study_piece(&mut self, piece: Range<usize>) {
        let mut nibbles = Vec::with_capacity(2 * PLAIN * PIECE);
        for at in piece {
            let (contexts, byte) = (plain_contexts(&self.old[..at]), u32::from(self.old[at]));
            nibbles.extend(contexts.map(|context| (context, byte >> 4)));
            nibbles.extend(contexts.map(|context| (hash([context, byte >> 4]), byte & 15)));
            self.matchers.iter_mut().for_each(|matcher| matcher.note(self.old, at, 0));
        }
        self.predictor.observe(&nibbles);
    }

    fn begin(&mut self, diagonals: [Option<usize>; 2]) {
        self.diagonals = diagonals.map(Follower::at);
        self.matchers.iter_mut().for_each(|matcher| matcher.follower = Follower::default());
    }

    /// The byte after `block`, which is so far into its add, with so many to go.
    fn code(&mut self, coder: &mut impl Coder, block: &[u8], (done, left): (usize, usize), actual: u8) -> u8 {
        let text = Text { old: self.old, block };
        for matcher in &mut self.matchers {
            matcher.look(text);
            matcher.note(block, block.len(), self.old.len());
        }
        let followers = [self.matchers[0].follower, self.matchers[1].follower, self.diagonals[0], self.diagonals[1]];
        let expected =
            followers.map(|follower| follower.at.and_then(|at| text.byte(at)).map(|byte| u32::from(byte) | 256));
        let (last, edge) =
            (u32::from(block.last().copied().unwrap_or(0)), if done == 0 { 0 } else { 1 + u32::from(left > 1) });
        let states: [u32; FOLLOWERS] = std::array::from_fn(|n| {
            let Follower { run, misses, .. } = followers[n];
            let allies = expected.iter().filter(|&&other| other == expected[n]).count() as u32;
            hash([n as u32, run.min(16) + run.min(32) / 24, (misses & 0xffff).count_ones().min(5), edge, allies])
        });
        let mut shared = [0; PLAIN + 1];
        shared[..PLAIN].copy_from_slice(&plain_contexts(block));
        shared[PLAIN] = hash([99, expected[0].or(expected[1]).or(expected[2]).unwrap_or(0), last]);
        let mut known = 1u32;
        for place in (0..8).rev() {
            if place == 3 {
                shared = shared.map(|context| hash([context, known & 15]));
            }
            let node = if place >= 4 { known } else { known & ((1 << (3 - place)) - 1) | 1 << (3 - place) };
            let (mut contexts, mut flips, mut trust) = ([0; CONTEXTS], 0, 0);
            contexts[..=PLAIN].copy_from_slice(&shared);
            for n in 0..FOLLOWERS {
                let live = expected[n].filter(|byte| byte >> (place + 1) == known);
                // The node is undone, since only the agreement matters.
                contexts[PLAIN + 1 + n] =
                    live.map_or(hash([n as u32]), |_| hash([states[n], u32::from(place == 7)])) ^ node;
                flips |= live.map_or(0, |byte| byte >> place & 1) << (PLAIN + 1 + n);
                trust = trust * 3 + live.map_or(0, |_| 1 + usize::from(followers[n].run >= [24, 8, 2, 2][n]));
            }
            let selectors = [known as usize, trust * 3 + edge as usize, last as usize];
            let question = Question { contexts: &contexts, node, flips, selectors };
            known = known << 1 | u32::from(self.predictor.code(coder, &question, actual >> place & 1 == 1));
        }
        let followers = self.matchers.iter_mut().map(|matcher| &mut matcher.follower).chain(&mut self.diagonals);
        followers.for_each(|follower| follower.advance(text, known as u8));
        known as u8
    }
}

#[inline]
fn plain_contexts(before: &[u8]) -> [u32; PLAIN] {
    let (near, far) = (word_before(before, before.len()), word_before(before, before.len().wrapping_sub(4)));
    let is_text =
        |word: u32| word.to_le_bytes().iter().all(|&byte| (b' '..0xf8).contains(&byte) || byte.is_ascii_whitespace());
    let [one, two, three] = if is_text(near) && is_text(far) {
        words(before)
    } else {
        [
            hash([near >> 8 & 0xffff]),
            hash([near >> 16, far & 0xff]),
            hash([near >> 24, far >> 24, before.len() as u32 & 3]),
        ]
    };
    let contexts = [
        0,
        near & 0xff,
        near & 0xffff,
        near & 0xff_ffff,
        near,
        hash([near, far & 0xffff]),
        hash([near, far]),
        near & 0xff00_ff00,
        one,
        two,
        three,
    ];
    first(PLAIN, |n| hash([n as u32, contexts[n]]))
}

/// The word so far; that with the word before; and the line's start with the last byte.
fn words(before: &[u8]) -> [u32; 3] {
    let recent = &before[before.len().saturating_sub(64)..];
    let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte >= 0x80;
    let digest = |word: u32, &byte: &u8| (word ^ u32::from(byte | 0x20)).wrapping_mul(0x0100_0193);
    let backwards = || recent.iter().rev();
    let (word, last) =
        (backwards().take_while(is_letter).fold(1, digest), recent.last().map_or(0, |&byte| byte.into()));
    let previous =
        backwards().skip_while(is_letter).skip_while(|byte| !is_letter(byte)).take_while(is_letter).fold(1, digest);
    let line = &recent[memchr::memrchr(b'\n', recent).map_or(0, |at| at + 1)..];
    let opening = match line.trim_ascii_start().first() {
        Some(&first) => hash([first.into(), near_punctuation(line)]),
        // In the indentation, the line above tells how deep it goes.
        None => {
            let above = recent[..recent.len() - line.len()].trim_ascii_end();
            let above = &above[memchr::memrchr(b'\n', above).map_or(0, |at| at + 1)..];
            let depth = above.len() - above.trim_ascii_start().len();
            hash([depth.wrapping_sub(line.len()) as u32, above.last().map_or(0, |&byte| byte.into())])
        }
    };
    [hash([word, last]), hash([word, previous, last]), hash([opening, last])]
}

/// The last two marks of a line, which outline its syntax.
fn near_punctuation(line: &[u8]) -> u32 {
    line.iter()
        .rev()
        .filter(|byte| byte.is_ascii_punctuation())
        .take(2)
        .fold(0, |marks, &byte| marks << 8 | u32::from(byte))
}
