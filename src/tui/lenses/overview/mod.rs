//! The Overview: copy/add commands, indels, chunks and the edit log over one pair, on one cursor.

mod pane;

use std::sync::Arc;

use pane::Pane;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect, Style};

use super::analysis::{Analyses, Summary};
use super::lens::{Lens, LensEntry, next_hints, offset_text};
use crate::base::{Progress, Side, Sides};
use crate::tui::keys::{Action, Hint, Pointer, Scope, rows_moved};
use crate::tui::state::{Context, Cursor, Finder, PairId, Run};
use crate::tui::theme::Role;
use crate::tui::widgets::{FilePane, Shown, panel};

pub(crate) const LENS: LensEntry = LensEntry {
    name: "overview",
    title: "Overview",
    binding: (Action::Lens("overview"), "0", "overview"),
    keeps_focus: true,
    open: |analyses| {
        let (panes, (files, finder, revealed)) =
            (analyses.all.iter().map(|_| Pane::default()).collect(), Default::default());
        Box::new(Overview { analyses: analyses.clone(), panes, files, finder, revealed })
    },
};

/// From this size the panes stand in a grid. Below it they are strips, one under the other.
const GRID: (u16, u16) = (100, 20);

struct Overview {
    analyses: Analyses,
    /// One for each analysis.
    panes: Vec<Pane>,
    files: Sides<FilePane>,
    finder: Finder<PairId>,
    /// The places and the mode that the files were last scrolled for.
    revealed: Option<(Sides<Option<usize>>, bool)>,
}

fn places(summary: Option<&dyn Summary>, cursor: Cursor) -> Sides<Option<usize>> {
    Sides { old: cursor.old.or_else(|| summary?.counterpart(cursor)), new: Some(cursor.new) }
}

/// The panes, and the files.
fn arrange(area: Rect, count: usize) -> (Vec<Rect>, Rect) {
    let is_grid = area.width >= GRID.0 && area.height >= GRID.1;
    let (columns, height) = match is_grid {
        true => (2, (area.height / 4).clamp(6, 9)),
        false => (1, (area.height * 3 / 20).clamp(1 + u16::from(area.height >= 8), 4)),
    };
    let rows = Layout::vertical(vec![Length(height); count.div_ceil(columns)].into_iter().chain([Fill(1)])).split(area);
    let panes = rows.iter().flat_map(|&row| Layout::horizontal(vec![Fill(1); columns]).split(row).to_vec());
    (panes.take(count).collect(), rows[rows.len() - 1])
}

impl Overview {
    fn runs(&self) -> impl Iterator<Item = &dyn Run> {
        self.analyses.all.iter().map(|analysis| analysis.run())
    }

    /// The focused pane's result, unless it is still about an earlier pair.
    fn focused(&self, context: &Context) -> Option<Arc<dyn Summary>> {
        self.analyses
            .focused()
            .summary()
            .filter(|summary| context.pair.as_ref().is_some_and(|pair| pair.id() == summary.pair().id()))
    }

    fn update(&mut self, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        self.runs().for_each(|run| run.update(context));
        self.finder.follow_in_new(&pair, context);
        let places = places(self.focused(context).as_deref(), context.cursor);
        if self.revealed.replace((places, context.shows_hex())) != self.revealed {
            Side::BOTH.into_iter().for_each(|side| places[side].into_iter().for_each(|at| self.files[side].reveal(at)));
        }
    }

    fn draw_files(&mut self, buffer: &mut Buffer, area: Rect, context: &Context) {
        let Some(pair) = context.pair.as_ref().filter(|_| area.height >= 3) else { return };
        let (summary, theme, [old, new]) =
            (self.focused(context), &context.theme, Layout::horizontal([Fill(1); 2]).areas(area));
        let summary = summary.as_deref();
        let places = places(summary, context.cursor);
        for (side, area) in [(Side::Old, old), (Side::New, new)] {
            let place = places[side].map_or(String::new(), |at| format!(" · byte {}", offset_text(at, context)));
            let inside = panel(buffer, area, &format!("{}{place}", side.name()), theme);
            self.files[side].draw(buffer, inside, Shown { pair, side, context }, |bytes| {
                let style = summary.map_or(Style::new(), |summary| summary.style(side, bytes.clone(), theme));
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

    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        self.update(context);
        let (areas, files) = arrange(area, self.panes.len());
        for (index, (pane, area)) in self.panes.iter_mut().zip(areas).enumerate() {
            pane.draw(buffer, area, (&*self.analyses.all[index], index == self.analyses.focus.get()), context);
        }
        self.draw_files(buffer, files, context);
    }

    fn leave(&mut self) {
        self.runs().for_each(Run::pause);
        self.finder.pause();
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        let (at, last) = (context.cursor.new, pair.bytes().new.len().saturating_sub(1));
        let (focus, count) = (&self.analyses.focus, self.panes.len());
        let forward = matches!(action, Action::Next | Action::NextChange);
        let offset = match action {
            Action::NextPane => return focus.update(|pane| (pane + 1) % count),
            Action::PreviousPane => return focus.update(|pane| (pane + count - 1) % count),
            Action::Dismiss | Action::Confirm => return self.runs().for_each(|run| run.act(action)),
            Action::Next | Action::Previous if context.is_searching() => {
                return self.finder.go_to_match_in_new(forward, context);
            }
            Action::Next | Action::NextChange | Action::Previous | Action::PreviousChange => {
                return match self.focused(context).and_then(|summary| summary.neighbour(context.cursor, forward)) {
                    Some(cursor) => context.cursor = cursor,
                    None => context.tell(if forward { "no later change" } else { "no earlier change" }),
                };
            }
            Action::Left => at.saturating_sub(1),
            Action::Right => at + 1,
            Action::Top => 0,
            Action::Bottom => last,
            _ => match rows_moved(action, self.files.new.height()) {
                Some(by) => self.files.new.row_from(Shown { pair: &pair, side: Side::New, context }, at, by),
                None => return,
            },
        };
        context.cursor = Cursor::in_new(offset.min(last));
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        let file = Side::BOTH.into_iter().find(|&side| self.files[side].contains(at));
        let pane = self.panes.iter().zip(0..).find(|(pane, _)| pane.area.contains(at));
        let clicked = match (pointer, file, pane) {
            (Pointer::Wheel(by), Some(side), _) => {
                return self.files[side].scroll(Shown { pair: &pair, side, context }, by);
            }
            (Pointer::Wheel(by), _, Some(_)) => return context.zoom_maps(by < 0),
            (Pointer::Click, Some(side), _) => {
                Some(side).zip(self.files[side].offset_under(Shown { pair: &pair, side, context }, at))
            }
            (Pointer::Click | Pointer::Drag, _, Some((pane, index))) => {
                self.analyses.focus.set(index);
                pane.offset_under(at)
            }
            _ => None,
        };
        if let Some((side, offset)) = clicked {
            context.cursor = context.cursor.moved_to(side, offset);
        }
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let search = self.finder.status(context);
        let legend = self.analyses.focused().pane().1;
        let unused = self.panes.iter().any(Pane::maps_old).then_some(&(Role::RemovedSign, "·╌ old, unused"));
        let legend = legend.iter().chain(unused).map(|&(role, text)| (role, text.into()));
        search.into_iter().chain(legend).collect()
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        let mut hints = next_hints(context, "change");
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

    fn is_ready(&self) -> bool {
        self.analyses.focused().run().progress().is_none()
    }

    fn progress(&self) -> Option<Progress> {
        self.runs().find_map(Run::progress).or(self.finder.progress())
    }
}
