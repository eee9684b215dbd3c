//! The explorer without its terminal: it takes events and draws frames.

mod hand_over;

use std::ops::Range;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};

use super::action::{Action, Hint, Pointer, Scope};
use super::contender::Contender;
use super::event::{Event, Events};
use super::lenses::Lenses;
use super::program::{Program, Request, is_too_small};
use super::shared::{Search, Seek, Shared};
use super::type_ahead::Timing;
use super::views::algorithms::AlgorithmPicker;
use super::views::help::Help;
use super::views::parameters::Parameters;
use super::views::prompt::Prompt;
use super::views::{Dialog, Flow, bars, versions};
use super::widgets::pen::wrap;
use super::workspace::Workspace;
use super::{Appearance, Launch};
use crate::catalog::Family;
use crate::files::Trouble;
use crate::text::Side;
use crate::trace::{Progress, StepNumber};

pub(super) struct App {
    pub shared: Shared,
    pub workspace: Workspace,
    lenses: Lenses,
    dialog: Option<Box<dyn Dialog>>,
    /// Whether quitting goes back to a tree of files.
    pub is_in_tree: bool,
    /// The Overview or the size lens, if it opened the lens in front. Esc then goes back to it.
    opener: Option<Action>,
    /// Where the last frame put the status line, the tabs and the version chips.
    status: Rect,
    tabs: Vec<Range<u16>>,
    chips: Vec<(Range<u16>, usize)>,
}

impl App {
    pub(super) fn new(launch: Launch, appearance: Appearance, events: Events) -> Result<App, Trouble> {
        let Launch { inputs, encoding, hex, algorithm, logs, patch, lens } = launch;
        let (family, mut shared, mut lenses) =
            (algorithm.algorithm.family(), Shared::new(appearance, events)?, Lenses::new());
        shared.hex = hex;
        if family == Family::Delta {
            shared.contenders = [algorithm.clone(), algorithm.rival()].map(Contender::new);
        } else {
            lenses.open_for(family, &mut shared);
            *shared.choice_mut() = algorithm;
        }
        lens.or((family == Family::Delta).then_some(shared.config.lens))
            .into_iter()
            .for_each(|name| lenses.open_named(name, &mut shared));
        let workspace = Workspace::new(&inputs, shared.config.history_mib, encoding, logs, patch);
        Ok(App {
            shared,
            workspace,
            lenses,
            dialog: None,
            is_in_tree: false,
            opener: None,
            status: Rect::default(),
            tabs: Vec::new(),
            chips: Vec::new(),
        })
    }

    /// The current step and the last, if a stepper is in front and has its run.
    pub(super) fn steps(&self) -> Option<(StepNumber, StepNumber)> {
        self.lenses.front().steps(&self.shared)
    }

    pub(super) fn show_step(&mut self, step: StepNumber) {
        self.lenses.open(Action::Stepper, &mut self.shared);
        self.shared.seek = Some(Seek::Step(step));
    }

    /// The action that opens the lens in front.
    pub(super) fn lens(&self) -> Action {
        self.lenses.tabs[self.lenses.front].action
    }

    /// Whether the lens in front shows what it is going to show.
    pub(super) fn is_ready(&self) -> bool {
        self.workspace.progress().is_none() && self.lenses.front().is_ready(&self.shared)
    }

    pub(super) fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    pub(super) fn show_help(&mut self, scope: Scope) {
        self.dialog = Some(Box::new(Help::about(scope)));
    }

    /// The lens in front and its status line, without the bars around them.
    pub(super) fn draw_stage(&mut self, buffer: &mut Buffer, area: Rect) {
        self.workspace.update(&mut self.shared);
        self.draw_lens(buffer, area);
    }

