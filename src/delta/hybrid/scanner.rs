//! The first pass: takes each match that the sparse fingerprints find, and follows it both ways for as long as it pays.

use std::ops::Range;

use super::parser::Parse;
use super::prices::{BIT, Candidate, Earlier, Prices};
use super::search::Search;
use super::{Diagonal, command_on};
use crate::base::{Sides, common_suffix, looks_like_text, matching};
use crate::delta::{Command, PricedMatch};

/// The step grows by one for so many bytes without a match. Short matches are worth less in a binary.
const PATIENCE_WITH_TEXT: usize = 128;
const PATIENCE: usize = 12;
const PREFETCHED: usize = 16;
/// What a match on a fresh diagonal must gain beyond its command, since it also loses the place.
const FAR_BITS: usize = 100;
/// A match ends once it has fallen this far behind its best.
const DROP_BITS: isize = 30;
const LEAST_MISMATCH: isize = 24;

/// The diagonals that are tried at every offset, without a fingerprint.
const RECENT: usize = 2;
/// A match may take this many bytes back from earlier ones.
const LOOKBACK: usize = 1024;

struct Scanner<'a> {
    files: Sides<&'a [u8]>,
    prices: Prices,
    piece: Range<usize>,
    /// Without the adds between them.
    matches: Vec<(Diagonal, Range<usize>)>,
}

pub(super) fn scan(search: &Search, prices: Prices, piece: Range<usize>, keeps_prices: bool) -> Parse {
    let files = search.files;
    let mut scanner = Scanner { files, prices, piece: piece.clone(), matches: Vec::new() };
    let mut recent: [Diagonal; RECENT] =
        [(0, 0), (files.new.len(), files.old.len())].map(|(at, from)| Diagonal::between(at, from, false));
    let (mut at, mut prefetched, shortest) = (piece.start, 0, search.settings.seed);
    let patience = if looks_like_text(&files.new[piece.clone()]) { PATIENCE_WITH_TEXT } else { PATIENCE };
    while at < piece.end {
        // Where nothing has matched for long, fewer offsets are tried. An odd step still meets every stride.
        let (wanted, step) = (&files.new[at..piece.end], ((at - scanner.done()) / patience).min(31) | 1);
        if at >= prefetched {
            search.prefetch((0..PREFETCHED).map(|count| at + count * step));
            prefetched = at + PREFETCHED * step;
        }
        let agrees = |diagonal: &Diagonal| {
            let source = files.old.get(diagonal.source(at)..).unwrap_or_default();
            matching(source, &wanted[..wanted.len().min(shortest)]) == shortest
        };
        let found = recent.into_iter().find(agrees).or_else(|| search.fingerprinted(at).filter(agrees));
        match found.and_then(|diagonal| Some((diagonal, scanner.take(diagonal, at, recent.contains(&diagonal))?))) {
            Some((diagonal, end)) => {
                recent = if recent[0] == diagonal { recent } else { [diagonal, recent[0]] };
                at = end;
            }
            None => at += step,
        }
    }
    scanner.finish(keeps_prices)
}

impl Scanner<'_> {
    fn done(&self) -> usize {
        self.matches.last().map_or(self.piece.start, |last| last.1.end)
    }

    /// Returns where the match ends, unless it is not worth a command.
    fn take(&mut self, diagonal: Diagonal, at: usize, is_recent: bool) -> Option<usize> {
        let (old, new, from) = (self.files.old, self.files.new, diagonal.source(at));
        let (ahead, gain) = self.reach(|done| {
            let (source, wanted) = (old.get(from + done..)?, new.get(at + done..self.piece.end)?);
            Some(matching(source, wanted))
        });
        let room = (at - self.done()).min(from);
        let (mut behind, more) = self.reach(|done| {
            Some(common_suffix(&old[..from.checked_sub(done)?], new.get(at - room..at.checked_sub(done)?)?))
        });
        if gain + more < self.prices.least() as usize + if is_recent { 0 } else { FAR_BITS * BIT as usize } {
            return None;
        }
        if at - behind == self.done() {
            let earliest = self.piece.start.max(self.done().saturating_sub(LOOKBACK));
            behind += common_suffix(&old[..from - behind], &new[earliest..at - behind]);
        }
        let mut start = at - behind;
        while self.matches.pop_if(|last| last.1.start >= start).is_some() {}
        self.matches.last_mut().into_iter().for_each(|last| last.1.end = last.1.end.min(start));
        if let Some((_, last)) = self.matches.pop_if(|last| last.0 == diagonal && last.1.end == start) {
            start = last.start;
        }
        self.matches.push((diagonal, start..at + ahead));
        Some(at + ahead)
    }

    /// How far a match gains most over adding, and that gain. `run` gives the equal bytes after so many.
    #[inline]
    fn reach(&self, run: impl Fn(usize) -> Option<usize>) -> (usize, usize) {
        let (literal, mut done, mut gain, mut best) = (self.prices.literal as isize, 0, 0, (0, 0));
        while let Some(run) = run(done) {
            (done, gain) = (done + run, gain + run as isize * literal);
            best = if gain > best.1 { (done, gain) } else { best };
            let Some(prices) = self.prices.mismatch.filter(|_| best.1 - gain < DROP_BITS * BIT as isize) else {
                break;
            };
            // The floor makes a long run of mismatches end the match, even where each costs no more than an add.
            (done, gain) = (done + 1, gain - (prices[usize::from(run == 0)] as isize - literal).max(LEAST_MISMATCH));
        }
        (best.0, best.1 as usize)
    }

    fn finish(self, keeps_prices: bool) -> Parse {
        let (mut parse, mut last) =
            (Parse::default(), Earlier { diagonal: Diagonal::between(0, 0, false), at: 0, end: self.piece.start });
        for (diagonal, Range { start: at, end }) in self.matches {
            let command = command_on(Some(diagonal), at..end, self.files);
            parse.commands.extend((last.end < at).then(|| Command::add(last.end..at)).into_iter().chain([command]));
            if keeps_prices {
                let (len, added, old_len) = (end - at, at - last.end, self.files.old.len());
                let price = self.prices.of(&Candidate { diagonal, at, len, added, earlier: &[last], old_len });
                parse.priced_matches.push(PricedMatch { command, bits: price.div_ceil(BIT) });
            }
            last = Earlier { diagonal, at, end };
        }
        parse.commands.extend((last.end < self.piece.end).then(|| Command::add(last.end..self.piece.end)));
        parse
    }
}
