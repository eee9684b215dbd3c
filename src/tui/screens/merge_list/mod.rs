//! The list of files that need merging. Each opens on the merge screen, or as a choice between whole files.

mod draw;
mod question;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use question::Question;
use ratatui::buffer::Buffer;

use super::event_loop::{Program, Request};
use super::merge::{MergeJob, MergeScreen, left_behind};
use crate::base::Progress;
use crate::conflicts::{Case, Merged, Standing, Version};
use crate::files::{Input, UserError, load};
use crate::merge::Settings;
use crate::text::glyph::printable_path;
use crate::tui::dialogs::help::Help;
use crate::tui::dialogs::{Dialog, Flow};
use crate::tui::keys::type_ahead::Timing;
use crate::tui::keys::{Action, Pointer, Scope};
use crate::tui::state::{Appearance, Context, Task};
use crate::tui::terminal::event::{Event, Events};
use crate::tui::theme::Role;
use crate::tui::widgets::list::{List, row_after};
use crate::watch::{Watch, watch};

/// How many files one task merges to count their conflicts.
const AT_ONCE: usize = 16;

type EntryAndBase = (usize, Option<usize>);

struct Entry {
    case: Case,
    /// `None` until it has been merged.
    standing: Option<Standing>,
    /// A recovery file holds decisions about it, so its count of conflicts is out of date.
    is_begun: bool,
    is_done: bool,
    /// Each conflict copy, as it was when it was merged.
    copies: Vec<(PathBuf, Arc<Vec<u8>>)>,
}

pub(crate) struct MergeListScreen {
    context: Context,
    title: String,
    entries: Vec<Entry>,
    settings: Settings,
    selected: usize,
    list: List,
    /// Finds each entry's standing, and whether it is begun.
    counting: Task<Vec<EntryAndBase>, Vec<(Standing, bool)>>,
    question: Option<Question>,
    dialog: Option<Box<dyn Dialog>>,
    opened: Option<MergeScreen>,
    /// Of the opened file's versions.
    watch: Option<Watch>,
}

/// The base and the sides under their real paths. Only those that are just what a file holds can be watched.
fn on_disk(case: &Case, files: &[Input]) -> Vec<Input> {
    let versions = [case.base.map(|base| &case.bases[base])].into_iter().chain(case.sides.iter().map(Some));
    let stored = |(version, file): (Option<&Version>, &Input)| {
        let loaded = version.and_then(Version::path_on_disk).and_then(|path| load(path).ok());
        loaded.filter(|loaded| loaded.bytes == file.bytes).unwrap_or(Input { permissions: None, ..file.clone() })
    };
    versions.zip(files).map(stored).collect()
}

impl MergeListScreen {
    /// There is at least one case.
    pub(crate) fn new(
        title: String,
        cases: Vec<Case>,
        settings: Settings,
        appearance: Appearance,
        events: Events,
    ) -> Result<MergeListScreen, UserError> {
        let entries = cases
            .into_iter()
            .map(|case| Entry { case, standing: None, is_begun: false, is_done: false, copies: Vec::new() })
            .collect();
        let (list, counting, question, dialog, opened, watch) = Default::default();
        Ok(MergeListScreen {
            context: Context::new(appearance, events)?,
            title,
            entries,
            settings,
            selected: 0,
            list,
            counting,
            question,
            dialog,
            opened,
            watch,
        })
    }

    fn count_conflicts(&mut self) {
        let waiting = self.entries.iter().enumerate().filter(|(_, entry)| entry.standing.is_none() && !entry.is_done);
        let (key, cases): (Vec<_>, Vec<_>) =
            waiting.take(AT_ONCE).map(|(index, entry)| ((index, entry.case.base), entry.case.clone())).unzip();
        if key.is_empty() {
            self.counting = Task::default();
            return;
        }
        let settings = self.settings.clone();
        let count = move |progress: &Progress| {
            let is_begun = |case: &Case| left_behind(&case.output).is_some();
            Ok(cases.iter().map(|case| (Standing::of(&case.merge(&settings, progress)), is_begun(case))).collect())
        };
        if let Some(standings) = self.counting.poll(key.clone(), &self.context.events, count) {
            for ((index, _), (standing, is_begun)) in key.into_iter().zip(standings) {
                let entry = &mut self.entries[index];
                (entry.standing, entry.is_begun) = (Some(standing), is_begun);
            }
            self.count_conflicts();
        }
    }

    fn left(&self) -> usize {
        self.entries.iter().filter(|entry| !entry.is_done).count()
    }

    fn key(&mut self, key: KeyEvent) -> Option<Request> {
        self.context.message = None;
        let action = self.context.action(key, Scope::MergeList);
        if let Some(request) = action.and_then(Request::for_action) {
            return Some(request);
        } else if self.dialog.is_some() {
            self.dialog.take_if(|dialog| dialog.key(key, &mut self.context) == Flow::Close);
            return None;
        }
        let action = action?;
        if let Some(question) = self.question.take() {
            self.answer(question, action);
            return None;
        }
        let entry = &self.entries[self.selected];
        match action {
            Action::Quit => return Some(Request::Exit((self.left() > 0).into())),
            Action::Confirm if entry.is_done && entry.copies.is_empty() => {
                self.context.tell(format!("it is {} already", entry.case.finished()))
            }
            Action::Confirm if entry.is_done => self.question = Some(Question::retire()),
            Action::Confirm => self.open().unwrap_or_else(|error| self.context.warn(error)),
            Action::PickBase if entry.case.has_guessed_base() && !entry.is_done => {
                self.question = Some(Question::base(&entry.case))
            }
            Action::PickBase => self.context.tell("the base of this file is settled"),
            Action::Help => self.dialog = Some(Box::new(Help::about(Scope::MergeList))),
            Action::NextTheme => self.context.next_theme(),
            action => self.selected = row_after(action, self.selected, self.entries.len(), &self.list),
        }
        None
    }

