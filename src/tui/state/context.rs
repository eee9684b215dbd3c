//! What a screen gives each of its lenses and dialogs: the pair, the cursor, the search, and how things look.

use std::sync::Arc;

use crossterm::event::KeyEvent;

use super::colouring::Colouring;
use super::config::{Config, Layout};
use super::pair::{Pair, PairId};
use crate::base::{Side, StepNumber, counted};
use crate::files::{Slot, UserError, Version, Writes};
use crate::steps::glossary::Introductions;
use crate::syntax::Language;
use crate::text::glyph::printable_path;
use crate::tui::keys::{Action, Keymap, Scope};
use crate::tui::terminal::event::{Errand, Event, Events};
use crate::tui::theme::{Role, Theme, Themes};

/// Raw byte offsets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    pub new: usize,
    /// Set while the cursor is on something in the old file; `new` is then the nearest place.
    pub old: Option<usize>,
}

impl Cursor {
    pub(crate) fn in_new(new: usize) -> Cursor {
        Cursor { new, old: None }
    }

    pub(crate) fn moved_to(self, side: Side, offset: usize) -> Cursor {
        if side == Side::New { Cursor::in_new(offset) } else { Cursor { old: Some(offset), ..self } }
    }

    pub(crate) fn place(self) -> (Side, usize) {
        self.old.map_or((Side::New, self.new), |old| (Side::Old, old))
    }
}

#[derive(Default)]
pub(crate) struct Search {
    /// Empty when there is no search.
    pub query: String,
    /// Whether to go to the first match as soon as it is known.
    pub wants_jump: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seek {
    /// The decision that settled the byte under the cursor.
    Why,
    Step(StepNumber),
}

#[derive(Clone)]
pub(crate) struct Appearance {
    pub config: Config,
    pub keys: Keymap,
    pub themes: Themes,
    pub language: Option<Language>,
}

pub(crate) struct Context {
    pub config: Config,
    pub keys: Keymap,
    pub theme: Theme,
    themes: Themes,
    pub language: Option<Language>,
    pub events: Events,
    /// `None` until the first pair is decoded.
    pub pair: Option<Arc<Pair>>,
    pub cursor: Cursor,
    /// `None` leaves it to the content.
    pub hex: Option<bool>,
    /// How far the maps are zoomed in.
    pub zoom: u32,
    pub search: Search,
    /// Where the stepper should go once it has its recording.
    pub seek: Option<Seek>,
    pub colouring: Colouring,
    pub introductions: Introductions,
    /// Whether a stepper draws only its picture, for a page that has its own timeline and captions.
    pub is_bare: bool,
    /// Whether a stepper leaves out all that foretells later steps, while a lesson asks about the next.
    pub hides_future: bool,
    /// Every version so far, in order.
    pub versions: Vec<Version>,
    /// The pair that a lens asks for, and where the cursor is to be in it.
    pub visit: Option<(PairId, Cursor)>,
    /// By input: where a change can be copied to.
    pub slots: Vec<Option<Arc<dyn Slot>>>,
    pub writes: Writes,
    /// What the event loop is to do after this key.
    pub errand: Option<Errand>,
    /// Shown in the status line until the next key.
    pub message: Option<(Role, String)>,
}

impl Context {
    pub(crate) fn new(
        Appearance { config, keys, themes, language }: Appearance,
        events: Events,
    ) -> Result<Context, UserError> {
        Ok(Context {
            theme: themes.load(&config.theme)?,
            colouring: Colouring::new(language, events.clone()),
            pair: None,
            cursor: Cursor::default(),
            hex: None,
            zoom: 0,
            search: Search::default(),
            seek: None,
            is_bare: false,
            hides_future: false,
            versions: Vec::new(),
            visit: None,
            slots: Vec::new(),
            writes: Writes::default(),
            errand: None,
            introductions: Introductions::default(),
            message: None,
            config,
            keys,
            themes,
            language,
            events,
        })
    }

    pub(crate) fn appearance(&self) -> Appearance {
        Appearance {
            config: self.config.clone(),
            keys: self.keys.clone(),
            themes: self.themes.clone(),
            language: self.language,
        }
    }

