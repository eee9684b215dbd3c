//! Codes the literals and matches that any LZ77 compressor chose, given the bytes that they spell.
//!
//! The old stream is the best model of its own compressor, so the first guess is what it has at the same place.
//! Where that fails, the match is named among those that a search finds, which takes a few bits.

mod chance;
mod finder;
mod guide;

use std::ops::Range;

pub(super) use chance::Chance;
use chance::Number;
use finder::{Candidate, Finder, LONG};
pub(super) use guide::Match;
use guide::{Cursor, Precedent};
pub(crate) use guide::{Guide, OldStream};

use crate::base::arithmetic::BitCoder;
use crate::base::matching;

const SHORTEST: usize = 3;
const LITERAL: Candidate = Candidate { len: 1, distance: 0 };
const LENGTH_CLASSES: usize = 7;
const STREAK_CLASSES: usize = 6;

/// What a format allows of a match.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub longest: usize,
    pub furthest: usize,
}

/// Each is indexed by what is known when its question is asked.
struct Chances {
    is_as_guessed: [[[Chance; STREAK_CLASSES]; LENGTH_CLASSES]; 2],
    is_literal: [[[[Chance; 2]; 2]; 4]; LENGTH_CLASSES],
    has_known_distance: [[[Chance; 3]; 2]; 4],
    is_candidate: [[[[Chance; 2]; 3]; 4]; LENGTH_CLASSES],
    distance: Number,
    goes_on: Chance,
    cut: [Number; 3],
}

pub(super) struct MatchCoder<'a> {
    plain: &'a [u8],
    bounds: Bounds,
    guide: &'a Guide<'a>,
    cursor: Cursor,
    finder: Finder<'a>,
    /// Those at the current place, and those at the place after the last search.
    candidates: Vec<Candidate>,
    ahead: (usize, Vec<Candidate>),
    chances: Box<Chances>,
    /// How many guesses in a row were right.
    streak: usize,
    was_literal: bool,
    recent_distances: [usize; 3],
}

fn length_class(len: usize) -> usize {
    [3, 4, 5, 7, 12, 32].into_iter().filter(|&least| len >= least).count()
}

