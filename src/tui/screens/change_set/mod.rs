//! A change set: one scroll through all its files, any of which opens in the explorer. Two folders also have a tree.

mod bars;
mod opened;
mod scan;
mod scroll;
mod source;
mod tree;

use std::path::PathBuf;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use ratatui::prelude::{Buffer, Position};
use scan::Scan;
use scroll::{Outcome, Scroll};
use tree::Tree;

use super::event_loop::{Program, Request, is_too_small};
use super::explorer::{ExplorerScreen, Launch};
use crate::base::Progress;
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
use crate::tui::lenses::size;
use crate::tui::state::{Appearance, Context, Search};
use crate::tui::terminal::event::{Event, Events};
use crate::watch::Watch;

pub(crate) use source::{Feed, Source};

pub(crate) struct ChangeSetScreen {
    context: Context,
    /// How files are opened.
    launch: Launch,
    scan: Scan,
    watch: Option<Watch>,
    scroll: Scroll,
    /// While it is in front.
    tree: Option<Tree>,
    dialog: Option<Box<dyn Dialog>>,
    opened: Option<ExplorerScreen>,
}

impl ChangeSetScreen {
    pub(crate) fn new(
        source: Source,
        launch: Launch,
        appearance: Appearance,
        events: Events,
    ) -> Result<ChangeSetScreen, UserError> {
        let context = Context::new(appearance, events)?;
        let (scroll, scan) = (Scroll::new(&launch, &context), Scan::new(source, launch.limits)?);
        let mut screen =
            ChangeSetScreen { context, launch, scan, watch: None, scroll, tree: None, dialog: None, opened: None };
        screen.start_watching();
        Ok(screen)
    }

    fn start_watching(&mut self) {
        let events = self.context.events.clone();
        let watch = self.scan.source.watch(move |change| events.send(Event::Tree(change)));
        self.watch = watch.and_then(|watch| watch.map_err(|error| self.context.warn(error)).ok());
    }

    fn scope(&self) -> Scope {
        if self.tree.is_some() { Scope::Tree } else { Scope::Scroll }
    }

    fn update(&mut self) {
        let news = self.scan.update(self.tree.is_some(), self.scroll.wants_more(), &self.context.events);
        if let Some(changes) = self.scan.changes.as_ref().filter(|_| news.is_listed) {
            self.scroll.replace(&changes.files);
        }
        self.scroll.extend(news.items, self.scan.has_more());
        if let Some(tree) = &mut self.tree {
            tree.update(&self.scan, news.is_listed || news.has_new_costs, &self.context.search.query);
        }
        self.dialog.take_if(|dialog| dialog.update(&mut self.context) == Flow::Close);
    }

    fn key(&mut self, key: KeyEvent) -> Option<Request> {
        self.context.message = None;
        let action = self.context.action(key, self.scope());
        if let Some(request) = action.and_then(Request::for_action) {
            return Some(request);
        }
        if self.dialog.is_some() {
            self.dialog.take_if(|dialog| dialog.key(key, &mut self.context) == Flow::Close);
            return None;
        }
        match action? {
            Action::Quit => return Some(Request::Exit(0)),
            Action::Search if self.tree.is_some() => self.dialog = Some(Box::new(Prompt::filter())),
            Action::Search => self.dialog = Some(Box::new(Prompt::search(&self.context))),
            Action::Dismiss if !self.scroll.stop_seeking() => self.context.search = Search::default(),
            Action::Export => self.export(),
            Action::Help => self.dialog = Some(Box::new(Help::about(self.scope()))),
            Action::NextTheme => self.context.next_theme(),
            Action::ToggleTree if matches!(self.scan.source, Source::Packages(..)) => self.open_costs(),
            Action::ToggleTree => self.toggle_tree(),
            action @ (Action::ToggleIgnored | Action::ToggleStaged) => self.switch_source(action),
            Action::UndoWrite if self.context.undo_write() => self.rescan(),
            lens if lens.opens_lens() => self.open(Some(lens)),
            action => {
                let outcome = match &mut self.tree {
                    Some(tree) => tree.act(action).then_some(Outcome::Open),
                    None => self.scroll.act(action, &mut self.context),
                };
                self.follow(outcome);
            }
        }
        None
    }

    fn point(&mut self, pointer: Pointer, at: Position) {
        let outcome = match (&self.dialog, &mut self.tree) {
            (Some(_), _) => {
                return drop(self.dialog.take_if(|dialog| dialog.point(pointer, at, &mut self.context) == Flow::Close));
            }
            (_, Some(tree)) => tree.point(pointer, at).then_some(Outcome::Open),
            _ => self.scroll.point(pointer, at),
        };
        self.follow(outcome);
    }

    fn follow(&mut self, outcome: Option<Outcome>) {
        match outcome {
            Some(Outcome::Open) => self.open(None),
            Some(Outcome::Wrote) => self.rescan(),
            None => {}
        }
    }

    /// After a write of its own, the screen does not wait for the watch.
    fn rescan(&mut self) {
        self.scan.rescan();
        self.scan.is_awaited = true;
    }

    fn toggle_tree(&mut self) {
        if self.scan.source.folders().is_none() {
            return self.context.tell("only two folders have a tree of costs");
        }
        self.context.search = Search::default();
        match self.tree.take() {
            Some(tree) => tree.file().into_iter().for_each(|file| self.scroll.go_to_entry(file)),
            None => self.tree = Some(Tree::at(self.scroll.file().map(|file| file.path().into()))),
        }
    }

