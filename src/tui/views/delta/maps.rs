//! Both files as bars, with a line from the selected command to where its bytes come from.
//!
//! ```text
//! old ━━━━━━████━━━╌╌····━━━━━━━━
//!            ╰──────╮
//! new ━━━▂━━━━━━━━━████━━━━▅━━━━━━━
//! ```

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::delta::Command;
use crate::text::quantity::size;
use crate::text::{Side, Sides};
use crate::tui::segmentation::Segmentation;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::pen::Pen;

pub(super) const HEIGHT: u16 = 3;
const LABEL: usize = 5;
const SIZE: usize = 10;

/// Both bars share one scale.
pub(super) struct Maps {
    area: Rect,
    lengths: Sides<usize>,
}

impl Maps {
    pub(super) fn new(area: Rect, segmentation: &Segmentation) -> Maps {
        Maps { area, lengths: segmentation.pair.bytes().map(|bytes| bytes.len()) }
    }

    fn cells(&self) -> usize {
        usize::from(self.area.width).saturating_sub(LABEL + SIZE).max(1)
    }

    fn longer(&self) -> usize {
        self.lengths.old.max(self.lengths.new).max(1)
    }

    /// Empty past the file's end. In a tiny file, several cells show the same byte.
    fn bytes_of(&self, side: Side, cell: usize) -> Range<usize> {
        let edge = |cell: usize| cell * self.longer() / self.cells();
        edge(cell).min(self.lengths[side])..edge(cell + 1).max(edge(cell) + 1).min(self.lengths[side])
    }

    fn middle_cell(&self, bytes: &Range<usize>) -> usize {
        ((bytes.start + bytes.end) * self.cells() / (2 * self.longer())).min(self.cells() - 1)
    }

    pub(super) fn bytes_under(&self, at: Position) -> Option<(Side, Range<usize>)> {
        let side = if at.y == self.area.y { Side::Old } else { Side::New };
        let bytes = self.bytes_of(side, usize::from(at.x.checked_sub(self.area.x)?).checked_sub(LABEL)?);
        (self.area.contains(at) && !bytes.is_empty()).then_some((side, bytes))
    }

    pub(super) fn draw(
        &self,
        buffer: &mut Buffer,
        segmentation: &Segmentation,
        selected: Option<Command>,
        theme: &Theme,
    ) {
        let focus = Sides { old: selected.and_then(|command| command.old_range()), new: selected.map(|c| c.range()) };
        for (side, row) in [(Side::Old, 0), (Side::New, 2)] {
            let pen = &mut Pen::new(buffer, self.area, row);
            pen.write(&format!(" {} ", side.name()), theme[Role::Faint]);
            pen.write_right(&format!("{} ", size(self.lengths[side])), theme[Role::Faint]);
            for bytes in (0..self.cells()).map(|cell| self.bytes_of(side, cell)).take_while(|bytes| !bytes.is_empty()) {
                let is_selected = focus[side].as_ref().is_some_and(|f| f.start < bytes.end && bytes.start < f.end);
                let (shape, role) = match side {
                    _ if is_selected && focus.old.is_some() => {
                        (if theme.has_colour() { "█" } else { "▒" }, Role::CopySign)
                    }
                    Side::Old => old_cell(segmentation.reused.within(bytes.clone()), bytes.len()),
                    Side::New => new_cell(segmentation.added.within(bytes.clone()), bytes.len()),
                };
                pen.write(shape, theme[role]);
            }
        }
        let Some(to) = focus.new.map(|bytes| self.middle_cell(&bytes)) else { return };
        let from = focus.old.map(|bytes| self.middle_cell(&bytes));
        let link = match from {
            None => "▼".into(),
            Some(from) if from == to => "│".into(),
            Some(from) if from < to => format!("╰{}╮", "─".repeat(to - from - 1)),
            Some(from) => format!("╭{}╯", "─".repeat(from - to - 1)),
        };
        Pen::new(buffer, self.area, 1).skip(LABEL + from.unwrap_or(to).min(to)).write(&link, theme[Role::Accent]);
    }
}

fn old_cell(reused: usize, of: usize) -> (&'static str, Role) {
    match reused {
        0 => ("·", Role::RemovedSign),
        _ if reused * 10 < of * 9 => ("╌", Role::RemovedSign),
        _ => ("━", Role::CopySign),
    }
}

/// The taller the bar, the more of these bytes the patch has to carry.
fn new_cell(added: usize, of: usize) -> (&'static str, Role) {
    const BARS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
    if added == 0 { ("━", Role::CopySign) } else { (BARS[(added * BARS.len()).div_ceil(of) - 1], Role::AddedSign) }
}
