//! The second pass: finds the cheapest way through a piece of the new file.
//!
//! A few diagonals are followed at once, each with the price of the best path that ends on it, and
//! so is a path that ends in an add. Wherever the cheapest of them stops matching, new diagonals are
//! looked up. Each may take over from any recent point, so it reaches back across mismatches and
//! across earlier choices. Exact runs are crossed in one step.

use std::ops::Range;

use super::prices::{Candidate, Earlier, Prices};
use super::search::{Search, is_rough};
use super::{Diagonal, Effort, command_on};
use crate::base::{Sides, common_suffix, matching};
use crate::delta::{Command, PricedMatch};

const MOST_TRACKS: usize = 8;
const RECENT: usize = 8;
/// Comparisons look no further at a time, which bounds the work on candidates that are then dropped.
const LOOKAHEAD: usize = 2048;
/// A new diagonal may take over from at most this far back.
const LOOKBACK: usize = 4096;
/// Looking back may compare this many bytes for each byte parsed.
const ALLOWANCE: isize = 48;
/// The step grows by one for so many bytes without a match.
const PATIENCE: usize = 4096;
/// On a diagonal that is cheap to name, a match may be this short.
const SHORTEST_RESUMPTION: usize = 3;

#[derive(Default)]
pub(super) struct Parse {
    pub commands: Vec<Command>,
    /// Every candidate that was followed, in order. Kept only for an observer.
    pub priced_matches: Vec<PricedMatch>,
}

#[derive(Clone, Copy)]
struct Path {
    cost: u32,
    /// The arrival at which its last command starts.
    parent: u32,
    /// `None` for an add.
    diagonal: Option<Diagonal>,
}

/// The cheapest path up to an offset.
#[derive(Clone, Copy)]
struct Arrival {
    at: usize,
    path: Path,
}

#[derive(Clone, Copy)]
struct Track {
    diagonal: Diagonal,
    cost: u32,
    parent: u32,
    /// It matches exactly from the current offset to here.
    agrees_until: usize,
    /// The offset after its last mismatch.
    missed_until: usize,
}

