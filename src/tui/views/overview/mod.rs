//! The Overview: copy/add commands, indels, chunks and the edit log over one pair, on one cursor.

mod pane;

use pane::Pane;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use ratatui::style::Style;

use super::glance::Glance;
use super::{Lens, next_hints, offset_text, rows_moved};
use crate::catalog::Family;
use crate::text::{Side, Sides};
use crate::trace::Progress;
use crate::tui::action::{Action, Hint, Pointer, Scope};
use crate::tui::finder::Finder;
use crate::tui::pair::PairId;
use crate::tui::shared::{Cursor, Shared};
use crate::tui::theme::Role;
use crate::tui::widgets::file_pane::{FilePane, Shown};
use crate::tui::widgets::panel::panel;

const FAMILIES: [Family; 4] = [Family::Delta, Family::Indels, Family::Chunks, Family::Edits];
/// From this size the panes stand in a grid. Below it they are strips, one under the other.
const GRID: (u16, u16) = (100, 20);

#[derive(Default)]
pub(in crate::tui) struct Overview {
    panes: [Pane; 4],
    files: Sides<FilePane>,
    finder: Finder<PairId>,
    /// The places and the mode that the files were last scrolled for.
    revealed: Option<(Sides<Option<usize>>, bool)>,
}

/// A family's latest result, or why there is none.
fn glance(shared: &Shared, family: Family) -> Result<&dyn Glance, String> {
    let protocol = shared.protocol_of(family);
    match family {
        Family::Delta => {
            shared.contender().result().map(|result| &**result as _).ok_or_else(|| shared.contender().excuse())
        }
        Family::Edits => shared.edits.result().map(|result| &**result as _).ok_or_else(|| shared.edits.excuse()),
        _ => protocol.result().map(|result| &**result as _).ok_or_else(|| protocol.excuse()),
    }
}

fn progress_of(shared: &Shared, family: Family) -> Option<&Progress> {
    match family {
        Family::Delta => shared.contender().progress(),
        Family::Edits => shared.edits.progress(),
        _ => shared.protocol_of(family).progress(),
    }
}

/// The focused pane's result, unless it is still about an earlier pair.
fn focused(shared: &Shared) -> Option<&dyn Glance> {
    glance(shared, shared.subject)
        .ok()
        .filter(|glance| shared.pair.as_ref().is_some_and(|pair| pair.id() == glance.pair().id()))
}

fn places(glance: Option<&dyn Glance>, cursor: Cursor) -> Sides<Option<usize>> {
    Sides { old: cursor.old.or_else(|| glance?.counterpart(cursor)), new: Some(cursor.new) }
}

/// The four panes, and the files.
fn arrange(area: Rect) -> ([Rect; 4], Rect) {
    if area.width < GRID.0 || area.height < GRID.1 {
        let rows = (area.height * 3 / 20).clamp(1 + u16::from(area.height >= 8), 4);
        let [a, b, c, d, files] =
            Layout::vertical([Length(rows), Length(rows), Length(rows), Length(rows), Fill(1)]).areas(area);
        return ([a, b, c, d], files);
    }
    let rows = (area.height / 4).clamp(6, 9);
    let [top, bottom, files] = Layout::vertical([Length(rows), Length(rows), Fill(1)]).areas(area);
    let [[a, b], [c, d]] = [top, bottom].map(|row| Layout::horizontal([Fill(1); 2]).areas(row));
    ([a, b, c, d], files)
}

impl Overview {
    fn update(&mut self, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        shared.contenders[shared.active].update(&pair, &shared.events);
        shared.protocols.iter_mut().for_each(|protocol| protocol.update(&pair, &shared.events));
        shared.edits.update(&pair, &shared.events);
        self.finder.follow_in_new(&pair, shared);
        let places = places(focused(shared), shared.cursor);
        if self.revealed.replace((places, shared.shows_hex())) != self.revealed {
            Side::BOTH.into_iter().for_each(|side| places[side].into_iter().for_each(|at| self.files[side].reveal(at)));
        }
    }

    fn draw_files(&mut self, buffer: &mut Buffer, area: Rect, shared: &Shared) {
        let Some(pair) = shared.pair.as_ref().filter(|_| area.height >= 3) else { return };
        let (glance, theme, [old, new]) =
            (focused(shared), &shared.theme, Layout::horizontal([Fill(1); 2]).areas(area));
        let places = places(glance, shared.cursor);
        for (side, area) in [(Side::Old, old), (Side::New, new)] {
            let place = places[side].map_or(String::new(), |at| format!(" · byte {}", offset_text(at, shared)));
            let inside = panel(buffer, area, &format!("{}{place}", side.name()), theme);
            self.files[side].draw(buffer, inside, Shown { pair, side, shared }, |bytes| {
                let style = glance.map_or(Style::new(), |glance| glance.style(side, bytes.clone(), theme));
                let style = self.finder.role_at(side, bytes.start).map_or(style, |role| theme[role]);
                if places[side].is_some_and(|at| bytes.contains(&at)) { theme.under_cursor(style) } else { style }
            });
        }
    }
}

