//! Draws one row of the text view.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect, Style};

use super::painter::Painter;
use crate::base::{Side, Sides, ranges};
use crate::compare::{Move, Row};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, TextLine};

impl Painter<'_> {
    /// `lines` are the wrapped lines of the row that are on screen.
    pub(super) fn draw_text(&self, buffer: &mut Buffer, columns: Sides<Rect>, row: usize, lines: Range<usize>) {
        let (layout, theme) = (&self.page.layout, &self.context.theme);
        let Some(found) = layout.alignment().row(row) else { return };
        let mut texts = layout.text_lines(row);
        for side in Side::BOTH {
            texts[side]
                .iter_mut()
                .for_each(|(_, text)| text.mark_tabs(|offset| self.is_changed_word(side, offset..offset + 1)));
        }
        let label = Side::BOTH.into_iter().find_map(|side| self.move_label(side, found.items[side]?));
        for side in Side::BOTH {
            let wrapped = texts[side].as_ref().map_or(Vec::new(), |(_, text)| layout.screen_lines(text));
            for (y, line) in lines.clone().enumerate() {
                let writer = &mut LineWriter::new(buffer, columns[side], y);
                let label = label.as_deref().filter(|_| line == 0);
                match &texts[side] {
                    Some((index, text)) => {
                        writer.wash(self.marking(found, side).0);
                        if let Some(glyphs) = wrapped.get(line) {
                            self.draw_gutter(writer, found, side, row == self.page.cursor.row, line == 0);
                            self.draw_glyphs(writer, found, (side, *index), text, glyphs.clone());
                        }
                        if let Some(label) = label.filter(|_| layout.shape.unified) {
                            writer.write_right(label, theme[Role::MovedSign]);
                        }
                    }
                    None if layout.shape.unified => {}
                    None => {
                        if let Some(label) = label {
                            writer.skip(layout.shape.digits + 2).write(label, theme[Role::MovedSign]);
                        }
                        writer.repeat("╱", usize::MAX, theme[Role::Gap]);
                    }
                }
            }
        }
    }

    fn is_changed_word(&self, side: Side, offsets: Range<usize>) -> bool {
        self.words.is_some_and(|words| ranges::first(&words[side], offsets, Range::clone).is_some())
    }

    fn move_at(&self, side: Side, index: usize) -> Option<&Move> {
        self.page.layout.comparison.lines()?.move_at(side, index)
    }

    /// For the first line of a moved block.
    fn move_label(&self, side: Side, index: usize) -> Option<String> {
        let moved = self.move_at(side, index).filter(|moved| moved[side].start == index)?;
        let number = self.page.layout.comparison.pair.documents[side.other()].line_number(moved[side.other()].start);
        Some(format!(" moved {} line {number} ", if side == Side::Old { "to" } else { "from" }))
    }

    /// The line's background, its sign and the sign's style.
    fn marking(&self, row: Row, side: Side) -> (Style, &'static str, Style) {
        let theme = &self.context.theme;
        let is_moved = row.items[side].is_some_and(|index| self.move_at(side, index).is_some());
        match (side, is_moved) {
            _ if !row.changed => (Style::new(), " ", theme[Role::Faint]),
            (Side::Old, true) => (theme[Role::Moved], "<", theme[Role::MovedSign]),
            (Side::New, true) => (theme[Role::Moved], ">", theme[Role::MovedSign]),
            (Side::Old, false) => (theme[Role::Removed], "-", theme[Role::RemovedSign]),
            (Side::New, false) => (theme[Role::Added], "+", theme[Role::AddedSign]),
        }
    }

    fn draw_gutter(&self, writer: &mut LineWriter, row: Row, side: Side, has_cursor: bool, is_first_line: bool) {
        let (layout, (_, sign, sign_style)) = (&self.page.layout, self.marking(row, side));
        for numbered in Side::BOTH.into_iter().filter(|&numbered| layout.shape.unified || numbered == side) {
            let file = &layout.comparison.pair.documents[numbered];
            let number = match row.items[numbered].filter(|_| is_first_line) {
                Some(index) if file.continues(index) => "⋯".into(),
                Some(index) => file.line_number(index).to_string(),
                None => String::new(),
            };
            let style = if has_cursor { self.context.theme[Role::Accent] } else { sign_style };
            writer.write(&format!("{number:>0$} ", layout.shape.digits), style);
        }
        writer.write(if is_first_line { sign } else { "↪" }, sign_style).skip(1);
    }

    fn draw_glyphs(
        &self,
        writer: &mut LineWriter,
        row: Row,
        (side, index): (Side, usize),
        text: &TextLine,
        glyphs: Range<usize>,
    ) {
        let (pair, theme) = (&self.page.layout.comparison.pair, &self.context.theme);
        let (file, line) = (&pair.documents[side], pair.documents[side].line(index));
        let class_at = self.context.colouring.line(pair, side, index);
        let background = self.marking(row, side).0;
        let other_end = row.items[side.other()].map(|other| pair.documents[side.other()].line(other).end);
        let end_changed = row.changed && other_end.is_some_and(|end| end != line.end);
        text.draw(writer, glyphs, self.page.scroll, theme, |offsets, own| {
            if offsets.start >= line.start + line.content.len() {
                return theme[if end_changed { Role::word(side) } else { Role::Faint }];
            }
            let mut style =
                class_at(offsets.start).map_or(own, |class| theme[class.into()].patch(own)).patch(background);
            if self.is_changed_word(side, offsets.clone()) {
                style = style.patch(theme[Role::word(side)]);
            }
            self.with_match(style, side, file.raw_offset(offsets.start))
        });
    }
}
