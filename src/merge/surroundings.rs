//! What the rest of the file tells about a conflict: which lines have moved, and which side changed more.

use std::hash::BuildHasher;

use foldhash::HashMap;

use super::{Inputs, Region};
use crate::compare::grain::lines;

/// Shorter lines, such as a closing brace, repeat for no reason.
const SHORTEST_TELLING_LINE: usize = 8;

pub(super) fn telling_lines(text: &str) -> impl Iterator<Item = &str> {
    lines(text).map(str::trim).filter(|line| line.len() >= SHORTEST_TELLING_LINE)
}

/// How often each line occurs, by its hash.
#[derive(Default)]
struct LineCounts(HashMap<u64, isize>);

impl LineCounts {
    fn key(line: &str) -> u64 {
        foldhash::quality::FixedState::default().hash_one(line)
    }

    fn of<'a>(texts: impl IntoIterator<Item = &'a str>) -> LineCounts {
        let mut counts = LineCounts::default();
        texts
            .into_iter()
            .flat_map(telling_lines)
            .for_each(|line| *counts.0.entry(LineCounts::key(line)).or_default() += 1);
        counts
    }

    fn get(&self, key: u64) -> isize {
        self.0.get(&key).copied().unwrap_or(0)
    }
}

pub(super) struct Surroundings {
    /// Of the base, and then of each side.
    versions: Vec<LineCounts>,
    /// Of the merge, with the base's text in each conflict.
    merged: LineCounts,
    /// For each side: the lines that it added to the whole file or removed from it.
    pub changed: Vec<usize>,
}

impl Surroundings {
    pub(super) fn new(inputs: &Inputs) -> Surroundings {
        let versions = Vec::from_iter(
            (0..=inputs.versions.sides.len()).map(|version| LineCounts::of([inputs.versions.text(version)])),
        );
        let merged = LineCounts::of(inputs.merge.regions.iter().map(|region| match region {
            Region::Text(text) => text,
            Region::Conflict(conflict) => conflict.base.as_deref().unwrap_or(""),
        }));
        let surplus = |more: &LineCounts, fewer: &LineCounts| {
            more.0.iter().map(|(&key, count)| (count - fewer.get(key)).max(0) as usize).sum::<usize>()
        };
        let changed =
            versions[1..].iter().map(|side| surplus(side, &versions[0]) + surplus(&versions[0], side)).collect();
        Surroundings { versions, merged, changed }
    }

    /// How many more times a side has the line than the base has.
    pub(super) fn gain(&self, side: usize, line: &str) -> isize {
        self.versions[side + 1].get(LineCounts::key(line)) - self.versions[0].get(LineCounts::key(line))
    }

    /// Whether the merge has settled on it outside its conflicts, where the base did not have it.
    pub(super) fn has_gained(&self, line: &str) -> bool {
        self.merged.get(LineCounts::key(line)) > self.versions[0].get(LineCounts::key(line))
    }
}
