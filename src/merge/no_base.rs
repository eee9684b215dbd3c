//! Merges copies whose common origin is not known. An insertion into one cannot be told from a deletion from another, so
//! only the lines that all have are settled.

use std::ops::Range;

use super::{Conflict, Merge, Region};
use crate::base::{Progress, Sides, Stopped, ranges};
use crate::compare::grain::{has_word, unchanged};
use crate::compare::{Grain, changes};

/// The same whole lines in each of several texts, as byte ranges.
pub(crate) type Shared = Vec<Range<usize>>;

/// In order. The first and the last are there even if they are empty, so that all else lies between two of them.
pub(crate) fn shared_lines(texts: &[&str], progress: &Progress) -> Result<Vec<Shared>, Stopped> {
    let mut shared = Vec::from_iter(texts.first().map(|first| std::iter::once(0..first.len()).collect::<Shared>()));
    for other in texts.iter().skip(1) {
        let pair = Sides { old: texts[0], new: *other };
        let (runs, before) = (
            unchanged(&changes(pair, Grain::Line, progress)?, pair.map(|text| text.len())),
            std::mem::take(&mut shared),
        );
        for (stretch, run) in before.iter().flat_map(|stretch| {
            ranges::overlapping(&runs, stretch[0].clone(), |run| run.old.clone()).iter().map(move |run| (stretch, run))
        }) {
            let part = ranges::intersection(&stretch[0], &run.old);
            let known = stretch.iter().map(|own| ranges::moved(&part, stretch[0].start, own.start));
            shared.extend(
                (!part.is_empty()).then(|| known.chain([ranges::moved(&part, run.old.start, run.new.start)]).collect()),
            );
        }
    }
    let ends = Vec::from_iter(texts.iter().map(|text| text.len()..text.len()));
    Ok([vec![vec![0..0; texts.len()]], shared, vec![ends]].concat())
}

impl Merge {
    /// `within` is where a conflict with these sides stands. Shared lines part two conflicts only if they have a word
    /// and are at least `fewest_lines`.
    pub(super) fn push_without_base(
        &mut self,
        sides: &[&str],
        within: &[Range<usize>],
        fewest_lines: usize,
        progress: &Progress,
    ) -> Result<(), Stopped> {
        let (shared, mut done) = (shared_lines(sides, progress)?, vec![0; sides.len()]);
        for (index, stretch) in shared.iter().enumerate() {
            let text = &sides[0][stretch[0].clone()];
            let is_at_an_end = stretch.iter().all(|own| own.start == 0)
                || stretch.iter().zip(sides).all(|(own, side)| own.end == side.len());
            if !(is_at_an_end || index + 1 == shared.len() || has_word(text) && text.lines().count() >= fewest_lines) {
                continue;
            }
            let between = Vec::from_iter(done.iter().zip(stretch).map(|(&start, own)| start..own.start));
            let texts = Vec::from_iter(sides.iter().zip(&between).map(|(side, range)| side[range.clone()].to_owned()));
            if texts.iter().all(|text| *text == texts[0]) {
                self.push_text(&texts[0]);
            } else {
                let places =
                    between.iter().zip(&within[1..]).map(|(range, outer)| ranges::moved(range, 0, outer.start));
                self.regions.push(Region::Conflict(Conflict {
                    base: None,
                    sides: texts,
                    places: within[..1].iter().cloned().chain(places).collect(),
                }));
            }
            self.push_text(text);
            done = stretch.iter().map(|own| own.end).collect();
        }
        Ok(())
    }

    /// Where the sides added nearly the same lines, only those that differ stay in conflict, as in git.
    pub(super) fn with_additions_split(self, progress: &Progress) -> Result<Merge, Stopped> {
        // Fewer lines between two conflicts are easier to read within one.
        const FEWEST_LINES: usize = 4;
        let mut merge = Merge::default();
        for region in self.regions {
            if let Region::Conflict(Conflict { base: Some(base), sides, places }) = &region
                && base.is_empty()
            {
                let (mut split, sides) = (Merge::default(), Vec::from_iter(sides.iter().map(String::as_str)));
                split.push_without_base(&sides, places, FEWEST_LINES, progress)?;
                let contested: usize = split.conflicts().flat_map(|conflict| &conflict.sides).map(String::len).sum();
                if split.conflicts().count() > 1 && 2 * contested < sides.iter().map(|side| side.len()).sum() {
                    split.regions.into_iter().for_each(|part| merge.push(part));
                    continue;
                }
            }
            merge.push(region);
        }
        Ok(merge)
    }
}
