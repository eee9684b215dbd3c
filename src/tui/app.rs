//! The explorer without its terminal: it takes events and draws frames.

use std::ops::Range;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};

use super::Launch;
use super::action::{Action, Hint, Pointer};
use super::colouring::Colouring;
use super::contender::Contender;
use super::event::{Event, Events};
use super::lenses::Lenses;
use super::shared::{Cursor, Search, Seek, Shared};
use super::theme::{Role, Themes};
use super::views::algorithms::AlgorithmPicker;
use super::views::export::Export;
use super::views::help::Help;
use super::views::parameters::Parameters;
use super::views::prompt::Prompt;
use super::views::{Dialog, Flow, bars, versions};
use super::widgets::panel::notice;
use super::widgets::pen::wrap;
use super::workspace::Workspace;
use crate::catalog::Family;
use crate::files::Trouble;
use crate::format::Format;
use crate::text::Side;
use crate::trace::Progress;

const SMALLEST: (u16, u16) = (40, 10);
const PROGRESS_TICK: Duration = Duration::from_millis(100);

/// What only the owner of the terminal can do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Request {
    Exit(u8),
    Suspend,
    Redraw,
}

pub(super) struct App {
    pub shared: Shared,
    pub workspace: Workspace,
    themes: Themes,
    lenses: Lenses,
    dialog: Option<Box<dyn Dialog>>,
    /// Where the last frame put the tabs and the version chips.
    tabs: Vec<Range<u16>>,
    chips: Vec<(Range<u16>, usize)>,
}

impl App {
    pub(super) fn new(launch: Launch, events: Events) -> Result<App, Trouble> {
        let Launch { inputs, config, themes, encoding, language, hex, algorithm } = launch;
        let family = algorithm.algorithm.family();
        let first = |wanted: Family| if wanted == family { algorithm.clone() } else { wanted.usual() };
        let mut app = App {
            workspace: Workspace::new(&inputs, config.history_mib, encoding),
            shared: Shared {
                theme: themes.load(&config.theme)?,
                colouring: Colouring::new(language, events.clone()),
                pair: None,
                cursor: Cursor::default(),
                search: Search::default(),
                contenders: [first(Family::Delta), first(Family::Delta).rival()].map(Contender::new),
                active: 0,
                protocols: [Family::Indels, Family::Chunks].map(first).map(Contender::new),
                subject: Family::Delta,
                seek: None,
                message: None,
                config,
                events,
                hex,
            },
            themes,
            lenses: Lenses::new(),
            dialog: None,
            tabs: Vec::new(),
            chips: Vec::new(),
        };
        if family != Family::Delta {
            app.lenses.open_for(family, &mut app.shared);
        }
        Ok(app)
    }

    /// The work that the screen is waiting for.
    pub(super) fn progress(&self) -> Option<&Progress> {
        let dialog = self.dialog.as_ref().and_then(|dialog| dialog.progress());
        dialog.or(self.workspace.progress()).or(self.lenses.front().progress(&self.shared))
    }

    /// When to draw again if no event comes. Idle, there is no timer at all.
    pub(super) fn next_frame_in(&self) -> Option<Duration> {
        self.progress().map(|_| PROGRESS_TICK).into_iter().chain(self.lenses.front().next_frame_in()).min()
    }

    pub(super) fn handle(&mut self, event: Event) -> Option<Request> {
        match event {
            Event::Terminal(TerminalEvent::Key(key)) => return self.key(key),
            Event::Terminal(TerminalEvent::Mouse(mouse)) => {
                self.point(Pointer::from_mouse(mouse)?, (mouse.column, mouse.row).into())
            }
            Event::Terminal(TerminalEvent::Paste(text)) => self.dialog.as_mut()?.paste(&text, &mut self.shared),
            Event::File { input, change } => self.workspace.file_changed(input, change, &mut self.shared),
            Event::Background { light } => {
                self.themes.light_background = light;
                self.use_theme(self.shared.config.theme.clone());
            }
            Event::End(status) => return Some(Request::Exit(status)),
            Event::Terminal(_) | Event::Wake | Event::Suspend | Event::Resume => {}
        }
        None
    }

