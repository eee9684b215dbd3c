//! The explorer without its terminal: it takes events and draws frames.

mod hand_over;
mod launch;
mod recording;
mod tabs;
mod versions;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect};
use tabs::Tabs;
use toml::Spanned;

use super::event_loop::{Program, Request, is_too_small};
use crate::base::{Progress, Side, StepNumber};
use crate::catalog::Family;
use crate::files::{UserError, file_slot};
use crate::tui::dialogs::algorithms::AlgorithmPicker;
use crate::tui::dialogs::help::Help;
use crate::tui::dialogs::parameters::Parameters;
use crate::tui::dialogs::prompt::Prompt;
use crate::tui::dialogs::{self, Dialog, Flow};
use crate::tui::keys::type_ahead::Timing;
use crate::tui::keys::{Action, Hint, Pointer, Scope};
use crate::tui::lenses::{self, LENSES, delta, diff, overview, size};
use crate::tui::state::{Appearance, Context, Route, Search, Seek, SharedChoice, Unpacking, Workspace};
use crate::tui::terminal::event::{Event, Events};
use crate::tui::widgets::{bars, notice, wrap};

pub(crate) use launch::Launch;
pub(crate) use recording::{Chapter, Script};

const DIFF: Action = diff::LENS.binding.0;
const DELTA: Action = delta::LENS.binding.0;
const SIZE: Action = size::LENS.binding.0;
const VERSIONS: Action = lenses::versions::LENS.binding.0;
const OVERVIEW: Action = overview::LENS.binding.0;

pub(crate) struct ExplorerScreen {
    pub context: Context,
    pub workspace: Workspace,
    unpacking: Unpacking,
    lenses: Tabs,
    /// Whether the algorithms have yet to be fitted to the first pair.
    awaits_fitting: bool,
    dialog: Option<Box<dyn Dialog>>,
    /// Whether quitting goes back to a change set.
    pub is_in_change_set: bool,
    /// The Overview or the size lens, if it opened the lens in front. Esc then goes back to it.
    opener: Option<Action>,
    /// Where the last frame put the status line, the tabs and the version chips.
    status: Rect,
    tabs: Vec<Range<u16>>,
    chips: Vec<(Range<u16>, usize)>,
}

impl ExplorerScreen {
    pub(crate) fn new(launch: Launch, appearance: Appearance, events: Events) -> Result<ExplorerScreen, UserError> {
        let Launch { inputs, encoding, hex, algorithm, is_exact, logs, patch, lens, limits } = launch;
        let (family, mut context) = (algorithm.algorithm.family(), Context::new(appearance, events)?);
        let mut lenses = Tabs::new(algorithm);
        context.hex = hex;
        context.slots =
            inputs.iter().map(|input| input.permissions.as_ref().map(|_| file_slot(input.path.clone()))).collect();
        let usual = context.config.lens.clone().map(Spanned::into_inner).filter(|_| family == Family::Delta);
        if family != Family::Delta {
            lenses.open_for(family);
        }
        if let Some(name) = lens.or(usual) {
            LENSES.iter().filter(|lens| lens.name == name).for_each(|lens| lenses.open(lens.binding.0));
        }
        let given = Route { encoding, logs: logs.map(Arc::new), patch, limits, ..Route::default() };
        let workspace = Workspace::new(&inputs, context.config.history_mib, given);
        Ok(ExplorerScreen {
            context,
            workspace,
            unpacking: Unpacking::default(),
            lenses,
            awaits_fitting: !is_exact,
            dialog: None,
            is_in_change_set: false,
            opener: None,
            status: Rect::default(),
            tabs: Vec::new(),
            chips: Vec::new(),
        })
    }

    /// The current step and the last, if a stepper is in front and has its run.
    pub(crate) fn steps(&self) -> Option<(StepNumber, StepNumber)> {
        self.lenses.front().position().zip(self.lenses.front().track()).map(|(step, track)| (step, track.last))
    }

