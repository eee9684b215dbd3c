//! The versions of a file, and their merge as settled text with conflicts in between.

use std::ops::Range;

use super::overlay::rivals;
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
    /// Where it stands in the base, and then in each side.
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
        let mut merge = Merge::default();
        for region in self.regions {
            match region {
                Region::Conflict(conflict) if conflict.base.as_ref() != Some(&conflict.sides[side]) => {
                    merge.push_text(&conflict.sides[side])
                }
                other => merge.push(other),
            }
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
