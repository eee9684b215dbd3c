//! The screens: lenses, the dialogs that open over them, and the bars around them.

pub(super) mod algorithms;
pub(super) mod bars;
pub(super) mod delta;
pub(super) mod diff;
pub(super) mod edits;
pub(super) mod export;
mod glance;
pub(super) mod help;
pub(super) mod overview;
pub(super) mod parameters;
pub(super) mod prompt;
pub(super) mod size;
pub(super) mod stepper;
pub(super) mod sync;
mod transport;
pub(super) mod versions;

use std::sync::Arc;
use std::time::Duration;

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::action::{Action, Hint, Pointer, Scope};
use super::pair::Pair;
use super::shared::{Cursor, Shared};
use super::theme::Role;
use super::type_ahead::Timing;
use super::widgets::file_pane::{FilePane, Shown};
use super::widgets::list::List;
use crate::text::quantity::grouped;
use crate::text::{Side, Sides};
use crate::trace::{Progress, StepNumber};

/// One way of looking at the pair.
pub(super) trait Lens {
    fn scope(&self) -> Scope;
    /// Collects and starts background work, catches up with the shared cursor, and draws.
    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared);
    /// Another lens is taking the screen.
    fn leave(&mut self, shared: &mut Shared);
    fn act(&mut self, action: Action, shared: &mut Shared);
    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared);
    /// The phrases of the status line, the most important first.
    fn status(&self, shared: &Shared) -> Vec<(Role, String)>;
    fn hints(&self, shared: &Shared) -> Vec<Hint>;
    fn progress<'a>(&'a self, shared: &'a Shared) -> Option<&'a Progress>;
    /// Whether keys can act now. Otherwise they wait for the work that is running.
    fn is_ready(&self, shared: &Shared) -> bool {
        self.progress(shared).is_none()
    }
    /// For a stepper: the current step and the last.
    fn steps(&self, _: &Shared) -> Option<(StepNumber, StepNumber)> {
        None
    }
    /// For the size lens: the selected way to send the update.
    fn row(&self) -> Option<&size::Row> {
        None
    }
    /// For a lens that moves by itself.
    fn next_frame_in(&self) -> Option<Duration> {
        None
    }
}

/// Takes all keys while it is open.
pub(super) trait Dialog {
    /// Collects and starts background work.
    fn update(&mut self, _shared: &mut Shared) -> Flow {
        Flow::Stay
    }
    /// `line` is the status line, which a prompt uses instead of `area`.
    fn draw(&mut self, buffer: &mut Buffer, area: Rect, line: Rect, shared: &Shared);
    fn key(&mut self, key: KeyEvent, shared: &mut Shared) -> Flow;
    /// `action` is what the key would do without the dialog.
    fn timing(&self, action: Option<Action>) -> Timing {
        Timing::of(action.filter(|&action| action != Action::Quit), true)
    }
    fn paste(&mut self, _text: &str, _shared: &mut Shared) {}
    fn point(&mut self, _pointer: Pointer, _at: Position, _shared: &mut Shared) -> Flow {
        Flow::Stay
    }
    fn hints(&self) -> Vec<Hint>;
    fn progress(&self) -> Option<&Progress> {
        None
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Stay,
    Close,
}

/// The panes of both files: side by side where there is room, and otherwise old above new.
fn file_areas(area: Rect) -> Sides<Rect> {
    let halves = [Constraint::Fill(1); 2];
    let [old, new] =
        if area.width >= 104 || area.height < 6 { Layout::horizontal(halves) } else { Layout::vertical(halves) }
            .areas(area);
    Sides { old, new }
}

/// How many rows a vertical movement covers in a view of this height.
pub(super) fn rows_moved(action: Action, height: usize) -> Option<isize> {
    let page = height.saturating_sub(2).max(1) as isize;
    Some(match action {
        Action::Down => 1,
        Action::Up => -1,
        Action::PageDown => page,
        Action::PageUp => -page,
        Action::HalfPageDown => (page + 1) / 2,
        Action::HalfPageUp => -(page + 1) / 2,
        _ => return None,
    })
}

/// The row of a list that a movement leads to from the selected one.
pub(super) fn row_after(action: Action, selected: usize, count: usize, list: &List) -> usize {
    let row = match action {
        Action::Top => 0,
        Action::Bottom => usize::MAX,
        _ => selected.saturating_add_signed(rows_moved(action, list.area.height.into()).unwrap_or(0)),
    };
    row.min(count.saturating_sub(1))
}

/// The first hints of any lens: `n` and `p` mean matches during a search.
fn next_hints(shared: &Shared, otherwise: &'static str) -> Vec<Hint> {
    let next = [Action::Next, Action::Previous];
    if shared.is_searching() {
        let changes = Hint::new(&[Action::NextChange, Action::PreviousChange], otherwise);
        vec![Hint::new(&next, "match"), Hint::new(&[Action::Dismiss], "end search"), changes]
    } else {
        vec![Hint::new(&next, otherwise)]
    }
}

fn hex_hint(shared: &Shared) -> Hint {
    Hint::new(&[Action::ToggleHex], if shared.shows_hex() { "text" } else { "hex" })
}

fn run_hints() -> [Hint; 3] {
    [
        Hint::new(&[Action::Why], "why?"),
        Hint::new(&[Action::PickAlgorithm], "algorithm"),
        Hint::new(&[Action::SetParameters], "parameters"),
    ]
}

/// In the base that the panes beside it use.
fn offset_text(offset: usize, shared: &Shared) -> String {
    if shared.shows_hex() { format!("{offset:#x}") } else { grouped(offset) }
}

/// In a stepper, the keys that move vertically scroll both files.
fn scroll_both(panes: &mut Sides<FilePane>, pair: &Arc<Pair>, action: Action, shared: &Shared) {
    if let Some(by) = rows_moved(action, 10) {
        Side::BOTH.into_iter().for_each(|side| panes[side].scroll(Shown { pair, side, shared }, by));
    }
}

/// In a stepper, the wheel scrolls a file and a click moves the cursor. Returns whether the pointer is over one.
fn point_at_stepped_files(
    panes: &mut Sides<FilePane>,
    pair: &Arc<Pair>,
    pointer: Pointer,
    at: Position,
    shared: &mut Shared,
) -> bool {
    let Some(side) = Side::BOTH.into_iter().find(|&side| panes[side].contains(at)) else { return false };
    match pointer {
        Pointer::Click if side == Side::New => {
            shared.cursor =
                panes.new.offset_under(Shown { pair, side, shared }, at).map_or(shared.cursor, Cursor::in_new);
        }
        Pointer::Wheel(by) => panes[side].scroll(Shown { pair, side, shared }, by),
        _ => {}
    }
    true
}
