//! The Edits lens: the raw log beside its normal form, over the text that both describe.

mod files;
mod rows;
mod run;
mod shifts;
mod steps;
mod summary;

use std::rc::Rc;
use std::sync::Arc;

use ratatui::layout::Constraint::Fill;
use ratatui::prelude::{Buffer, Layout, Position, Rect};
use run::EditsRun;

use super::lens::{Lens, LensEntry, next_hints};
use crate::base::{Progress, Side, Sides, counted, grouped};
use crate::catalog::Family;
use crate::tui::keys::{Action, Hint, Pointer, rows_moved};
use crate::tui::state::{BackgroundRun, Context, Cursor, Finder, PairId, Run};
use crate::tui::theme::Role;
use crate::tui::widgets::list::List;
use crate::tui::widgets::{FilePane, LineWriter, Shown, caption, notice, panel};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Raw,
    Normal,
}

pub(crate) const LENS: LensEntry = LensEntry {
    name: "edits",
    title: "Edits",
    binding: (Action::Lens("edits-lens"), "5", "edits lens"),
    keeps_focus: false,
    open: |analyses| {
        let (finder, lists, panes, selection) = Default::default();
        Box::new(EditsLens { run: analyses.add(Family::Edits, BackgroundRun::new), finder, lists, panes, selection })
    },
};

struct EditsLens {
    run: Rc<BackgroundRun<EditsRun>>,
    finder: Finder<PairId>,
    lists: [List; 2],
    panes: Sides<FilePane>,
    selection: Option<Selection>,
}

/// It holds until the cursor or the log changes.
struct Selection {
    edits: Arc<EditsRun>,
    cursor: Cursor,
    column: Column,
    row: usize,
}

impl Selection {
    fn count(&self, column: Column) -> usize {
        if column == Column::Raw { self.edits.history.entries.len() } else { self.edits.history.operations.len() }
    }

    /// The change of the normal form that a row is part of. A cancelled operation has none.
    fn change_of(&self, column: Column, row: usize) -> Option<usize> {
        let history = &self.edits.history;
        match column {
            Column::Normal => Some(history.operations.get(row)?.0),
            Column::Raw => history.change_at(
                history.entries.get(row).filter(|entry| entry.cancelled() < entry.operation.len())?.fate.place,
            ),
        }
    }

    fn change(&self) -> Option<usize> {
        self.change_of(self.column, self.row)
    }

    /// The row of a column that stands for the selection, or nearest to it.
    fn row_in(&self, column: Column) -> usize {
        let (history, change) = (&self.edits.history, self.change());
        match column {
            _ if column == self.column => self.row,
            Column::Raw => (0..self.count(column)).find(|&row| self.change_of(column, row) == change).unwrap_or(0),
            Column::Normal => {
                let near = change.or(self.edits.change_near(self.cursor)).unwrap_or(0);
                history.operations.partition_point(|&(change, _)| change < near)
            }
        }
    }

    fn offsets(&self) -> Sides<usize> {
        let history = &self.edits.history;
        let place = match self.column {
            Column::Raw => history.entries.get(self.row).map(|entry| entry.fate.place),
            Column::Normal => self.change().map(|change| history.normal.changes()[change].source.start),
        };
        self.edits.offsets_of(place.unwrap_or(0))
    }
}

impl EditsLens {
    fn update(&mut self, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        self.run.update(context);
        self.finder.follow_in_new(&pair, context);
        let Some(edits) = &self.run.result() else { return self.selection = None };
        if self.selection.as_ref().is_some_and(|kept| Arc::ptr_eq(&kept.edits, edits) && kept.cursor == context.cursor)
        {
            return;
        }
        let near = edits.change_near(context.cursor);
        let row = edits.history.operations.partition_point(|&(change, _)| Some(change) < near);
        let mut selection = Selection { edits: edits.clone(), cursor: context.cursor, column: Column::Normal, row };
        if near.is_none() || self.selection.as_ref().is_some_and(|before| before.column == Column::Raw) {
            (selection.row, selection.column) = (selection.row_in(Column::Raw), Column::Raw);
        }
        let offsets = selection.offsets();
        self.panes.old.reveal(offsets.old);
        self.panes.new.reveal(if context.is_searching() { context.cursor.new } else { offsets.new });
        self.selection = Some(selection);
    }

    fn select(&mut self, column: Column, row: usize, context: &mut Context) {
        let Some(selection) = self.selection.as_mut().filter(|selection| selection.count(column) > 0) else { return };
        (selection.column, selection.row) = (column, row.min(selection.count(column) - 1));
        let offsets = selection.offsets();
        let only_deletes = selection.change().is_some_and(|change| selection.edits.places[change].new.is_empty());
        context.cursor = Cursor { new: offsets.new, old: only_deletes.then_some(offsets.old) };
        selection.cursor = context.cursor;
        Side::BOTH.into_iter().for_each(|side| self.panes[side].reveal(offsets[side]));
    }
}

