//! Where a patch's bytes go: the map, the ranked parts, and the colours of the file.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect, Style};

use crate::base::{Side, grouped, share};
use crate::format::Costs;
use crate::size::{Grouping, Part};
use crate::tui::state::Pair;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::List;
use crate::tui::widgets::maps::Maps;
use crate::tui::widgets::{BARS, LineWriter};

/// In patch bytes. Below it, a byte of the new file counts as free.
const NEGLIGIBLE: f64 = 1.0 / 64.0;

/// The height follows the square root of the cost, so that one peak does not flatten the rest.
pub(super) fn draw_map(maps: &Maps, buffer: &mut Buffer, pair: &Pair, costs: &Costs, theme: &Theme) {
    let peak = maps.cells_of(Side::New).map(|bytes| costs.within(bytes)).fold(NEGLIGIBLE, f64::max);
    maps.draw_file(buffer, 0, Side::New, pair, theme, |bytes| match costs.within(bytes) {
        ..NEGLIGIBLE => ("·", Role::Faint),
        cost => {
            let level = (((cost / peak).sqrt() * BARS.len() as f64) as usize).min(BARS.len() - 1);
            (BARS[level], [Role::AddedSign, Role::MixedSign, Role::RemovedSign][level / 3])
        }
    });
}

pub(super) fn style(costs: &Costs, bytes: Range<usize>, theme: &Theme) -> Style {
    match costs.within(bytes) {
        ..NEGLIGIBLE => Style::new(),
        ..0.25 => theme[Role::Added],
        ..0.75 => theme[Role::AddedWord],
        _ => theme[Role::RemovedWord],
    }
}

/// Where to look first: in a long part, the middle of its cost.
pub(super) fn landing(part: &Part, costs: &Costs) -> Option<usize> {
    const SCREENFUL: usize = 512;
    let place = part.place.clone()?;
    Some(costs.reaching(place.clone(), if place.len() > SCREENFUL { 0.5 } else { 0.0 }))
}

pub(super) fn draw_parts(
    list: &mut List,
    buffer: &mut Buffer,
    area: Rect,
    (grouping, selected): (&Grouping, Option<usize>),
    theme: &Theme,
) {
    let (total, is_deep) = (grouping.total(), grouping.parts.iter().any(|part| part.inside.is_some()));
    let digits = grouping.parts.first().map_or(0, |part| grouped(part.bytes).len());
    for (y, index) in list.scroll(area, grouping.parts.len(), selected.unwrap_or(0)).enumerate() {
        let (part, is_selected) = (&grouping.parts[index], Some(index) == selected);
        let style = |role| theme[if is_selected { Role::Selected } else { role }];
        let writer = &mut LineWriter::new(buffer, area, y);
        writer
            .wash(style(Role::Text))
            .write(if is_selected { "▶" } else { " " }, style(Role::Text))
            .write(&format!("{:>digits$} ", grouped(part.bytes)), style(Role::MixedSign))
            .write(&format!("{:>5} ", share(part.bytes, total)), style(Role::Faint));
        let role = if part.place.is_some() || !part.name.starts_with('(') { Role::Text } else { Role::Faint };
        if is_deep {
            writer.write(if part.inside.is_some() { "› " } else { "  " }, style(Role::Accent));
        }
        if grouping.name == "files" {
            writer.write_fitted_end(&part.name, style(role));
        } else {
            writer.write_fitted(&part.name, style(role));
        }
    }
}
