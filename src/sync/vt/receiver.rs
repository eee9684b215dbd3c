//! The decoder (Algorithm 2). It matches each piece with one of its old file, and decides what to ask next.

use std::ops::Range;

use super::anchor::{self, Occurrences};
use super::budget::Budget;
use super::burst::{Burst, Edges};
use super::code::Syndrome;
use super::draft::{Draft, Place};
use super::piece::{Piece, Request, Verdict};
use super::sieve::Sieve;
use super::{Settings, Symbol, tokens};
use crate::base::{Sides, common_prefix, common_suffix};
use crate::sync::bits::width_below;
use crate::sync::link::Link;
use crate::sync::{Fault, Kind, WholeReason};

/// An anchor of bytes grows to at most this many times its first length.
const LONGEST_ANCHOR: usize = 16;

struct Task {
    piece: Piece,
    place: Place,
    /// The splits that its difference in length has outlasted.
    steady: usize,
    edges: Edges,
}

impl Task {
    fn new(piece: Piece, place: Place, steady: usize) -> Task {
        Task { piece, place, steady, edges: Edges::default() }
    }

    fn lengths(&self) -> Sides<usize> {
        self.place.ranges.map(Range::len)
    }
}

struct Receiver<'a> {
    draft: Draft<'a>,
    budget: Budget,
    sieve: Sieve,
}

pub(in crate::sync) async fn receive(
    link: &mut Link<'_>,
    settings: Settings,
    old: &[u8],
    length: usize,
) -> Result<Vec<u8>, Fault> {
    let draft = Draft::new(settings.finest(), old, length)?;
    let lengths = Sides { old: draft.old.len(), new: draft.new.len() };
    let mut receiver =
        Receiver { draft, budget: Budget::new(link, settings.finest(), lengths), sieve: Sieve::default() };
    let place = Place { ranges: lengths.map(|&length| 0..length), depth: 0 };
    let mut tasks = match settings.symbol.is_token() {
        true => receiver.left_by_tokens(link, settings, place).await?,
        false => vec![Task::new(Piece::whole_file(&settings, lengths), place, 0)],
    };
    link.progress.begin("splitting at anchors");
    let (mut outcomes, mut next_tasks) = (Vec::new(), Vec::new());
    loop {
        let mut open = 0;
        for task in &mut tasks {
            link.progress.check()?;
            if task.piece.request == Request::Whole {
                let why = WholeReason::of(task.lengths(), receiver.budget.is_spent, task.piece.anchors_asked);
                receiver.draft.read_whole(link, &task.place, why)?;
                continue;
            }
            let outcome = receiver.work_on(link, task)?;
            receiver.budget.kept += if matches!(outcome, Outcome::Settled) { task.piece.range.len() } else { 0 };
            open += match &outcome {
                Outcome::Settled => 0,
                Outcome::Again(_) => task.piece.range.len(),
                Outcome::Split(halves) => halves.iter().map(|half| half.piece.range.len()).sum(),
            };
            outcomes.push(outcome);
        }
        if outcomes.is_empty() {
            return Ok(receiver.draft.finish());
        }
        receiver.budget.review(link, open, outcomes.len())?;
        let unsent = tasks.drain(..).filter(|task| task.piece.request != Request::Whole);
        unsent
            .zip(outcomes.drain(..))
            .for_each(|(task, outcome)| receiver.answer(link, task, outcome, &mut next_tasks));
        std::mem::swap(&mut tasks, &mut next_tasks);
        link.exchange().await?;
    }
}

enum Outcome {
    Settled,
    Again(Request),
    Split(Box<[Task; 2]>),
}

