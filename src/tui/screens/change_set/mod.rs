//! A change set as a tree of the files that differ, any of which opens in the explorer.

mod draw;
mod opened;
mod outline;
mod scan;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use opened::Opened;
use outline::Line;
use ratatui::prelude::{Buffer, Position};
use scan::Scan;

use super::event_loop::{Program, Request, is_too_small};
use super::explorer::Launch;
use crate::base::{Progress, Sides};
use crate::catalog::Recipe;
use crate::files::UserError;
use crate::files::tree::Links;
use crate::format::{Format, Options, PatchError};
use crate::size::Subject;
use crate::tui::dialogs::export::Export;
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::dialogs::help::Help;
use crate::tui::dialogs::prompt::Prompt;
use crate::tui::dialogs::{Dialog, Flow};
use crate::tui::keys::type_ahead::Timing;
use crate::tui::keys::{Action, Pointer, Scope};
use crate::tui::state::{Appearance, Context, Search};
use crate::tui::terminal::event::{Event, Events};
use crate::tui::widgets::list::{List, row_after};
use crate::watch::{Watch, watch_trees};

pub(crate) struct ChangeSetScreen {
    context: Context,
    /// How files are opened.
    launch: Launch,
    scan: Scan,
    watch: Option<Watch>,
    lines: Vec<Line>,
    /// The filter that `lines` were made with. `None` if they are out of date.
    listed: Option<String>,
    selected: usize,
    list: List,
    folded: BTreeSet<PathBuf>,
    is_ranked: bool,
    dialog: Option<Box<dyn Dialog>>,
    opened: Option<Opened>,
}

impl ChangeSetScreen {
    pub(crate) fn new(
        roots: Sides<PathBuf>,
        launch: Launch,
        appearance: Appearance,
        events: Events,
    ) -> Result<ChangeSetScreen, UserError> {
        let mut context = Context::new(appearance, events.clone())?;
        let watch =
            watch_trees(vec![roots.old.clone(), roots.new.clone()], move |change| events.send(Event::Tree(change)));
        Ok(ChangeSetScreen {
            watch: watch.map_err(|error| context.warn(error)).ok(),
            context,
            scan: Scan::new(roots, launch.limits),
            launch,
            lines: Vec::new(),
            listed: None,
            selected: 0,
            list: List::default(),
            folded: BTreeSet::new(),
            is_ranked: false,
            dialog: None,
            opened: None,
        })
    }

    /// The selection stays on its path.
    fn update_lines(&mut self) {
        let (is_new, query) = (self.scan.update(&self.context.events), self.context.search.query.to_lowercase());
        let is_current = self.listed.replace(query.clone()) == self.listed && !is_new;
        let Some(changes) = self.scan.changes.as_ref().filter(|_| !is_current) else { return };
        let paths = changes.files.iter().map(|file| file.path()).enumerate();
        let mut files: Vec<_> = paths.filter(|file| file.1.to_string_lossy().to_lowercase().contains(&query)).collect();
        let lines = if self.is_ranked {
            files.sort_by_key(|file| std::cmp::Reverse(self.scan.cost(&[file.0])));
            outline::flat(&files)
        } else {
            outline::tree(&files, &self.folded)
        };
        let kept = self.lines.get(self.selected).and_then(|was| lines.iter().position(|line| line.path == was.path));
        self.selected = kept.unwrap_or(self.selected.min(lines.len().saturating_sub(1)));
        self.lines = lines;
    }

    fn key(&mut self, key: KeyEvent) -> Option<Request> {
        self.context.message = None;
        let action = self.context.action(key, Scope::Tree);
        if let Some(request) = action.and_then(Request::for_action) {
            return Some(request);
        }
        if self.dialog.is_some() {
            self.dialog.take_if(|dialog| dialog.key(key, &mut self.context) == Flow::Close);
            return None;
        }
        match action? {
            Action::Quit => return Some(Request::Exit(0)),
            Action::Confirm => self.enter(),
            Action::Left => self.fold(),
            Action::Right => _ = self.lines.get(self.selected).map(|line| self.folded.remove(&line.path)),
            Action::Next | Action::NextFile => _ = self.select_file(true),
            Action::Previous | Action::PreviousFile => _ = self.select_file(false),
            Action::NextGrouping => (self.is_ranked, self.lines, self.selected) = (!self.is_ranked, Vec::new(), 0),
            Action::Search => self.dialog = Some(Box::new(Prompt::filter())),
            Action::Dismiss => self.context.search = Search::default(),
            Action::Export => self.dialog = Some(Box::new(self.export())),
            Action::Help => self.dialog = Some(Box::new(Help::about(Scope::Tree))),
            Action::NextTheme => self.context.next_theme(),
            lens if lens.opens_lens() => self.open(Some(lens)),
            action => {
                self.selected = row_after(action, self.selected, self.lines.len(), &self.list);
                return None;
            }
        }
        self.listed = None;
        None
    }

    fn point(&mut self, pointer: Pointer, at: Position) {
        match (&self.dialog, pointer, self.list.index_under(at).filter(|&index| index < self.lines.len())) {
            (Some(_), ..) => {
                _ = self.dialog.take_if(|dialog| dialog.point(pointer, at, &mut self.context) == Flow::Close)
            }
            (_, Pointer::Click, Some(index)) if index == self.selected => self.enter(),
            (_, Pointer::Click, Some(index)) => self.selected = index,
            (_, Pointer::Wheel(by), _) => {
                self.selected = self.selected.saturating_add_signed(by).min(self.lines.len().saturating_sub(1));
            }
            _ => {}
        }
    }

