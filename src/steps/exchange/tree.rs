//! The pieces or chunks of both files, level by level, each with the steps that were about it.

use std::ops::Range;

use rayon::prelude::*;

use crate::base::{Side, Sides, StepNumber, ranges};
use crate::catalog::Family;
use crate::sync::{Event, Kind};

/// What is known of a node. Later ones matter more when several share a cell of the screen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Cut,
    Same,
    Split,
    Differs,
    Sent,
    Removed,
    Inserted,
}

impl Mark {
    pub(super) fn of(event: &Event) -> Mark {
        match &event.kind {
            _ if event.indel().is_some_and(|(side, _)| side == Side::New) => Mark::Inserted,
            _ if event.indel().is_some() => Mark::Removed,
            Kind::Cut(_) => Mark::Cut,
            Kind::Split(_) => Mark::Split,
            Kind::Identical | Kind::Checked { agrees: true, .. } | Kind::Compared { found: true, .. } => Mark::Same,
            Kind::Whole(_) if event.focus.new.as_ref().is_some_and(Range::is_empty) => Mark::Removed,
            Kind::Whole(_) | Kind::Literal => Mark::Sent,
            _ => Mark::Differs,
        }
    }
}

pub(crate) struct Node {
    pub bytes: Range<usize>,
    /// Indices into its level's steps.
    steps: Range<u32>,
}

struct Level {
    nodes: Vec<Node>,
    steps: Vec<u32>,
}

pub(crate) struct Tree(Sides<Vec<Level>>);

/// Other events span several nodes, or none.
fn is_about_a_node(event: &Event, side: Side, family: Family) -> bool {
    match event.kind {
        Kind::Shingle { .. }
        | Kind::FalseAlarm { .. }
        | Kind::Compressed { .. }
        | Kind::Placed
        | Kind::Repaired { .. } => false,
        Kind::Identical | Kind::Whole(_) if family == Family::Chunks => false,
        _ => event.focus[side].is_some() && event.level != Event::ABOVE_ALL_LEVELS,
    }
}

impl Level {
    /// Each step comes with its place, since the events lie too far apart to be looked up while sorting.
    fn new(mut placed: Vec<(Range<usize>, u32)>, bytes_of: impl Fn(u32, &Range<usize>) -> Range<usize>) -> Level {
        placed.sort_by_key(|(place, _)| (place.start, place.end));
        let mut nodes: Vec<Node> = Vec::new();
        for same in placed.chunk_by(|a, b| a.0 == b.0) {
            let (first, (place, step)) = (nodes.last().map_or(0, |node| node.steps.end), &same[0]);
            nodes.push(Node { bytes: bytes_of(*step, place), steps: first..first + same.len() as u32 });
        }
        Level { nodes, steps: placed.iter().map(|(_, step)| *step).collect() }
    }
}

impl Tree {
    pub(super) fn new(events: &[Event], family: Family) -> Tree {
        let (mut placed, mut has_bits) = (Sides::<Vec<Vec<_>>>::default(), false);
        for (step, event) in events.iter().enumerate() {
            has_bits |= event.in_bits();
            for side in Side::BOTH.into_iter().filter(|&side| is_about_a_node(event, side, family)) {
                let (levels, level) = (&mut placed[side], usize::from(event.level));
                levels.resize_with(levels.len().max(level + 1), Vec::new);
                levels[level].push((event.focus[side].clone().unwrap_or_default(), step as u32));
            }
        }
        let bytes_of = |step: u32, place: &Range<usize>| {
            if has_bits { events[step as usize].bytes_of(place) } else { place.clone() }
        };
        let levels = |placed: Vec<_>| placed.into_par_iter().map(|placed| Level::new(placed, bytes_of)).collect();
        Tree(Sides { old: levels(placed.old), new: levels(placed.new) })
    }

    pub(crate) fn depth(&self, side: Side) -> usize {
        self.0[side].len()
    }

    pub(crate) fn nodes(&self, side: Side, level: usize) -> &[Node] {
        self.0[side].get(level).map_or(&[], |level| &level.nodes)
    }

    pub(crate) fn overlapping(&self, side: Side, level: usize, bytes: Range<usize>) -> Range<usize> {
        ranges::indices(self.nodes(side, level), bytes, |node| node.bytes.clone())
    }

    /// The deepest node that holds a byte and has had a step by `until`, as (level, index).
    pub(crate) fn deepest(&self, side: Side, at: usize, until: StepNumber) -> Option<(usize, usize)> {
        let on_level = |level| self.overlapping(side, level, at..at + 1).map(move |index| (level, index));
        (0..self.depth(side))
            .rev()
            .flat_map(on_level)
            .find(|&(level, index)| self.latest(side, level, index, until).is_some())
    }

    pub(super) fn latest(&self, side: Side, level: usize, index: usize, until: StepNumber) -> Option<StepNumber> {
        let Level { nodes, steps } = self.0[side].get(level)?;
        let Range { start, end } = nodes.get(index)?.steps;
        steps[start as usize..end as usize].iter().map(|&step| StepNumber(step as usize)).rfind(|&step| step <= until)
    }
}
