//! A delta in the Overview.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ratatui::style::Style;

use super::run::{DeltaRun, DeltaRuns};
use super::{command_role, list, maps, patch_phrase};
use crate::base::Side;
use crate::delta::{Command, Source};
use crate::tui::lenses::analysis::{Analysis, Summary};
use crate::tui::state::{Context, Cursor, Pair, Run};
use crate::tui::stepper::Drawings;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::Entry;
use crate::tui::widgets::maps::Cell;

impl Analysis for DeltaRuns {
    fn run(&self) -> &dyn Run {
        self.active()
    }

    fn summary(&self) -> Option<Arc<dyn Summary>> {
        Some(self.active().result()?)
    }

    fn pane(&self) -> (&'static str, &'static [(Role, &'static str)]) {
        ("Copy/add", &[(Role::CopySign, "━ copied"), (Role::AddedSign, "▁▄█ added")])
    }

    fn drawings(self: Rc<Self>) -> Box<dyn Drawings> {
        Box::new(super::steps::DeltaSteps::new())
    }
}

impl Summary for DeltaRun {
    fn pair(&self) -> &Arc<Pair> {
        &self.pair
    }

    fn headline(&self) -> String {
        format!("{} · {}", self.algorithm, patch_phrase(self).1)
    }

    fn cell(&self, side: Side, bytes: Range<usize>) -> Cell {
        if side == Side::Old { maps::old_cell(self, bytes) } else { maps::new_cell(self, bytes) }
    }

    fn style(&self, side: Side, bytes: Range<usize>, theme: &Theme) -> Style {
        match side {
            Side::New => theme[command_role(self, bytes.start, None)],
            Side::Old if self.reused.within(bytes) == 0 => theme[Role::Removed],
            Side::Old => Style::new(),
        }
    }

    fn entries(&self, count: usize, context: &Context) -> (Vec<Entry>, bool) {
        let commands = self.delta.commands().iter().skip(self.delta.index_at(context.cursor.new)).take(count);
        (commands.map(|&command| list::entry(command, self, context)).collect(), true)
    }

    /// For an add, it is where the copy before it stopped.
    fn counterpart(&self, cursor: Cursor) -> Option<usize> {
        let mut so_far = self.delta.overlapping(0..cursor.new + 1).iter().rev().take(3);
        so_far.find_map(|command| {
            command.old_range().map(|source| source.end.min(source.start + cursor.new - command.at))
        })
    }

    fn neighbour(&self, cursor: Cursor, forward: bool) -> Option<Cursor> {
        let (commands, index) = (self.delta.commands(), self.delta.index_at(cursor.new));
        let is_add = |command: &&Command| matches!(command.source, Source::Add | Source::Diff(_));
        let add =
            if forward { commands.iter().skip(index + 1).find(is_add) } else { commands[..index].iter().rfind(is_add) };
        add.map(|add| Cursor::in_new(add.at))
    }
}
