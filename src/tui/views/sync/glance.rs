//! A sync in the Overview.

use std::ops::Range;
use std::sync::Arc;

use ratatui::style::Style;

use super::controls::starts_difference;
use super::{entries, files};
use crate::steps::exchange::Fate;
use crate::text::Side;
use crate::text::quantity::{counted, size};
use crate::tui::exchange::Exchange;
use crate::tui::pair::Pair;
use crate::tui::shared::{Cursor, Shared};
use crate::tui::theme::Theme;
use crate::tui::views::glance::Glance;
use crate::tui::widgets::list::Entry;
use crate::tui::widgets::maps::Cell;

impl Glance for Exchange {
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

    /// Anchors would crowd out the edits.
    fn entries(&self, count: usize, shared: &Shared) -> (Vec<Entry>, bool) {
        let here = self.transcript.outcome.index_at(shared.cursor.new, shared.cursor.old).unwrap_or(0);
        let onward = &self.listed[self.listed.partition_point(|&index| index < here)..];
        let is_shown = |&index: &usize| {
            let part = &self.parts()[index];
            part.fate != Fate::Anchor && (part.fate > Fate::Moved || !part.new.is_empty())
        };
        let shown: Vec<usize> = onward.iter().copied().filter(is_shown).take(count).collect();
        (
            shown.iter().map(|&index| entries::describe(self, &self.parts()[index], shared)).collect(),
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
