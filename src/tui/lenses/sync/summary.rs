//! A sync in the Overview.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ratatui::style::Style;

use super::controls::starts_difference;
use super::run::SyncRun;
use super::{entries, files};
use crate::base::{Progress, Side, StepNumber, counted, size};
use crate::catalog::Family;
use crate::steps::exchange::Fate;
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::lenses::analysis::{Analysis, Summary};
use crate::tui::state::{BackgroundRun, Context, Cursor, Pair, Run};
use crate::tui::stepper::Drawings;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::Entry;
use crate::tui::widgets::maps::Cell;

impl Analysis for BackgroundRun<SyncRun> {
    fn run(&self) -> &dyn Run {
        self
    }

    fn summary(&self) -> Option<Arc<dyn Summary>> {
        Some(self.result()?)
    }

    fn pane(&self) -> (&'static str, &'static [(Role, &'static str)]) {
        use Role::{AddedSign, CopySign, MovedSign, RemovedSign};
        match self.choice().borrow().algorithm.family() {
            Family::Chunks => (
                "Chunks",
                &[(CopySign, "━ matched"), (MovedSign, "~ moved"), (AddedSign, "▁▄█ sent"), (CopySign, "╂ cut")],
            ),
            _ => (
                "Indels",
                &[
                    (AddedSign, "▲ inserted"),
                    (RemovedSign, "▼ deleted"),
                    (CopySign, "┿ anchor"),
                    (AddedSign, "▁▄█ sent whole"),
                ],
            ),
        }
    }

    fn drawings(self: Rc<Self>) -> Box<dyn Drawings> {
        Box::new(super::steps::SyncSteps { run: self, shown: None, tree: Default::default() })
    }

    fn exportable(&self) -> Option<Exportable> {
        let sync_run = self.result()?;
        let summary = format!("every step of {}, as JSON Lines", sync_run.transcript.choice.algorithm.name);
        let make = move |progress: &Progress| {
            progress.begin("writing steps");
            let count = sync_run.transcript.steps.len();
            let line = |step: StepNumber| {
                progress.advance(step.0, count).map(|()| format!("{}\n", sync_run.narration(step).to_json(step)))
            };
            Ok((0..count).map(StepNumber).map(line).collect::<Result<String, _>>()?.into_bytes())
        };
        Some(Exportable::other("trace", &["jsonl"], summary, Arc::new(make)))
    }
}

impl Summary for SyncRun {
    fn pair(&self) -> &Arc<Pair> {
        &self.pair
    }

    fn headline(&self) -> String {
        let cost = self.transcript.cost;
        format!("{} · {} in {}", self.transcript.choice, size(cost.total_bytes()), counted(cost.rounds(), "round"))
    }

    fn cell(&self, side: Side, bytes: Range<usize>) -> Cell {
        entries::map_cell(self, side, bytes)
    }

    fn style(&self, side: Side, bytes: Range<usize>, theme: &Theme) -> Style {
        files::outcome_style(self, side, bytes, false, theme)
    }

    fn entries(&self, count: usize, context: &Context) -> (Vec<Entry>, bool) {
        let here = self.transcript.outcome.index_at(context.cursor.new, context.cursor.old).unwrap_or(0);
        let onward = self.listed[self.row_of(here).unwrap_or_else(|next| next)..].iter().copied();
        let is_shown = |&index: &usize| self.parts()[index].fate > Fate::Moved || !self.parts()[index].new.is_empty();
        let shown: Vec<usize> = onward.filter(is_shown).take(count).collect();
        (
            shown.iter().map(|&index| entries::describe(self, &self.parts()[index], context)).collect(),
            shown.first() == Some(&here),
        )
    }

    fn counterpart(&self, cursor: Cursor) -> Option<usize> {
        let index = self.transcript.outcome.index_at(cursor.new, None)?;
        let part = &self.parts()[index];
        let along = part.old.as_ref().map(|old| old.end.min(old.start + cursor.new.saturating_sub(part.new.start)));
        along.or_else(|| self.old_near(index))
    }

    fn neighbour(&self, cursor: Cursor, forward: bool) -> Option<Cursor> {
        let here = self.transcript.outcome.index_at(cursor.new, cursor.old)?;
        // With bits as symbols, several parts can share the cursor's byte.
        let is_other = |&index: &usize| starts_difference(self, index) && self.cursor_on(index) != cursor;
        let found = if forward { (here + 1..self.parts().len()).find(is_other) } else { (0..here).rfind(is_other) };
        found.map(|index| self.cursor_on(index))
    }
}