    pub(crate) fn show_step(&mut self, step: StepNumber) {
        self.lenses.open(Action::Stepper);
        self.context.seek = Some(Seek::Step(step));
    }

    /// The action that opens the lens in front.
    pub(crate) fn lens(&self) -> Action {
        LENSES[self.lenses.front].binding.0
    }

    /// Whether the lens in front shows what it is going to show.
    pub(crate) fn is_ready(&self) -> bool {
        self.workspace.progress().or(self.unpacking.progress()).is_none() && self.lenses.front().is_ready()
    }

    /// The algorithm that is picked, tuned and stepped.
    pub(crate) fn choice(&self) -> SharedChoice {
        self.lenses.analyses.focused().run().choice().clone()
    }

    pub(crate) fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    pub(crate) fn show_help(&mut self, scope: Scope) {
        self.dialog = Some(Box::new(Help::about(scope)));
    }

    /// The lens in front and its status line, without the bars around them.
    pub(crate) fn draw_stage(&mut self, buffer: &mut Buffer, area: Rect) {
        self.update();
        self.draw_lens(buffer, area);
    }

    fn update(&mut self) {
        self.workspace.update(&mut self.context);
        if let Some(pair) = &self.context.pair
            && std::mem::take(&mut self.awaits_fitting)
            && !pair.is_binary()
        {
            self.lenses.analyses.all.iter().for_each(|analysis| analysis.run().choice().borrow_mut().fit_to_text());
        }
        self.unpacking.update(self.lenses.recipe_shown(), &mut self.context);
    }

    fn draw_lens(&mut self, buffer: &mut Buffer, area: Rect) {
        self.dialog.take_if(|dialog| dialog.update(&mut self.context) == Flow::Close);
        let [body, status] = Layout::vertical([Fill(1), Length((!self.context.is_bare).into())]).areas(area);
        // A request to seek ends when the stepper is left.
        self.context.seek.take_if(|_| !self.lenses.shows(Action::Stepper));
        self.context.colouring.collect();
        match self.unpacking.progress() {
            Some(_) => notice(buffer, body, "Looking for containers to unpack…", &self.context.theme),
            None => self.lenses.front_mut().show(buffer, body, &mut self.context),
        }
        self.context.colouring.request_missed();
        let mut phrases: Vec<_> = self.context.message.iter().cloned().collect();
        phrases.extend(self.lenses.front().status(&self.context));
        bars::status(buffer, status, &phrases, self.progress(), &self.context.theme);
        self.status = status;
    }

    /// It takes the footer for its own keys.
    pub(crate) fn draw_dialog(&mut self, buffer: &mut Buffer, area: Rect, footer: Rect) {
        if let Some(dialog) = &mut self.dialog {
            dialogs::draw(buffer, &mut **dialog, [area, self.status, footer], &self.context);
        }
    }

    fn key(&mut self, key: KeyEvent) -> Option<Request> {
        self.context.message = None;
        let action = self.context.action(key, self.lenses.front().scope());
        if let Some(request) = action.and_then(Request::for_action) {
            return Some(request);
        }
        match (action, &mut self.dialog) {
            (_, Some(dialog)) => {
                if dialog.key(key, &mut self.context) == Flow::Close {
                    self.dialog = None;
                }
            }
            (Some(Action::Quit), None) => return Some(Request::Exit(0)),
            (action, None) => self.act(action?),
        }
        None
    }

