//! Lays out and draws one line of a document.

use std::borrow::Cow;
use std::ops::Range;

use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::line_writer::LineWriter;
use crate::text::Document;
use crate::text::glyph::{Glyph, GlyphKind, glyphs};
use crate::tui::theme::{Role, Theme};

pub(crate) struct TextLine<'a> {
    /// Their offsets are text offsets into the document.
    glyphs: Vec<Glyph<'a>>,
    span: Range<usize>,
}

impl<'a> TextLine<'a> {
    /// `end_mark`, unless empty, is drawn where the line end is.
    pub(crate) fn new(file: &'a Document, index: usize, tab_width: usize, end_mark: &'static str) -> Self {
        let line = file.line(index);
        let mut glyphs = glyphs(line.content, tab_width);
        glyphs.iter_mut().for_each(|glyph| glyph.offset += line.start);
        if !end_mark.is_empty() {
            let (offset, shown) = (line.start + line.content.len(), Cow::Borrowed(end_mark));
            glyphs.push(Glyph { offset, shown, width: end_mark.width(), kind: GlyphKind::Plain });
        }
        TextLine { glyphs, span: file.span(index..index + 1) }
    }

    /// For some raw bytes within one line.
    pub(crate) fn of_part(file: &'a Document, bytes: Range<usize>, tab_width: usize) -> Self {
        let span = file.text_offset(bytes.start)..file.text_offset(bytes.end);
        let part = &file.text()[span.clone()];
        let content = [&b"\r\n"[..], b"\n", b"\r"].into_iter().find_map(|end| part.strip_suffix(end)).unwrap_or(part);
        let mut glyphs = glyphs(content, tab_width);
        glyphs.iter_mut().for_each(|glyph| glyph.offset += span.start);
        TextLine { glyphs, span }
    }

    /// The glyphs of each screen row; there is always one. Rows break after a blank or
    /// punctuation when that wastes little.
    pub(crate) fn rows(&self, width: usize) -> Vec<Range<usize>> {
        let mut rows = Vec::new();
        let (mut start, mut used, mut good_break) = (0, 0, None);
        let (mut is_past_indent, mut is_at_space) = (false, false);
        for (index, glyph) in self.glyphs.iter().enumerate() {
            while used + glyph.width > width && index > start {
                let end = good_break.take().unwrap_or(index);
                rows.push(start..end);
                (start, used) = (end, self.width_of(end..index));
            }
            used += glyph.width;
            let is_blank = glyph.kind == GlyphKind::Tab || glyph.shown == " ";
            (is_past_indent, is_at_space) = (is_past_indent || !is_blank, is_at_space && good_break.is_some());
            // A break inside a word of code is the last resort, and comes after a sign.
            let is_good = (is_blank || matches!(&*glyph.shown, "," | ";")) && is_past_indent && used * 4 >= width;
            if is_good || !is_at_space && used * 2 >= width && matches!(&*glyph.shown, "(" | "." | "/" | "-" | ":") {
                is_at_space = is_good;
                good_break = Some(index + 1);
            }
        }
        rows.push(start..self.glyphs.len());
        rows
    }

    pub(crate) fn all(&self) -> Range<usize> {
        0..self.glyphs.len()
    }

    pub(crate) fn width_of(&self, glyphs: Range<usize>) -> usize {
        self.glyphs[glyphs].iter().map(|glyph| glyph.width).sum()
    }

    /// Draws some tabs as arrows, where it matters that they are not spaces.
    pub(crate) fn mark_tabs(&mut self, matters: impl Fn(usize) -> bool) {
        let tabs = self.glyphs.iter_mut().filter(|glyph| glyph.kind == GlyphKind::Tab && matters(glyph.offset));
        tabs.for_each(|tab| tab.shown = Cow::Borrowed("→"));
    }

    /// The first glyph of a row that is not a blank, or else its first.
    pub(crate) fn first_non_blank(&self, row: Range<usize>) -> usize {
        row.clone().find(|&index| self.glyphs[index].shown != " ").unwrap_or(row.start)
    }

    /// The glyph that shows a text offset.
    pub(crate) fn glyph_at(&self, offset: usize) -> usize {
        self.glyphs.partition_point(|glyph| glyph.offset <= offset).saturating_sub(1)
    }

    /// The text offset of a glyph; the line's start if it has none.
    pub(crate) fn offset_of(&self, glyph: usize) -> usize {
        self.glyphs.get(glyph).map_or(self.span.start, |glyph| glyph.offset)
    }

    /// The glyph of this row under a column; its last if the row is shorter.
    pub(crate) fn glyph_under(&self, row: Range<usize>, column: usize) -> usize {
        let mut used = 0;
        let under = row.clone().find(|&index| {
            used += self.glyphs[index].width;
            used > column
        });
        under.unwrap_or(row.end.saturating_sub(1).max(row.start))
    }

    /// Draws a row's glyphs, less `scroll` columns. `style` gets each glyph's text offsets, and its
    /// own style to build on.
    pub(crate) fn draw(
        &self,
        writer: &mut LineWriter,
        row: Range<usize>,
        scroll: usize,
        theme: &Theme,
        style: impl Fn(Range<usize>, Style) -> Style,
    ) {
        if self.width_of(row.clone()) > scroll + writer.room() {
            writer.write_right("›", theme[Role::Faint]);
        }
        let mut column = 0;
        for index in row {
            let glyph = &self.glyphs[index];
            let visible = (column + glyph.width).saturating_sub(scroll).min(glyph.width);
            column += glyph.width;
            if writer.room() == 0 {
                break;
            } else if visible == 0 {
                continue;
            }
            let own = if glyph.kind == GlyphKind::Symbol { theme[Role::Symbol] } else { Style::new() };
            let style = style(glyph.offset..self.glyphs.get(index + 1).map_or(self.span.end, |next| next.offset), own);
            if visible < glyph.width || visible > writer.room() {
                writer.repeat(" ", visible, style);
            } else if glyph.kind == GlyphKind::Tab {
                writer.write(&glyph.shown, style).repeat(" ", visible - 1, style);
            } else {
                writer.write(&glyph.shown, style);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wraps_at_words_and_never_inside_a_wide_character() {
        let document = Document::of("alpha beta gamma\n漢字漢\n");
        assert_eq!(TextLine::new(&document, 0, 4, "").rows(12), [0..11, 11..16]);
        assert_eq!(TextLine::new(&document, 1, 4, "").rows(5), [0..2, 2..3]);
        assert_eq!(TextLine::new(&document, 1, 4, "").rows(0).len(), 3);
    }
}
