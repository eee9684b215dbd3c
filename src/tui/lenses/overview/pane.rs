//! One pane of the Overview: a box with both maps and a list, or a strip with the new file's map and one line.

use ratatui::prelude::{Buffer, Margin, Position, Rect};

use super::{GRID, places};
use crate::base::{Side, grouped};
use crate::tui::lenses::analysis::Analysis;
use crate::tui::state::Context;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::{Entry, List};
use crate::tui::widgets::maps::Maps;
use crate::tui::widgets::{LineWriter, fit, panel, rule, wrap};

const LONGEST_DETAIL: usize = 18;

#[derive(Default)]
pub(super) struct Pane {
    pub area: Rect,
    /// With the file that each of their rows shows.
    maps: Option<(Maps, &'static [Side])>,
}

impl Pane {
    pub(super) fn maps_old(&self) -> bool {
        self.maps.as_ref().is_some_and(|(_, sides)| sides.contains(&Side::Old))
    }

    pub(super) fn offset_under(&self, at: Position) -> Option<(Side, usize)> {
        let (maps, sides) = self.maps.as_ref()?;
        let side = *sides.get(usize::from(at.y.checked_sub(maps.area.y)?))?;
        Some((side, maps.bytes_under(side, at)?.start))
    }

    pub(super) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        (analysis, is_focused): (&dyn Analysis, bool),
        context: &Context,
    ) {
        let (theme, name, summary) = (&context.theme, analysis.pane().0, analysis.summary());
        let result = summary.as_deref().ok_or_else(|| analysis.run().placeholder());
        let status = analysis
            .run()
            .progress()
            .map(|progress| progress.describe())
            .or(result.as_ref().ok().map(|result| result.headline()));
        let title = format!(
            "{}{name}{}",
            if is_focused { "▶ " } else { "" },
            status.map_or(String::new(), |status| format!(" · {status}"))
        );
        let is_boxed = area.height > 4 && buffer.area.width >= GRID.0;
        let inside = if is_boxed { panel(buffer, area, &title, theme) } else { rule(buffer, area, &title, theme) };
        if is_focused {
            let title = format!(" {} ", fit(&title, usize::from(area.width).saturating_sub(4)));
            LineWriter::new(buffer, area.inner(Margin::new(1, 0)), 0).write(&title, theme[Role::Selected]);
        }
        (self.area, self.maps) = (area, None);
        let result = match result {
            Ok(result) => result,
            Err(placeholder) => {
                let lines = wrap(&placeholder, usize::from(inside.width).saturating_sub(2));
                return lines.iter().enumerate().for_each(|(row, line)| {
                    _ = LineWriter::new(buffer, inside, row).skip(1).write(line, theme[Role::Faint])
                });
            }
        };
        let (sides, places): (&[Side], _) =
            (if inside.height > 2 { &Side::BOTH } else { &[Side::New] }, places(Some(result), context.cursor));
        let maps = Maps::of_both(inside, result.pair()).zoomed(context.zoom, places);
        for (row, &side) in sides.iter().enumerate() {
            maps.draw_file(buffer, row, side, result.pair(), theme, |bytes| result.cell(side, bytes));
            places[side].into_iter().for_each(|at| maps.mark(buffer, row, side, at, theme));
        }
        self.maps = Some((maps, sides));
        let below = Rect {
            y: inside.y + sides.len() as u16,
            height: inside.height.saturating_sub(sides.len() as u16),
            ..inside
        };
        let (entries, is_here) = result.entries(if below.height > 1 { below.height.into() } else { 4 }, context);
        if entries.is_empty() {
            LineWriter::new(buffer, below, 0).skip(1).write("no edits from here on", theme[Role::Faint]);
        } else if below.height > 1 {
            let selected = 0..usize::from(is_here && is_focused);
            List::default().draw(buffer, below, (entries.len(), selected), theme, |index| entries[index].clone());
        } else {
            draw_in_a_row(&mut LineWriter::new(buffer, below, 0), &entries, is_here, theme);
        }
    }
}

fn draw_in_a_row(writer: &mut LineWriter, entries: &[Entry], is_here: bool, theme: &Theme) {
    writer.write(if is_here { "here " } else { "next " }, theme[Role::Faint]);
    for Entry { name, role, length, detail } in entries {
        let (name, length, detail) = (name.trim_end(), format!(" {} ", grouped(*length)), fit(detail, LONGEST_DETAIL));
        if writer.room() < name.chars().count() + length.len() + 6 {
            break;
        }
        writer
            .write(name, theme[*role])
            .write(&length, theme[Role::Text])
            .write_fitted(&detail, theme[Role::Faint])
            .skip(3);
    }
}
