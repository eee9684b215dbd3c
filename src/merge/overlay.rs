//! Lays the changes of all sides over the base, and groups those that meet.
//!
//! ```text
//! ours    ──██────████────────
//! theirs  ──────────████──██──
//! groups    1     └─2──┘  3       only the second is contested
//! ```

use std::ops::Range;

use super::words::Joined;
use crate::base::{Progress, Sides, Stopped, common_prefix, ranges};
use crate::compare::grain::{changes_around_words, has_word, unchanged};
use crate::compare::{Grain, changes};
use crate::text::sequence::Hunk;

/// Byte ranges that correspond.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub base: Range<usize>,
    pub sides: Vec<Range<usize>>,
}

impl Group {
    pub(super) fn through(&self, last: &Group) -> Group {
        let sides = self.sides.iter().zip(&last.sides).map(|(first, last)| first.start..last.end).collect();
        Group { base: self.base.start..last.base.end, sides }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meeting {
    /// As in git: changes with nothing between them meet.
    Touch,
    /// Only changes that share base text, or insert at one place.
    Overlap,
    /// Changes that share a line. The groups are whole lines.
    ShareLine,
}

pub(super) struct Overlay<'a> {
    pub base: &'a str,
    pub sides: &'a [&'a str],
    /// In the order of the base.
    edits: Vec<Edit>,
}

struct Edit {
    side: usize,
    hunk: Hunk,
    /// The last edit that adds some of the same text. A group that has one has the other, or it would appear twice.
    tied_to: usize,
}

