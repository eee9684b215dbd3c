//! The whole file in one column: where the changes are, and which part is on screen.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect};

use super::page::Page;
use crate::base::{Side, Sides};
use crate::compare::Block;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;

pub(super) const WIDTH: u16 = 3;
/// The wider the mark, the more changed there. Without colour, a sign tells the kind instead.
const WEIGHTS: [&str; 5] = ["▎", "▍", "▌", "▋", "▊"];
/// Enough blocks to judge a cell's colour by.
const MOST_BLOCKS: usize = 64;

/// The rows of the alignment that each cell stands for. When all is on screen, those beside it.
pub(super) fn cells(page: &Page) -> Vec<Range<usize>> {
    if page.top.row == 0 && page.visible().last() == Some(page.layout.last()) {
        return page.visible().map(|screen_line| page.layout.extent(screen_line.row)).collect();
    }
    let edge = |cell: usize| cell * page.layout.alignment().row_count() / page.height;
    (0..page.height).map(|cell| edge(cell)..edge(cell + 1).max(edge(cell) + 1)).collect()
}

pub(super) fn draw(buffer: &mut Buffer, area: Rect, page: &Page, theme: &Theme) {
    let on_screen =
        page.top.row..page.visible().last().map_or(0, |screen_line| page.layout.extent(screen_line.row).end);
    let (cells, changed) = (cells(page), |rows: &Range<usize>| page.layout.alignment().changed_rows_in(rows.clone()));
    let busiest = cells.iter().map(changed).max().unwrap_or(0).max(1);
    for (cell, rows) in cells.iter().enumerate() {
        let (shape, role) = mark(page, page.layout.alignment().blocks_in(rows.clone()));
        let is_on_screen = rows.start < on_screen.end && on_screen.start < rows.end;
        let (bar, bar_role) = if is_on_screen { ("┃", Role::Accent) } else { ("│", Role::Border) };
        let weight = (changed(rows) * WEIGHTS.len()).div_ceil(busiest).checked_sub(1).filter(|_| theme.has_colour());
        let shape = weight.map_or(shape, |weight| WEIGHTS[weight]);
        LineWriter::new(buffer, area, cell).skip(1).write(shape, theme[role]).write(bar, theme[bar_role]);
    }
}

fn mark(page: &Page, blocks: &[Block]) -> (&'static str, Role) {
    let changed = || blocks.iter().take(MOST_BLOCKS).filter(|block| block.changed);
    let lines = page.layout.comparison.lines();
    let is_moved =
        |side: Side, block: &Block| lines.is_some_and(|diff| diff.move_at(side, block.items[side].start).is_some());
    let has = Sides::from_fn(|side| changed().any(|block| !block.items[side].is_empty() && !is_moved(side, block)));
    match (has.old, has.new) {
        (true, true) => ("~", Role::MixedSign),
        (true, false) => ("-", Role::RemovedSign),
        (false, true) => ("+", Role::AddedSign),
        (false, false) if changed().next().is_some() => (">", Role::MovedSign),
        (false, false) => (" ", Role::Text),
    }
}
