//! The mechanism behind a step of a sync, drawn from that step's own figures. Each fits six rows, and uses more.

mod curve;
mod fields;
mod graph;
mod grid;
mod sum;
mod window;

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect};
use unicode_width::UnicodeWidthStr;

use super::run::SyncRun;
use crate::base::StepNumber;
use crate::sync::vt::Symbol;
use crate::sync::{Kind, Protocol};
use crate::text::glyph::printable;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, fit, panel};

/// The inside of a diagram's panel.
struct Canvas<'a> {
    buffer: &'a mut Buffer,
    area: Rect,
    theme: &'a Theme,
}

impl Canvas<'_> {
    /// Draws the panel, and leaves the inside.
    fn frame(&mut self, title: &str) {
        self.area = panel(self.buffer, self.area, title, self.theme);
    }

    fn width(&self) -> usize {
        self.area.width.into()
    }

    fn height(&self) -> usize {
        self.area.height.into()
    }

    fn put(&mut self, (x, y): (usize, usize), text: &str, role: Role) {
        LineWriter::new(self.buffer, self.area, y).skip(x).write_fitted(text, self.theme[role]);
    }

    /// An arrow under a column, with its remark on the side that has more room.
    fn point_at(&mut self, (x, y): (usize, usize), remark: &str, role: Role) {
        self.put((x, y), "▲", role);
        let left = fit(remark, x.saturating_sub(2));
        let length = left.width();
        match self.width().saturating_sub(x + 2) >= length {
            true => self.put((x + 2, y), remark, role),
            false => self.put((x - 1 - length, y), &left, role),
        }
    }
}

/// A byte in one cell.
fn letter(byte: u8) -> String {
    match byte {
        b' ' => "␣".into(),
        b'\n' => "↵".into(),
        0x80.. => "·".into(),
        _ => printable([byte]),
    }
}

/// The start of some text, without its indentation.
fn excerpt(text: &[u8], width: usize) -> String {
    let trimmed = text.trim_ascii();
    match trimmed.is_empty() {
        true => text.first().map_or(String::new(), |&byte| letter(byte)),
        false => fit(&printable(&trimmed[..trimmed.len().min(4 * width + 4)]).replace('␊', "↵"), width),
    }
}

/// How a symbol is written in a cell of this width.
fn label(symbol: Symbol, file: &[u8], (place, value): &(Range<usize>, u8), width: usize) -> String {
    match symbol {
        Symbol::Bit => value.to_string(),
        Symbol::Byte if *value >= 0x80 && width >= 2 => format!("{value:02x}"),
        Symbol::Byte => letter(*value),
        Symbol::Word | Symbol::Line => excerpt(&file[place.clone()], width),
    }
}

/// Returns whether the step has a diagram.
pub(super) fn draw(buffer: &mut Buffer, area: Rect, sync_run: &SyncRun, step: StepNumber, theme: &Theme) -> bool {
    let (canvas, narration) = (&mut Canvas { buffer, area, theme }, sync_run.narration(step));
    match (&narration.event.kind, sync_run.transcript.choice.protocol()) {
        (Kind::Message { from, length, fields, .. }, _) => fields::draw(canvas, *from, *length, fields),
        (Kind::Decoded(decoding), _) => sum::draw(canvas, narration, decoding),
        (Kind::BurstLocated(located), _) => grid::draw(canvas, narration, Some(located)),
        (Kind::Burst { .. }, _) => grid::draw(canvas, narration, None),
        (Kind::Backtracked { walk, path, .. }, _) => graph::draw(canvas, walk, Some(*path), narration.files.new),
        (Kind::Composed { walk, .. }, _) => graph::draw(canvas, walk, None, narration.files.new),
        (Kind::Cut(cut), Some(Protocol::Rcds(settings))) => {
            return curve::draw(canvas, sync_run, step, *cut, settings.chunking);
        }
        (Kind::Cut(cut), Some(Protocol::Recursive(settings))) => {
            return curve::draw(canvas, sync_run, step, *cut, settings.chunking);
        }
        (Kind::Compared { .. } | Kind::Literal | Kind::FalseAlarm { .. }, Some(Protocol::Rsync(settings))) => {
            return window::draw(canvas, sync_run, step, settings);
        }
        _ => return false,
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remark_with_combining_marks_ends_beside_its_arrow() {
        let area = Rect::new(0, 0, 10, 1);
        let mut buffer = Buffer::empty(area);
        let mut canvas = Canvas { buffer: &mut buffer, area, theme: &Theme::blank() };
        canvas.point_at((8, 0), &"e\u{301}".repeat(6), Role::Text);
        assert_eq!([1u16, 6, 7, 8].map(|x| buffer[(x, 0)].symbol()), ["e\u{301}", "e\u{301}", " ", "▲"]);
    }
}
