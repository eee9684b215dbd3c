//! An edit log in the Overview.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ratatui::style::Style;

use super::run::EditsRun;
use crate::base::{Progress, Side, counted, grouped, ranges};
use crate::edit_log::{Operation, to_json_lines};
use crate::steps::edits::operation_text;
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::lenses::analysis::{Analysis, Summary};
use crate::tui::state::{BackgroundRun, Context, Cursor, Pair, Run};
use crate::tui::stepper::Drawings;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::Entry;
use crate::tui::widgets::maps::{Cell, sent_cell, unused_cell};

impl EditsRun {
    fn cursor_on(&self, change: usize) -> Cursor {
        let place = &self.places[change];
        Cursor { new: place.new.start, old: place.new.is_empty().then_some(place.old.start) }
    }
}

impl Analysis for BackgroundRun<EditsRun> {
    fn run(&self) -> &dyn Run {
        self
    }

    fn summary(&self) -> Option<Arc<dyn Summary>> {
        Some(self.result()?)
    }

    fn pane(&self) -> (&'static str, &'static [(Role, &'static str)]) {
        ("Edit log", &[(Role::CopySign, "━ kept"), (Role::AddedSign, "▁▄█ inserted"), (Role::RemovedSign, "▼ deleted")])
    }

    fn drawings(self: Rc<Self>) -> Box<dyn Drawings> {
        Box::new(super::steps::EditDrawings::new())
    }

    fn exportable(&self) -> Option<Exportable> {
        let edits = self.result()?;
        let make = move |_: &Progress| Ok(to_json_lines(&edits.history.normal.operations()).into_bytes());
        Some(Exportable::other("log", &["log"], "the edit log in normal form".into(), Arc::new(make)))
    }
}

impl Summary for EditsRun {
    fn pair(&self) -> &Arc<Pair> {
        &self.pair
    }

    fn headline(&self) -> String {
        let (raw, normal) = (self.history.entries.len(), self.history.operations.len());
        format!("{} → {} in normal form", counted(raw, "edit"), grouped(normal))
    }

    fn cell(&self, side: Side, bytes: Range<usize>) -> Cell {
        let first = self.places.partition_point(|place| place[side].end.max(place[side].start + 1) <= bytes.start);
        let within = self.places[first..].iter().map(|place| &place[side]).take_while(|place| place.start < bytes.end);
        let changed =
            within.map(|place| place.end.min(bytes.end) - place.start.max(bytes.start)).reduce(|all, own| all + own);
        match (side, changed) {
            (Side::Old, changed) => unused_cell(changed.unwrap_or(0), bytes.len()),
            (Side::New, Some(0)) => ("▼", Role::RemovedSign),
            (Side::New, changed) => sent_cell(changed.unwrap_or(0), bytes.len()),
        }
    }

    fn style(&self, side: Side, bytes: Range<usize>, theme: &Theme) -> Style {
        ranges::first(&self.places, bytes, |place| place[side].clone())
            .map_or(Style::new(), |_| theme[Role::word(side)])
    }

    fn entries(&self, count: usize, context: &Context) -> (Vec<Entry>, bool) {
        let Some(near) = self.change_near(context.cursor) else { return (Vec::new(), false) };
        let entry = |(_, operation): &(usize, Operation)| {
            let (name, role) =
                if operation.is_insertion() { ("insert", Role::AddedSign) } else { ("delete", Role::RemovedSign) };
            Entry { name, role, length: operation.len(), detail: operation_text(operation) }
        };
        let (operations, (side, at)) = (&self.history.operations, context.cursor.place());
        let onward = operations[operations.partition_point(|&(change, _)| change < near)..].iter().take(count);
        (onward.map(entry).collect(), self.places[near][side].contains(&at) || self.places[near][side].start == at)
    }

    fn counterpart(&self, cursor: Cursor) -> Option<usize> {
        let before = self.places[..self.places.partition_point(|place| place.new.start <= cursor.new)].last();
        Some(before.map_or(cursor.new, |place| {
            if cursor.new < place.new.end { place.old.start } else { place.old.end + cursor.new - place.new.end }
        }))
    }

    fn neighbour(&self, cursor: Cursor, forward: bool) -> Option<Cursor> {
        let passed = self.places.partition_point(|place| place.new.start < cursor.new + usize::from(forward));
        let change =
            if forward { Some(passed).filter(|&next| next < self.places.len()) } else { passed.checked_sub(1) };
        change.map(|change| self.cursor_on(change))
    }
}