impl Lens for EditsLens {
    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        self.update(context);
        let Some(selection) = &self.selection else {
            return notice(buffer, area, &self.run.placeholder(), &context.theme);
        };
        let (edits, history) = (&*selection.edits, &selection.edits.history);
        let text = match selection.column {
            _ if history.entries.is_empty() => {
                "The texts are the same, so the log is empty. Each save of a watched file adds to it.".into()
            }
            Column::Raw => history.entry_sentence(selection.row),
            Column::Normal => history.operation_sentence(selection.row),
        };
        let (area, theme) = (caption(buffer, area, &text, context), &context.theme);
        let [logs, files] = Layout::vertical([Fill(1), Fill(u16::from(area.height >= 10))]).areas(area);
        let areas: [Rect; 2] = Layout::horizontal([Fill(1); 2]).areas(logs);
        let is_merge = history.logs.sites.len() > 1;
        let names = if is_merge { ["the sites' logs", "merged log"] } else { ["raw log", "normal form"] };
        for column in [Column::Raw, Column::Normal] {
            let (index, count) = (column as usize, selection.count(column));
            let inside =
                panel(buffer, areas[index], &format!("{} · {}", names[index], counted(count, "operation")), theme);
            if count == 0 {
                notice(buffer, inside, "empty", theme);
            }
            for (y, row) in self.lists[index].scroll(inside, count, selection.row_in(column)).enumerate() {
                let is_linked = selection.change().is_some() && selection.change_of(column, row) == selection.change();
                let is_partner = column == selection.column
                    && column == Column::Raw
                    && history.entries[selection.row].fate.partner == Some(row);
                let emphasis =
                    rows::Emphasis::of(column == selection.column && row == selection.row, is_linked || is_partner);
                let writer = &mut LineWriter::new(buffer, inside, y);
                match column {
                    Column::Raw => rows::draw_entry(writer, history, row, emphasis, theme),
                    Column::Normal => rows::draw_normal(writer, edits, row, emphasis, theme),
                }
            }
        }
        files::draw(
            buffer,
            files,
            &mut self.panes,
            (edits, selection.change(), selection.offsets()),
            &self.finder,
            context,
        );
    }

    fn leave(&mut self) {
        self.run.pause();
        self.finder.pause();
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        self.run.act(action);
        let Some(selection) = &self.selection else { return };
        let (column, row) = (selection.column, selection.row);
        let (column, row) = match action {
            Action::Next | Action::Previous if context.is_searching() => {
                return self.finder.go_to_match_in_new(action == Action::Next, context);
            }
            Action::Next | Action::NextChange => (column, row + 1),
            Action::Previous | Action::PreviousChange => (column, row.saturating_sub(1)),
            Action::Left => (Column::Raw, selection.row_in(Column::Raw)),
            Action::Right => (Column::Normal, selection.row_in(Column::Normal)),
            Action::Top => (column, 0),
            Action::Bottom => (column, usize::MAX),
            _ => match rows_moved(action, self.lists[0].area.height.into()) {
                Some(by) => (column, row.saturating_add_signed(by)),
                None => return,
            },
        };
        self.select(column, row, context);
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(selection) = &self.selection else { return };
        let shown = |side| Shown { pair: &selection.edits.pair, side, context };
        let listed = [Column::Raw, Column::Normal]
            .into_iter()
            .find_map(|column| Some((column, self.lists[column as usize].index_under(at)?)));
        match (pointer, Side::BOTH.into_iter().find(|&side| self.panes[side].contains(at)), listed) {
            (Pointer::Wheel(by), Some(side), _) => self.panes[side].scroll(shown(side), by),
            (Pointer::Click, Some(side), _) => {
                let Some(offset) = self.panes[side].offset_under(shown(side), at) else { return };
                context.cursor = context.cursor.moved_to(side, offset);
            }
            (Pointer::Wheel(by), _, Some((column, _))) => {
                self.select(column, selection.row_in(column).saturating_add_signed(by.signum()), context)
            }
            (Pointer::Click, _, Some((column, row))) => self.select(column, row, context),
            _ => {}
        }
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let Some(edits) = self.run.result() else { return Vec::new() };
        let history = &edits.history;
        let mut phrases: Vec<_> = self.finder.status(context).into_iter().collect();
        phrases.push((
            Role::Accent,
            format!("{} → {}", counted(history.entries.len(), "operation"), grouped(history.operations.len())),
        ));
        phrases.extend(
            (history.cancelled > 0)
                .then(|| (Role::Warning, format!("✗ {} cancelled", counted(history.cancelled, "character")))),
        );
        phrases.push((Role::Faint, format!("from {}", history.origins.join(", "))));
        phrases
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        let mut hints = if context.is_searching() {
            next_hints(context, "operation")
        } else {
            vec![Hint::new(&[Action::Down, Action::Up], "operation")]
        };
        hints.extend([
            Hint::new(&[Action::Stepper], "step"),
            Hint::new(&[Action::Left, Action::Right], "column"),
            Hint::new(&[Action::Why], "why?"),
            Hint::new(&[Action::SetParameters], "granularity"),
            Hint::new(&[Action::Search], "search"),
        ]);
        hints
    }

    fn progress(&self) -> Option<Progress> {
        self.run.progress().or(self.finder.progress())
    }
}