impl Lens for Overview {
    fn scope(&self) -> Scope {
        Scope::Overview
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        self.update(shared);
        let (areas, files) = arrange(area);
        for ((pane, area), family) in self.panes.iter_mut().zip(areas).zip(FAMILIES) {
            pane.draw(buffer, area, family, shared);
        }
        self.draw_files(buffer, files, shared);
    }

    fn leave(&mut self, shared: &mut Shared) {
        shared.contender_mut().pause();
        shared.protocols.iter_mut().for_each(|protocol| protocol.pause());
        shared.edits.pause();
        self.finder.pause();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        let (at, last) = (shared.cursor.new, pair.bytes().new.len().saturating_sub(1));
        let focus = FAMILIES.iter().position(|&family| family == shared.subject).unwrap_or(0);
        let forward = matches!(action, Action::Next | Action::NextChange);
        let offset = match action {
            Action::NextPane => return shared.subject = FAMILIES[(focus + 1) % FAMILIES.len()],
            Action::PreviousPane => return shared.subject = FAMILIES[(focus + FAMILIES.len() - 1) % FAMILIES.len()],
            Action::Dismiss | Action::Confirm => {
                shared.contender_mut().act(action);
                shared.protocols.iter_mut().for_each(|protocol| protocol.act(action));
                return shared.edits.act(action);
            }
            Action::Next | Action::Previous if shared.is_searching() => {
                return self.finder.go_to_match_in_new(forward, shared);
            }
            Action::Next | Action::NextChange | Action::Previous | Action::PreviousChange => {
                return match focused(shared).and_then(|glance| glance.neighbour(shared.cursor, forward)) {
                    Some(cursor) => shared.cursor = cursor,
                    None => shared.tell(if forward { "no later change" } else { "no earlier change" }),
                };
            }
            Action::Left => at.saturating_sub(1),
            Action::Right => at + 1,
            Action::Top => 0,
            Action::Bottom => last,
            _ => match rows_moved(action, self.files.new.height()) {
                Some(by) => self.files.new.row_from(Shown { pair: &pair, side: Side::New, shared }, at, by),
                None => return,
            },
        };
        shared.cursor = Cursor::in_new(offset.min(last));
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        let file = Side::BOTH.into_iter().find(|&side| self.files[side].contains(at));
        let pane = self.panes.iter().zip(FAMILIES).find(|(pane, _)| pane.area.contains(at));
        let clicked = match (pointer, file, pane) {
            (Pointer::Wheel(by), Some(side), _) => {
                return self.files[side].scroll(Shown { pair: &pair, side, shared }, by);
            }
            (Pointer::Wheel(by), _, Some(_)) => return shared.zoom_maps(by < 0),
            (Pointer::Click, Some(side), _) => {
                Some(side).zip(self.files[side].offset_under(Shown { pair: &pair, side, shared }, at))
            }
            (Pointer::Click | Pointer::Drag, _, Some((pane, family))) => {
                shared.subject = family;
                pane.offset_under(at)
            }
            _ => None,
        };
        if let Some((side, offset)) = clicked {
            shared.cursor = shared.cursor.moved_to(side, offset);
        }
    }

    fn status(&self, shared: &Shared) -> Vec<(Role, String)> {
        let search = shared.is_searching().then(|| (Role::Accent, self.finder.describe()));
        let legend: &[(Role, &str)] = match shared.subject {
            Family::Delta => &[(Role::CopySign, "━ copied"), (Role::AddedSign, "▁▄█ added")],
            Family::Indels => &[
                (Role::AddedSign, "▲ inserted"),
                (Role::RemovedSign, "▼ deleted"),
                (Role::CopySign, "┿ anchor"),
                (Role::AddedSign, "▁▄█ sent whole"),
            ],
            Family::Chunks => &[
                (Role::CopySign, "━ matched"),
                (Role::MovedSign, "~ moved"),
                (Role::AddedSign, "▁▄█ sent"),
                (Role::CopySign, "╂ cut"),
            ],
            Family::Edits => {
                &[(Role::CopySign, "━ kept"), (Role::AddedSign, "▁▄█ inserted"), (Role::RemovedSign, "▼ deleted")]
            }
        };
        let unused = self.panes.iter().any(Pane::maps_old).then_some(&(Role::RemovedSign, "·╌ old, unused"));
        let legend = legend.iter().chain(unused).map(|&(role, text)| (role, text.into()));
        search.into_iter().chain(legend).collect()
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        let mut hints = next_hints(shared, "change");
        hints.extend([
            Hint::new(&[Action::NextPane], "pane"),
            Hint::new(&[Action::OpenPane], "open"),
            Hint::new(&[Action::ZoomIn, Action::ZoomOut], "zoom"),
            Hint::new(&[Action::Why], "why?"),
            Hint::new(&[Action::Stepper], "step"),
            Hint::new(&[Action::PickAlgorithm], "algorithm"),
            Hint::new(&[Action::Export], "export"),
            Hint::new(&[Action::Search], "search"),
        ]);
        hints
    }

    fn is_ready(&self, shared: &Shared) -> bool {
        progress_of(shared, shared.subject).is_none()
    }

    fn progress<'a>(&'a self, shared: &'a Shared) -> Option<&'a Progress> {
        FAMILIES.into_iter().find_map(|family| progress_of(shared, family)).or(self.finder.progress())
    }
}
