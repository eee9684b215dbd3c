//! The versions of a file, and their merge as settled text with conflicts in between.

use std::ops::Range;

use super::overlay::{Group, Meeting, Overlay, rivals};
use crate::base::{Progress, Sides, Stopped};
use crate::compare::Grain;
use crate::edit_log::Normal;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Versions {
    pub base: String,
    /// Ours first.
    pub sides: Vec<String>,
}

impl Versions {
    pub(super) fn side_texts(&self) -> Vec<&str> {
        self.sides.iter().map(String::as_str).collect()
    }

    /// The base is 0.
    pub(crate) fn text(&self, index: usize) -> &str {
        index.checked_sub(1).map_or(&self.base, |side| &self.sides[side])
    }

    /// Where each change that is in no conflict stands in the base, and then in each side.
    pub(crate) fn clean_changes(&self, merge: &Merge, progress: &Progress) -> Result<Vec<Vec<Range<usize>>>, Stopped> {
        let (sides, contested) =
            (self.side_texts(), Vec::from_iter(merge.conflicts().map(|conflict| conflict.places[0].clone())));
        let groups = Overlay::new(&self.base, &sides, Grain::Line, progress)?.groups(Meeting::Touch);
        let is_clean = |group: &Group| {
            let next = contested.get(contested.partition_point(|place| place.end < group.base.start));
            next.is_none_or(|place| place.start > group.base.end)
        };
        Ok(groups.into_iter().filter(is_clean).map(|group| [vec![group.base], group.sides].concat()).collect())
    }

    /// Each side's edit log from the base.
    pub(crate) fn logs(&self, grain: Grain, progress: &Progress) -> Result<Vec<Normal>, Stopped> {
        self.sides.iter().map(|side| Normal::between(Sides { old: &self.base, new: side }, grain, progress)).collect()
    }
}

/// Whole lines. At least two sides differ from the base and from each other.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// Markers often leave it out.
    pub base: Option<String>,
    pub sides: Vec<String>,
    /// Where it stands in the base, and then in each side. It is empty for a text that was edited by hand.
    pub places: Vec<Range<usize>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Region {
    Text(String),
    Conflict(Conflict),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Merge {
    pub regions: Vec<Region>,
}

impl Conflict {
    /// The sides that there is a choice between.
    pub(crate) fn rivals(&self) -> Vec<usize> {
        rivals(self.base.as_deref(), &self.sides)
    }
}

impl Merge {
    pub(crate) fn conflicts(&self) -> impl Iterator<Item = &Conflict> {
        self.regions
            .iter()
            .filter_map(|region| if let Region::Conflict(conflict) = region { Some(conflict) } else { None })
    }

    /// Settles for one side every conflict that it has a part in.
    pub(crate) fn taking(self, side: usize) -> Merge {
        self.settling(|conflict| {
            Some(&conflict.sides[side]).filter(|&own| conflict.base.as_ref() != Some(own)).cloned()
        })
    }

    /// `settle` gets each conflict in turn, and gives its text unless it is to stay.
    pub(crate) fn settling(self, mut settle: impl FnMut(&Conflict) -> Option<String>) -> Merge {
        let mut merge = Merge::default();
        for region in self.regions {
            let settled = if let Region::Conflict(conflict) = &region { settle(conflict) } else { None };
            merge.push(settled.map_or(region, Region::Text));
        }
        merge
    }

    pub(super) fn push(&mut self, region: Region) {
        match region {
            Region::Text(text) => self.push_text(&text),
            conflict => self.regions.push(conflict),
        }
    }

    pub(super) fn push_text(&mut self, text: &str) {
        match self.regions.last_mut() {
            _ if text.is_empty() => {}
            Some(Region::Text(last)) => *last += text,
            _ => self.regions.push(Region::Text(text.into())),
        }
    }
}