    /// The first file of two packages is the packages themselves.
    fn open_costs(&mut self) {
        self.scroll.go_to_entry(0);
        self.open(Some(size::LENS.binding.0));
    }

    fn switch_source(&mut self, action: Action) {
        match (&mut self.scan.source, action) {
            (Source::Folders(_, exclusions), Action::ToggleIgnored) => exclusions.ignored ^= true,
            (Source::Git(request), Action::ToggleStaged) if request.counterpart_name().is_some() => {
                request.counterpart().into_iter().for_each(|other| *request = other);
                self.start_watching();
            }
            (_, Action::ToggleIgnored) => return self.context.tell("only two folders have ignored files to show"),
            _ => return self.context.tell("only a repository's working tree and index have staged changes"),
        }
        self.rescan();
    }

    /// Returns whether there is one in that direction.
    fn select_file(&mut self, forward: bool) -> bool {
        match &mut self.tree {
            Some(tree) => tree.select_file(forward),
            None => self.scroll.select_file(forward),
        }
    }

    /// Where the cursor is on no file, it opens the next.
    fn open(&mut self, lens: Option<Action>) {
        let file = |screen: &Self| match &screen.tree {
            Some(tree) => Some(screen.scan.changes.as_ref()?.files[tree.file()?].clone()),
            None => screen.scroll.file().cloned(),
        };
        let Some(file) = file(self).or_else(|| self.select_file(true).then(|| file(self))?) else { return };
        match opened::open(&file, &self.launch, &self.context) {
            Ok(mut explorer) => {
                explorer.workspace.is_watching = self.watch.is_some();
                explorer.context.cursor = self.scroll.offset().filter(|_| self.tree.is_none()).unwrap_or_default();
                explorer.context.writes = std::mem::take(&mut self.context.writes);
                lens.into_iter().for_each(|lens| explorer.act(lens));
                self.opened = Some(explorer);
            }
            Err(error) => self.context.warn(error),
        }
    }

    /// Returns the lens that was in front.
    fn close(&mut self) -> Option<Action> {
        let explorer = self.opened.take()?;
        let (lens, Context { config, theme, writes, .. }) = (explorer.lens(), explorer.context);
        (self.context.config, self.context.theme, self.context.writes) = (config, theme, writes);
        Some(lens)
    }

    fn pass_on(&mut self, event: Event) -> Option<Request> {
        let explorer = self.opened.as_mut()?;
        let key = if let Event::Terminal(TerminalEvent::Key(key)) = event { Some(key) } else { None };
        match key.filter(|_| !explorer.has_dialog()).and_then(|key| self.context.action(key, Scope::Everywhere)) {
            Some(Action::Quit) => _ = self.close(),
            Some(action @ (Action::NextFile | Action::PreviousFile))
                if self.select_file(action == Action::NextFile) =>
            {
                let lens = self.close();
                self.open(lens);
            }
            Some(Action::NextFile | Action::PreviousFile) => self.opened.as_mut()?.context.tell("no further file"),
            _ => return self.opened.as_mut()?.handle(event),
        }
        None
    }

    fn export(&mut self) {
        let Some(roots) = self.scan.source.folders() else {
            return self.context.tell("open a file with enter to export its patch");
        };
        let exportable = |format: Format| {
            let (roots, limits) = (roots.clone(), self.launch.limits);
            Exportable::patch(Recipe::hybrid(format, Options::default()), move || {
                Subject::load(roots.map(PathBuf::as_path), Links::Keep, limits)
                    .and_then(Subject::whole)
                    .map_err(|error| PatchError::Refused(error.to_string()))
            })
        };
        let (title, paths) = ("Export a patch of the directory".into(), roots.map(PathBuf::as_path));
        self.dialog = Some(Box::new(Export::new(title, paths, Format::FOR_TREES.map(exportable).into(), 0)));
    }
}

impl Program for ChangeSetScreen {
    fn handle(&mut self, event: Event) -> Option<Request> {
        match event {
            Event::Tree(watching) => {
                watching.unwrap_or_else(|error| self.context.warn(error));
                self.scan.rescan();
                self.opened.iter_mut().for_each(opened::read_again);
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
        if let Some(explorer) = &mut self.opened {
            return explorer.draw(buffer);
        }
        self.update();
        if is_too_small(buffer, &self.context.theme) {
            return self.scroll.pause();
        }
        self.draw_with_bars(buffer);
    }

    fn progress(&self) -> Option<Progress> {
        match &self.opened {
            Some(explorer) => explorer.progress(),
            None => self
                .dialog
                .as_ref()
                .and_then(|dialog| dialog.progress())
                .or(self.scan.progress())
                .or(self.scroll.progress()),
        }
    }

    fn timing(&self, key: KeyEvent) -> Timing {
        let action = self.context.action(key, self.scope());
        match (&self.opened, &self.dialog) {
            (Some(explorer), _) => explorer.timing(key),
            (_, Some(dialog)) => dialog.timing(action),
            _ if !self.scan.is_awaited && (self.tree.is_some() || self.scroll.is_ready(action)) => {
                Timing::of(action, true)
            }
            _ if matches!(action, Some(Action::Lens(_) | Action::NextFile | Action::PreviousFile | Action::Search)) => {
                Timing::Later
            }
            _ => Timing::of(action, false),
        }
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.opened.as_ref()?.next_frame_in()
    }

    fn context(&mut self) -> &mut Context {
        self.opened.as_mut().map_or(&mut self.context, |explorer| &mut explorer.context)
    }
}