pub(super) struct Parser<'a> {
    search: &'a Search<'a>,
    files: Sides<&'a [u8]>,
    prices: Prices,
    piece: Range<usize>,
    at: usize,
    arrivals: Vec<Arrival>,
    tracks: Vec<Track>,
    adding: Path,
    /// Diagonals that were the cheapest at some time, the latest first.
    recent: [Diagonal; RECENT],
    allowance: isize,
    priced_matches: Option<Vec<PricedMatch>>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(search: &'a Search<'a>, prices: Prices, piece: Range<usize>, keeps_prices: bool) -> Parser<'a> {
        let (files, start) = (search.files, Path { cost: 0, parent: 0, diagonal: None });
        let mut recent = [Diagonal::between(0, 0, false); RECENT];
        recent[0] = search.hints(piece.start.saturating_sub(1)).next().unwrap_or(recent[0]);
        recent[1] = Diagonal::between(files.new.len(), files.old.len(), false);
        Parser {
            search,
            files,
            prices,
            at: piece.start,
            arrivals: vec![Arrival { at: piece.start, path: start }],
            piece,
            tracks: Vec::with_capacity(MOST_TRACKS + 1),
            adding: Path { cost: prices.add, ..start },
            recent,
            allowance: LOOKBACK as isize * ALLOWANCE,
            priced_matches: keeps_prices.then(Vec::new),
        }
    }

    pub(super) fn run(mut self) -> Parse {
        let (mut candidates, mut searched_at) = (Vec::new(), self.piece.start);
        while self.at < self.piece.end {
            let best = self.best().diagonal;
            let leader = self.tracks.iter().find(|track| Some(track.diagonal) == best);
            let mut step = leader.map_or(0, |track| track.agrees_until - self.at);
            if step == 0 {
                step = 1;
                if self.is_worth_a_search() {
                    self.look_around(&mut candidates);
                }
                if !self.tracks.is_empty() {
                    searched_at = self.at;
                }
                // Where nothing has matched for long, fewer offsets are tried. An odd step still meets every stride.
                step |= ((self.at - searched_at) / PATIENCE).min(31);
            }
            self.advance(self.piece.end.min(self.at + step));
        }
        Parse { commands: self.commands(), priced_matches: self.priced_matches.unwrap_or_default() }
    }

    fn best(&self) -> Path {
        self.arrivals[self.arrivals.len() - 1].path
    }

    /// A search is spared where a diagonal already does well, as it does across a changed address.
    fn is_worth_a_search(&self) -> bool {
        let effort = self.search.effort();
        let enough = if effort == Effort::Max { 128 } else { 32 };
        !self.tracks.iter().any(|track| {
            let source = || track.diagonal.file(self.files).get(track.diagonal.source(self.at)..).unwrap_or_default();
            let is_smooth = || !is_rough(source(), &self.files.new[self.at..], effort);
            track.agrees_until - self.at >= enough || (self.prices.mismatch.is_some() && is_smooth())
        })
    }

    fn look_around(&mut self, candidates: &mut Vec<Diagonal>) {
        candidates.clear();
        candidates.extend(self.recent);
        candidates.extend(self.search.hints(self.at));
        if self.at > self.piece.start && self.prices.shortest_repeat < usize::MAX {
            candidates.push(Diagonal { shift: -1, is_repeat: true });
        }
        let known = candidates.len();
        let reading = self.recent.iter().find(|diagonal| !diagonal.is_repeat);
        let expected = reading.map_or(self.at, |diagonal| self.at.saturating_add_signed(diagonal.shift));
        self.search.candidates(self.at, expected, candidates);
        let seed = self.search.settings.seed;
        for (index, &diagonal) in candidates.iter().enumerate() {
            let shortest = match () {
                () if diagonal.is_repeat => self.prices.shortest_repeat,
                () if index < known || self.prices.is_vcdiff() => SHORTEST_RESUMPTION.min(seed),
                () => seed,
            };
            let len = self.agreement(diagonal, self.at);
            if len >= shortest && self.tracks.iter().all(|track| track.diagonal != diagonal) {
                self.consider(diagonal, self.at + len);
            }
        }
    }

    #[inline]
    fn agreement(&self, diagonal: Diagonal, at: usize) -> usize {
        let source = diagonal.file(self.files).get(diagonal.source(at)..).unwrap_or_default();
        matching(source, &self.files.new[at..self.piece.end.min(at + LOOKAHEAD)])
    }

    /// Starts to follow a diagonal, unless another is as cheap and goes as far.
    fn consider(&mut self, diagonal: Diagonal, agrees_until: usize) {
        let (parent, reached) = self.best_start(diagonal);
        let rivals = self.tracks.iter().filter(|track| track.agrees_until >= agrees_until);
        let to_beat = rivals.map(|track| track.cost).min().unwrap_or(u32::MAX);
        if reached + self.prices.least() >= to_beat {
            return;
        }
        let price = self.price(diagonal, parent, agrees_until);
        let cost = reached + price;
        if cost >= to_beat {
            return;
        }
        let start = self.arrivals[parent].at;
        if let Some(priced_matches) = &mut self.priced_matches {
            let command = command_on(Some(diagonal), start..agrees_until, self.files);
            priced_matches.push(PricedMatch { command, bits: price.div_ceil(super::prices::BIT) });
        }
        self.tracks.push(Track { diagonal, cost, parent: parent as u32, agrees_until, missed_until: usize::MAX });
        if self.tracks.len() > MOST_TRACKS {
            let (at, literal) = (self.at, self.prices.literal as usize);
            let outlook = |track: &Track| track.cost as isize - ((track.agrees_until - at) * literal) as isize;
            let worst = (0..self.tracks.len()).max_by_key(|&index| outlook(&self.tracks[index]));
            self.tracks.swap_remove(worst.unwrap_or(0));
        }
    }

    /// The arrival from which a diagonal gets here most cheaply, and that cost without the command's own.
    fn best_start(&mut self, diagonal: Diagonal) -> (usize, u32) {
        let (source, new) = (diagonal.file(self.files), self.files.new);
        let reach = diagonal.source(self.at).min(self.allowance.clamp(0, LOOKBACK as isize) as usize);
        let mut best = (self.arrivals.len() - 1, self.best().cost);
        let (mut at, mut correcting, mut missed_at) = (self.at, 0, usize::MAX);
        'arrivals: for (index, arrival) in self.arrivals.iter().enumerate().rev().skip(1) {
            if self.at - arrival.at > reach {
                break;
            }
            while at > arrival.at {
                at -= 1;
                if source[diagonal.source(at)] != new[at] {
                    let Some(prices) = self.prices.mismatch.filter(|_| !diagonal.is_repeat) else { break 'arrivals };
                    correcting += prices[usize::from(missed_at == at + 1)];
                    missed_at = at;
                    if arrival.path.cost + correcting > best.1 + self.prices.margin() {
                        break 'arrivals;
                    }
                }
            }
            if arrival.path.cost + correcting < best.1 {
                best = (index, arrival.path.cost + correcting);
            }
        }
        self.allowance -= (self.at - at) as isize;
        best
    }

    fn price(&self, diagonal: Diagonal, parent: usize, agrees_until: usize) -> u32 {
        let at = self.arrivals[parent].at;
        let mut earlier = [Earlier { diagonal, at, end: at }; RECENT];
        let (mut count, mut added, mut index) = (0, 0, parent);
        while count < self.prices.memory() {
            let Arrival { at: end, path } = self.arrivals[index];
            let start = self.arrivals[path.parent as usize].at;
            match path.diagonal {
                _ if index == 0 => {
                    let before = self.search.hints(end.saturating_sub(1)).next().filter(|_| end > 0);
                    earlier[count] =
                        Earlier { diagonal: before.unwrap_or(Diagonal::between(0, 0, false)), at: end, end };
                    count += usize::from(!self.prices.is_vcdiff());
                    break;
                }
                Some(diagonal) => (earlier[count], count) = (Earlier { diagonal, at: start, end }, count + 1),
                None if index == parent => added = end - start,
                None => {}
            }
            index = path.parent as usize;
        }
        let (len, old_len) = (agrees_until - at, self.files.old.len());
        self.prices.of(&Candidate { diagonal, at, len, added, earlier: &earlier[..count], old_len })
    }

    /// Takes every path up to `end`, and notes the cheapest.
    fn advance(&mut self, end: usize) {
        let (here, before) = (self.arrivals.len() as u32 - 1, self.best().cost);
        if before + self.prices.add < self.adding.cost {
            self.adding = Path { cost: before + self.prices.add, parent: here, diagonal: None };
        }
        self.adding.cost += (end - self.at) as u32 * self.prices.literal;
        let (mut best, mut index) = (self.adding, 0);
        let ceiling = before + self.prices.margin() + if end - self.at > 1 { 0 } else { 2 * self.prices.literal };
        while index < self.tracks.len() {
            match self.follow(self.tracks[index], end, ceiling) {
                Some(track) => {
                    if track.cost <= best.cost && (track.cost < best.cost || best.diagonal.is_none()) {
                        best = Path { cost: track.cost, parent: track.parent, diagonal: Some(track.diagonal) };
                    }
                    (self.tracks[index], index) = (track, index + 1);
                }
                None => _ = self.tracks.swap_remove(index),
            }
        }
        if let Some(diagonal) = best.diagonal.filter(|&diagonal| diagonal != self.recent[0]) {
            let age = self.recent.iter().position(|&recent| recent == diagonal).unwrap_or(RECENT - 1);
            self.recent.copy_within(..age, 1);
            self.recent[0] = diagonal;
        }
        self.allowance = (self.allowance + (end - self.at) as isize * ALLOWANCE).min(LOOKBACK as isize * ALLOWANCE);
        self.arrivals.push(Arrival { at: end, path: best });
        self.at = end;
    }

    /// `None` if the track cannot get there, or falls too far behind.
    #[inline]
    fn follow(&self, mut track: Track, end: usize, ceiling: u32) -> Option<Track> {
        while track.agrees_until < end {
            let mut at = track.agrees_until;
            let source = *track.diagonal.file(self.files).get(track.diagonal.source(at))?;
            if source != self.files.new[at] {
                let prices = self.prices.mismatch.filter(|_| !track.diagonal.is_repeat)?;
                track.cost += prices[usize::from(track.missed_until == at)];
                at += 1;
                track.missed_until = at;
                if track.cost > ceiling {
                    return None;
                }
            }
            track.agrees_until = at + self.agreement(track.diagonal, at);
        }
        if track.agrees_until == end && track.missed_until != end {
            track.agrees_until += self.agreement(track.diagonal, end);
        }
        Some(track)
    }

    fn commands(&self) -> Vec<Command> {
        let (mut commands, mut index, mut end) = (Vec::new(), self.arrivals.len() - 1, self.at);
        while index > 0 {
            let Path { parent, diagonal, .. } = self.arrivals[index].path;
            index = parent as usize;
            let mut start = self.arrivals[index].at;
            // A long step may have passed over the first bytes of a match.
            let before = self.arrivals[index].path;
            if let Some(diagonal) = diagonal.filter(|_| before.diagonal.is_none()) {
                let added = &self.files.new[self.arrivals[before.parent as usize].at..start];
                start -= common_suffix(&diagonal.file(self.files)[..diagonal.source(start)], added);
            }
            commands.extend((start < end).then(|| command_on(diagonal, start..end, self.files)));
            end = start;
        }
        commands.reverse();
        commands
    }
}
