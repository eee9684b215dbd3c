//! Carries a result that was edited by hand over to a fresh merge of the same versions.
//!
//! Tools place their markers differently, so markers are not compared. Each side's reading of the file is: the text
//! with every conflict settled for that side. A conflict that stands unchanged in all readings is still open.
//! Between those, readings that agree are settled text, and any that differ are conflicts of the file's own.

use std::ops::Range;

use super::markers::common_lines;
use super::read_markers::{BadMarkers, parse};
use super::{Conflict, Inputs, Merge, Region};
use crate::base::{Progress, Sides, ranges};
use crate::compare::{Grain, changes};
use crate::text::sequence::Hunk;

pub(crate) struct HandEdits {
    /// The fresh merge, unless the file has conflicts that it lacks.
    pub merge: Merge,
    /// The file, with the markers of `merge`.
    pub text: String,
    pub has_markers: bool,
    /// The changes that have nothing to do with any conflict. Many suggest the result of another merge.
    pub elsewhere: usize,
}

/// A merge with every conflict settled for one side.
struct Reading {
    text: String,
    /// Where each region lies in it.
    regions: Vec<Range<usize>>,
}

impl Reading {
    fn new(merge: &Merge, side: usize) -> Reading {
        let mut reading = Reading { text: String::new(), regions: Vec::new() };
        for region in &merge.regions {
            let start = reading.text.len();
            reading.text += match region {
                Region::Text(text) => text,
                Region::Conflict(conflict) => conflict.sides.get(side).unwrap_or(&conflict.sides[0]),
            };
            reading.regions.push(start..reading.text.len());
        }
        reading
    }

    fn touches_conflict(&self, merge: &Merge, range: &Range<usize>) -> bool {
        let near = ranges::indices(&self.regions, range.start.saturating_sub(1)..range.end + 1, Range::clone);
        merge.regions[near].iter().any(|region| matches!(region, Region::Conflict(_)))
    }
}

/// One side's readings of the fresh merge and of the file.
struct Comparison {
    fresh: Reading,
    file: Reading,
    hunks: Vec<Hunk>,
}

impl Comparison {
    /// Where a region of the fresh merge lies in the file, if no change touches it.
    fn find(&self, region: usize) -> Option<Range<usize>> {
        let range = &self.fresh.regions[region];
        let before = self.hunks.partition_point(|hunk| hunk.old.end < range.start);
        let is_intact = self.hunks.get(before).is_none_or(|next| next.old.start > range.end);
        let last = self.hunks[..before].last().map_or(Sides::default(), |hunk| hunk.map(|range| range.end));
        is_intact.then(|| ranges::moved(range, last.old, last.new))
    }
}

impl HandEdits {
    /// `None` if the file's markers cannot be read.
    pub(crate) fn new(inputs: &Inputs, text: &str, progress: &Progress) -> Option<HandEdits> {
        let (fresh, marked) = (&inputs.merge, marked(inputs, text)?);
        let compare = |side: usize| {
            let (fresh, file) = (Reading::new(fresh, side), Reading::new(&marked, side));
            let hunks = changes(Sides { old: &fresh.text, new: &file.text }, Grain::Line, progress).ok()?;
            Some(Comparison { fresh, file, hunks })
        };
        let sides = (0..inputs.versions.sides.len()).map(compare).collect::<Option<Vec<_>>>()?;
        let is_elsewhere = |hunk: &&Hunk| {
            !sides[0].fresh.touches_conflict(fresh, &hunk.old) && !sides[0].file.touches_conflict(&marked, &hunk.new)
        };
        let mut edits = HandEdits {
            merge: Merge::default(),
            text: String::new(),
            has_markers: marked.conflicts().next().is_some(),
            elsewhere: sides[0].hunks.iter().filter(is_elsewhere).count(),
        };

        let (mut first_region, mut done) = (0, vec![0; sides.len()]);
        let between = |done: &[usize], ends: &[usize]| -> Vec<&str> {
            (0..sides.len()).map(|side| &sides[side].file.text[done[side]..ends[side]]).collect()
        };
        for (index, region) in fresh.regions.iter().enumerate() {
            let Region::Conflict(conflict) = region else { continue };
            let places = sides.iter().map(|side| side.find(index)).collect::<Option<Vec<_>>>();
            let is_marked = |places: &Vec<Range<usize>>| sides[0].file.touches_conflict(&marked, &places[0]);
            let Some(places) = places.filter(is_marked) else { continue };
            let starts: Vec<usize> = places.iter().map(|place| place.start).collect();
            edits.push_between(inputs, &fresh.regions[first_region..index], &between(&done, &starts), progress)?;
            edits.push_conflict(inputs, conflict.clone());
            (first_region, done) = (index + 1, places.iter().map(|place| place.end).collect());
        }
        let ends: Vec<usize> = sides.iter().map(|side| side.file.text.len()).collect();
        edits.push_between(inputs, &fresh.regions[first_region..], &between(&done, &ends), progress)?;
        Some(edits)
    }

    /// `readings` are what the file has in place of these regions.
    fn push_between(
        &mut self,
        inputs: &Inputs,
        regions: &[Region],
        readings: &[&str],
        progress: &Progress,
    ) -> Option<()> {
        if readings.iter().all(|reading| *reading == readings[0]) {
            self.text += readings[0];
            regions.iter().for_each(|region| self.merge.push(region.clone()));
            return Some(());
        }
        let differences: Vec<Vec<Range<usize>>> = match *readings {
            [old, new] => {
                let hunks = changes(Sides { old, new }, Grain::Line, progress).ok()?;
                hunks.into_iter().map(|hunk| vec![hunk.old, hunk.new]).collect()
            }
            _ => {
                let (head, tail) = common_lines(readings);
                vec![readings.iter().map(|reading| head..reading.len() - tail).collect()]
            }
        };
        let mut done = 0;
        for ranges in differences {
            self.push_text(&readings[0][std::mem::replace(&mut done, ranges[0].end)..ranges[0].start]);
            let sides: Vec<String> =
                readings.iter().zip(ranges).map(|(reading, range)| reading[range].into()).collect();
            let place = |(side, version): (&String, &String)| version.find(side).map_or(0..0, |at| at..at + side.len());
            let places = std::iter::once(0..0).chain(sides.iter().zip(&inputs.versions.sides).map(place)).collect();
            self.push_conflict(inputs, Conflict { base: None, sides, places });
        }
        self.push_text(&readings[0][done..]);
        Some(())
    }

    fn push_text(&mut self, text: &str) {
        self.text += text;
        self.merge.push_text(text);
    }

    fn push_conflict(&mut self, inputs: &Inputs, conflict: Conflict) {
        self.text += &inputs.markers.block(&conflict);
        self.merge.regions.push(Region::Conflict(conflict));
    }
}

/// Markers of a size that a version itself holds, as a guide to merging might, cannot be told from its text.
fn marked(inputs: &Inputs, text: &str) -> Option<Merge> {
    let is_own_text = |size| {
        let markers = super::markers::Markers { size, ..inputs.markers.clone() };
        inputs.versions.sides.iter().any(|side| markers.count_in(side, "<") > 0) && size != inputs.markers.size
    };
    match parse(text, None) {
        Ok((merge, _, markers)) if !is_own_text(markers.size) => Some(merge),
        Err(BadMarkers::None) => Some(Merge { regions: vec![Region::Text(text.into())] }),
        _ => None,
    }
}
