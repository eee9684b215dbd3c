//! The Edits lens: the raw log beside its normal form, over the text that both describe.

mod files;
mod rows;
mod run;
mod steps;
mod summary;

use std::rc::Rc;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use run::EditHistory;

use super::lens::{Lens, LensEntry, next_hints};
use crate::base::quantity::{counted, grouped};
use crate::base::{Progress, Side, Sides};
use crate::catalog::Family;
use crate::tui::keys::{Action, Hint, Pointer, rows_moved};
use crate::tui::state::background::BackgroundRun;
use crate::tui::state::background::Run;
use crate::tui::state::context::{Cursor, Shared};
use crate::tui::state::finder::Finder;
use crate::tui::state::pair::PairId;
use crate::tui::theme::Role;
use crate::tui::widgets::file_pane::{FilePane, Shown};
use crate::tui::widgets::line_writer::Pen;
use crate::tui::widgets::list::List;
use crate::tui::widgets::panel::{caption, notice, panel};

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
    run: Rc<BackgroundRun<EditHistory>>,
    finder: Finder<PairId>,
    lists: [List; 2],
    panes: Sides<FilePane>,
    selection: Option<Selection>,
}

/// It holds until the cursor or the log changes.
struct Selection {
    history: Arc<EditHistory>,
    cursor: Cursor,
    column: Column,
    row: usize,
}

impl Selection {
    fn count(&self, column: Column) -> usize {
        if column == Column::Raw { self.history.ledger.entries.len() } else { self.history.ledger.operations.len() }
    }

    /// The change of the normal form that a row is part of. A cancelled operation has none.
    fn change_of(&self, column: Column, row: usize) -> Option<usize> {
        let ledger = &self.history.ledger;
        match column {
            Column::Normal => Some(ledger.operations.get(row)?.0),
            Column::Raw => ledger.change_at(
                ledger.entries.get(row).filter(|entry| entry.cancelled() < entry.operation.len())?.fate.place,
            ),
        }
    }

    fn change(&self) -> Option<usize> {
        self.change_of(self.column, self.row)
    }

    /// The row of a column that stands for the selection, or nearest to it.
    fn row_in(&self, column: Column) -> usize {
        let (ledger, change) = (&self.history.ledger, self.change());
        match column {
            _ if column == self.column => self.row,
            Column::Raw => (0..self.count(column)).find(|&row| self.change_of(column, row) == change).unwrap_or(0),
            Column::Normal => {
                let near = change.or(self.history.change_near(self.cursor)).unwrap_or(0);
                ledger.operations.partition_point(|&(change, _)| change < near)
            }
        }
    }

    fn offsets(&self) -> Sides<usize> {
        let ledger = &self.history.ledger;
        let place = match self.column {
            Column::Raw => ledger.entries.get(self.row).map(|entry| entry.fate.place),
            Column::Normal => self.change().map(|change| ledger.normal.changes()[change].source.start),
        };
        self.history.offsets_of(place.unwrap_or(0))
    }
}

impl EditsLens {
    fn update(&mut self, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        self.run.update(shared);
        self.finder.follow_in_new(&pair, shared);
        let Some(history) = &self.run.result() else { return self.selection = None };
        if self
            .selection
            .as_ref()
            .is_some_and(|kept| Arc::ptr_eq(&kept.history, history) && kept.cursor == shared.cursor)
        {
            return;
        }
        let near = history.change_near(shared.cursor);
        let row = history.ledger.operations.partition_point(|&(change, _)| Some(change) < near);
        let mut selection = Selection { history: history.clone(), cursor: shared.cursor, column: Column::Normal, row };
        if near.is_none() || self.selection.as_ref().is_some_and(|before| before.column == Column::Raw) {
            (selection.row, selection.column) = (selection.row_in(Column::Raw), Column::Raw);
        }
        let offsets = selection.offsets();
        self.panes.old.reveal(offsets.old);
        self.panes.new.reveal(if shared.is_searching() { shared.cursor.new } else { offsets.new });
        self.selection = Some(selection);
    }

