//! The history map: a band for each version, and the size of the patch that leads to it.
//!
//! ```text
//!   v1 ━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━          file 1,596 B
//!  ▶v2 ━━━█━━━━━━▼━━━━~~~━━━━━━████━━━━━━━━ +9 −4  patch 212 B
//! ```

use std::ops::Range;

use foldhash::HashMap;
use ratatui::prelude::{Buffer, Position, Rect};

use super::lineage::Lineage;
use crate::base::{Progress, Side, grouped, size};
use crate::size::Method;
use crate::tui::state::{Context, PairId, Task, subject_between};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;
use crate::tui::widgets::list::List;
use crate::tui::widgets::maps::{Cell, sent_cell};

const LABEL: usize = 7;
const COUNTS: usize = 12;
const SIZE: usize = 17;

pub(super) const LEGEND: [(Role, &str); 4] = [
    (Role::CopySign, "━ kept"),
    (Role::MovedSign, "~ moved"),
    (Role::AddedSign, "▁▄█ added"),
    (Role::RemovedSign, "▼ removed"),
];

#[derive(Default)]
pub(super) struct HistoryMap {
    list: List,
    /// The lines that a band's full width stands for.
    span: usize,
    /// Of the default patch. `None` if it cannot be made.
    sizes: HashMap<PairId, Option<usize>>,
    measuring: Task<PairId, Option<usize>>,
}

impl HistoryMap {
    pub(super) fn progress(&self) -> Option<Progress> {
        self.measuring.progress()
    }

    pub(super) fn pause(&mut self) {
        self.measuring.pause();
    }

    /// One at a time, and only for the rows in view.
    fn measure(&mut self, lineage: &Lineage, rows: Range<usize>, context: &Context) {
        let limits = context.pair.as_ref().map(|pair| pair.route.limits).unwrap_or_default();
        for step in rows.filter(|&index| index > 0).rev().map(|index| lineage.step_to(index)) {
            let id = step.map(|version| version.id);
            if self.sizes.contains_key(&id) {
                continue;
            }
            let subject = subject_between(step, limits);
            let measure = move |progress: &Progress| {
                Ok(Method::usual().measure(&subject, progress).ok().map(|measured| measured.bytes))
            };
            let Some(size) = self.measuring.poll(id, &context.events, measure) else { return };
            self.sizes.insert(id, size);
        }
        self.measuring = Task::default();
    }

    fn cells(&self) -> usize {
        usize::from(self.list.area.width).saturating_sub(LABEL + COUNTS + SIZE).max(1)
    }

    fn lines_of(&self, cell: usize) -> Range<usize> {
        let edge = |cell: usize| cell * self.span / self.cells();
        edge(cell)..edge(cell + 1).max(edge(cell) + 1)
    }

    /// A version, and a line of it if the place is on its band.
    pub(super) fn place_under(&self, at: Position) -> Option<(usize, Option<usize>)> {
        let index = self.list.index_under(at)?;
        let cell = usize::from(at.x - self.list.area.x).checked_sub(LABEL).filter(|&cell| cell < self.cells());
        Some((index, cell.map(|cell| self.lines_of(cell).start)))
    }

    /// `cursor` is the selected version and a line of it, and `in_columns` the versions that are shown below.
    pub(super) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        lineage: &Lineage,
        cursor: (usize, usize),
        in_columns: Range<usize>,
        context: &Context,
    ) {
        let (rows, theme) = (self.list.scroll(area, lineage.versions.len(), cursor.0), &context.theme);
        self.span = lineage.documents.iter().map(|document| document.line_count()).max().unwrap_or(0).max(1);
        self.measure(lineage, rows.clone(), context);
        for (y, index) in rows.enumerate() {
            let (writer, count) = (&mut LineWriter::new(buffer, area, y), lineage.documents[index].line_count());
            let (mark, role) = match index {
                _ if index == cursor.0 => ("▶", Role::Accent),
                _ if in_columns.contains(&index) => (" ", Role::Text),
                _ => (" ", Role::Faint),
            };
            writer
                .write(&format!("{:>1$} ", format!("{mark}v{}", lineage.versions[index].id.0), LABEL - 1), theme[role]);
            self.write_figures(writer, lineage, index, theme);
            let cells = (0..self.cells()).map(|cell| self.lines_of(cell)).take_while(|lines| lines.start < count);
            for lines in cells {
                let (shape, role) = band_cell(lineage, index, lines.start..lines.end.min(count));
                match index == cursor.0 && lines.contains(&cursor.1) {
                    true => writer.write(if role == Role::AddedSign { "■" } else { shape }, theme[Role::Selected]),
                    false => writer.write(shape, theme[role]),
                };
            }
        }
    }

    fn write_figures(&self, writer: &mut LineWriter, lineage: &Lineage, index: usize, theme: &Theme) {
        let Some(transition) = lineage.transition(index, Side::New) else {
            let whole = format!("file {:>8} ", size(lineage.versions[index].bytes.len()));
            writer.write_right(&whole, theme[Role::Faint]);
            return;
        };
        let patch = match self.sizes.get(&lineage.step_to(index).map(|version| version.id)) {
            Some(patch) => patch.map_or("-".into(), size),
            None => "…".into(),
        };
        let lines = transition.changed.map(|changed| grouped(changed.within(0..usize::MAX)));
        writer.write_right(&format!("{patch:>8} "), theme[Role::Text]).write_right("  patch ", theme[Role::Faint]);
        if !lineage.is_binary(index) {
            writer
                .write_right(&format!(" −{}", lines.old), theme[Role::RemovedSign])
                .write_right(&format!(" +{}", lines.new), theme[Role::AddedSign]);
        }
    }
}

fn band_cell(lineage: &Lineage, index: usize, lines: Range<usize>) -> Cell {
    let transition = lineage.transition(index, Side::New).filter(|_| !lineage.is_binary(index));
    let Some(transition) = transition else { return ("━", Role::Faint) };
    match transition.changed.new.within(lines.clone()) {
        0 if transition.gaps.within(lines.clone()) > 0 => ("▼", Role::RemovedSign),
        0 if transition.moved.new.within(lines.clone()) > 0 => ("~", Role::MovedSign),
        came => sent_cell(came, lines.len()),
    }
}
