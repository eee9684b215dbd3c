//! Both texts, with what the normal form deletes and inserts.

use ratatui::prelude::{Buffer, Constraint, Layout, Rect, Style};

use super::run::EditsRun;
use crate::base::{Side, Sides, ranges};
use crate::tui::state::{Context, Finder, PairId};
use crate::tui::theme::Role;
use crate::tui::widgets::{FilePane, Shown, panel};

/// One change is emphasised, and a place is marked in each text.
pub(super) fn draw(
    buffer: &mut Buffer,
    area: Rect,
    panes: &mut Sides<FilePane>,
    (edits, change, offsets): (&EditsRun, Option<usize>, Sides<usize>),
    finder: &Finder<PairId>,
    context: &Context,
) {
    let ([old, new], theme) = (Layout::horizontal([Constraint::Fill(1); 2]).areas(area), &context.theme);
    for (side, area, role) in [(Side::Old, old, Role::Removed), (Side::New, new, Role::Added)] {
        let inside = panel(buffer, area, side.name(), theme);
        panes[side].draw(buffer, inside, Shown { pair: &edits.pair, side, context }, |bytes| {
            let style = match ranges::indices(&edits.places, bytes.clone(), |place| place[side].clone()).next() {
                Some(index) if Some(index) == change => theme[Role::word(side)],
                Some(_) => theme[role].underlined(),
                None => Style::new(),
            };
            let style = finder.role_at(side, bytes.start).map_or(style, |role| theme[role]);
            if bytes.contains(&offsets[side]) { theme.under_cursor(style) } else { style }
        });
    }
}
