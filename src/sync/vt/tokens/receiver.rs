//! The receiver's pass over lines or words. Every length in the new file comes from the sender, so a hash that
//! agrees by chance spoils only the draft, which the digest then shows.

use std::ops::Range;

use super::Tokens;
use super::request::Request;
use crate::base::{Side, Sides, common_prefix, common_suffix};
use crate::sync::link::Link;
use crate::sync::vt::budget::Budget;
use crate::sync::vt::burst::{Burst, Edges};
use crate::sync::vt::code::{Syndrome, decode};
use crate::sync::vt::draft::Place;

use crate::sync::vt::{Settings, Symbol};
use crate::sync::{Decoding, Event, Fault, Kind, WholeReason};

/// A piece this short may be split no further, so a burst is tried at once.
const FEW_TOKENS: usize = 16;
/// In long runs of like tokens the rows of a burst are vague, and would cost more than they are worth.
const MOST_ROWS: usize = 8;

const MOST_ANCHORS: usize = 32;

struct Task {
    /// In bytes.
    place: Place,
    /// The indices of the old piece's tokens, and the number of the new one's.
    held: Range<usize>,
    count: usize,
    request: Request,
    anchors_asked: usize,
    /// Where in the new file its anchors missed, also before it was split off. The sender does not try those again.
    missed: Vec<usize>,
    /// The splits that its difference in length has outlasted.
    steady: usize,
    edges: Edges,
    guess: Option<Guess>,
}

/// A decoded edit that waits for its hash.
struct Guess {
    /// The places in the shorter piece at which the edit gives the same symbols. The last is tried.
    places: Range<usize>,
    /// `None` for a burst.
    decoding: Option<Decoding>,
    is_second: bool,
}

impl Task {
    fn new(place: Place, held: Range<usize>, count: usize) -> Task {
        let (request, edges, missed) = (Request::Settled, Edges::default(), Vec::new());
        Task { place, held, count, request, anchors_asked: 0, missed, steady: 0, edges, guess: None }
    }

    fn counts(&self) -> Sides<usize> {
        Sides { old: self.held.len(), new: self.count }
    }

    fn lengths(&self) -> Sides<usize> {
        self.place.ranges.map(Range::len)
    }

    fn burst(&self) -> Burst {
        Burst::between(self.counts())
    }
}

struct Receiver<'a> {
    settings: Settings,
    old: Tokens<'a>,
    new: &'a mut [u8],
    budget: &'a mut Budget,
    open: Vec<Task>,
    left: Vec<Place>,
}

/// Fills in what it can of `new`, and returns the places that are left for finer symbols.
pub(in crate::sync::vt) async fn receive(
    link: &mut Link<'_>,
    settings: Settings,
    (old, new): (&[u8], &mut [u8]),
    places: Vec<Place>,
    budget: &mut Budget,
) -> Result<Vec<Place>, Fault> {
    let mut receiver = Receiver { settings, old: Tokens::new(old), new, budget, open: Vec::new(), left: Vec::new() };
    link.progress.begin(if settings.symbol == Symbol::Line { "splitting by lines" } else { "splitting by words" });
    for place in places {
        let held = receiver.old.add(settings.symbol, place.ranges.old.clone())?;
        let count = link.input.below(place.ranges.new.len() + 1)?;
        receiver.start(link, Task::new(place, held, count))?;
    }
    while link.out.bit_count() > 0 {
        link.exchange().await?;
        let tasks = std::mem::take(&mut receiver.open);
        let places = tasks.iter().map(|task| &task.place).chain(&receiver.left);
        receiver.budget.review(link, places.map(|place| place.ranges.new.len()).sum(), tasks.len())?;
        for task in tasks {
            link.progress.check()?;
            receiver.work_on(link, task)?;
        }
    }
    Ok(receiver.left)
}

