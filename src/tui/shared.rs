//! What all lenses have in common: the pair, the cursor and the user's choices.

use std::sync::Arc;

use super::colouring::Colouring;
use super::config::Config;
use super::event::Events;
use super::pair::Pair;
use super::segmentation::Segmentation;
use super::theme::{Role, Theme};
use crate::catalog::Choice;
use crate::text::Side;

/// Raw byte offsets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Cursor {
    pub new: usize,
    /// Set while the cursor is on something in the old file; `new` is then the nearest place.
    pub old: Option<usize>,
}

impl Cursor {
    pub(super) fn in_new(new: usize) -> Cursor {
        Cursor { new, old: None }
    }

    pub(super) fn place(self) -> (Side, usize) {
        self.old.map_or((Side::New, self.new), |old| (Side::Old, old))
    }
}

#[derive(Default)]
pub(super) struct Search {
    /// Empty when there is no search.
    pub query: String,
    /// Whether to go to the first match as soon as it is known.
    pub wants_jump: bool,
}

pub(super) struct Shared {
    pub config: Config,
    pub theme: Theme,
    pub events: Events,
    /// `None` until the first pair is decoded.
    pub pair: Option<Arc<Pair>>,
    pub cursor: Cursor,
    /// `None` leaves it to the content.
    pub hex: Option<bool>,
    pub search: Search,
    pub algorithm: Choice,
    /// The delta lens's latest result, which export reuses.
    pub segmentation: Option<Arc<Segmentation>>,
    pub colouring: Colouring,
    /// Shown in the status line until the next key.
    pub message: Option<(Role, String)>,
}

impl Shared {
    pub(super) fn shows_hex(&self) -> bool {
        self.hex.unwrap_or_else(|| self.pair.as_ref().is_some_and(|pair| pair.is_binary()))
    }

    pub(super) fn is_searching(&self) -> bool {
        !self.search.query.is_empty()
    }

    pub(super) fn tab_width(&self) -> usize {
        self.config.tab_width.get().into()
    }

    pub(super) fn tell(&mut self, message: impl Into<String>) {
        self.message = Some((Role::Accent, message.into()));
    }

    pub(super) fn warn(&mut self, message: impl ToString) {
        self.message = Some((Role::Warning, message.to_string()));
    }
}