impl<'a> MatchCoder<'a> {
    pub(super) fn new(plain: &'a [u8], bounds: Bounds, guide: &'a Guide<'a>) -> MatchCoder<'a> {
        let chances = Chances {
            is_as_guessed: [[[60, 75, 85, 93, 97, 99].map(Chance::percent); LENGTH_CLASSES]; 2],
            is_literal: [98, 50, 25, 15, 15, 15, 15].map(|percent| [[[Chance::percent(percent); 2]; 2]; 4]),
            has_known_distance: [[[Chance::percent(20); 3]; 2]; 4],
            is_candidate: [[[[Chance::percent(5), Chance::percent(80)]; 3]; 4]; LENGTH_CLASSES],
            distance: Number::NEW,
            goes_on: Chance::EVEN,
            cut: [Number::NEW; 3],
        };
        MatchCoder {
            plain,
            bounds,
            guide,
            cursor: Cursor::default(),
            finder: Finder::new(plain, bounds.furthest),
            candidates: Vec::new(),
            ahead: (usize::MAX, Vec::new()),
            chances: chances.into(),
            streak: 8,
            was_literal: true,
            recent_distances: [0; 3],
        }
    }

    /// The matches of the next block. An encoder gives them, and a decoder gives none.
    pub(super) fn code(
        &mut self,
        coder: &mut impl BitCoder,
        block: Range<usize>,
        given: &[Match],
    ) -> Option<Vec<Match>> {
        let (mut at, mut matches) = (block.start, Vec::new());
        self.plain.get(block.clone())?;
        while at < block.end {
            let next = given.get(matches.len()).filter(|next| next.at as usize == at);
            let given =
                next.map_or(LITERAL, |next| Candidate { len: next.len as usize, distance: next.distance as usize });
            let Candidate { len, distance } =
                self.code_token(coder, at..block.end.min(at + self.bounds.longest), given)?;
            self.was_literal = distance == 0;
            if !self.was_literal {
                matches.push(Match { at: at as u32, len: len as u32, distance: distance as u32 });
                let age = self.recent_distances.iter().position(|&recent| recent == distance).unwrap_or(2);
                self.recent_distances.copy_within(..age, 1);
                self.recent_distances[0] = distance;
            }
            at += len;
        }
        Some(matches)
    }

    /// How far a match at this distance could go within `room`.
    fn reach(&self, room: Range<usize>, distance: usize) -> usize {
        let is_allowed = (1..=self.bounds.furthest.min(room.start)).contains(&distance);
        if is_allowed { matching(&self.plain[room.start - distance..], &self.plain[room]) } else { 0 }
    }

    /// Also tells whether it is just as the old stream has it.
    fn guess(&mut self, room: Range<usize>) -> Option<(Candidate, bool)> {
        let Precedent::Match { len, distance, is_whole } = self.guide.precedent(room.start, &mut self.cursor)? else {
            return Some((LITERAL, true));
        };
        // The rest of a long match is offered again at each byte, and measuring it each time would be quadratic.
        let wanted = if is_whole { len } else { len.min(LONG) };
        let reach = self.reach(room.start..room.end.min(room.start + wanted), distance);
        (reach >= SHORTEST).then_some((Candidate { len: reach, distance }, is_whole && reach == len))
    }

    fn code_token(&mut self, coder: &mut impl BitCoder, room: Range<usize>, given: Candidate) -> Option<Candidate> {
        let guess = self.guess(room.clone());
        if let Some((guess, is_whole)) = guess {
            let streak = [1, 2, 6, 24, 200].into_iter().filter(|&least| self.streak >= least).count();
            let chance = &mut self.chances.is_as_guessed[usize::from(is_whole)][length_class(guess.len)][streak];
            if chance.code(coder, given == guess) {
                self.streak += 1;
                return Some(guess);
            }
            self.streak = 0;
        }
        let guess = guess.map(|guess| guess.0);
        if self.ahead.0 == room.start {
            std::mem::swap(&mut self.candidates, &mut self.ahead.1);
        } else {
            self.finder.find(room.start, room.end, &mut self.candidates);
        }
        let longest = self.candidates.first().map_or(0, |first| first.len);
        if guess != Some(LITERAL) {
            let rival = if longest > 0 { self.longest_after(room.clone()) } else { 0 };
            let lead = (rival + 1).saturating_sub(longest).min(3);
            let chances = &mut self.chances.is_literal[length_class(longest)][lead];
            if chances[usize::from(guess.is_some())][usize::from(self.was_literal)].code(coder, given == LITERAL) {
                return Some(LITERAL);
            }
        }
        let guess = guess.unwrap_or(LITERAL);
        let distance = self.code_distance(coder, room.clone(), guess.distance, given.distance);
        let is_longest = self.reach(room.start..room.end.min(room.start + longest), distance) == longest;
        let kind = if distance == guess.distance { 2 } else { usize::from(is_longest) };
        Some(Candidate { len: self.code_length(coder, room, distance, kind, given.len)?, distance })
    }

    /// A compressor often passes over a match for a longer one that starts a byte later.
    fn longest_after(&mut self, room: Range<usize>) -> usize {
        self.ahead.0 = room.start + 1;
        self.finder.find(self.ahead.0, room.end, &mut self.ahead.1);
        self.ahead.1.first().map_or(0, |first| first.len)
    }

    fn code_distance(&mut self, coder: &mut impl BitCoder, room: Range<usize>, guessed: usize, given: usize) -> usize {
        let (longest, [first, second, third]) = (self.candidates.first().map_or(0, |it| it.len), self.recent_distances);
        let known = [guessed, first, second, third];
        for (index, &distance) in known.iter().enumerate().filter(|(index, it)| !known[..*index].contains(it)) {
            let reach = self.reach(room.start..room.end.min(room.start + LONG), distance);
            let chances = &mut self.chances.has_known_distance[index][usize::from(self.was_literal)];
            let shortfall = usize::from(reach < longest) + usize::from(reach + 3 < longest);
            if reach >= SHORTEST && chances[shortfall].code(coder, given == distance) {
                return distance;
            }
        }
        let mut nearest = usize::MAX;
        for (class, alike) in self.candidates.chunk_by(|a, b| a.len == b.len).enumerate() {
            for (rank, &Candidate { len, distance }) in alike.iter().enumerate() {
                let chances = &mut self.chances.is_candidate[length_class(len)][class.min(3)][rank.min(2)];
                if !known.contains(&distance) && chances[usize::from(distance < nearest)].code(coder, given == distance)
                {
                    return distance;
                }
                nearest = nearest.min(distance);
            }
        }
        self.chances.distance.code(coder, given)
    }

    /// By how much it stops short of where it could go.
    fn code_length(
        &mut self,
        coder: &mut impl BitCoder,
        room: Range<usize>,
        distance: usize,
        kind: usize,
        given: usize,
    ) -> Option<usize> {
        let step =
            |len: usize, this: &Self| this.reach(room.start + len..room.end.min(room.start + len + LONG), distance);
        let mut reach = step(0, self);
        while reach > 0 && reach % LONG == 0 {
            let more = step(reach, self);
            if more == 0 || !self.chances.goes_on.code(coder, given > reach) {
                break;
            }
            reach += more;
        }
        reach
            .checked_sub(self.chances.cut[kind].code(coder, reach.saturating_sub(given)))
            .filter(|&len| len >= SHORTEST)
    }
}