impl Receiver<'_> {
    async fn left_by_tokens(
        &mut self,
        link: &mut Link<'_>,
        settings: Settings,
        all: Place,
    ) -> Result<Vec<Task>, Fault> {
        let mut places = vec![all];
        for pass in settings.token_passes() {
            places =
                tokens::receive(link, pass, (&self.draft.old, &mut self.draft.new), places, &mut self.budget).await?;
        }
        let (settings, mut tasks) = (&self.draft.settings, Vec::new());
        for place in places {
            let request = settings.request_after_tokens(place.ranges.map(Range::len));
            let piece = Piece::new(settings, place.ranges.new.clone(), request);
            piece.write_request(&piece.request, &mut link.out);
            tasks.push(Task::new(piece, place, 0));
        }
        if !tasks.is_empty() {
            link.exchange().await?;
        }
        Ok(tasks)
    }

    fn answer(&self, link: &mut Link, mut task: Task, outcome: Outcome, tasks: &mut Vec<Task>) {
        let affordable = |request| if self.budget.is_spent { Request::Whole } else { request };
        match outcome {
            Outcome::Settled => task.piece.write_verdict(&Verdict::Settled, &mut link.out),
            Outcome::Again(request) => {
                let request = affordable(request);
                task.piece.write_verdict(&Verdict::Again(request.clone()), &mut link.out);
                task.piece.ask(&self.draft.settings, request);
                tasks.push(task);
            }
            Outcome::Split(mut halves) => {
                halves.iter_mut().for_each(|half| half.piece.request = affordable(half.piece.request.clone()));
                let requests = halves.each_ref().map(|half| half.piece.request.clone());
                task.piece.write_verdict(&Verdict::Split(requests), &mut link.out);
                tasks.extend(*halves);
            }
        }
    }

    fn work_on(&mut self, link: &mut Link, task: &mut Task) -> Result<Outcome, Fault> {
        let settings = self.draft.settings;
        let is_settled = match task.piece.request.clone() {
            Request::Hash => {
                let sketch = link.input.bits(settings.hash_bits)?;
                self.draft.verify(link, &task.place, sketch)?
            }
            Request::Syndrome => {
                let syndrome = Syndrome::read(settings.symbol, task.piece.range.len(), &mut link.input)?;
                let sketch = link.input.bits(settings.hash_bits)?;
                self.draft.decode(link, &task.place, syndrome, sketch)?
            }
            Request::BurstSyndromes(burst) => match self.locate_burst(link, task, burst)? {
                Some(rows) => return Ok(Outcome::Again(Request::BurstRows(burst, rows))),
                None => false,
            },
            Request::BurstRows(burst, rows) => self.undo_burst(link, task, burst, &rows)?,
            _ => match self.align(link, task)? {
                Some(outcome) => return Ok(outcome),
                None => false,
            },
        };
        let next = settings.splitting_request(task.lengths(), task.piece.anchors_asked);
        Ok(if is_settled { Outcome::Settled } else { Outcome::Again(next) })
    }

    /// `None` if the anchor is not there.
    fn align(&mut self, link: &mut Link, task: &Task) -> Result<Option<Outcome>, Fault> {
        self.draft.read(link, task.piece.unsent.clone())?;
        let (Draft { settings, old, new }, piece) = (&self.draft, &task.piece);
        let (held, symbols) = (&old[task.place.ranges.old.clone()], &new[piece.anchor.clone()]);
        // Where it would be if all the edits were after it, before it, or spread evenly.
        let from_start = piece.anchor.start - piece.range.start;
        let from_end = held.len().saturating_sub(piece.range.end - piece.anchor.start);
        let expected = [from_start, from_end, from_start.midpoint(from_end)];
        // The paper's window suits scattered edits. Each miss widens it, for long ones.
        let reach = held.len().isqrt().saturating_mul(8usize.saturating_pow(piece.anchors_asked as u32 - 1));
        let reach = reach.saturating_mul(settings.symbol.width());
        let window = from_start.min(from_end).saturating_sub(reach)
            ..held.len().min(from_start.max(from_end).saturating_add(reach));
        let report = |kind: &dyn Fn() -> Kind| link.report(|| self.draft.event(&task.place, kind()));
        // Text repeats itself, and carries little more than a bit in each byte.
        let can_grow = settings.symbol == Symbol::Byte
            && symbols.len() < LONGEST_ANCHOR * settings.anchor_symbols()
            && piece.anchor.end < piece.range.end;
        let offset = task.place.ranges.old.start;
        // Eight bits are found in every block.
        self.sieve.count_search(old, if settings.symbol == Symbol::Byte { window.len() } else { 0 });
        let parts = self.sieve.possible(symbols, offset + window.start..offset + window.end);
        let is_far = |at: usize| expected.iter().all(|&place| symbols.len() < 3 * width_below(at.abs_diff(place)) / 2);
        let trusted = match anchor::occurrences(&old[..task.place.ranges.old.end], symbols, parts) {
            Occurrences::None => {
                report(&|| Kind::AnchorMissed { anchor: piece.anchor.clone(), searched: window.len() })?;
                return Ok(None);
            }
            Occurrences::One(at) => Some(at - offset).filter(|&at| !(can_grow && is_far(at))),
            Occurrences::Several if can_grow => None,
            Occurrences::Several => anchor::nearest(held, symbols, &window, &expected),
        };
        let Some(found) = trusted else {
            report(&|| Kind::AnchorDoubted { anchor: piece.anchor.clone() })?;
            return Ok(Some(Outcome::Again(Request::LongerAnchor)));
        };
        let start = offset + found;
        let anchor = Sides { old: start..start + symbols.len(), new: piece.anchor.clone() };
        report(&|| Kind::Split(anchor.clone().into()))?;
        let [before, after] = piece.halves();
        let halves = [
            Sides { old: task.place.ranges.old.start..anchor.old.start, new: before },
            Sides { old: anchor.old.end..task.place.ranges.old.end, new: after },
        ];
        Ok(Some(Outcome::Split(Box::new(halves.map(|ranges| self.half(task, ranges))))))
    }

    fn half(&self, parent: &Task, ranges: Sides<Range<usize>>) -> Task {
        let (settings, lengths, before) = (&self.draft.settings, ranges.map(Range::len), parent.lengths());
        let steady = if lengths.new + before.old == before.new + lengths.old { parent.steady + 1 } else { 0 };
        let piece = Piece::new(settings, ranges.new.clone(), settings.first_request(lengths, steady));
        Task::new(piece, Place { ranges, depth: parent.place.depth + 1 }, steady)
    }

    fn locate_burst(&mut self, link: &mut Link, task: &mut Task, burst: Burst) -> Result<Option<Range<usize>>, Fault> {
        let held = &self.draft.old[task.place.ranges.old.clone()];
        // In long runs the rows are vague, and would cost more than the piece is worth.
        let is_vague = |rows: &Range<usize>| rows.len() > 24 || rows.len() * burst.length > task.piece.range.len();
        let location = burst.locate(self.draft.settings.symbol, held, &mut link.input)?.unless(is_vague);
        link.report(|| self.draft.event(&task.place, location.to_kind()))?;
        (task.steady, task.edges) = (0, location.edges);
        Ok(location.rows)
    }

    fn undo_burst(&mut self, link: &mut Link, task: &Task, burst: Burst, rows: &Range<usize>) -> Result<bool, Fault> {
        let (settings, ranges) = (self.draft.settings, &task.place.ranges);
        let held = &self.draft.old[ranges.old.clone()];
        let rebuilt = burst.read_rows(settings.symbol, held, (rows, &task.edges), &mut link.input)?;
        let (prefix, suffix) = (common_prefix(held, &rebuilt), common_suffix(held, &rebuilt));
        let (start, shorter) =
            if burst.restores { (ranges.new.start, held.len()) } else { (ranges.old.start, rebuilt.len()) };
        let run = start + prefix.min(shorter - suffix)..start + prefix.max(shorter - suffix) + burst.length;
        let agrees = self.draft.accept(&ranges.new, &rebuilt, link.input.bits(settings.hash_bits)?);
        link.report(|| self.draft.event(&task.place, Kind::Burst { run: agrees.then(|| run.clone()) }))?;
        Ok(agrees)
    }
}