    pub(crate) fn act(&mut self, action: Action) {
        let is_about_a_run = matches!(
            action,
            Action::Why | Action::Stepper | Action::Compare | Action::PickAlgorithm | Action::SetParameters
        );
        if is_about_a_run {
            self.open_row();
        }
        let is_mode = self.lenses.shows(Action::Stepper) || self.lenses.shows(Action::Compare);
        match action {
            Action::Stepper | Action::Compare if self.lenses.shows(action) => self.lenses.go_back(),
            _ if action.opens_lens() => {
                self.opener = None;
                self.lenses.open(action);
            }
            Action::Compare | Action::Stepper => self.lenses.open(action),
            Action::OpenPane => {
                // It also runs again whatever was cancelled.
                self.lenses.front_mut().act(Action::Confirm, &mut self.context);
                self.lenses.open_focused();
                self.opener = Some(OVERVIEW);
            }
            Action::OpenRow => self.open_row(),
            Action::ZoomIn | Action::ZoomOut => self.context.zoom_maps(action == Action::ZoomIn),
            Action::NextLens => self.lenses.open_next(),
            Action::Why => {
                self.context.seek = Some(Seek::Why);
                self.lenses.open(Action::Stepper);
            }
            Action::PickAlgorithm | Action::SetParameters => {
                if self.lenses.shows(DIFF) || self.lenses.shows(VERSIONS) {
                    self.lenses.open(DELTA);
                }
                self.dialog = Some(match action {
                    Action::PickAlgorithm => Box::new(AlgorithmPicker::new(self.choice())),
                    _ => Box::new(Parameters::new(self.choice())),
                });
            }
            Action::GoToStep => self.dialog = Some(Box::new(Prompt::go_to_step())),
            Action::OlderOld => self.workspace.step(Side::Old, -1),
            Action::NewerOld => self.workspace.step(Side::Old, 1),
            Action::OlderNew => self.workspace.step(Side::New, -1),
            Action::NewerNew => self.workspace.step(Side::New, 1),
            Action::Origin => {
                self.lenses.open(VERSIONS);
                self.lenses.front_mut().act(action, &mut self.context);
            }
            Action::SwapSides => self.workspace.history.swap(),
            Action::ToggleHex => self.context.hex = Some(!self.context.shows_hex()),
            Action::NextTheme => self.context.next_theme(),
            Action::Dismiss if self.context.is_searching() && !is_mode => self.context.search = Search::default(),
            Action::Dismiss if is_mode && self.progress().is_none() => self.lenses.go_back(),
            Action::Dismiss if self.opener.is_some() && self.progress().is_none() => {
                self.opener.into_iter().for_each(|lens| self.act(lens))
            }
            Action::Search => {
                if is_mode {
                    self.lenses.open_focused();
                }
                self.dialog = Some(Box::new(Prompt::search(&self.context)));
            }
            Action::GoTo => self.dialog = Some(Box::new(Prompt::go_to(&self.context))),
            Action::Help => self.show_help(self.lenses.front().scope()),
            Action::Export => self.export(None),
            _ => self.lenses.front_mut().act(action, &mut self.context),
        }
    }

    fn point(&mut self, pointer: Pointer, at: Position) {
        self.context.message = None;
        let tab = self.tabs.iter().position(|columns| at.y == 0 && columns.contains(&at.x));
        let chip = self.chips.iter().find(|(columns, _)| at.y == 1 && columns.contains(&at.x)).map(|chip| chip.1);
        match (&mut self.dialog, pointer, tab, chip) {
            (Some(_), ..) => {
                _ = self.dialog.take_if(|dialog| dialog.point(pointer, at, &mut self.context) == Flow::Close)
            }
            (_, Pointer::Click, Some(lens), _) => self.lenses.bring_forward(lens),
            (_, Pointer::Click, _, Some(position)) => self.workspace.history.select(Side::New, position),
            (_, Pointer::RightClick, _, Some(position)) => self.workspace.history.select(Side::Old, position),
            _ => self.lenses.front_mut().point(pointer, at, &mut self.context),
        }
    }

    fn notes(&self, area: Rect) -> Vec<String> {
        let of_pair = self.context.pair.iter().flat_map(|pair| &pair.notes);
        let notes: Vec<&str> = self.workspace.problems().chain(of_pair).map(String::as_str).collect();
        if notes.is_empty() { Vec::new() } else { wrap(&notes.join(" · "), usize::from(area.width) - 4) }
    }