    fn draw_lens(&mut self, buffer: &mut Buffer, area: Rect) {
        self.dialog.take_if(|dialog| dialog.update(&mut self.shared) == Flow::Close);
        let [body, status] = Layout::vertical([Fill(1), Length(1)]).areas(area);
        self.shared.colouring.collect();
        self.lenses.front_mut().show(buffer, body, &mut self.shared);
        self.shared.colouring.request_missed();
        let mut phrases: Vec<_> = self.shared.message.iter().cloned().collect();
        phrases.extend(self.lenses.front().status(&self.shared));
        bars::status(buffer, status, &phrases, self.progress(), &self.shared.theme);
        self.status = status;
    }

    /// It takes the footer for its own keys.
    pub(super) fn draw_dialog(&mut self, buffer: &mut Buffer, area: Rect, footer: Rect) {
        if let Some(dialog) = &mut self.dialog {
            bars::dialog(buffer, &mut **dialog, [area, self.status, footer], &self.shared);
        }
    }

    fn key(&mut self, key: KeyEvent) -> Option<Request> {
        self.shared.message = None;
        let action = self.shared.action(key, self.lenses.front().scope());
        if let Some(request) = action.and_then(Request::for_action) {
            return Some(request);
        }
        match (action, &mut self.dialog) {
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

    pub(super) fn act(&mut self, action: Action) {
        let is_about_a_run = matches!(
            action,
            Action::Why | Action::Stepper | Action::Compare | Action::PickAlgorithm | Action::SetParameters
        );
        if is_about_a_run {
            self.open_row();
        }
        let is_mode = self.lenses.shows(Action::Stepper) || self.lenses.shows(Action::Compare);
        match action {
            Action::Stepper | Action::Compare if self.lenses.shows(action) => self.lenses.go_back(&mut self.shared),
            _ if action.opens_lens() => {
                self.opener = None;
                self.lenses.open(action, &mut self.shared);
            }
            Action::Compare | Action::Stepper => self.lenses.open(action, &mut self.shared),
            Action::OpenPane => {
                // It also runs again whatever was cancelled.
                self.lenses.front_mut().act(Action::Confirm, &mut self.shared);
                self.lenses.open_for(self.shared.subject, &mut self.shared);
                self.opener = Some(Action::Overview);
            }
            Action::OpenRow => self.open_row(),
            Action::ZoomIn | Action::ZoomOut => self.shared.zoom_maps(action == Action::ZoomIn),
            Action::NextLens => self.lenses.open_next(&mut self.shared),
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
            Action::NextTheme => self.shared.next_theme(),
            Action::Dismiss if self.shared.is_searching() && !is_mode => self.shared.search = Search::default(),
            Action::Dismiss if is_mode && self.progress().is_none() => self.lenses.go_back(&mut self.shared),
            Action::Dismiss if self.opener.is_some() && self.progress().is_none() => {
                self.opener.into_iter().for_each(|lens| self.act(lens))
            }
            Action::Search => {
                if is_mode {
                    self.lenses.open_for(self.shared.subject, &mut self.shared);
                }
                self.dialog = Some(Box::new(Prompt::search(&self.shared)));
            }
            Action::GoTo => self.dialog = Some(Box::new(Prompt::go_to(&self.shared))),
            Action::Help => self.show_help(self.lenses.front().scope()),
            Action::Export => self.dialog = self.export().map(|export| Box::new(export) as _),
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

    fn notes(&self, area: Rect) -> Vec<String> {
        let of_pair = self.shared.pair.iter().flat_map(|pair| &pair.notes);
        let notes: Vec<&str> = self.workspace.problems().chain(of_pair).map(String::as_str).collect();
        if notes.is_empty() { Vec::new() } else { wrap(&notes.join(" · "), usize::from(area.width) - 4) }
    }

    fn draw_top(&mut self, buffer: &mut Buffer, tabs: Rect, strip: Rect) {
        let (history, theme) = (&self.workspace.history, &self.shared.theme);
        let names: Vec<_> = self.lenses.tabs.iter().map(|tab| Hint::new(&[tab.action], tab.name)).collect();
        let watching = bars::watching(self.workspace.is_watching);
        self.tabs = bars::tabs(buffer, tabs, (&names, self.lenses.front), watching, &self.shared);
        self.chips = versions::draw(buffer, strip, history, theme);
    }

    fn draw_footer(&self, buffer: &mut Buffer, area: Rect) {
        let mut hints = self.lenses.front().hints(&self.shared);
        if self.workspace.history.versions().len() > 2 {
            let old = Hint::new(&[Action::OlderOld, Action::NewerOld], "old");
            let at = hints.len().min(1);
            hints.splice(at..at, [old, Hint::new(&[Action::OlderNew, Action::NewerNew], "new")]);
        }
        let at = hints.len().min(1);
        if self.lenses.shows(Action::DiffLens) {
            hints.insert(at, Hint::new(&[Action::Overview], "overview"));
        } else if let Some(opener) = self.opener.filter(|_| self.steps().is_none()) {
            hints.insert(
                at,
                Hint::new(&[Action::Dismiss], if opener == Action::Overview { "overview" } else { "sizes" }),
            );
        }
        if self.is_in_tree {
            hints.insert(at, Hint::new(&[Action::NextFile, Action::PreviousFile], "file"));
        }
        let last = [
            Hint::new(&[Action::Help], "help"),
            Hint::new(&[Action::Quit], if self.is_in_tree { "tree" } else { "quit" }),
        ];
        bars::footer(buffer, area, &hints, &last, &self.shared);
    }
}

impl Program for App {
    fn progress(&self) -> Option<&Progress> {
        let dialog = self.dialog.as_ref().and_then(|dialog| dialog.progress());
        dialog.or(self.workspace.progress()).or(self.lenses.front().progress(&self.shared))
    }

    fn timing(&self, key: KeyEvent) -> Timing {
        let action = self.shared.action(key, self.lenses.front().scope());
        match &self.dialog {
            Some(dialog) => dialog.timing(action),
            None => Timing::of(action, self.is_ready()),
        }
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.lenses.front().next_frame_in()
    }

    fn handle(&mut self, event: Event) -> Option<Request> {
        match event {
            Event::Terminal(TerminalEvent::Key(key)) => return self.key(key),
            Event::Terminal(TerminalEvent::Mouse(mouse)) => {
                self.point(Pointer::from_mouse(mouse)?, (mouse.column, mouse.row).into())
            }
            Event::Terminal(TerminalEvent::Paste(text)) => self.dialog.as_mut()?.paste(&text, &mut self.shared),
            Event::File { input, change } => self.workspace.file_changed(input, change, &mut self.shared),
            Event::Background { light } => self.shared.set_background(light),
            Event::End(status) => return Some(Request::Exit(status)),
            Event::Terminal(_) | Event::Tree(_) | Event::Wake | Event::Suspend | Event::Resume => {}
        }
        None
    }

    fn draw(&mut self, buffer: &mut Buffer) {
        let area = buffer.area;
        self.workspace.update(&mut self.shared);
        if is_too_small(buffer, &self.shared.theme) {
            self.dialog.take_if(|dialog| dialog.update(&mut self.shared) == Flow::Close);
            // Nothing collects a hidden lens's results, so it must not look busy.
            return self.lenses.front_mut().leave(&mut self.shared);
        }
        let mut notes = self.notes(area);
        notes.truncate(3);
        let rows = [Length(1), Length(1), Length(notes.len() as u16), Fill(1), Length(1)];
        let [tabs, strip, note_rows, stage, footer] = Layout::vertical(rows).areas(area);
        self.draw_lens(buffer, stage);
        self.draw_top(buffer, tabs, strip);
        bars::notes(buffer, note_rows, &notes, &self.shared.theme);
        self.draw_footer(buffer, footer);
        self.draw_dialog(buffer, Rect { height: area.height - 2, ..area }, footer);
    }

    fn shared(&mut self) -> &mut Shared {
        &mut self.shared
    }
}
