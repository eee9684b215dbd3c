//! The pieces or chunks of both files, level by level, each with the steps that were about it.

use std::ops::Range;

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

#[derive(Default)]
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

impl Tree {
    pub(super) fn new(events: &[Event], family: Family) -> Tree {
        Tree(Sides::from_fn(|side| {
            let mut levels: Vec<Level> = Vec::new();
            for (step, event) in events.iter().enumerate().filter(|(_, event)| is_about_a_node(event, side, family)) {
                levels.resize_with(levels.len().max(usize::from(event.level) + 1), Level::default);
                levels[usize::from(event.level)].steps.push(step as u32);
            }
            let place = |step: &u32| events[*step as usize].focus[side].as_ref().map(|range| (range.start, range.end));
            for Level { nodes, steps } in &mut levels {
                steps.sort_by_key(place);
                for same in steps.chunk_by(|a, b| place(a) == place(b)) {
                    let first = nodes.last().map_or(0, |node| node.steps.end);
                    let bytes = events[same[0] as usize].bytes(side).unwrap_or_default();
                    nodes.push(Node { bytes, steps: first..first + same.len() as u32 });
                }
            }
            levels
        }))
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
