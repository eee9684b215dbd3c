//! The tree of pieces or chunks, one level on each row, zoomed in until the node in focus can be seen.
//!
//! ```text
//!  L2 │━━━━━━━=━━━━━━━│┄┄┄┄┄┄┄┄≠┄┄┄┄┄┄┄┄     new ×16
//!  L3                 │━=━│█████│━━━=━━━     zoomed
//! ```

use std::ops::Range;

use ratatui::prelude::{Buffer, Position, Rect};

use super::run::SyncRun;
use crate::base::{Side, StepNumber};
use crate::steps::exchange::{Mark, Transcript};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;
use crate::tui::widgets::maps::{LABEL, SIZE};

/// The node in focus gets at least this many cells.
const FOCUS_CELLS: usize = 4;
/// A cell that holds more nodes is judged by its first ones.
const NODES_PER_CELL: usize = 32;

pub(super) fn rows(transcript: &Transcript, most: u16) -> u16 {
    Side::BOTH.map(|side| transcript.tree.depth(side)).into_iter().max().unwrap_or(0).min(most.into()) as u16
}

/// The line along a node, the sign in its middle, and their colour.
fn look(mark: Mark) -> (&'static str, &'static str, Role) {
    match mark {
        Mark::Cut => ("─", "─", Role::Faint),
        Mark::Same => ("━", "=", Role::CopySign),
        Mark::Split => ("─", "┿", Role::Faint),
        Mark::Differs => ("┄", "≠", Role::MixedSign),
        Mark::Sent => ("█", "█", Role::AddedSign),
        Mark::Removed => ("━", "▼", Role::RemovedSign),
        Mark::Inserted => ("━", "▲", Role::AddedSign),
    }
}

fn abridged(zoom: usize) -> String {
    if zoom < 10_000 { zoom.to_string() } else { format!("{}k", zoom / 1000) }
}

#[derive(Default)]
pub(super) struct TreeView {
    area: Rect,
    /// The bytes that its width stands for.
    window: Range<usize>,
}

impl TreeView {
    fn cells(&self) -> usize {
        usize::from(self.area.width).saturating_sub(LABEL + SIZE).max(1)
    }

    fn bytes_of(&self, cell: usize) -> Range<usize> {
        let edge = |cell: usize| self.window.start + cell * self.window.len() / self.cells();
        edge(cell)..edge(cell + 1).max(edge(cell) + 1)
    }

    /// The first cell that shows a byte.
    fn cell_of(&self, at: usize) -> Option<usize> {
        let (offset, length) = (at.checked_sub(self.window.start)?, self.window.len().max(1));
        Some(if length < self.cells() {
            (offset * self.cells()).div_ceil(length)
        } else {
            ((offset + 1) * self.cells() - 1) / length
        })
    }

    pub(super) fn bytes_under(&self, at: Position) -> Option<Range<usize>> {
        let cell = usize::from(at.x.checked_sub(self.area.x)?).checked_sub(LABEL)?;
        (self.area.contains(at) && cell < self.cells()).then(|| self.bytes_of(cell))
    }

    /// The window moves in halves of its width, so that it stays still while the focus takes small steps.
    fn zoom(&mut self, length: usize, focus: &Range<usize>) {
        let width = (focus.len().max(8) * self.cells() / FOCUS_CELLS).max(2 * focus.len());
        let width = if 2 * width >= length { length } else { 1 << width.ilog2() };
        let start = focus.start.midpoint(focus.end).saturating_sub(width / 4) / (width / 2).max(1) * (width / 2);
        let start = start.min(length - width);
        self.window = start..start + width;
    }

    /// `focus` is a level and some bytes on it.
    pub(super) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        sync_run: &SyncRun,
        (side, focus): (Side, Option<(usize, Range<usize>)>),
        until: StepNumber,
        theme: &Theme,
    ) {
        self.area = area;
        let (transcript, length, height) =
            (&sync_run.transcript, sync_run.pair.bytes()[side].len(), usize::from(area.height));
        self.zoom(length, focus.as_ref().map_or(&(0..length), |focus| &focus.1));
        let depth = transcript.tree.depth(side);
        let below = focus.as_ref().map_or(0, |focus| focus.0 + 1 + height / 3);
        let first = below.min(depth).saturating_sub(height);
        let remarks = if self.window.len() == length {
            [side.name().into(), String::new()]
        } else {
            [format!("{} ×{}", side.name(), abridged(length / self.window.len())), "zoomed".into()]
        };
        for (row, level) in (first..depth).take(height).enumerate().filter(|_| length > 0) {
            let writer = &mut LineWriter::new(buffer, area, row);
            writer.write(&format!(" {:>3} ", format!("L{}", level + 1)), theme[Role::Faint]);
            writer.write_right(&format!("{} ", remarks.get(row).map_or("", String::as_str)), theme[Role::Faint]);
            for cell in 0..self.cells() {
                let (shape, role, bytes) =
                    self.cell(transcript, side, level, cell, until).unwrap_or((" ", Role::Text, 0..0));
                let is_focus = focus.as_ref().is_some_and(|focus| {
                    focus.0 == level && !bytes.is_empty() && bytes.start < focus.1.end && focus.1.start < bytes.end
                });
                writer.write(shape, if is_focus { theme[Role::Focus].patch(theme[role]) } else { theme[role] });
            }
        }
    }

    /// Also gives the bytes of the node that it shows.
    fn cell(
        &self,
        transcript: &Transcript,
        side: Side,
        level: usize,
        cell: usize,
        until: StepNumber,
    ) -> Option<(&'static str, Role, Range<usize>)> {
        let indices = transcript.tree.overlapping(side, level, self.bytes_of(cell)).take(NODES_PER_CELL);
        let mut nodes: Vec<_> =
            indices.filter_map(|index| Some((transcript.mark(side, level, index, until)?, index))).collect();
        // A node that only ends here leaves the cell to the one that starts here.
        let bytes_of = |index: usize| transcript.tree.nodes(side, level)[index].bytes.clone();
        if nodes.len() > 1 {
            nodes.retain(|node| self.cell_of(bytes_of(node.1).start) == Some(cell));
        }
        let &((mark, event), index) = nodes.iter().max_by_key(|node| node.0.0)?;
        let ((line, sign, role), bytes) = (look(mark), bytes_of(index));
        let shown = bytes.start.max(self.window.start)..bytes.end.min(self.window.end);
        let middle = super::files::detail(event, side).filter(|_| mark != Mark::Differs).unwrap_or(shown);
        let is_narrow = self.cell_of(bytes.end) <= Some(cell + 1);
        let shape = match self.cell_of(bytes.start) == Some(cell) {
            true if is_narrow && mark > Mark::Same => sign,
            true => "│",
            false if self.cell_of(middle.start.midpoint(middle.end)) == Some(cell) => sign,
            false => line,
        };
        Some((shape, role, bytes))
    }
}
