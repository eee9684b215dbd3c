//! What all lenses have in common: the pair, the cursor and the user's choices.

use std::sync::Arc;

use super::colouring::Colouring;
use super::config::Config;
use super::contender::Contender;
use super::event::Events;
use super::exchange::Exchange;
use super::pair::Pair;
use super::segmentation::Segmentation;
use super::theme::{Role, Theme};
use crate::catalog::{Choice, Family};
use crate::text::Side;
use crate::trace::StepNumber;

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Seek {
    /// The decision that settled the byte under the cursor.
    Why,
    Step(StepNumber),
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
    /// The two delta algorithms that are compared. Every other lens uses the active one.
    pub contenders: [Contender<Segmentation>; 2],
    pub active: usize,
    /// The protocols of the Indels and the Chunks lens.
    pub protocols: [Contender<Exchange>; 2],
    /// Whose algorithm is picked, tuned and stepped.
    pub subject: Family,
    /// Where the stepper should go once it has its recording.
    pub seek: Option<Seek>,
    pub colouring: Colouring,
    /// Shown in the status line until the next key.
    pub message: Option<(Role, String)>,
}

impl Shared {
    pub(super) fn contender(&self) -> &Contender<Segmentation> {
        &self.contenders[self.active]
    }

    pub(super) fn contender_mut(&mut self) -> &mut Contender<Segmentation> {
        &mut self.contenders[self.active]
    }

    pub(super) fn protocol(&self) -> &Contender<Exchange> {
        &self.protocols[usize::from(self.subject == Family::Chunks)]
    }

    pub(super) fn protocol_mut(&mut self) -> &mut Contender<Exchange> {
        &mut self.protocols[usize::from(self.subject == Family::Chunks)]
    }

    pub(super) fn choice(&self) -> &Choice {
        if self.subject == Family::Delta { &self.contender().choice } else { &self.protocol().choice }
    }

    pub(super) fn choice_mut(&mut self) -> &mut Choice {
        if self.subject == Family::Delta { &mut self.contender_mut().choice } else { &mut self.protocol_mut().choice }
    }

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