    fn select(&mut self, column: Column, row: usize, shared: &mut Shared) {
        let Some(selection) = self.selection.as_mut().filter(|selection| selection.count(column) > 0) else { return };
        (selection.column, selection.row) = (column, row.min(selection.count(column) - 1));
        let offsets = selection.offsets();
        let only_deletes = selection.change().is_some_and(|change| selection.history.places[change].new.is_empty());
        shared.cursor = Cursor { new: offsets.new, old: only_deletes.then_some(offsets.old) };
        selection.cursor = shared.cursor;
        Side::BOTH.into_iter().for_each(|side| self.panes[side].reveal(offsets[side]));
    }
}

impl Lens for EditsLens {
    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        self.update(shared);
        let Some(selection) = &self.selection else {
            return notice(buffer, area, &self.run.placeholder(), &shared.theme);
        };
        let (history, ledger, theme) = (&*selection.history, &selection.history.ledger, &shared.theme);
        let [logs, files, sentence] =
            Layout::vertical([Fill(1), Fill(u16::from(area.height >= 12)), Length(2)]).areas(area);
        let areas: [Rect; 2] = Layout::horizontal([Fill(1); 2]).areas(logs);
        let is_merge = ledger.logs.sites.len() > 1;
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
                    && ledger.entries[selection.row].fate.partner == Some(row);
                let emphasis =
                    rows::Emphasis::of(column == selection.column && row == selection.row, is_linked || is_partner);
                let pen = &mut Pen::new(buffer, inside, y);
                match column {
                    Column::Raw => rows::draw_entry(pen, ledger, row, emphasis, theme),
                    Column::Normal => rows::draw_normal(pen, history, row, emphasis, theme),
                }
            }
        }
        files::draw(
            buffer,
            files,
            &mut self.panes,
            (history, selection.change(), selection.offsets()),
            &self.finder,
            shared,
        );
        let text = match selection.column {
            _ if ledger.entries.is_empty() => {
                "The texts are the same, so the log is empty. Each save of a watched file adds to it.".into()
            }
            Column::Raw => ledger.entry_sentence(selection.row),
            Column::Normal => ledger.operation_sentence(selection.row),
        };
        caption(buffer, sentence, &text, theme);
    }

    fn leave(&mut self) {
        self.run.pause();
        self.finder.pause();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        self.run.act(action);
        let Some(selection) = &self.selection else { return };
        let (column, row) = (selection.column, selection.row);
        let (column, row) = match action {
            Action::Next | Action::Previous if shared.is_searching() => {
                return self.finder.go_to_match_in_new(action == Action::Next, shared);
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
        self.select(column, row, shared);
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        let Some(selection) = &self.selection else { return };
        let shown = |side| Shown { pair: &selection.history.pair, side, shared };
        let listed = [Column::Raw, Column::Normal]
            .into_iter()
            .find_map(|column| Some((column, self.lists[column as usize].index_under(at)?)));
        match (pointer, Side::BOTH.into_iter().find(|&side| self.panes[side].contains(at)), listed) {
            (Pointer::Wheel(by), Some(side), _) => self.panes[side].scroll(shown(side), by),
            (Pointer::Click, Some(side), _) => {
                let Some(offset) = self.panes[side].offset_under(shown(side), at) else { return };
                shared.cursor = shared.cursor.moved_to(side, offset);
            }
            (Pointer::Wheel(by), _, Some((column, _))) => {
                self.select(column, selection.row_in(column).saturating_add_signed(by.signum()), shared)
            }
            (Pointer::Click, _, Some((column, row))) => self.select(column, row, shared),
            _ => {}
        }
    }

    fn status(&self, shared: &Shared) -> Vec<(Role, String)> {
        let Some(history) = self.run.result() else { return Vec::new() };
        let ledger = &history.ledger;
        let mut phrases: Vec<_> =
            shared.is_searching().then(|| (Role::Accent, self.finder.describe())).into_iter().collect();
        phrases.push((
            Role::Accent,
            format!("{} → {}", counted(ledger.entries.len(), "operation"), grouped(ledger.operations.len())),
        ));
        phrases.extend(
            (ledger.cancelled > 0)
                .then(|| (Role::Warning, format!("✗ {} cancelled", counted(ledger.cancelled, "character")))),
        );
        phrases.push((Role::Faint, format!("from {}", ledger.origins.join(", "))));
        phrases
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        let mut hints = if shared.is_searching() {
            next_hints(shared, "operation")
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
