//! Draws one row of the text view.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect, Style};

use super::painter::Painter;
use crate::base::{Side, Sides};
use crate::compare::{LineState, Row};
use crate::syntax::class_at;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, TextLine};

/// A line's background, its sign and the sign's style.
type Marking = (Style, &'static str, Style);

impl Painter<'_> {
    /// `lines` are the wrapped lines of the row that are on screen.
    pub(super) fn draw_text(&self, buffer: &mut Buffer, columns: Sides<Rect>, row: usize, lines: Range<usize>) {
        let (layout, theme) = (self.layout, self.theme);
        let Some(found) = layout.alignment().row(row) else { return };
        let mut texts = layout.text_lines(row);
        let states =
            Sides::from_fn(|side| found.items[side].filter(|_| found.changed).map(|index| layout.state(side, index)));
        for side in Side::BOTH {
            if let Some((index, text)) = &mut texts[side] {
                let are_new = found.changed && self.has_other_tabs(side, *index);
                text.mark_tabs(|offset| are_new || self.is_edit(side, states[side], offset..offset + 1));
            }
        }
        let labels = Sides::from_fn(|side| self.move_label(side, found.items[side].filter(|_| found.changed)?));
        for side in Side::BOTH {
            let wrapped = texts[side].as_ref().map_or(Vec::new(), |(_, text)| layout.screen_lines(text));
            for (y, line) in lines.clone().enumerate() {
                let writer = &mut LineWriter::new(buffer, columns[side], y);
                let [own_label, label] = [side, side.other()].map(|side| labels[side].as_deref().filter(|_| line == 0));
                match &texts[side] {
                    Some((index, text)) => {
                        let marking = self.marking(side, states[side]);
                        writer.wash(marking.0);
                        if let Some(glyphs) = wrapped.get(line) {
                            self.draw_gutter(writer, found, (side, marking), Some(row) == self.cursor_row, line == 0);
                            self.draw_glyphs(writer, found, (side, *index, states[side]), text, glyphs.clone());
                        }
                        if let Some(label) = own_label.filter(|_| layout.shape.unified || texts[side.other()].is_some())
                        {
                            writer.write_right(label, theme[Role::MovedSign]);
                        }
                    }
                    None if layout.shape.unified => {}
                    None => {
                        if let Some(label) = label {
                            writer.skip(layout.shape.digits + 2).write_fitted(label, theme[Role::MovedSign]);
                        }
                        writer.repeat("╱", usize::MAX, theme[Role::Gap]);
                    }
                }
            }
        }
    }

    /// A line that came or went as a whole has nothing that stands out.
    fn is_edit(&self, side: Side, state: Option<LineState>, offsets: Range<usize>) -> bool {
        matches!(state, Some(LineState::Edited | LineState::Moved))
            && self.layout.edits.as_ref().is_some_and(|edits| edits.touches(side, offsets))
    }

    /// Whether the line has tabs where its partner has none, which would otherwise look the same.
    fn has_other_tabs(&self, side: Side, index: usize) -> bool {
        let (comparison, rows) = (&self.layout.comparison, self.layout.comparison.alignment(false));
        let partner = rows.row(rows.row_of(side, index)).and_then(|row| row.items[side.other()]);
        partner.is_some_and(|partner| !comparison.pair.documents[side.other()].line(partner).content.contains(&b'\t'))
    }

    /// For the first line of a moved block.
    fn move_label(&self, side: Side, index: usize) -> Option<String> {
        let (comparison, way) = (&self.layout.comparison, if side == Side::Old { "to" } else { "from" });
        if let Some(crossing) = self.layout.edits.as_ref().and_then(|edits| edits.crossing_at(side, index)) {
            let name = crossing.name.rsplit(std::path::is_separator).next().unwrap_or_default();
            return (crossing.lines.start == index).then(|| format!(" moved {way} {name}:{} ", crossing.line_number));
        }
        let moved = comparison.lines()?.move_at(side, index).filter(|moved| moved[side].start == index)?;
        Some(format!(
            " moved {way} line {} ",
            comparison.pair.documents[side.other()].line_number(moved[side.other()].start)
        ))
    }

    fn marking(&self, side: Side, state: Option<LineState>) -> Marking {
        let theme = self.theme;
        match (side, state) {
            (_, None) => (Style::new(), " ", theme[Role::Faint]),
            (_, Some(LineState::Layout)) => (Style::new(), "~", theme[Role::Faint]),
            (Side::Old, Some(LineState::Moved)) => (theme[Role::Moved], "<", theme[Role::MovedSign]),
            (Side::New, Some(LineState::Moved)) => (theme[Role::Moved], ">", theme[Role::MovedSign]),
            (Side::Old, _) => (theme[Role::Removed], "-", theme[Role::RemovedSign]),
            (Side::New, _) => (theme[Role::Added], "+", theme[Role::AddedSign]),
        }
    }

    fn draw_gutter(
        &self,
        writer: &mut LineWriter,
        row: Row,
        (side, marking): (Side, Marking),
        has_cursor: bool,
        is_first_line: bool,
    ) {
        let (layout, (_, sign, sign_style)) = (self.layout, marking);
        for numbered in Side::BOTH.into_iter().filter(|&numbered| layout.shape.unified || numbered == side) {
            let file = &layout.comparison.pair.documents[numbered];
            let number = match row.items[numbered].filter(|_| is_first_line) {
                Some(index) if file.continues(index) => "⋯".into(),
                Some(index) => file.line_number(index).to_string(),
                None => String::new(),
            };
            let style = if has_cursor { self.theme[Role::Accent] } else { sign_style };
            writer.write(&format!("{number:>0$} ", layout.shape.digits), style);
        }
        writer.write(if is_first_line { sign } else { "↪" }, sign_style).skip(1);
    }

    fn draw_glyphs(
        &self,
        writer: &mut LineWriter,
        row: Row,
        (side, index, state): (Side, usize, Option<LineState>),
        text: &TextLine,
        glyphs: Range<usize>,
    ) {
        let (pair, theme) = (&self.layout.comparison.pair, self.theme);
        let (file, line) = (&pair.documents[side], pair.documents[side].line(index));
        let (classes, background) = ((self.classes)(side, index), self.marking(side, state).0);
        let content_end = line.start + line.content.len();
        let other_end = row.items[side.other()].map(|other| pair.documents[side.other()].line(other).end);
        let end_changed = row.changed && other_end.is_some_and(|end| end != line.end);
        text.draw(writer, glyphs, self.scroll, theme, |offsets, own| {
            if offsets.start >= content_end {
                return theme[if end_changed { Role::word(side) } else { Role::Faint }];
            }
            let class = if state == Some(LineState::Layout) {
                Some(Role::Faint)
            } else {
                class_at(classes, offsets.start).map(Role::from)
            };
            let mut style = class.map_or(own, |class| theme[class].patch(own)).patch(background);
            // The last glyph's offsets run on into the line end, which may be an edit of its own.
            if self.is_edit(side, state, offsets.start..offsets.end.min(content_end)) {
                style = style.patch(theme[Role::word(side)]);
            }
            self.with_match(style, side, file.raw_offset(offsets.start))
        });
    }
}
