//! Lays the changes of all sides over the base, and groups those that meet.
//!
//! ```text
//! ours    ──██────████────────
//! theirs  ──────────████──██──
//! groups    1     └─2──┘  3       only the second is contested
//! ```

use std::ops::Range;

use crate::text::Sides;
use crate::text::diff::{Grain, Hunk, changes};
use crate::trace::{Progress, Stopped};

/// Byte ranges that correspond.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub base: Range<usize>,
    pub sides: Vec<Range<usize>>,
}

impl Group {
    fn through(&self, last: &Group) -> Group {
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
    /// With their side, in the order of the base.
    hunks: Vec<(usize, Hunk)>,
}

impl<'a> Overlay<'a> {
    pub(super) fn new(
        base: &'a str,
        sides: &'a [&'a str],
        grain: Grain,
        progress: &Progress,
    ) -> Result<Overlay<'a>, Stopped> {
        let mut hunks = Vec::new();
        for (side, text) in sides.iter().enumerate() {
            hunks
                .extend(changes(Sides { old: base, new: text }, grain, progress)?.into_iter().map(|hunk| (side, hunk)));
        }
        hunks.sort_by_key(|(_, hunk)| (hunk.old.start, hunk.old.end));
        Ok(Overlay { base, sides, hunks })
    }

    pub(super) fn groups(&self, meeting: Meeting) -> Vec<Group> {
        let terminator = if self.base.contains('\n') { '\n' } else { '\r' };
        let (mut groups, mut growth): (Vec<Group>, _) = (Vec::new(), vec![0; self.sides.len()]);
        for (side, Sides { old, new }) in &self.hunks {
            let last = groups.last().map(|last| last.base.clone());
            let joins = last.as_ref().is_some_and(|last| match meeting {
                Meeting::Touch => old.start <= last.end,
                Meeting::Overlap => old.start < last.end || old == last,
                Meeting::ShareLine => old.start < last.end || last.end == self.base.len(),
            });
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
        let is_agreed = |group: &Group| agreed(&self.base[group.base.clone()], &self.texts(group)).is_some();
        let mut index = 0;
        while index < groups.len() {
            let (starts, ends) = (index.saturating_sub(REACH)..=index, index..groups.len().min(index + REACH + 1));
            let mut runs = starts
                .flat_map(|first| ends.clone().map(move |last| (first, last)))
                .map(|(first, last)| (first, last, groups[first].through(&groups[last])));
            if let Some((first, last, run)) =
                (!is_agreed(&groups[index])).then(|| runs.find(|run| is_agreed(&run.2))).flatten()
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

    /// The base with every group replaced. `settle` gets the base's and each side's text of a contested one.
    pub(super) fn weave(
        &self,
        meeting: Meeting,
        mut settle: impl FnMut(&str, &[&str]) -> Option<String>,
    ) -> Option<String> {
        let (mut woven, mut done) = (String::new(), 0);
        for group in self.groups(meeting) {
            let (base, texts) = (&self.base[group.base.clone()], self.texts(&group));
            woven += &self.base[done..group.base.start];
            match agreed(base, &texts) {
                Some(text) => woven += text,
                None => woven += &settle(base, &texts)?,
            }
            done = group.base.end;
        }
        Some(woven + &self.base[done..])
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