    fn draw_top(&mut self, buffer: &mut Buffer, tabs: Rect, strip: Rect) {
        let (history, theme) = (&self.workspace.history, &self.context.theme);
        let names: Vec<_> = LENSES.iter().map(|lens| Hint::new(&[lens.binding.0], lens.title)).collect();
        let watching = bars::watching(self.workspace.is_watching);
        self.tabs = bars::tabs(buffer, tabs, (&names, self.lenses.front), watching, &self.context);
        self.chips = versions::draw(buffer, strip, history, theme);
    }

    fn draw_footer(&self, buffer: &mut Buffer, area: Rect) {
        let mut hints = self.lenses.front().hints(&self.context);
        if self.workspace.history.versions().len() > 2 && !self.lenses.shows(VERSIONS) {
            let old = Hint::new(&[Action::OlderOld, Action::NewerOld], "old");
            let at = hints.len().min(1);
            hints.splice(at..at, [old, Hint::new(&[Action::OlderNew, Action::NewerNew], "new")]);
        }
        let at = hints.len().min(1);
        if self.lenses.shows(DIFF) {
            hints.insert(at, Hint::new(&[OVERVIEW], "overview"));
        } else if let Some(opener) = self.opener.filter(|_| self.steps().is_none()) {
            hints.insert(at, Hint::new(&[Action::Dismiss], if opener == OVERVIEW { "overview" } else { "sizes" }));
        }
        if self.is_in_change_set {
            hints.insert(at, Hint::new(&[Action::NextFile, Action::PreviousFile], "file"));
        }
        let last = [
            Hint::new(&[Action::Help], "help"),
            Hint::new(&[Action::Quit], if self.is_in_change_set { "back" } else { "quit" }),
        ];
        bars::footer(buffer, area, &hints, &last, &self.context);
    }
}

impl Program for ExplorerScreen {
    fn progress(&self) -> Option<Progress> {
        let dialog = self.dialog.as_ref().and_then(|dialog| dialog.progress());
        let visit = self.context.visit.map(|_| Progress::default());
        dialog.or(self.workspace.progress()).or(visit).or(self.unpacking.progress()).or(self.lenses.front().progress())
    }

    fn timing(&self, key: KeyEvent) -> Timing {
        let action = self.context.action(key, self.lenses.front().scope());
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
            Event::Terminal(TerminalEvent::Paste(text)) => self.dialog.as_mut()?.paste(&text, &mut self.context),
            Event::File { input, change } => self.workspace.file_changed(input, change, &mut self.context),
            Event::Background { light } => self.context.set_background(light),
            Event::End(status) => return Some(Request::Exit(status)),
            Event::Terminal(_) | Event::Tree(_) | Event::Wake | Event::Suspend | Event::Resume => {}
        }
        None
    }

    fn draw(&mut self, buffer: &mut Buffer) {
        let area = buffer.area;
        self.update();
        if is_too_small(buffer, &self.context.theme) {
            self.dialog.take_if(|dialog| dialog.update(&mut self.context) == Flow::Close);
            // Nothing collects a hidden lens's results, so it must not look busy.
            return self.lenses.front_mut().leave();
        }
        let mut notes = self.notes(area);
        notes.truncate(3);
        let rows = [Length(1), Length(1), Length(notes.len() as u16), Fill(1), Length(1)];
        let [tabs, strip, note_rows, stage, footer] = Layout::vertical(rows).areas(area);
        self.draw_lens(buffer, stage);
        self.draw_top(buffer, tabs, strip);
        bars::notes(buffer, note_rows, &notes, &self.context.theme);
        self.draw_footer(buffer, footer);
        self.draw_dialog(buffer, Rect { height: area.height - 2, ..area }, footer);
    }

    fn context(&mut self) -> &mut Context {
        &mut self.context
    }
}