    /// Puts another pair on screen, and carries the cursor over to it.
    pub(super) fn show(&mut self, pair: Arc<Pair>) {
        if let Some(previous) = self.pair.replace(pair.clone()).filter(|previous| !Arc::ptr_eq(previous, &pair)) {
            let old = self.cursor.old.map(|old| pair.carry(&previous, Side::Old, old));
            self.cursor = Cursor { new: pair.carry(&previous, Side::New, self.cursor.new), old };
        }
    }

    pub(crate) fn set_background(&mut self, is_light: bool) {
        self.themes.light_background = is_light;
        self.use_theme(self.config.theme.clone());
    }

    pub(crate) fn next_theme(&mut self) {
        let (names, current) = (self.themes.names(), self.themes.resolve(&self.config.theme).ok());
        let after = names.iter().rposition(|name| Some(name) == current.as_ref()).map_or(0, |index| index + 1);
        self.tell(format!("theme {}", names[after % names.len()]));
        self.use_theme(names[after % names.len()].clone());
    }

    fn use_theme(&mut self, name: String) {
        match self.themes.load(&name) {
            Ok(theme) => self.theme = theme,
            Err(error) => self.warn(error),
        }
        self.config.theme = name;
    }

    pub(crate) fn shows_hex(&self) -> bool {
        self.hex.unwrap_or_else(|| self.pair.as_ref().is_some_and(|pair| pair.is_binary()))
    }

    /// It stops where the narrowest map shows single bytes.
    pub(crate) fn zoom_maps(&mut self, inwards: bool) {
        const NARROWEST_MAP: usize = 24;
        let length = self.pair.as_ref().map_or(0, |pair| pair.bytes().old.len().max(pair.bytes().new.len()));
        let deepest = (length / NARROWEST_MAP).checked_ilog(4).map_or(0, |steps| steps + 1);
        self.zoom = if inwards { self.zoom + 1 } else { self.zoom.saturating_sub(1) }.min(deepest);
    }

    pub(crate) fn action(&self, key: KeyEvent, scope: Scope) -> Option<Action> {
        self.keys.action(key, scope)
    }

    pub(crate) fn is_searching(&self) -> bool {
        !self.search.query.is_empty()
    }

    pub(crate) fn tab_width(&self) -> usize {
        self.config.tab_width.get().into()
    }

    /// For the keys that change how a diff is drawn. Any other does nothing.
    pub(crate) fn adjust_view(&mut self, action: Action, is_unified: bool) {
        let config = &mut self.config;
        match action {
            Action::ToggleLayout => config.layout = if is_unified { Layout::Split } else { Layout::Unified },
            Action::ToggleWrap => config.wrap = !config.wrap,
            Action::ToggleWhitespace => config.ignore_whitespace = !config.ignore_whitespace,
            Action::TogglePlain => config.is_plain = !config.is_plain,
            Action::MoreContext | Action::LessContext => {
                config.context =
                    config.context.saturating_add_signed(if action == Action::MoreContext { 1 } else { -1 });
                let lines = counted(config.context, "line");
                self.tell(format!("{lines} of context"));
            }
            _ => {}
        }
    }

    /// Takes back the last write, and returns whether there was one.
    pub(crate) fn undo_write(&mut self) -> bool {
        let undone = self.writes.undo();
        match &undone {
            Ok(Some(slot)) if slot.is_index() => {
                self.tell(format!("{} is back as it was in the index", printable_path(slot.path())))
            }
            Ok(Some(slot)) => self.tell(format!("{} is back as it was", printable_path(slot.path()))),
            Ok(None) => self.tell("there is no write to undo"),
            Err(error) => self.warn(error),
        }
        matches!(undone, Ok(Some(_)))
    }

    /// Asks for another frame.
    pub(crate) fn wake(&self) {
        self.events.send(Event::Wake);
    }

    pub(crate) fn tell(&mut self, message: impl Into<String>) {
        self.message = Some((Role::Accent, message.into()));
    }

    pub(crate) fn warn(&mut self, message: impl ToString) {
        self.message = Some((Role::Warning, message.to_string()));
    }
}
