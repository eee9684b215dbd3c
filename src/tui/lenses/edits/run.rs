//! The edit log of a pair: from the files that it was opened with, or else from its chain of versions.

use std::ops::Range;
use std::sync::Arc;

use crate::base::{Progress, Side, Sides};
use crate::catalog::Choice;
use crate::delta::Halt;
use crate::edit_log;
use crate::files::Version;
use crate::steps::edits::{LogHistory, Working};
use crate::text::Document;
use crate::tui::state::{Computed, Cursor, Pair};

pub(crate) struct EditsRun {
    pub pair: Arc<Pair>,
    pub choice: Choice,
    pub history: LogHistory,
    /// Each change's raw bytes in both files.
    pub places: Vec<Sides<Range<usize>>>,
    source: String,
    result: String,
}

/// An undecodable byte becomes one substitute character, which keeps every offset.
fn as_text(document: &Document) -> String {
    document.text().utf8_chunks().flat_map(|chunk| [chunk.valid(), &"\x1a\x1a\x1a"[..chunk.invalid().len()]]).collect()
}

impl Computed for EditsRun {
    fn compute(pair: Arc<Pair>, choice: Choice, progress: &Progress) -> Result<EditsRun, Halt> {
        if pair.is_binary() {
            return Err(Halt::Failed(
                "counts characters, and these files are binary; the other lenses show them".into(),
            ));
        }
        let source = as_text(&pair.documents.old);
        let history = match &pair.route.logs {
            Some(logs) => LogHistory::of_logs((**logs).clone(), &source, progress)?,
            None => {
                let named = |version: &Version, document: &Document| (format!("v{}", version.id.0), as_text(document));
                let between = pair
                    .route
                    .versions
                    .iter()
                    .map(|version| named(version, &Document::new(version.bytes.clone(), pair.route.encoding)));
                let ends = Sides::from_fn(|side| named(&pair.versions[side], &pair.documents[side]));
                let chain: Vec<_> = [ends.old].into_iter().chain(between).chain([ends.new]).collect();
                LogHistory::of_chain(&chain, choice.grain(), progress)?
            }
        };
        let raw = |side: Side, bytes: &Range<usize>| {
            pair.documents[side].raw_offset(bytes.start)..pair.documents[side].raw_offset(bytes.end)
        };
        let places = history.places.iter().map(|place| Sides::from_fn(|side| raw(side, &place[side]))).collect();
        Ok(EditsRun { result: as_text(&pair.documents.new), pair, choice, history, places, source })
    }
}

impl EditsRun {
    /// The raw offsets of a character of the old text, in both files.
    pub(crate) fn offsets_of(&self, place: usize) -> Sides<usize> {
        let offsets = self.history.offsets_of(place, &self.source);
        Sides::from_fn(|side| self.pair.documents[side].raw_offset(offsets[side]))
    }

    /// The text that the operations before a choice have made.
    pub(super) fn merged_before(&self, choice: &edit_log::Choice) -> impl Iterator<Item = char> {
        self.result.chars().take(choice.operation.at).chain(self.source.chars().skip(choice.source.start))
    }

    /// The change at the cursor, or else the next, or else the last.
    pub(crate) fn change_near(&self, cursor: Cursor) -> Option<usize> {
        let (side, at) = cursor.place();
        let next = self.places.partition_point(|place| place[side].end.max(place[side].start + 1) <= at);
        Some(next.min(self.places.len().checked_sub(1)?))
    }
}

/// The stepper needs far more than the lens, so it is worked out apart.
pub(crate) struct EditSteps {
    pub edits: EditsRun,
    pub working: Working,
}

impl Computed for EditSteps {
    fn compute(pair: Arc<Pair>, choice: Choice, progress: &Progress) -> Result<EditSteps, Halt> {
        let edits = EditsRun::compute(pair, choice, progress)?;
        Ok(EditSteps { working: Working::new(&edits.history, progress)?, edits })
    }
}
