//! A text that is no version of a watched file, shown like one.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use encoding_rs::UTF_8;
use ratatui::prelude::{Buffer, Position, Rect, Style};

use super::file_pane::{FilePane, Shown};
use crate::base::{Side, Sides};
use crate::tui::state::{Context, Pair};

/// Syntax colour is kept by version, so each text gets a number of its own, far from any real version's.
static TEXTS_MADE: AtomicUsize = AtomicUsize::new(usize::MAX / 2);

#[derive(Default)]
pub(crate) struct TextPane {
    pub pane: FilePane,
    /// The text on both sides, since panes and syntax colour work on pairs.
    pair: Option<Arc<Pair>>,
}

impl TextPane {
    /// The caret needs a cell at the very end, and colour that is redone at each key would flicker.
    pub(crate) fn set_edited(&mut self, text: &str) {
        self.set(format!("{text} "), "".as_ref());
        self.pane.is_plain = true;
    }

    pub(crate) fn set(&mut self, text: String, path: &Path) {
        self.pane.is_plain = false;
        let version = (TEXTS_MADE.fetch_add(1, Relaxed), Arc::new(text.into_bytes()));
        self.pair = Some(Arc::new(Pair::of_bytes(path, Sides::from_fn(|_| version.clone()), Some(UTF_8))));
    }

    pub(crate) fn scroll(&mut self, by: isize, context: &Context) {
        self.pair.iter().for_each(|pair| self.pane.scroll(Shown { pair, side: Side::New, context }, by));
    }

    pub(crate) fn offset_under(&self, at: Position, context: &Context) -> Option<usize> {
        self.pane
            .offset_under(Shown { pair: self.pair.as_ref()?, side: Side::New, context }, at)
            .filter(|_| self.pane.contains(at))
    }

    pub(crate) fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        context: &Context,
        style: impl Fn(Range<usize>) -> Style,
    ) {
        if let Some(pair) = &self.pair {
            self.pane.draw(buffer, area, Shown { pair, side: Side::New, context }, style);
        }
    }
}