    fn key(&mut self, key: KeyEvent) -> Option<Request> {
        self.shared.message = None;
        match (Action::for_key(key, self.lenses.front().scope()), &mut self.dialog) {
            (Some(Action::Interrupt), _) => return Some(Request::Exit(130)),
            (Some(Action::Suspend), _) => return Some(Request::Suspend),
            (Some(Action::Redraw), _) => return Some(Request::Redraw),
            (_, Some(dialog)) => {
                if dialog.key(key, &mut self.shared) == Flow::Close {
                    self.dialog = None;
                }
            }
            (Some(Action::Quit), None) => return Some(Request::Exit(0)),
            (action, None) => self.act(action?),
        }
        None
    }

    fn act(&mut self, action: Action) {
        let is_mode = self.lenses.shows(Action::Stepper) || self.lenses.shows(Action::Compare);
        match action {
            Action::Stepper | Action::Compare if self.lenses.shows(action) => self.lenses.go_back(&mut self.shared),
            Action::DiffLens
            | Action::DeltaLens
            | Action::IndelsLens
            | Action::ChunksLens
            | Action::Compare
            | Action::Stepper => self.lenses.open(action, &mut self.shared),
            Action::NextLens => self.lenses.bring_forward(self.lenses.front + 1, &mut self.shared),
            Action::Why => {
                self.shared.seek = Some(Seek::Why);
                self.lenses.open(Action::Stepper, &mut self.shared);
            }
            Action::PickAlgorithm | Action::SetParameters => {
                if self.lenses.shows(Action::DiffLens) {
                    self.lenses.open(Action::DeltaLens, &mut self.shared);
                }
                self.dialog = Some(match action {
                    Action::PickAlgorithm => Box::new(AlgorithmPicker::new(&self.shared)),
                    _ => Box::new(Parameters::new(&self.shared)),
                });
            }
            Action::GoToStep => self.dialog = Some(Box::new(Prompt::go_to_step())),
            Action::OlderOld => self.workspace.step(Side::Old, -1),
            Action::NewerOld => self.workspace.step(Side::Old, 1),
            Action::OlderNew => self.workspace.step(Side::New, -1),
            Action::NewerNew => self.workspace.step(Side::New, 1),
            Action::SwapSides => self.workspace.history.swap(),
            Action::ToggleHex => self.shared.hex = Some(!self.shared.shows_hex()),
            Action::NextTheme => self.next_theme(),
            Action::Dismiss if self.shared.is_searching() && !is_mode => self.shared.search = Search::default(),
            Action::Dismiss if is_mode && self.progress().is_none() => self.lenses.go_back(&mut self.shared),
            Action::Search => {
                if is_mode {
                    self.lenses.open_for(self.shared.subject, &mut self.shared);
                }
                self.dialog = Some(Box::new(Prompt::search(&self.shared)));
            }
            Action::GoTo => self.dialog = Some(Box::new(Prompt::go_to(&self.shared))),
            Action::Help => self.dialog = Some(Box::new(Help::default())),
            Action::Export => {
                let format = if self.lenses.shows(Action::DiffLens) && !self.shared.shows_hex() {
                    Format::Unified
                } else {
                    Format::DEFAULT
                };
                self.dialog = self.shared.pair.clone().map(|pair| Box::new(Export::new(pair, format)) as _);
            }
            _ => self.lenses.front_mut().act(action, &mut self.shared),
        }
    }

    fn point(&mut self, pointer: Pointer, at: Position) {
        self.shared.message = None;
        let tab = self.tabs.iter().position(|columns| at.y == 0 && columns.contains(&at.x));
        let chip = self.chips.iter().find(|(columns, _)| at.y == 1 && columns.contains(&at.x)).map(|chip| chip.1);
        match (&mut self.dialog, pointer, tab, chip) {
            (Some(_), ..) => {
                _ = self.dialog.take_if(|dialog| dialog.point(pointer, at, &mut self.shared) == Flow::Close)
            }
            (_, Pointer::Click, Some(lens), _) => self.lenses.bring_forward(lens, &mut self.shared),
            (_, Pointer::Click, _, Some(position)) => self.workspace.history.select(Side::New, position),
            (_, Pointer::RightClick, _, Some(position)) => self.workspace.history.select(Side::Old, position),
            _ => self.lenses.front_mut().point(pointer, at, &mut self.shared),
        }
    }

