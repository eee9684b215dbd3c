//! Keeps every edit of every side, so that nothing conflicts.
//!
//! ```text
//! base    Take 10 mg.          As in the merge of edit logs, text goes if any side deleted it, and all
//! ours    Take 20 mg daily.    insertions stay. Unlike there, rival words are kept apart, and what
//! theirs  Take 15 mg daily.    several sides added alike appears once.
//! result  Take 15 20 mg daily.
//! ```

use std::ops::Range;

use super::markers::end_line;
use super::overlay::{Group, Meeting, Overlay, rivals};
use super::words::Joined;
use crate::base::{Coverage, Progress, Side, Sides, Stopped, ranges};
use crate::compare::grain::{changes_around_words, has_word, unchanged};
use crate::compare::{Grain, changes};
use crate::text::sequence::Hunk;

#[derive(Clone, Copy)]
pub(super) struct Converger<'a> {
    pub grain: Grain,
    pub line_end: &'a str,
    /// The side whose text comes first among rivals. Otherwise it is the text that sorts first.
    pub lead: Option<usize>,
    pub progress: &'a Progress,
}

impl Converger<'_> {
    /// The overlay must be of whole lines, and made at this grain.
    pub(super) fn converge(&self, overlay: &Overlay) -> Result<String, Stopped> {
        let settle = |group: &Group| {
            let (base, texts) = (&overlay.base[group.base.clone()], overlay.texts(group));
            let starts_line = group.base.start == 0 || overlay.base[..group.base.start].ends_with(['\n', '\r']);
            let is_last_line = starts_line && group.base.start == overlay.base.len();
            let mut order = rivals(Some(base), &texts);
            // Text that ends a line goes before words for the next one, and text that starts one after those for the last.
            let place = |text: &str| (text.starts_with(['\n', '\r']), !text.ends_with(['\n', '\r']));
            order.sort_by_key(|&side| (place(texts[side]), Some(side) != self.lead, texts[side]));
            let unite = |united: String, &side: &usize| {
                let pair = Sides { old: united.as_str(), new: texts[side] };
                let has_lines = pair.old.starts_with(['\n', '\r']) || starts_line && pair.old.contains(['\n', '\r']);
                if base.is_empty() && (is_last_line || has_lines) {
                    self.unite_lines(pair).ok()
                } else if base.is_empty() && self.grain == Grain::Word && !share_word(pair) {
                    Some(self.kept_apart(pair.map(|&text| text.into())))
                } else {
                    self.unite(base, pair).ok()
                }
            };
            order[1..].iter().try_fold(texts[order[0]].into(), unite)
        };
        Ok(self.finish(overlay.weave_groups(&self.phrases(overlay), settle).ok_or(Stopped)?))
    }

    /// A contested word takes in the changed words beside it, so that rival phrases stay in one piece.
    fn phrases(&self, overlay: &Overlay) -> Vec<Group> {
        let mut phrases: Vec<Group> = Vec::new();
        for group in overlay.groups(Meeting::Overlap) {
            let continues = |last: &&mut Group| {
                self.grain == Grain::Word
                    && &overlay.base[last.base.end..group.base.start] == " "
                    && !overlay.is_agreed(last)
            };
            match phrases.last_mut().filter(continues) {
                Some(last) => *last = last.through(&group),
                None => phrases.push(group),
            }
        }
        phrases
    }

    fn finish(&self, joined: Joined) -> String {
        if self.grain == Grain::Character { joined.text } else { joined.spaced() }
    }

    /// A last line is the same line with and without its line end.
    fn unite_lines(&self, texts: Sides<&str>) -> Result<String, Stopped> {
        let mut ended = texts.map(|&text| String::from(text));
        Side::BOTH.into_iter().for_each(|side| end_line(&mut ended[side], self.line_end));
        let is_open = ended.map(String::as_str) != texts && !texts.new.starts_with(['\n', '\r']);
        let converger = Converger { grain: Grain::Line, ..*self };
        if !is_open {
            return converger.unite("", texts);
        }
        let united = converger.unite("", ended.map(String::as_str))?;
        Ok(united.strip_suffix(self.line_end).unwrap_or(&united).into())
    }

    /// What the two texts share stands once. Where they differ, each keeps what the other did not delete.
    fn unite(&self, base: &str, texts: Sides<&str>) -> Result<String, Stopped> {
        let from_base = |side: Side| changes(Sides { old: base, new: texts[side] }, self.grain, self.progress);
        let edits = Sides { old: from_base(Side::Old)?, new: from_base(Side::New)? };
        let surviving = Sides::from_fn(|side| {
            surviving(&edits[side], &edits[side.other()], Sides { old: base.len(), new: texts[side].len() })
        });
        let (mut united, mut done) = (Joined::default(), 0);
        for hunk in self.differences(texts)? {
            united.push(&texts.old[std::mem::replace(&mut done, hunk.old.end)..hunk.old.start]);
            let parts = Sides::from_fn(|side| {
                let mut part = Joined::default();
                for range in ranges::overlapping(&surviving[side], hunk[side].clone(), Range::clone) {
                    let piece = &texts[side][ranges::intersection(range, &hunk[side])];
                    part.push(piece.strip_prefix(' ').filter(|_| part.text.ends_with(' ')).unwrap_or(piece));
                }
                self.finish(part)
            });
            united.push(&self.kept_apart(parts));
        }
        united.push(&texts.old[done..]);
        Ok(self.finish(united))
    }

    /// Two additions that share only a space, a blank line or a closing brace do so by chance, and each keeps its own.
    fn differences(&self, texts: Sides<&str>) -> Result<Vec<Hunk>, Stopped> {
        let is_rivalry = |hunk: &Hunk| !hunk.old.is_empty() && !hunk.new.is_empty();
        let is_chance = |common: Range<usize>| self.grain != Grain::Character && !has_word(&texts.old[common]);
        let mut hunks: Vec<Hunk> = Vec::new();
        for hunk in changes_around_words(texts, self.grain, self.progress)? {
            match hunks.last_mut() {
                Some(last) if (is_rivalry(last) || is_rivalry(&hunk)) && is_chance(last.old.end..hunk.old.start) => {
                    (last.old.end, last.new.end) = (hunk.old.end, hunk.new.end);
                }
                _ => hunks.push(hunk),
            }
        }
        if self.grain == Grain::Line {
            if let Some(first) = hunks.first_mut().filter(|first| is_rivalry(first) && is_chance(0..first.old.start)) {
                (first.old.start, first.new.start) = (0, 0);
            }
            let ends = texts.map(|text| text.len());
            if let Some(last) = hunks.last_mut().filter(|last| is_rivalry(last) && is_chance(last.old.end..ends.old)) {
                (last.old.end, last.new.end) = (ends.old, ends.new);
            }
        }
        Ok(hunks)
    }

    fn kept_apart(&self, Sides { old: mut first, new: second }: Sides<String>) -> String {
        let is_apart = first.is_empty()
            || second.is_empty()
            || first.ends_with(char::is_whitespace)
            || second.starts_with(char::is_whitespace)
            || [", ", "; ", ": "].iter().any(|sign| second.starts_with(sign));
        match self.grain {
            Grain::Line if !second.is_empty() && !second.starts_with(['\n', '\r']) => {
                end_line(&mut first, self.line_end)
            }
            Grain::Word if !is_apart => first.push(' '),
            _ => {}
        }
        first + &second
    }
}

/// Only what stands between blanks counts, so `a.o` and `b.o` share nothing.
fn share_word(texts: Sides<&str>) -> bool {
    let [old, new] = [texts.old, texts.new].map(|text| {
        let words = text.split_whitespace().map(|word| word.trim_matches(|sign: char| sign.is_ascii_punctuation()));
        words.filter(|word| has_word(word)).collect::<foldhash::HashSet<_>>()
    });
    !old.is_disjoint(&new)
}

/// The ranges of one side's text that are not base text which the other side deleted.
fn surviving(own: &[Hunk], other: &[Hunk], lengths: Sides<usize>) -> Vec<Range<usize>> {
    let mut deleted = Vec::new();
    for kept in unchanged(own, lengths) {
        let parts = ranges::overlapping(other, kept.old.clone(), |hunk| hunk.old.clone()).iter();
        let parts = parts.map(|hunk| ranges::intersection(&hunk.old, &kept.old)).filter(|part| !part.is_empty());
        deleted.extend(parts.map(|part| ranges::moved(&part, kept.old.start, kept.new.start)));
    }
    Coverage::new(deleted).gaps(lengths.new)
}
