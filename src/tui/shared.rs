//! What all lenses have in common: the pair, the cursor and the user's choices.

use std::sync::Arc;

use crossterm::event::KeyEvent;

use super::Appearance;
use super::action::{Action, Scope};
use super::colouring::Colouring;
use super::config::Config;
use super::contender::Contender;
use super::edit_history::EditHistory;
use super::event::Events;
use super::exchange::Exchange;
use super::pair::Pair;
use super::segmentation::Segmentation;
use super::theme::{Role, Theme, Themes};
use crate::catalog::{Choice, Family};
use crate::files::Trouble;
use crate::text::Side;
use crate::text::syntax::Language;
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

    pub(super) fn moved_to(self, side: Side, offset: usize) -> Cursor {
        if side == Side::New { Cursor::in_new(offset) } else { Cursor { old: Some(offset), ..self } }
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
    themes: Themes,
    language: Option<Language>,
    pub events: Events,
    /// `None` until the first pair is decoded.
    pub pair: Option<Arc<Pair>>,
    pub cursor: Cursor,
    /// `None` leaves it to the content.
    pub hex: Option<bool>,
    /// How far the maps are zoomed in.
    pub zoom: u32,
    pub search: Search,
    /// The two delta algorithms that are compared. Every other lens uses the active one.
    pub contenders: [Contender<Segmentation>; 2],
    pub active: usize,
    /// The protocols of the Indels and the Chunks lens.
    pub protocols: [Contender<Exchange>; 2],
    pub edits: Contender<EditHistory>,
    /// Whose algorithm is picked, tuned and stepped.
    pub subject: Family,
    /// Where the stepper should go once it has its recording.
    pub seek: Option<Seek>,
    pub colouring: Colouring,
    /// Shown in the status line until the next key.
    pub message: Option<(Role, String)>,
}

impl Shared {
    pub(super) fn new(Appearance { config, themes, language }: Appearance, events: Events) -> Result<Shared, Trouble> {
        Ok(Shared {
            theme: themes.load(&config.theme)?,
            colouring: Colouring::new(language, events.clone()),
            pair: None,
            cursor: Cursor::default(),
            hex: None,
            zoom: 0,
            search: Search::default(),
            contenders: [Family::Delta.usual(), Family::Delta.usual().rival()].map(Contender::new),
            active: 0,
            protocols: [Family::Indels, Family::Chunks].map(|family| Contender::new(family.usual())),
            edits: Contender::new(Family::Edits.usual()),
            subject: Family::Delta,
            seek: None,
            message: None,
            config,
            themes,
            language,
            events,
        })
    }

    pub(super) fn appearance(&self) -> Appearance {
        Appearance { config: self.config.clone(), themes: self.themes.clone(), language: self.language }
    }

    pub(super) fn set_background(&mut self, is_light: bool) {
        self.themes.light_background = is_light;
        self.use_theme(self.config.theme.clone());
    }

    pub(super) fn next_theme(&mut self) {
        let (names, current) = (self.themes.names(), self.themes.resolve(&self.config.theme).ok());
        let after = names.iter().rposition(|name| Some(name) == current.as_ref()).map_or(0, |index| index + 1);
        self.tell(format!("theme {}", names[after % names.len()]));
        self.use_theme(names[after % names.len()].clone());
    }

    fn use_theme(&mut self, name: String) {
        match self.themes.load(&name) {
            Ok(theme) => self.theme = theme,
            Err(trouble) => self.warn(trouble),
        }
        self.config.theme = name;
    }

    pub(super) fn contender(&self) -> &Contender<Segmentation> {
        &self.contenders[self.active]
    }

    pub(super) fn contender_mut(&mut self) -> &mut Contender<Segmentation> {
        &mut self.contenders[self.active]
    }

    pub(super) fn protocol(&self) -> &Contender<Exchange> {
        self.protocol_of(self.subject)
    }

    pub(super) fn protocol_of(&self, family: Family) -> &Contender<Exchange> {
        &self.protocols[usize::from(family == Family::Chunks)]
    }

    pub(super) fn protocol_mut(&mut self) -> &mut Contender<Exchange> {
        &mut self.protocols[usize::from(self.subject == Family::Chunks)]
    }

    pub(super) fn choice(&self) -> &Choice {
        match self.subject {
            Family::Delta => &self.contender().choice,
            Family::Indels | Family::Chunks => &self.protocol().choice,
            Family::Edits => &self.edits.choice,
        }
    }

    pub(super) fn choice_mut(&mut self) -> &mut Choice {
        match self.subject {
            Family::Delta => &mut self.contender_mut().choice,
            Family::Indels | Family::Chunks => &mut self.protocol_mut().choice,
            Family::Edits => &mut self.edits.choice,
        }
    }

    pub(super) fn shows_hex(&self) -> bool {
        self.hex.unwrap_or_else(|| self.pair.as_ref().is_some_and(|pair| pair.is_binary()))
    }

    /// It stops where the narrowest map shows single bytes.
    pub(super) fn zoom_maps(&mut self, inwards: bool) {
        const NARROWEST_MAP: usize = 24;
        let length = self.pair.as_ref().map_or(0, |pair| pair.bytes().old.len().max(pair.bytes().new.len()));
        let deepest = (length / NARROWEST_MAP).checked_ilog(4).map_or(0, |steps| steps + 1);
        self.zoom = if inwards { self.zoom + 1 } else { self.zoom.saturating_sub(1) }.min(deepest);
    }

    pub(super) fn action(&self, key: KeyEvent, scope: Scope) -> Option<Action> {
        self.config.keys.action(key, scope)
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
