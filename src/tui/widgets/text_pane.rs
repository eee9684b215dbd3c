//! A text that is no version of a watched file, shown like one.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ratatui::prelude::{Buffer, Position, Rect, Style};

use super::file_pane::{FilePane, Shown};
use crate::base::Side;
use crate::tui::state::{Context, Pair};
use crate::tui::theme::Role;

#[derive(Default)]
pub(crate) struct TextPane {
    pub pane: FilePane,
    /// The text on both sides, since panes and syntax colour work on pairs.
    pair: Option<Arc<Pair>>,
}

impl TextPane {
    /// Without a path it is being edited: the caret needs a cell at the very end, and colour that is redone at each key
    /// would flicker.
    pub(crate) fn set_part(&mut self, text: &str, lines_before: usize, path: Option<&Path>) {
        let text = if path.is_some() { text.into() } else { format!("{text} ") };
        (self.pane.is_plain, self.pair) =
            (path.is_none(), Some(Arc::new(Pair::of_text(path.unwrap_or("".as_ref()), text, lines_before))));
    }

    pub(crate) fn scroll(&mut self, by: isize, context: &Context) {
        self.pair.iter().for_each(|pair| self.pane.scroll(Shown { pair, side: Side::New, context }, by));
    }

    pub(crate) fn offset_under(&self, at: Position, context: &Context) -> Option<usize> {
        self.pane
            .offset_under(Shown { pair: self.pair.as_ref()?, side: Side::New, context }, at)
            .filter(|_| self.pane.contains(at))
    }

    pub(crate) fn draw_with_signs(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        context: &Context,
        sign: impl Fn(Range<usize>) -> Option<(&'static str, Role)>,
        style: impl Fn(Range<usize>) -> Style,
    ) {
        self.pane.has_signs = true;
        if let Some(pair) = &self.pair {
            self.pane.draw_with_signs(buffer, area, Shown { pair, side: Side::New, context }, sign, style);
        }
    }
}
