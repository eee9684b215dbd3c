//! A merge as settled text with conflicts in between.

use std::ops::Range;

use super::Versions;
use super::converge::Converger;
use super::markers::{end_like, usual_line_end};
use super::overlay::{Group, Meeting, Overlay, agreed, rivals};
use super::words::Vocabulary;
use crate::edit_log::Normal;
use crate::text::Sides;
use crate::text::diff::Grain;
use crate::trace::{Progress, Stopped};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// Changes that overlap or touch at this grain conflict, unless they are the same.
    Careful(Grain),
    /// Every edit is kept, so that nothing conflicts.
    Converge(Grain),
}

impl Method {
    pub(crate) fn grain(self) -> Grain {
        let (Method::Careful(grain) | Method::Converge(grain)) = self;
        grain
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
    pub(crate) fn new(versions: &Versions, method: Method, progress: &Progress) -> Result<Merge, Stopped> {
        progress.begin("merging");
        let mut merge = Merge::default();
        merge.push_merged(&versions.base, &versions.side_texts(), Grain::Line, &[], progress)?;
        match method {
            Method::Careful(grain) => merge.refined(grain, progress),
            Method::Converge(grain) => {
                merge.converged(Converger { grain, line_end: usual_line_end(versions), lead: None, progress })
            }
        }
    }

    fn converged(self, converger: Converger) -> Result<Merge, Stopped> {
        let mut merge = Merge::default();
        for region in self.regions {
            match region {
                Region::Text(text) => merge.push_text(&text),
                Region::Conflict(conflict) => {
                    let mut sides: Vec<&str> =
                        conflict.rivals().into_iter().map(|side| &*conflict.sides[side]).collect();
                    // The order in which the sides are named must not matter.
                    sides.sort_unstable();
                    let base = conflict.base.as_deref().unwrap_or_default();
                    let mut text =
                        converger.converge(&Overlay::new(base, &sides, converger.grain, converger.progress)?)?;
                    end_like(&mut text, &sides, converger.line_end);
                    merge.push_text(&text);
                }
            }
        }
        Ok(merge)
    }

    pub(crate) fn conflicts(&self) -> impl Iterator<Item = &Conflict> {
        self.regions
            .iter()
            .filter_map(|region| if let Region::Conflict(conflict) = region { Some(conflict) } else { None })
    }

    /// Tries each conflict again at a finer grain.
    pub(crate) fn refined(self, grain: Grain, progress: &Progress) -> Result<Merge, Stopped> {
        let mut merge = Merge::default();
        for region in self.regions {
            match region {
                Region::Conflict(Conflict { base: Some(base), sides, places }) if grain > Grain::Line => {
                    let sides: Vec<&str> = sides.iter().map(String::as_str).collect();
                    merge.push_merged(&base, &sides, grain, &places, progress)?;
                }
                other => merge.push(other),
            }
        }
        Ok(merge)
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

    /// `within` is where these texts stand in their files.
    fn push_merged(
        &mut self,
        base: &str,
        sides: &[&str],
        grain: Grain,
        within: &[Range<usize>],
        progress: &Progress,
    ) -> Result<(), Stopped> {
        let overlay = Overlay::new(base, sides, grain, progress)?;
        let mut done = 0;
        let meeting = if grain == Grain::Line { Meeting::Touch } else { Meeting::ShareLine };
        for group in overlay.rejoined(overlay.groups(meeting)) {
            let (old, texts) = (&base[group.base.clone()], overlay.texts(&group));
            self.push_text(&base[std::mem::replace(&mut done, group.base.end)..group.base.start]);
            let settled = match agreed(old, &texts) {
                None if grain > Grain::Line => Overlay::new(old, &texts, grain, progress)?
                    .weave(Meeting::Touch, |_, _| None)
                    .filter(|text| grain == Grain::Character || Vocabulary::new(old, &texts).covers(text)),
                agreed => agreed.map(String::from),
            };
            match settled {
                Some(text) => self.push_text(&text),
                None => self.regions.push(Region::Conflict(Conflict {
                    base: Some(old.into()),
                    sides: texts.into_iter().map(String::from).collect(),
                    places: places(group, within),
                })),
            }
        }
        self.push_text(&base[done..]);
        Ok(())
    }
}

fn places(group: Group, within: &[Range<usize>]) -> Vec<Range<usize>> {
    let moved = |(index, range): (usize, Range<usize>)| {
        let start = within.get(index).map_or(0, |outer| outer.start);
        start + range.start..start + range.end
    };
    std::iter::once(group.base).chain(group.sides).enumerate().map(moved).collect()
}

impl Versions {
    /// Each side's edit log from the base.
    pub(crate) fn logs(&self, grain: Grain, progress: &Progress) -> Result<Vec<Normal>, Stopped> {
        self.sides.iter().map(|side| Normal::between(Sides { old: &self.base, new: side }, grain, progress)).collect()
    }
}