    fn open(&mut self) -> Result<(), UserError> {
        let Entry { case, copies, .. } = &mut self.entries[self.selected];
        case.check_is_current()?;
        // They are read first, so that one which changes at any later time counts as not merged.
        *copies = case
            .copies()
            .into_iter()
            .map(|path| Ok((path.into(), load(path)?.bytes)))
            .collect::<Result<_, UserError>>()?;
        match case.merge(&self.settings, &Progress::default())? {
            Merged::Whole { .. } => self.question = Some(Question::choice(case)),
            Merged::Text { files, settings, inputs } => {
                let events = self.context.events.clone();
                let report = move |input, change| events.send(Event::File { input, change });
                self.watch = watch(&on_disk(case, &files), report).map_err(|error| self.context.warn(error)).ok();
                let job = MergeJob {
                    files,
                    settings,
                    output: Some(case.output.clone()),
                    real_path: case.name.clone(),
                    case: Some(case.clone()),
                };
                self.opened =
                    Some(MergeScreen::new(job, *inputs, self.context.appearance(), self.context.events.clone())?);
            }
        }
        Ok(())
    }

    /// Call once the selected file holds its result.
    fn finish(&mut self, remark: String) {
        let entry = &mut self.entries[self.selected];
        entry.is_done = true;
        self.context.message =
            Some((Role::Success, format!("{} is {}{remark}", printable_path(&entry.case.name), entry.case.finished())));
        if entry.copies.is_empty() { self.select_next() } else { self.question = Some(Question::retire()) }
    }

    fn select_next(&mut self) {
        let next =
            (self.selected..self.entries.len()).chain(0..self.selected).find(|&index| !self.entries[index].is_done);
        self.selected = next.unwrap_or(self.selected);
    }

    /// A signal ends the whole program, and any other end of the merge screen only that.
    fn pass_on(&mut self, event: Event) -> Option<Request> {
        let is_signal = matches!(event, Event::End(_));
        let status = match self.opened.as_mut()?.handle(event) {
            Some(Request::Exit(status @ 0..=1)) if !is_signal => status,
            other => return other,
        };
        let mut screen = self.opened.take()?;
        self.watch = None;
        let (farewell, entry) = (screen.farewell(), &mut self.entries[self.selected]);
        entry.is_begun = left_behind(&entry.case.output).is_some();
        // A copy that was loaded again has been merged as it then was.
        for (side, version) in entry.case.sides.iter().enumerate() {
            let own = entry.copies.iter_mut().filter(|copy| version.path_on_disk() == Some(&copy.0));
            own.zip(screen.merged_file(1 + side)).for_each(|(copy, bytes)| copy.1 = bytes);
        }
        match (status == 0).then(|| self.entries[self.selected].case.finish()) {
            Some(Ok(())) => self.finish(String::new()),
            Some(Err(error)) => self.context.warn(error),
            None if farewell.is_some() => self.context.tell("the work so far is kept, and opening the file resumes it"),
            None => {}
        }
        None
    }
}

impl Program for MergeListScreen {
    fn handle(&mut self, event: Event) -> Option<Request> {
        match event {
            Event::Background { light } => {
                self.context.set_background(light);
                self.pass_on(event);
            }
            _ if self.opened.is_some() => return self.pass_on(event),
            Event::End(status) => return Some(Request::Exit(status)),
            Event::Terminal(TerminalEvent::Key(key)) => return self.key(key),
            Event::Terminal(TerminalEvent::Mouse(mouse)) if self.question.is_none() && self.dialog.is_none() => {
                let under =
                    self.list.index_under((mouse.column, mouse.row).into()).filter(|&index| index < self.entries.len());
                self.selected = match Pointer::from_mouse(mouse)? {
                    Pointer::Wheel(by) => self.selected.saturating_add_signed(by).min(self.entries.len() - 1),
                    _ => under?,
                };
            }
            _ => {}
        }
        None
    }

    fn draw(&mut self, buffer: &mut Buffer) {
        if let Some(opened) = &mut self.opened {
            return opened.draw(buffer);
        }
        self.count_conflicts();
        self.draw_list(buffer);
    }

    fn progress(&self) -> Option<Progress> {
        self.opened.as_ref().map_or(self.counting.progress(), |opened| opened.progress())
    }

    fn timing(&self, key: KeyEvent) -> Timing {
        self.opened.as_ref().map_or(Timing::Now, |opened| opened.timing(key))
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.opened.as_ref()?.next_frame_in()
    }

    fn context(&mut self) -> &mut Context {
        self.opened.as_mut().map_or(&mut self.context, |opened| opened.context())
    }

    fn run_editor(&mut self) {
        self.opened.iter_mut().for_each(MergeScreen::run_editor);
    }

    fn farewell(&mut self) -> Option<String> {
        self.opened.as_mut()?.farewell()
    }
}