impl<'a> Overlay<'a> {
    pub(super) fn new(
        base: &'a str,
        sides: &'a [&'a str],
        grain: Grain,
        progress: &Progress,
    ) -> Result<Overlay<'a>, Stopped> {
        let mut edits = Vec::new();
        for (side, text) in sides.iter().enumerate() {
            let hunks = changes(Sides { old: base, new: text }, grain, progress)?;
            edits.extend(hunks.into_iter().map(|hunk| Edit { side, hunk, tied_to: 0 }));
        }
        edits.sort_by_key(|edit| (edit.hunk.old.start, edit.hunk.old.end));
        let mut overlay = Overlay { base, sides, edits };
        for new in 1..sides.len() {
            (0..new).try_for_each(|old| overlay.tie_alike(Sides { old, new }, grain, progress))?;
        }
        Ok(overlay)
    }

    /// Two sides added text alike if both added it, and a comparison of the two with each other lines it up.
    fn tie_alike(&mut self, pair: Sides<usize>, grain: Grain, progress: &Progress) -> Result<(), Stopped> {
        // A comparison can depend on which text comes first, and a merge must not.
        let pair =
            if self.sides[pair.old] <= self.sides[pair.new] { pair } else { Sides { old: pair.new, new: pair.old } };
        let texts = pair.map(|&side| self.sides[side]);
        let added = pair.map(|&side| {
            let own = self.edits.iter().enumerate().filter(|(_, edit)| edit.side == side);
            own.map(|(index, edit)| (index, edit.hunk.new.clone())).collect::<Vec<_>>()
        });
        let place = |added: &(usize, Range<usize>)| added.1.clone();
        for common in unchanged(&changes_around_words(texts, grain, progress)?, texts.map(|text| text.len())) {
            for (first, range) in ranges::overlapping(&added.old, common.old.clone(), place) {
                let part = ranges::moved(&ranges::intersection(range, &common.old), common.old.start, common.new.start);
                for (second, range) in ranges::overlapping(&added.new, part.clone(), place) {
                    let (alike, hunks) =
                        (ranges::intersection(range, &part), [first, second].map(|&edit| &self.edits[edit].hunk));
                    // Blocks of lines that lie apart share some by chance.
                    let touch = hunks[0].old.start <= hunks[1].old.end && hunks[1].old.start <= hunks[0].old.end;
                    let are_same = hunks.iter().all(|hunk| hunk.new.len() == alike.len());
                    if has_word(&texts.new[alike]) && (grain != Grain::Line || touch || are_same) {
                        let earlier = &mut self.edits[*first.min(second)];
                        earlier.tied_to = earlier.tied_to.max(*first.max(second));
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn groups(&self, meeting: Meeting) -> Vec<Group> {
        let terminator = if self.base.contains('\n') { '\n' } else { '\r' };
        let (mut groups, mut growth): (Vec<Group>, _) = (Vec::new(), vec![0; self.sides.len()]);
        let mut last_tied = 0;
        for (index, Edit { side, hunk: Sides { old, new }, tied_to }) in self.edits.iter().enumerate() {
            let last = groups.last().map(|last| last.base.clone());
            let joins = last.as_ref().is_some_and(|last| match meeting {
                _ if index <= last_tied => true,
                Meeting::Touch => old.start <= last.end,
                Meeting::Overlap => old.start < last.end || old == last,
                Meeting::ShareLine => old.start < last.end || last.end == self.base.len(),
            });
            last_tied = last_tied.max(*tied_to);
            let (mut start, mut end) =
                (old.start, last.filter(|_| joins).map_or(old.end, |last| last.end.max(old.end)));
            if meeting == Meeting::ShareLine && (!joins || end == old.end) {
                start = if joins { start } else { self.base[..start].rfind(terminator).map_or(0, |at| at + 1) };
                end = self.base[end..].find(terminator).map_or(self.base.len(), |at| end + at + 1);
            }
            if !joins {
                groups.push(Group {
                    base: start..end,
                    sides: growth.iter().map(|&growth| start.saturating_add_signed(growth)..0).collect(),
                });
            }
            growth[*side] += new.len() as isize - old.len() as isize;
            if let Some(group) = groups.last_mut() {
                group.base.end = end;
                group
                    .sides
                    .iter_mut()
                    .zip(&growth)
                    .for_each(|(range, &growth)| range.end = end.saturating_add_signed(growth));
            }
        }
        groups
    }

    /// Both sides may have made the same change, and had it split up differently. Such a run of groups becomes one.
    pub(super) fn rejoined(&self, mut groups: Vec<Group>) -> Vec<Group> {
        const REACH: usize = 3;

        let mut index = 0;
        while index < groups.len() {
            let (starts, ends) = (index.saturating_sub(REACH)..=index, index..groups.len().min(index + REACH + 1));
            let mut runs = starts
                .flat_map(|first| ends.clone().map(move |last| (first, last)))
                .map(|(first, last)| (first, last, groups[first].through(&groups[last])));
            if let Some((first, last, run)) =
                (!self.is_agreed(&groups[index])).then(|| runs.find(|run| self.is_agreed(&run.2))).flatten()
            {
                groups.splice(first..=last, [run]);
                index = first;
            }
            index += 1;
        }
        groups
    }

    pub(super) fn texts(&self, group: &Group) -> Vec<&'a str> {
        self.sides.iter().zip(&group.sides).map(|(text, range)| &text[range.clone()]).collect()
    }

    pub(super) fn is_agreed(&self, group: &Group) -> bool {
        agreed(&self.base[group.base.clone()], &self.texts(group)).is_some()
    }

    /// The base with every group replaced. `settle` gets the base's and each side's text of a contested one.
    pub(super) fn weave(
        &self,
        meeting: Meeting,
        mut settle: impl FnMut(&str, &[&str]) -> Option<String>,
    ) -> Option<String> {
        let settle = |group: &Group| settle(&self.base[group.base.clone()], &self.texts(group));
        self.weave_groups(&self.groups(meeting), settle).map(|woven| woven.text)
    }

    pub(super) fn weave_groups(
        &self,
        groups: &[Group],
        mut settle: impl FnMut(&Group) -> Option<String>,
    ) -> Option<Joined> {
        let (mut woven, mut done) = (Joined::default(), 0);
        for group in groups {
            woven.push(&self.base[done..group.base.start]);
            match agreed(&self.base[group.base.clone()], &self.texts(group)) {
                Some(text) => woven.push(text),
                None => woven.push(&settle(group)?),
            }
            done = group.base.end;
        }
        woven.push(&self.base[done..]);
        Some(woven)
    }
}

/// The sides that changed the text, except those that made the same change as an earlier one.
pub(super) fn rivals(base: Option<&str>, texts: &[impl AsRef<str>]) -> Vec<usize> {
    let text = |side: usize| texts[side].as_ref();
    (0..texts.len())
        .filter(|&side| Some(text(side)) != base && (0..side).all(|earlier| text(earlier) != text(side)))
        .collect()
}

/// The result, if all sides that changed the text changed it alike.
pub(super) fn agreed<'a>(base: &'a str, texts: &[&'a str]) -> Option<&'a str> {
    match rivals(Some(base), texts)[..] {
        [] => Some(base),
        [only] => Some(texts[only]),
        _ => None,
    }
}

/// For the base and then each side: the offset of the first words that the sides changed in rival ways, or else of the
/// first that differ.
pub(crate) fn first_dispute(texts: &[&str], has_base: bool) -> Vec<usize> {
    const LARGEST: usize = 1 << 18;
    let (base, sides) = (texts[0], &texts[1..]);
    let is_comparable = has_base && !base.is_empty() && texts.iter().all(|text| text.len() <= LARGEST);
    if let Some(overlay) =
        is_comparable.then(|| Overlay::new(base, sides, Grain::Word, &Progress::default()).ok()).flatten()
    {
        let groups = overlay.groups(Meeting::Touch);
        if let Some(group) = groups.iter().find(|group| !overlay.is_agreed(group)).or(groups.first()) {
            return [&group.base].into_iter().chain(&group.sides).map(|bytes| bytes.start).collect();
        }
    }
    let shared = sides.iter().map(|side| common_prefix(side.as_bytes(), sides[0].as_bytes())).min().unwrap_or(0);
    let start = sides[0].as_bytes()[..shared].iter().rposition(u8::is_ascii_whitespace).map_or(0, |space| space + 1);
    [0].into_iter().chain(sides.iter().map(|_| start)).collect()
}