impl Receiver<'_> {
    fn report(&self, link: &Link, task: &Task, kind: impl Fn() -> Kind) -> Result<(), Fault> {
        Ok(link.report(|| Event {
            focus: task.place.ranges.map(|range| Some(range.clone())),
            symbol: self.settings.symbol,
            tokens: task.counts().map(|&count| count as u32),
            ..Event::from(kind()).on_level(task.place.depth)
        })?)
    }

    fn start(&mut self, link: &mut Link, task: Task) -> Result<(), Fault> {
        let (lengths, burst, shorter) = (task.lengths(), task.burst(), task.held.len().min(task.count));
        let grown =
            if burst.restores { lengths.new.checked_sub(lengths.old) } else { lengths.old.checked_sub(lengths.new) };
        let is_due = |patience| task.steady >= patience || shorter <= FEW_TOKENS;
        let request = match burst.length {
            _ if shorter == 0 || lengths.new == 0 => Request::Whole,
            0 if lengths.old == lengths.new => Request::Hash,
            // The bytes rule out one pure insertion or deletion.
            _ if burst.length == 0 || grown.is_none_or(|grown| grown < burst.length) => self.splitting_request(&task),
            1 => Request::Syndrome,
            _ if self.settings.burst_patience.is_some_and(is_due) && self.pays(&task) => Request::BurstSyndromes(burst),
            _ => self.splitting_request(&task),
        };
        self.ask(link, task, request)
    }

    /// A burst costs a row or two of hashes, and at best saves the shorter piece. Lines are so long that it always may.
    fn pays(&self, task: &Task) -> bool {
        self.settings.symbol == Symbol::Line || task.burst().length <= task.lengths().old.min(task.lengths().new)
    }

    fn splitting_request(&self, task: &Task) -> Request {
        let (lengths, counts) = (task.lengths(), task.counts());
        let anchor_bits = 2 * self.settings.token_anchor_bits(task.count);
        // Words are short, so most of their anchors save little.
        let stake =
            if self.settings.symbol == Symbol::Word { 3 + 3 * task.anchors_asked } else { 1 + task.anchors_asked / 2 };
        let is_worth_it = 8 * lengths.old.min(lengths.new) >= stake * anchor_bits;
        let may_be_one_byte =
            self.settings.refines && counts.old == counts.new && lengths.old.abs_diff(lengths.new) == 1;
        let leaves_to_bytes = self.settings.symbol == Symbol::Word && may_be_one_byte;
        let has_untried =
            task.anchors_asked < MOST_ANCHORS && task.missed.len() < task.count && counts.old + counts.new > 2;
        match is_worth_it && has_untried && !leaves_to_bytes {
            true => Request::Anchor,
            false if self.settings.refines => Request::Refine,
            false => Request::Whole,
        }
    }

    fn ask(&mut self, link: &mut Link, mut task: Task, request: Request) -> Result<(), Fault> {
        let is_search = !matches!(request, Request::Settled | Request::Inserted);
        task.request = if self.budget.is_spent && is_search { Request::Whole } else { request };
        task.request.write(task.count, &mut link.out);
        task.anchors_asked += usize::from(task.request == Request::Anchor);
        match task.request {
            Request::Settled => {}
            Request::Refine => {
                self.report(link, &task, || Kind::Refined)?;
                self.left.push(Place { depth: task.place.depth + 1, ..task.place });
            }
            _ => self.open.push(task),
        }
        Ok(())
    }

    fn work_on(&mut self, link: &mut Link, mut task: Task) -> Result<(), Fault> {
        let (symbol, held) = (self.settings.symbol, &self.old.values[task.held.clone()]);
        let next = match task.request.clone() {
            Request::Whole => return self.read_whole(link, &task),
            Request::Inserted => return self.read_inserted(link, &task),
            Request::Anchor => match self.find_anchor(link, &mut task)? {
                Some(anchor) => return self.split(link, &task, anchor),
                None => None,
            },
            Request::Syndrome => {
                let syndrome = Syndrome::read(symbol, task.count, &mut link.input)?;
                let (working, indel) = decode(symbol, held, task.burst().restores, syndrome);
                let decoding = Decoding::new(working, indel.as_ref().map(|indel| (indel.symbol, indel.run.start)));
                if indel.is_none() {
                    self.report(link, &task, || Kind::Decoded(decoding.clone().into()))?;
                }
                indel.map(|indel| guess(&mut task, indel.run, Some(decoding)))
            }
            Request::BurstSyndromes(burst) => {
                let location = burst.locate(symbol, held, &mut link.input)?.unless(|rows| rows.len() > MOST_ROWS);
                self.report(link, &task, || location.to_kind())?;
                (task.steady, task.edges) = (0, location.edges);
                location.rows.map(|rows| Request::BurstRows(burst, rows))
            }
            Request::BurstRows(burst, rows) => {
                let rebuilt = burst.read_rows(symbol, held, (&rows, &task.edges), &mut link.input)?;
                let shorter = held.len().min(task.count);
                let places = shorter - common_suffix(held, &rebuilt)..common_prefix(held, &rebuilt) + 1;
                if places.is_empty() {
                    self.report(link, &task, || Kind::Burst { run: None })?;
                }
                (!places.is_empty()).then(|| guess(&mut task, places, None))
            }
            _ => self.check(link, &task)?.or_else(|| second_guess(&mut task)),
        };
        let next = next.unwrap_or_else(|| self.splitting_request(&task));
        self.ask(link, task, next)
    }

    /// Reads the hash of the piece, without any tokens that seem inserted. `None` if it differs.
    fn check(&mut self, link: &mut Link, task: &Task) -> Result<Option<Request>, Fault> {
        let (Burst { length, restores }, new, lengths) = (task.burst(), &task.place.ranges.new, task.lengths());
        let inserted = if restores { link.input.below(lengths.new + 1)? } else { 0 };
        let at = task.guess.as_ref().map_or(0, |guess| guess.places.end - 1);
        let kept = self.old.around(&task.held, &(at..at + if restores { 0 } else { length }));
        let hash = match restores {
            true => self.settings.token_check(new, kept),
            false => self.settings.token_check(new, [&kept.concat(), &[]]),
        };
        let agrees = link.input.bits(self.settings.hash_bits)? == hash
            && kept[0].len() + inserted + kept[1].len() == lengths.new;
        if agrees {
            self.new[new.start..][..kept[0].len()].copy_from_slice(kept[0]);
            self.new[new.end - kept[1].len()..new.end].copy_from_slice(kept[1]);
            self.budget.kept += lengths.new - inserted;
        }
        self.report(link, task, || match &task.guess {
            Some(guess) => self.verdict(task, guess, agrees),
            None => Kind::Checked { agrees, distance: None },
        })?;
        Ok(agrees.then_some(if restores { Request::Inserted } else { Request::Settled }))
    }

    fn verdict(&self, task: &Task, guess: &Guess, agrees: bool) -> Kind {
        let Burst { length, restores } = task.burst();
        let last = guess.places.end - 1 + if restores { 0 } else { length };
        let [before, after] = self.old.around(&task.held, &(guess.places.start..last));
        let longer = &task.place.ranges[if restores { Side::New } else { Side::Old }];
        let run = longer.start + before.len()..longer.end - after.len();
        match guess.decoding.clone() {
            Some(decoding) => Kind::Decoded(decoding.judged(run, agrees).into()),
            None => Kind::Burst { run: agrees.then_some(run) },
        }
    }

    fn read_inserted(&mut self, link: &mut Link, task: &Task) -> Result<(), Fault> {
        let at = task.guess.as_ref().map_or(0, |guess| guess.places.end - 1);
        let ([before, after], new) = (self.old.around(&task.held, &(at..at)), &task.place.ranges.new);
        self.read(link, new.start + before.len()..new.end - after.len())
    }

    fn read_whole(&mut self, link: &mut Link, task: &Task) -> Result<(), Fault> {
        self.read(link, task.place.ranges.new.clone())?;
        if task.lengths() == Sides::default() {
            return Ok(());
        }
        self.report(link, task, || {
            Kind::Whole(WholeReason::of(task.lengths(), self.budget.is_spent, task.anchors_asked))
        })
    }

    fn read(&mut self, link: &mut Link, range: Range<usize>) -> Result<(), Fault> {
        let bytes = link.input.symbols(range.len(), 8)?;
        self.new[range].copy_from_slice(&bytes);
        Ok(())
    }

    fn find_anchor(&self, link: &mut Link, task: &mut Task) -> Result<Option<Anchor>, Fault> {
        let (piece, held, input) = (&task.place.ranges.new, task.held.len(), &mut link.input);
        let index = input.below(task.count)?;
        let count = 1 + input.number(task.count - index - 1)?;
        let start = piece.start + input.below(piece.len())?;
        let bytes = start..start + 1 + input.number(piece.end - start - 1)?;
        let hash = input.bits(self.settings.token_anchor_bits(task.count))?;
        // Where it would be if all the edits were after it, or before it. Each miss widens the search beyond both.
        let expected = [index, held.saturating_sub(task.count - index)];
        let reach = (held.isqrt() + FEW_TOKENS).saturating_mul(8usize.saturating_pow(task.anchors_asked as u32 - 1));
        let window = expected[0].min(expected[1]).saturating_sub(reach)
            ..expected[0].max(expected[1]).saturating_add(reach).min((held + 1).saturating_sub(count));
        let fits = |&at: &usize| {
            let text = self.old.bytes(task.held.start + at..task.held.start + at + count);
            text.len() == bytes.len() && self.settings.token_anchor(task.count, text) == hash
        };
        let distance = |at: &usize| at.abs_diff(expected[0]).min(at.abs_diff(expected[1]));
        let places: Vec<usize> = window.clone().filter(fits).collect();
        let found = places.iter().copied().min_by_key(distance).filter(|at| places.len() == 1 || distance(at) == 0);
        if found.is_none() {
            task.missed.push(start);
            self.report(link, task, || match places.len() {
                0 => Kind::AnchorMissed { anchor: bytes.clone(), searched: window.len() },
                _ => Kind::AnchorDoubted { anchor: bytes.clone() },
            })?;
        }
        Ok(found.map(|at| Anchor { starts: Sides { old: at, new: index }, count, bytes }))
    }

    fn split(&mut self, link: &mut Link, task: &Task, Anchor { starts, count, bytes }: Anchor) -> Result<(), Fault> {
        let tokens = task.held.start + starts.old..task.held.start + starts.old + count;
        let anchor = Sides { old: self.old.place(tokens.clone()), new: bytes };
        self.new[anchor.new.clone()].copy_from_slice(self.old.bytes(tokens.clone()));
        self.budget.kept += anchor.new.len();
        self.report(link, task, || Kind::Split(anchor.clone().into()))?;
        Request::Split.write(task.count, &mut link.out);
        let whole = &task.place.ranges;
        let halves = [
            (Sides::from_fn(|side| whole[side].start..anchor[side].start), task.held.start..tokens.start, starts.new),
            (
                Sides::from_fn(|side| anchor[side].end..whole[side].end),
                tokens.end..task.held.end,
                task.count - starts.new - count,
            ),
        ];
        halves.into_iter().try_for_each(|(ranges, held, count)| {
            let steady = if count + task.held.len() == task.count + held.len() { task.steady + 1 } else { 0 };
            let missed = task.missed.iter().copied().filter(|at| ranges.new.contains(at)).collect();
            self.start(
                link,
                Task { steady, missed, ..Task::new(Place { ranges, depth: task.place.depth + 1 }, held, count) },
            )
        })
    }
}

struct Anchor {
    /// In tokens, from the start of each piece.
    starts: Sides<usize>,
    count: usize,
    /// In the new file.
    bytes: Range<usize>,
}

/// Returns the request for the hash that decides.
fn guess(task: &mut Task, places: Range<usize>, decoding: Option<Decoding>) -> Request {
    let (at, Burst { length, restores }) = (places.end - 1, task.burst());
    task.guess = Some(Guess { places, decoding, is_second: false });
    if restores { Request::Confirm(at..at + length) } else { Request::Hash }
}

/// Two different tokens have the same symbol once in 256 times, which makes a run seem one place longer than it is.
fn second_guess(task: &mut Task) -> Option<Request> {
    let Guess { places, decoding, .. } =
        task.guess.take().filter(|guess| guess.places.len() > 1 && !guess.is_second)?;
    let request = guess(task, places.start..places.end - 1, decoding);
    task.guess.as_mut()?.is_second = true;
    Some(request)
}
