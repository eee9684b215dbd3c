//! The result, with the previewed proposal in its place. Only the part around the screen is laid out, so that typing
//! keeps up in a large file.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ratatui::prelude::{Buffer, Position, Rect, Style};

use super::aligned::{Marks, line_start_from};
use super::session::State;
use crate::base::{Side, ranges};
use crate::merge::{Draft, first_dispute};
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::{TextPane, notice};

/// The bytes on each side of the screen's top.
const REACH: usize = 48 << 10;

/// A dispute within this many bytes is in view with the start of its conflict.
const NEAR_START: usize = 200;

/// The draft's text, the current conflict, any preview in its place, and whether it is being edited.
type Showing = (Arc<String>, usize, Option<String>, bool);

/// What the pane is to point out besides the conflicts.
pub(super) struct Highlights {
    pub caret: Option<usize>,
    /// A match, or a change that merged cleanly.
    pub visited: Option<(Range<usize>, Role)>,
    pub wants_reveal: bool,
}

#[derive(Default)]
pub(super) struct ResultPane {
    text: TextPane,
    shown: Option<(Showing, Draft)>,
    /// Of the current conflict's text, and the offset in it to bring into view.
    marks: (Marks, usize),
    /// The bytes that the pane holds. `None` if they are out of date.
    window: Option<Range<usize>>,
    /// Where they started when they were not.
    start: usize,
}

impl ResultPane {
    pub(super) fn contains(&self, at: Position) -> bool {
        self.text.pane.contains(at)
    }

    pub(super) fn scroll(&mut self, by: isize, context: &Context) {
        self.text.scroll(by, context);
    }

    pub(super) fn offset_under(&self, at: Position, context: &Context) -> Option<usize> {
        Some(self.start + self.text.offset_under(at, context)?)
    }

    pub(super) fn update(&mut self, state: &State, preview: Option<&str>, is_editing: bool) {
        let is_shown = |known: &Showing| {
            Arc::ptr_eq(&known.0, &state.draft.text)
                && (known.1, known.2.as_deref(), known.3) == (state.current, preview, is_editing)
        };
        if self.shown.as_ref().is_some_and(|shown| is_shown(&shown.0)) {
            return;
        }
        let draft = preview.map_or_else(|| state.draft.clone(), |text| state.draft.settled(state.current, text));
        let span = draft.spans.get(state.current).cloned().unwrap_or_default();
        self.marks = (Marks::default(), span.start);
        if let Some(conflict) = state.conflict().filter(|_| preview.is_some() || !state.is_open(state.current)) {
            let (text, base) = (&draft.text[span.clone()], conflict.base.as_deref().filter(|base| !base.is_empty()));
            let rival = conflict.sides.iter().find(|side| *side != text).map_or("", String::as_str);
            let dispute = first_dispute(&[base.unwrap_or_default(), text, rival], base.is_some())[1];
            self.marks = (
                Marks::new(text, span.start, &[base.unwrap_or(rival)]),
                span.start + if dispute > NEAR_START { dispute } else { 0 },
            );
        }
        (self.window, self.shown) =
            (None, Some(((state.draft.text.clone(), state.current, preview.map(String::from), is_editing), draft)));
    }

    pub(super) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        (state, path): (&State, &Path),
        highlights: Highlights,
        context: &Context,
    ) {
        let (Some(((_, _, preview, is_editing), draft)), theme) = (&self.shown, &context.theme) else { return };
        if draft.text.is_empty() && !is_editing {
            return notice(buffer, area, "empty", theme);
        }
        let target =
            highlights.caret.or(highlights.visited.as_ref().map(|visited| visited.0.start)).unwrap_or(self.marks.1);
        let top = self.start + self.text.pane.top;
        let middle = if highlights.wants_reveal { target } else { top }.min(draft.text.len());
        let holds = |window: &Range<usize>| {
            window.start <= middle.saturating_sub(REACH / 2) && (middle + REACH / 2).min(draft.text.len()) <= window.end
        };
        if !self.window.as_ref().is_some_and(holds) {
            let window = line_start_from(&draft.text, middle.saturating_sub(REACH))
                ..draft.text.floor_char_boundary(middle + REACH);
            let lines_before = memchr::memchr_iter(b'\n', &draft.text.as_bytes()[..window.start]).count();
            self.text.set_part(&draft.text[window.clone()], lines_before, (!is_editing).then_some(path));
            (self.text.pane.top, self.start, self.window) =
                (top.saturating_sub(window.start), window.start, Some(window));
        }
        match highlights.caret {
            _ if !highlights.wants_reveal => {}
            Some(_) => self.text.pane.reveal(target.saturating_sub(self.start)),
            None => self.text.pane.reveal_from(target.saturating_sub(self.start)),
        }
        let (start, marks) = (self.start, &self.marks.0);
        let conflict_at = |bytes: &Range<usize>| ranges::indices(&draft.spans, bytes.clone(), Range::clone).next();
        let is_open = |conflict: usize| state.is_open(conflict) && !(conflict == state.current && preview.is_some());
        let is_visited = |bytes: &Range<usize>| {
            highlights
                .visited
                .as_ref()
                .filter(|visited| visited.0.start < bytes.end && bytes.start < visited.0.end.max(visited.0.start + 1))
        };
        let sign = |bytes: Range<usize>| {
            let bytes = ranges::moved(&bytes, 0, start);
            match conflict_at(&bytes) {
                _ if is_visited(&bytes).is_some() => Some(("▌", Role::AddedSign)),
                Some(conflict) if is_open(conflict) => Some(("!", Role::Warning)),
                Some(conflict) => Some(("▌", if conflict == state.current { Role::Accent } else { Role::Success })),
                // A conflict that has no lines lies above this row.
                None => {
                    draft.spans.get(state.current).filter(|span| span.start == bytes.start).map(|_| ("▔", Role::Accent))
                }
            }
        };
        self.text.draw_with_signs(buffer, area, context, sign, |bytes| {
            let bytes = ranges::moved(&bytes, 0, start);
            let style = match is_visited(&bytes) {
                Some(visited) if !visited.0.is_empty() => theme[visited.1],
                _ if marks.words.within(bytes.start..bytes.start + 1) > 0 => theme[Role::word(Side::New)],
                _ if marks.lines.within(bytes.clone()) > 0 => theme[Role::Added],
                _ => Style::new(),
            };
            if highlights.caret.is_some_and(|caret| bytes.contains(&caret)) { theme.under_cursor(style) } else { style }
        });
    }
}
