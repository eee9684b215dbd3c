//! The texts of the merge screen, laid out for display.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ratatui::prelude::{Buffer, Rect, Style};

use super::session::State;
use crate::base::{Coverage, Progress, Side, Sides};
use crate::compare::{Grain, changes};
use crate::merge::{Conflict, Draft, Inputs};
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::TextPane;

/// Larger conflicts are shown without their changed words.
const LARGEST_EMPHASISED: usize = 1 << 18;

/// The base or one side.
pub(super) struct VersionPane {
    pub text: TextPane,
    version: usize,
    /// The lines that differ from the base, or for the base from any side.
    changed: Coverage,
    /// The changed words of the conflict at this place.
    emphasis: Option<(Range<usize>, Coverage)>,
}

/// Bytes of a version that differ from the base, or for the base itself from any side.
fn differences(version: usize, base: &str, sides: &[String], grain: Grain) -> Vec<Range<usize>> {
    let compared = sides.iter().enumerate().filter(|(side, _)| version == 0 || side + 1 == version);
    let hunks = compared
        .flat_map(|(_, text)| changes(Sides { old: base, new: text }, grain, &Progress::default()).unwrap_or_default());
    hunks.map(|hunk| if version == 0 { hunk.old } else { hunk.new }).collect()
}

impl VersionPane {
    pub(super) fn new(inputs: &Inputs, version: usize, path: &Path) -> VersionPane {
        let changed = Coverage::new(differences(version, &inputs.versions.base, &inputs.versions.sides, Grain::Line));
        let mut text = TextPane::default();
        text.set(inputs.versions.text(version).into(), path);
        VersionPane { text, version, changed, emphasis: None }
    }

    pub(super) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        conflict: Option<&Conflict>,
        wants_reveal: bool,
        context: &Context,
    ) {
        let place = conflict.map(|conflict| conflict.places[self.version].clone());
        if let Some((conflict, place)) = conflict
            .zip(place.clone())
            .filter(|(_, place)| self.emphasis.as_ref().is_none_or(|known| known.0 != *place))
        {
            let size = conflict.places.iter().map(Range::len).sum::<usize>();
            let base = conflict.base.as_deref().filter(|base| size < LARGEST_EMPHASISED && !base.is_empty());
            let words =
                base.map(|base| differences(self.version, base, &conflict.sides, Grain::Word)).unwrap_or_default();
            let words = words.into_iter().map(|word| place.start + word.start..place.start + word.end).collect();
            self.emphasis = Some((place.clone(), Coverage::new(words)));
            self.text.pane.reveal_from(place.start);
        } else if let Some(place) = place.as_ref().filter(|_| wants_reveal) {
            self.text.pane.reveal_from(place.start);
        }
        let (side, theme) = (if self.version == 0 { Side::Old } else { Side::New }, &context.theme);
        let emphasis = self.emphasis.as_ref().filter(|_| place.is_some());
        self.text.draw(buffer, area, context, |bytes| match emphasis {
            Some((_, words)) if words.within(bytes.clone()) > 0 => theme[Role::word(side)],
            Some((place, _)) if place.contains(&bytes.start) => theme[Role::Focus],
            Some((place, _)) if place.is_empty() && bytes.contains(&place.start) => theme[Role::Warning].underlined(),
            _ if self.changed.within(bytes) > 0 => theme[if side == Side::Old { Role::Removed } else { Role::Added }],
            _ => Style::new(),
        });
    }
}

#[derive(Default)]
pub(super) struct ResultPane {
    pub text: TextPane,
    /// The draft, the previewed conflict and proposal, and whether it is being edited; then what that looks like.
    shown: Option<(Showing, Draft)>,
}

type Showing = (Arc<String>, Option<(usize, usize)>, bool);

impl ResultPane {
    /// Returns the draft as it is shown.
    pub(super) fn update(&mut self, state: &State, preview: Option<usize>, is_editing: bool, path: &Path) -> Draft {
        let wanted: Showing = (state.draft.text.clone(), preview.map(|proposal| (state.current, proposal)), is_editing);
        if let Some((_, draft)) = self
            .shown
            .as_ref()
            .filter(|(known, _)| Arc::ptr_eq(&known.0, &wanted.0) && (known.1, known.2) == (wanted.1, wanted.2))
        {
            return draft.clone();
        }
        let draft = preview.map_or_else(
            || state.draft.clone(),
            |proposal| state.draft.settled(state.current, &state.proposals()[proposal].text),
        );
        if is_editing {
            self.text.set_edited(&draft.text)
        } else {
            self.text.set(draft.text.to_string(), path)
        }
        self.shown.insert((wanted, draft)).1.clone()
    }
}