    fn enter(&mut self) {
        match self.lines.get(self.selected) {
            Some(line) if line.is_folder => {
                if !self.folded.remove(&line.path) {
                    self.folded.insert(line.path.clone());
                }
                self.listed = None;
            }
            _ => self.open(None),
        }
    }

    /// On a file or a folded folder, it goes up to the folder that holds it.
    fn fold(&mut self) {
        let Some(line) = self.lines.get(self.selected) else { return };
        if !(line.is_folder && self.folded.insert(line.path.clone())) {
            self.selected =
                self.lines[..self.selected].iter().rposition(|above| above.depth < line.depth).unwrap_or(self.selected);
        }
    }

    /// Returns whether there is one in that direction.
    fn select_file(&mut self, forward: bool) -> bool {
        let mut files = (0..self.lines.len()).filter(|&index| !self.lines[index].is_folder);
        let found = if forward {
            files.find(|&index| index > self.selected)
        } else {
            files.rfind(|&index| index < self.selected)
        };
        self.selected = found.unwrap_or(self.selected);
        found.is_some()
    }

    /// On a folder, it opens the next file.
    fn open(&mut self, lens: Option<Action>) {
        if self.lines.get(self.selected).is_none_or(|line| line.is_folder) && !self.select_file(true) {
            return;
        }
        let Some(changes) = &self.scan.changes else { return };
        let file = &changes.files[self.lines[self.selected].files[0]];
        match Opened::new(file, &self.scan.roots, &self.launch, &self.context) {
            Ok(opened) => {
                let app = &mut self.opened.insert(opened).app;
                app.workspace.is_watching = self.watch.is_some();
                lens.into_iter().for_each(|lens| app.act(lens));
            }
            Err(error) => self.context.warn(error),
        }
    }

    /// Returns the lens that was in front.
    fn close(&mut self) -> Option<Action> {
        let app = self.opened.take()?.app;
        (self.context.config, self.context.theme) = (app.context.config.clone(), app.context.theme.clone());
        Some(app.lens())
    }

    fn pass_on(&mut self, event: Event) -> Option<Request> {
        let app = &mut self.opened.as_mut()?.app;
        let key = if let Event::Terminal(TerminalEvent::Key(key)) = event { Some(key) } else { None };
        match key.filter(|_| !app.has_dialog()).and_then(|key| self.context.action(key, Scope::Everywhere)) {
            Some(Action::Quit) => _ = self.close(),
            Some(action @ (Action::NextFile | Action::PreviousFile))
                if self.select_file(action == Action::NextFile) =>
            {
                let lens = self.close();
                self.open(lens);
            }
            Some(Action::NextFile | Action::PreviousFile) => self.opened.as_mut()?.app.context.tell("no further file"),
            _ => return self.opened.as_mut()?.app.handle(event),
        }
        None
    }

    fn export(&self) -> Export {
        let exportable = |format: Format| {
            let (roots, limits) = (self.scan.roots.clone(), self.launch.limits);
            Exportable::patch(Recipe::hybrid(format, Options::default()), move || {
                Subject::load(roots.map(PathBuf::as_path), Links::Keep, limits)
                    .and_then(Subject::whole)
                    .map_err(|error| PatchError::Refused(error.to_string()))
            })
        };
        let paths = self.scan.roots.map(PathBuf::as_path);
        Export::new("Export a patch of the directory".into(), paths, Format::FOR_TREES.map(exportable).into(), 0)
    }
}

impl Program for ChangeSetScreen {
    fn handle(&mut self, event: Event) -> Option<Request> {
        match event {
            Event::Tree(watching) => {
                watching.unwrap_or_else(|error| self.context.warn(error));
                self.scan.look_again();
                self.opened.iter_mut().for_each(Opened::read_again);
            }
            Event::Background { light } => {
                self.context.set_background(light);
                self.pass_on(event);
            }
            Event::End(status) => return Some(Request::Exit(status)),
            _ if self.opened.is_some() => return self.pass_on(event),
            Event::Terminal(TerminalEvent::Key(key)) => return self.key(key),
            Event::Terminal(TerminalEvent::Mouse(mouse)) => {
                self.point(Pointer::from_mouse(mouse)?, (mouse.column, mouse.row).into())
            }
            Event::Terminal(TerminalEvent::Paste(text)) => self.dialog.as_mut()?.paste(&text, &mut self.context),
            _ => {}
        }
        None
    }

    fn draw(&mut self, buffer: &mut Buffer) {
        if let Some(opened) = &mut self.opened {
            return opened.app.draw(buffer);
        }
        self.update_lines();
        self.dialog.take_if(|dialog| dialog.update(&mut self.context) == Flow::Close);
        if !is_too_small(buffer, &self.context.theme) {
            self.draw_tree(buffer);
        }
    }

    fn progress(&self) -> Option<Progress> {
        match &self.opened {
            Some(opened) => opened.app.progress(),
            None => self.dialog.as_ref().and_then(|dialog| dialog.progress()).or(self.scan.progress()),
        }
    }

    fn timing(&self, key: KeyEvent) -> Timing {
        let action = self.context.action(key, Scope::Tree);
        match (&self.opened, &self.dialog) {
            (Some(opened), _) => opened.app.timing(key),
            (_, Some(dialog)) => dialog.timing(action),
            _ if self.scan.changes.is_some() || self.scan.progress().is_none() => Timing::of(action, true),
            _ if action.is_some_and(Action::opens_lens) => Timing::Later,
            _ => Timing::of(action, false),
        }
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.opened.as_ref()?.app.next_frame_in()
    }

    fn context(&mut self) -> &mut Context {
        &mut self.context
    }
}
