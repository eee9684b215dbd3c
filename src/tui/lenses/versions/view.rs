//! The versions that fit on the screen, and the cursor's place among them. The selected one is the pair's new side.

use std::ops::Range;
use std::sync::Arc;

use ratatui::prelude::{Buffer, Constraint, Layout, Position, Rect, Style};

use super::column::Column;
use super::lineage::Lineage;
use crate::base::Side;
use crate::compare::Columns;
use crate::tui::state::{Context, Cursor, Finder, PairId};
use crate::tui::widgets::list::List;
use crate::tui::widgets::notice;

/// Three columns are shown down to this width each, and more only if each gets `ROOMY`.
const NARROWEST: usize = 24;
const ROOMY: usize = 40;

pub(super) struct View {
    pub lineage: Arc<Lineage>,
    pub shown: Range<usize>,
    pub columns: Columns,
    pub selected: usize,
    /// The selected version may have no line in it.
    pub row: usize,
    /// What the row was last matched with.
    cursor: Cursor,
    /// The version that brought the byte under the cursor, and its place there.
    pub origin: (usize, usize),
}

/// How far the columns are scrolled. It outlasts a view.
#[derive(Default)]
pub(super) struct Scroll {
    pub rows: List,
    sideways: usize,
}

impl View {
    /// Takes over from `before` what still holds. `keeps_line` carries the cursor along to another version.
    pub(super) fn new(
        lineage: Arc<Lineage>,
        selected: usize,
        width: u16,
        before: Option<View>,
        keeps_line: bool,
        context: &mut Context,
    ) -> View {
        let (width, all) = (usize::from(width), lineage.versions.len());
        let count = (width / ROOMY).max((width / NARROWEST).clamp(1, 3)).min(all);
        // The version before the selected one stays in view, since the colours are relative to it.
        let latest = selected.saturating_sub(usize::from(count > 1)).min(all - count);
        let first = before
            .as_ref()
            .map_or(latest, |before| before.shown.start)
            .clamp((selected + 1).saturating_sub(count), latest);
        let earlier = before
            .as_ref()
            .and_then(|before| Some((before, lineage.position(before.lineage.versions[before.selected].id)?)));
        if let Some((before, from)) = earlier.filter(|&(_, from)| keeps_line && from != selected) {
            let line = match before.shown.contains(&selected) && Arc::ptr_eq(&before.lineage, &lineage) {
                true => before.columns.line_near(selected - before.shown.start, before.row),
                false => lineage.carry(before.line(), from, selected),
            };
            context.cursor = before.cursor_along(&lineage, selected, line);
        }
        let (shown, cursor) = (first..first + count, context.cursor);
        let kept = before.filter(|before| Arc::ptr_eq(&before.lineage, &lineage) && before.shown == shown);
        let origin =
            kept.as_ref().filter(|kept| (kept.selected, kept.cursor) == (selected, cursor)).map(|kept| kept.origin);
        let row = kept.as_ref().map(|kept| kept.row);
        let lay_out = || {
            Columns::new(
                lineage.documents[first].line_count(),
                lineage.transitions[first..shown.end - 1].iter().map(Arc::as_ref),
            )
        };
        let (columns, line) =
            (kept.map_or_else(lay_out, |kept| kept.columns), lineage.documents[selected].line_at(cursor.new));
        View {
            row: row
                .filter(|&row| columns.line_near(selected - first, row) == line)
                .unwrap_or_else(|| columns.row_of(selected - first, line)),
            origin: origin.unwrap_or_else(|| lineage.origin(selected, cursor.new)),
            lineage,
            shown,
            columns,
            selected,
            cursor,
        }
    }

    pub(super) fn line(&self) -> usize {
        self.lineage.documents[self.selected].line_at(self.cursor.new)
    }

    /// A cursor as far into a line of some version as the present one is into its own.
    pub(super) fn cursor_along(&self, lineage: &Lineage, index: usize, line: usize) -> Cursor {
        let along = self.cursor.new.saturating_sub(self.lineage.documents[self.selected].line_offset(self.line()));
        let document = &lineage.documents[index];
        let line = line.min(document.line_count().saturating_sub(1));
        let (start, end) = (document.line_offset(line), document.line_offset(line + 1));
        Cursor::in_new((start + along).min(end.saturating_sub(1).max(start)))
    }

    pub(super) fn go_to_row(&mut self, row: usize, context: &mut Context) {
        self.row = row.min(self.columns.row_count().saturating_sub(1));
        context.cursor = self.cursor_along(
            &self.lineage,
            self.selected,
            self.columns.line_near(self.selected - self.shown.start, self.row),
        );
    }

    fn columns_in<'a>(&'a self, area: Rect, context: &'a Context) -> Vec<Column<'a>> {
        let areas = Layout::horizontal(self.shown.clone().map(|_| Constraint::Fill(1))).split(area);
        self.shown
            .clone()
            .zip(areas.iter())
            .map(|(index, &area)| Column { lineage: &self.lineage, index, area, context })
            .collect()
    }

    /// A version, a row, and the byte there.
    pub(super) fn place_under(
        &self,
        at: Position,
        scroll: &Scroll,
        context: &Context,
    ) -> Option<(usize, usize, usize)> {
        let column = self.columns_in(scroll.rows.area, context).into_iter().find(|column| column.area.contains(at))?;
        let row = scroll.rows.index_under(at)?;
        let text = column.text_line(self.columns.line_near(column.index - self.shown.start, row))?;
        let x = usize::from(at.x - column.area.x).saturating_sub(column.gutter()) + scroll.sideways;
        Some((
            column.index,
            row,
            self.lineage.documents[column.index].raw_offset(text.offset_of(text.glyph_under(text.all(), x))),
        ))
    }

    pub(super) fn draw(
        &self,
        buffer: &mut Buffer,
        area: Rect,
        scroll: &mut Scroll,
        finder: &Finder<PairId>,
        context: &Context,
    ) {
        let body = Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area };
        let (rows, columns) =
            (scroll.rows.scroll(body, self.columns.row_count(), self.row), self.columns_in(area, context));
        let own = &columns[self.selected - self.shown.start];
        let offset = self.lineage.documents[self.selected].text_offset(self.cursor.new);
        let x = own.text_line(self.line()).map_or(0, |text| text.width_of(0..text.glyph_at(offset)));
        let room = usize::from(own.area.width).saturating_sub(own.gutter() + 2).max(1);
        if !(scroll.sideways..scroll.sideways + room).contains(&x) {
            scroll.sideways = if x < room { 0 } else { x - room / 2 };
        }
        for (place, column) in columns.iter().enumerate() {
            let is_selected = column.index == self.selected;
            column.draw_title(buffer, is_selected);
            if self.lineage.is_binary(column.index) {
                notice(
                    buffer,
                    Rect { y: body.y, height: body.height, ..column.area },
                    "binary; 1 shows it in hex",
                    &context.theme,
                );
                continue;
            }
            let mark = |bytes: Range<usize>, style: Style| {
                let style = finder
                    .role_at(Side::New, bytes.start)
                    .filter(|_| is_selected)
                    .map_or(style, |role| context.theme[role]);
                if is_selected && bytes.contains(&self.cursor.new) { context.theme.under_cursor(style) } else { style }
            };
            for (y, row) in rows.clone().enumerate() {
                column.draw_line(
                    buffer,
                    (y, is_selected && row == self.row),
                    self.columns.line(place, row),
                    scroll.sideways,
                    mark,
                );
            }
        }
    }
}