    fn next_theme(&mut self) {
        let (names, current) = (self.themes.names(), self.themes.resolve(&self.shared.config.theme).ok());
        let after = names.iter().rposition(|name| Some(name) == current.as_ref()).map_or(0, |index| index + 1);
        self.shared.tell(format!("theme {}", names[after % names.len()]));
        self.use_theme(names[after % names.len()].clone());
    }

    fn use_theme(&mut self, name: String) {
        match self.themes.load(&name) {
            Ok(theme) => self.shared.theme = theme,
            Err(trouble) => self.shared.warn(trouble),
        }
        self.shared.config.theme = name;
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer) {
        let area = buffer.area;
        self.workspace.update(&mut self.shared);
        self.dialog.take_if(|dialog| dialog.update(&mut self.shared) == Flow::Close);
        buffer.set_style(area, self.shared.theme[Role::Text]);
        if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
            // Nothing collects a hidden lens's results, so it must not look busy.
            self.lenses.front_mut().leave(&mut self.shared);
            let text = format!("Window too small: deltaview needs {}×{}. q quits.", SMALLEST.0, SMALLEST.1);
            return notice(buffer, area, &text, &self.shared.theme);
        }
        let mut notes = self.notes(area);
        notes.truncate(3);
        let rows = [Length(1), Length(1), Length(notes.len() as u16), Fill(1), Length(1), Length(1)];
        let [tabs, strip, note_rows, body, status, footer] = Layout::vertical(rows).areas(area);

        self.shared.colouring.collect();
        self.lenses.front_mut().show(buffer, body, &mut self.shared);
        self.shared.colouring.request_missed();
        self.draw_top(buffer, tabs, strip);
        bars::notes(buffer, note_rows, &notes, &self.shared.theme);
        let mut phrases: Vec<_> = self.shared.message.iter().cloned().collect();
        phrases.extend(self.lenses.front().status(&self.shared));
        bars::status(buffer, status, &phrases, self.progress(), &self.shared.theme);

        if let Some(dialog) = &mut self.dialog {
            dialog.draw(buffer, tabs.union(body), status, &self.shared);
        }
        self.draw_footer(buffer, footer);
    }

    fn notes(&self, area: Rect) -> Vec<String> {
        let of_pair = self.shared.pair.iter().flat_map(|pair| &pair.notes);
        let notes: Vec<&str> = self.workspace.problems().chain(of_pair).map(String::as_str).collect();
        if notes.is_empty() { Vec::new() } else { wrap(&notes.join(" · "), usize::from(area.width) - 4) }
    }

    fn draw_top(&mut self, buffer: &mut Buffer, tabs: Rect, strip: Rect) {
        let (history, theme) = (&self.workspace.history, &self.shared.theme);
        let names: Vec<_> = self.lenses.tabs.iter().map(|tab| Hint::new(&[tab.action], tab.name)).collect();
        let watching = if self.workspace.is_watching {
            (Role::Success, "● watching")
        } else {
            (Role::Faint, "○ not watching")
        };
        self.tabs = bars::tabs(buffer, tabs, (&names, self.lenses.front), watching, theme);
        self.chips = versions::draw(buffer, strip, history, theme);
    }

    fn draw_footer(&self, buffer: &mut Buffer, area: Rect) {
        if let Some(dialog) = &self.dialog {
            return bars::footer(buffer, area, &dialog.hints(), &[], &self.shared.theme);
        }
        let mut hints = self.lenses.front().hints(&self.shared);
        if self.workspace.history.versions().len() > 2 {
            let old = Hint::new(&[Action::OlderOld, Action::NewerOld], "old");
            let at = hints.len().min(1);
            hints.splice(at..at, [old, Hint::new(&[Action::OlderNew, Action::NewerNew], "new")]);
        }
        let last = [Hint::new(&[Action::Help], "help"), Hint::new(&[Action::Quit], "quit")];
        bars::footer(buffer, area, &hints, &last, &self.shared.theme);
    }
}
