//! Merges the sides by lines, and then tries each conflict again at a finer grain.

use std::ops::Range;

use super::converge::Converger;
use super::markers::{end_like, usual_line_end};
use super::overlay::{Group, Meeting, Overlay, agreed};
use super::words::Vocabulary;
use super::{Conflict, Merge, Region, Versions};
use crate::base::{Progress, Stopped, ranges};
use crate::compare::Grain;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// Changes that overlap or touch at this grain conflict, unless they are the same.
    Careful(Grain),
    /// Every edit is kept, so that nothing conflicts.
    Converge(Grain),
}

/// How far the base can be trusted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Basis {
    #[default]
    Known,
    /// It may be newer than the fork, and one side's edit would then look like the other's removal of it. So only
    /// insertions are taken on its word.
    Guessed,
    /// An empty file stands in for it.
    Unknown,
}

impl Default for Method {
    fn default() -> Method {
        Method::Careful(Grain::Line)
    }
}

impl Method {
    pub(crate) fn grain(self) -> Grain {
        let (Method::Careful(grain) | Method::Converge(grain)) = self;
        grain
    }
}

impl Merge {
    pub(crate) fn new(
        versions: &Versions,
        method: Method,
        basis: Basis,
        progress: &Progress,
    ) -> Result<Merge, Stopped> {
        progress.begin("merging");
        let (mut merge, sides) = (Merge::default(), versions.side_texts());
        match basis {
            Basis::Known => merge.push_merged(&versions.base, &sides, Grain::Line, &[], progress)?,
            Basis::Guessed => merge.push_insertions(&versions.base, &sides, progress)?,
            Basis::Unknown => merge.push_without_base(&sides, &vec![0..0; 1 + sides.len()], 1, progress)?,
        }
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

    /// Every other change is a conflict. It has no base if just one side made it, since it would then be none.
    fn push_insertions(&mut self, base: &str, sides: &[&str], progress: &Progress) -> Result<(), Stopped> {
        let (overlay, mut done) = (Overlay::new(base, sides, Grain::Line, progress)?, 0);
        for group in overlay.rejoined(overlay.groups(Meeting::Touch)) {
            let (old, texts) = (&base[group.base.clone()], overlay.texts(&group));
            self.push_text(&base[std::mem::replace(&mut done, group.base.end)..group.base.start]);
            // A last line that gains its line end, because lines follow it now, is not replaced.
            let only_adds = |text: &&str| old.is_empty() || !old.ends_with('\n') && text.lines().next() == Some(old);
            match agreed(old, &texts).filter(|agreed| only_adds(agreed) || texts.iter().all(|text| text == agreed)) {
                Some(text) => self.push_text(text),
                None => self.regions.push(Region::Conflict(Conflict {
                    base: agreed(old, &texts).is_none().then(|| old.into()),
                    sides: texts.into_iter().map(String::from).collect(),
                    places: places(group, &[]),
                })),
            }
        }
        self.push_text(&base[done..]);
        Ok(())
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
        ranges::moved(&range, 0, within.get(index).map_or(0, |outer| outer.start))
    };
    std::iter::once(group.base).chain(group.sides).enumerate().map(moved).collect()
}
