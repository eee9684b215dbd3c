//! The result while a person works on it: one text, and where each conflict stands in it.

use std::ops::Range;
use std::sync::Arc;

use super::markers::Markers;
use super::overlay::{Meeting, Overlay};
use super::{Inputs, Region};
use crate::base::{Progress, Sides, Stopped, ranges};
use crate::compare::{Grain, changes};

/// A conflict is open for as long as its span holds markers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Draft {
    pub text: Arc<String>,
    pub spans: Vec<Range<usize>>,
}

impl Draft {
    pub(crate) fn new(inputs: &Inputs) -> Draft {
        let (mut text, mut spans) = (String::new(), Vec::new());
        for region in &inputs.merge.regions {
            match region {
                Region::Text(settled) => text += settled,
                Region::Conflict(conflict) => {
                    let start = text.len();
                    text += &inputs.markers.block(conflict);
                    spans.push(start..text.len());
                }
            }
        }
        Draft { text: Arc::new(text), spans }
    }

    pub(crate) fn is_open(&self, conflict: usize, markers: &Markers) -> bool {
        markers.are_in(&self.text[self.spans[conflict].clone()])
    }

    pub(crate) fn settled(&self, conflict: usize, text: &str) -> Draft {
        let old = &self.spans[conflict];
        let moved = |at: usize| at - old.len() + text.len();
        let span = |(index, span): (usize, &Range<usize>)| match index.cmp(&conflict) {
            std::cmp::Ordering::Less => span.clone(),
            std::cmp::Ordering::Equal => span.start..moved(span.end),
            std::cmp::Ordering::Greater => moved(span.start)..moved(span.end),
        };
        Draft { text: self.spliced_text(old, text), spans: self.spans.iter().enumerate().map(span).collect() }
    }

    /// Gives each conflict that has one its text.
    pub(crate) fn settled_all(&self, texts: &[Option<String>]) -> Draft {
        let (mut text, mut done) = (String::new(), 0);
        let span = |(span, own): (&Range<usize>, &Option<String>)| {
            text += &self.text[std::mem::replace(&mut done, span.end)..span.start];
            let start = text.len();
            text += own.as_deref().unwrap_or(&self.text[span.clone()]);
            start..text.len()
        };
        let spans = self.spans.iter().zip(texts).map(span).collect();
        Draft { text: Arc::new(text + &self.text[done..]), spans }
    }

    fn spliced_text(&self, old: &Range<usize>, text: &str) -> Arc<String> {
        Arc::new([&self.text[..old.start], text, &self.text[old.end..]].concat())
    }

    pub(crate) fn spliced(&self, old: Range<usize>, text: &str, markers: &Markers) -> Draft {
        let hunk = Sides { new: old.start..old.start + text.len(), old };
        Draft { text: self.spliced_text(&hunk.old, text), spans: self.carried_spans(&[hunk], markers) }
    }

    /// For a text that was edited elsewhere.
    pub(crate) fn replaced(&self, text: String, markers: &Markers, progress: &Progress) -> Result<Draft, Stopped> {
        // All markers look alike to a diff, so the open conflicts that are still there are found first.
        let (mut hunks, mut done) = (Vec::new(), Sides::<usize>::default());
        let open =
            (0..self.spans.len()).filter(|&index| self.is_open(index, markers)).map(|index| self.spans[index].clone());
        for span in open.map(Some).chain([None]) {
            let block = span.clone().map_or("", |span| &self.text[span]);
            let found = span.as_ref().map_or(Some(text.len()), |_| Some(done.new + text[done.new..].find(block)?));
            let Some(found) = found else { continue };
            let end = Sides { old: span.map_or(self.text.len(), |span| span.start), new: found };
            let gap = Sides { old: &self.text[done.old..end.old], new: &text[done.new..end.new] };
            let moved = |hunk: Sides<Range<usize>>| Sides::from_fn(|side| ranges::moved(&hunk[side], 0, done[side]));
            hunks.extend(changes(gap, Grain::Line, progress)?.into_iter().map(moved));
            done = end.map(|end| end + block.len());
        }
        Ok(Draft { spans: self.carried_spans(&hunks, markers), text: Arc::new(text) })
    }

    /// The same work on a merge of newer inputs. `None` if they changed what the work changed.
    pub(crate) fn rebased(
        &self,
        from: &Draft,
        onto: &Draft,
        markers: &Markers,
        progress: &Progress,
    ) -> Result<Option<Draft>, Stopped> {
        let sides = [self.text.as_str(), onto.text.as_str()];
        let overlay = Overlay::new(&from.text, &sides, Grain::Line, progress)?;
        // Within a conflict, work and news may lie apart and still not belong together.
        let (left_alone, still_there) = (self.conflict_texts(), onto.conflict_texts());
        let is_safe = from.conflict_texts().iter().all(|text| left_alone.contains(text) || still_there.contains(text));
        overlay
            .weave(Meeting::Overlap, |_, _| None)
            .filter(|_| is_safe)
            .map(|text| onto.replaced(text, markers, progress))
            .transpose()
    }

    fn conflict_texts(&self) -> foldhash::HashSet<&str> {
        self.spans.iter().map(|span| &self.text[span.clone()]).collect()
    }

    /// A span takes in any change that reaches into it. A settled one also takes an insertion at its start.
    fn carried_spans(&self, hunks: &[Sides<Range<usize>>], markers: &Markers) -> Vec<Range<usize>> {
        let carry = |at: usize, follows_insertion: bool, is_end: bool| {
            let passed = hunks.partition_point(|hunk| hunk.old.start < at || hunk.old.end == at && follows_insertion);
            match hunks[..passed].last() {
                None => at,
                Some(hunk) if hunk.old.end <= at => hunk.new.end + at - hunk.old.end,
                Some(hunk) if is_end => hunk.new.end,
                Some(hunk) => hunk.new.start,
            }
        };
        let mut reached = 0;
        let carried = |(index, span): (usize, &Range<usize>)| {
            let start = carry(span.start, self.is_open(index, markers), false).max(reached);
            reached = carry(span.end, span.is_empty(), true).max(start);
            start..reached
        };
        self.spans.iter().enumerate().map(carried).collect()
    }
}
