//! Looking away from the conflicts: at the matches of a search, and at the changes that merged cleanly.

use std::ops::Range;
use std::sync::Arc;

use super::MergeScreen;
use crate::base::{Progress, Sides, grouped};
use crate::compare::{Grain, changes};
use crate::text::glyph::printable;
use crate::text::{Document, search};

pub(super) struct Visit {
    /// In the draft, which is shown without a preview meanwhile.
    pub bytes: Range<usize>,
    /// For a clean change: its number, and its place in the base and in each side.
    pub change: Option<(usize, Vec<Range<usize>>)>,
    pub words: String,
}

impl MergeScreen {
    /// It wraps around.
    pub(super) fn visit_match(&mut self, forward: bool) {
        let (state, query) = (&self.session.state, &self.context.search.query);
        let found = search::find(
            &Document::new(Arc::new(state.draft.text.as_bytes().into()), Some(encoding_rs::UTF_8)),
            query,
            false,
        );
        if found.is_empty() {
            return self.context.warn(format!("no match for {} in the result", printable(query)));
        }
        let start = state.draft.spans.get(state.current).map_or(0, |span| span.start);
        let from = self.visit.as_ref().map_or(start, |visit| visit.bytes.start + usize::from(forward));
        let index =
            (found.partition_point(|hit| hit.start < from) + if forward { 0 } else { found.len() - 1 }) % found.len();
        self.show_visit(Visit {
            bytes: found[index].clone(),
            change: None,
            words: format!("match {}/{}", grouped(index + 1), grouped(found.len())),
        });
    }

    pub(super) fn visit_clean_change(&mut self, forward: bool) {
        let state = &self.session.state;
        let (all, versions) = (state.merged.clean_changes(), &state.merged.inputs.versions);
        let index = match (self.visit.as_ref().and_then(|visit| visit.change.as_ref()), forward) {
            _ if all.is_empty() => return self.context.tell("there is no change outside the conflicts"),
            (Some((index, _)), _) => (index + if forward { 1 } else { all.len() - 1 }) % all.len(),
            (None, true) => 0,
            (None, false) => all.len() - 1,
        };
        let hunks = changes(Sides { old: &versions.base, new: &state.draft.text }, Grain::Line, &Progress::default())
            .unwrap_or_default();
        let place = &all[index][0];
        let (first, after) = (
            hunks.partition_point(|hunk| hunk.old.end < place.start),
            hunks.partition_point(|hunk| hunk.old.start <= place.end),
        );
        let unchanged = hunks[..first].last().map_or(place.start, |last| last.new.end + place.start - last.old.end);
        let bytes = if first < after { hunks[first].new.start..hunks[after - 1].new.end } else { unchanged..unchanged };
        let has_changed =
            |&side: &usize| versions.sides[side][all[index][side + 1].clone()] != versions.base[place.clone()];
        let authors = Vec::from_iter(
            (0..versions.sides.len()).filter(has_changed).map(|side| printable(state.merged.inputs.side_name(side))),
        );
        let words =
            format!("clean change {}/{}, from {}", grouped(index + 1), grouped(all.len()), authors.join(" and "));
        self.show_visit(Visit { bytes, change: Some((index, all[index].clone())), words });
    }

    fn show_visit(&mut self, visit: Visit) {
        (self.visit, self.is_previewing, self.view.wants_reveal) = (Some(visit), false, true);
    }
}
