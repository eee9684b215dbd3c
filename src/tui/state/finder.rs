//! A lens's search results, in the order in which that lens shows them.

use std::ops::Range;
use std::sync::Arc;

use super::context::{Context, Cursor};
use super::pair::{Pair, PairId};
use super::task::Task;
use crate::base::{Progress, Side, Sides, counted, grouped, ranges};
use crate::text::glyph::printable;
use crate::text::search::{self, MOST_MATCHES};
use crate::tui::theme::Role;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Hit {
    /// Its place in the lens, from top to bottom.
    pub rank: usize,
    pub side: Side,
    pub offset: usize,
}

#[derive(Default)]
struct Found {
    ranges: Sides<Vec<Range<usize>>>,
    hits: Vec<Hit>,
}

/// `Key` is whatever the lens's ranking depends on.
pub(crate) struct Finder<Key> {
    task: Task<(String, bool, Key), Found>,
    found: Found,
    current: Option<usize>,
}

impl<Key> Default for Finder<Key> {
    fn default() -> Self {
        Finder { task: Task::default(), found: Found::default(), current: None }
    }
}

impl<Key: PartialEq> Finder<Key> {
    /// `rank` leaves out a match by giving `None`. Returns whether to go to the first match now.
    pub(crate) fn update(
        &mut self,
        key: Key,
        pair: &Arc<Pair>,
        context: &mut Context,
        rank: impl Fn(Side, usize) -> Option<usize> + Send + 'static,
    ) -> bool {
        if !context.is_searching() {
            *self = Finder::default();
            return false;
        }
        let (query, hex, pair) = (context.search.query.clone(), context.shows_hex(), pair.clone());
        let found = self.task.poll((query.clone(), hex, key), &context.events, move |progress| {
            progress.begin("searching");
            let mut found = Found::default();
            for side in Side::BOTH {
                progress.advance(side as usize, 2)?;
                found.ranges[side] = search::find(&pair.documents[side], &query, hex);
                let hit =
                    |range: &Range<usize>| Some(Hit { rank: rank(side, range.start)?, side, offset: range.start });
                found.hits.extend(found.ranges[side].iter().filter_map(hit));
            }
            found.hits.sort_by_key(|hit| hit.rank);
            Ok(found)
        });
        if let Some(found) = found {
            (self.found, self.current) = (found, None);
        }
        self.progress().is_none() && std::mem::take(&mut context.search.wants_jump)
    }

    /// The match after or before the cursor, which is at `rank`. It wraps around.
    pub(crate) fn step(&mut self, rank: Range<usize>, forward: bool, context: &mut Context) -> Option<Hit> {
        let hits = &self.found.hits;
        if self.progress().is_some() {
            context.search.wants_jump = true;
            return None;
        }
        if hits.is_empty() {
            context.warn(format!("no match for {}", printable(&context.search.query)));
            return None;
        }
        let current = self.current.filter(|&index| rank.contains(&hits[index].rank));
        let here = current.unwrap_or_else(|| hits.partition_point(|hit| hit.rank < rank.start));
        let index = if forward { here + usize::from(current.is_some()) } else { here + hits.len() - 1 } % hits.len();
        self.current = Some(index);
        Some(hits[index])
    }

    /// For a lens that ranks the new file's matches by their offsets.
    pub(crate) fn go_to_match_in_new(&mut self, forward: bool, context: &mut Context) {
        if let Some(hit) = self.step(context.cursor.new..context.cursor.new + 1, forward, context) {
            context.cursor = Cursor::in_new(hit.offset);
        }
    }

    pub(crate) fn role_at(&self, side: Side, offset: usize) -> Option<Role> {
        let range = ranges::containing(&self.found.ranges[side], offset, Range::clone)?;
        let current = self.current.map(|index| self.found.hits[index]);
        let is_current = current.is_some_and(|hit| (hit.side, hit.offset) == (side, range.start));
        Some(if is_current { Role::CurrentMatch } else { Role::Match })
    }

    /// Its phrase for the status line, during a search.
    pub(crate) fn status(&self, context: &Context) -> Option<(Role, String)> {
        let total = self.found.hits.len();
        let more = if self.found.ranges.new.len() >= MOST_MATCHES { " or more" } else { "" };
        let phrase = || match self.current {
            Some(index) => format!("match {}/{}{more}", grouped(index + 1), grouped(total)),
            None => counted(total, "match") + more,
        };
        context.is_searching().then(|| (Role::Accent, phrase()))
    }

    pub(crate) fn pause(&mut self) {
        self.task.pause();
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.task.progress()
    }
}

impl Finder<PairId> {
    /// For a lens that searches only the new file. Fresh matches move the cursor to the next one.
    pub(crate) fn follow_in_new(&mut self, pair: &Arc<Pair>, context: &mut Context) {
        if self.update(pair.id(), pair, context, |side, offset| (side == Side::New).then_some(offset)) {
            self.go_to_match_in_new(true, context);
        }
    }
}
