//! Writes along one row of the screen, and never outside it.

use ratatui::prelude::{Buffer, Rect, Style};
use ratatui::widgets::Widget;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// One to eight eighths of a cell.
pub(crate) const BARS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

pub(crate) struct LineWriter<'a> {
    buffer: &'a mut Buffer,
    /// What is left of the row.
    rest: Rect,
}

impl<'a> LineWriter<'a> {
    /// On row `row` of `area`. Past its last row it has no room.
    pub(crate) fn new(buffer: &'a mut Buffer, area: Rect, row: usize) -> LineWriter<'a> {
        let rest = area.intersection(buffer.area).rows().nth(row).unwrap_or_default();
        LineWriter { buffer, rest }
    }

    pub(crate) fn room(&self) -> usize {
        self.rest.width.into()
    }

    /// Gives the rest of the row to a widget.
    pub(crate) fn render(&mut self, widget: impl Widget) {
        widget.render(self.rest, self.buffer);
    }

    pub(crate) fn x(&self) -> u16 {
        self.rest.x
    }

    pub(crate) fn write(&mut self, text: &str, style: Style) -> &mut Self {
        match text.as_bytes() {
            _ if self.rest.is_empty() => self,
            [b' '..=b'~'] => {
                self.buffer[(self.rest.x, self.rest.y)].set_symbol(text).set_style(style);
                self.skip(1)
            }
            _ => {
                let (end, _) = self.buffer.set_stringn(self.rest.x, self.rest.y, text, self.room(), style);
                self.skip((end - self.rest.x).into())
            }
        }
    }

    /// Ends with an ellipsis if the text does not fit.
    pub(crate) fn write_fitted(&mut self, text: &str, style: Style) -> &mut Self {
        self.write(&fit(text, self.room()), style)
    }

    /// Starts with one instead, which suits paths.
    pub(crate) fn write_fitted_end(&mut self, text: &str, style: Style) -> &mut Self {
        self.write(&fit_end(text, self.room()), style)
    }

    /// Writes at the right end, if it fits, and keeps later writing clear of it.
    pub(crate) fn write_right(&mut self, text: &str, style: Style) -> &mut Self {
        if let Some(start) = self.room().checked_sub(text.width()) {
            LineWriter { buffer: self.buffer, rest: self.rest }.skip(start).write(text, style);
            self.rest.width = start as u16;
        }
        self
    }

    pub(crate) fn skip(&mut self, columns: usize) -> &mut Self {
        let columns = columns.min(self.room()) as u16;
        (self.rest.x, self.rest.width) = (self.rest.x + columns, self.rest.width - columns);
        self
    }

    pub(crate) fn repeat(&mut self, symbol: &str, count: usize, style: Style) -> &mut Self {
        (0..count.min(self.room())).for_each(|_| _ = self.write(symbol, style));
        self
    }

    /// Styles the rest of the row without moving.
    pub(crate) fn wash(&mut self, style: Style) -> &mut Self {
        self.buffer.set_style(self.rest, style);
        self
    }
}

/// A bar that fills `width` for the whole, and is never empty for more than nothing.
pub(crate) fn gauge(part: usize, whole: usize, width: usize) -> String {
    let halves = (part.min(whole) * width * 2).div_ceil(whole.max(1));
    "━".repeat(halves / 2) + &"╸".repeat(halves % 2)
}

/// Cuts the end off a text that is wider than `width`.
pub(crate) fn fit(text: &str, width: usize) -> String {
    if text.width() <= width { text.into() } else { within(text.graphemes(true), width).concat() }
}

/// Cuts the start off instead, which suits paths.
pub(crate) fn fit_end(text: &str, width: usize) -> String {
    if text.width() <= width {
        text.into()
    } else {
        within(text.graphemes(true).rev(), width).into_iter().rev().collect()
    }
}

fn within<'a>(clusters: impl Iterator<Item = &'a str>, width: usize) -> Vec<&'a str> {
    let mut used = 1;
    let fitting = clusters.take_while(|cluster| {
        used += cluster.width();
        used <= width
    });
    fitting.chain((width > 0).then_some("…")).collect()
}

/// Breaks a sentence at spaces, and inside words that are too long.
pub(crate) fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    let words = text
        .split_inclusive(' ')
        .flat_map(|word| if word.trim_end().width() > width { word.graphemes(true).collect() } else { vec![word] });
    for word in words {
        match lines.last_mut() {
            Some(line) if line.width() + word.trim_end().width() <= width => line.push_str(word),
            _ => lines.push(word.into()),
        }
    }
    lines
}
