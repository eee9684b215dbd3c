//! The merge screen: the versions, the proposals for one conflict, and the live result.

mod aligned;
mod bars;
mod deciding;
mod draw;
mod earlier_work;
mod external;
mod keys;
mod picking;
mod question;
mod recovery;
mod result_pane;
mod resume;
mod session;
mod version_panes;
mod visiting;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use picking::Picking;
use question::Question;
use ratatui::buffer::Buffer;
pub(super) use recovery::left_behind;
use session::Session;
use visiting::Visit;

use super::event_loop::{Program, Request};
use super::explorer::ExplorerScreen;
use crate::base::Progress;
use crate::conflicts::Case;
use crate::files::{Input, UserError};
use crate::merge::{Inputs, Settings};
use crate::text::glyph::printable_path;
use crate::tui::dialogs::{Dialog, Flow};
use crate::tui::keys::Pointer;
use crate::tui::keys::type_ahead::Timing;
use crate::tui::state::{Appearance, Context};
use crate::tui::terminal::event::{Event, Events};
use crate::tui::widgets::Caret;

/// What the command line asks for, with the first merge already made.
pub(crate) struct MergeJob {
    pub files: Vec<Input>,
    pub settings: Settings,
    pub output: Option<PathBuf>,
    /// For syntax colour, and for the names in an exported patch.
    pub real_path: PathBuf,
    /// Set for one file of a list. Saving a finished merge then goes back to that.
    pub case: Option<Case>,
}

impl MergeJob {
    fn ours(&self) -> &Input {
        &self.files[self.files.len().min(2) - 1]
    }

    fn result_path(&self) -> &Path {
        self.output.as_deref().unwrap_or(&self.real_path)
    }
}

pub(crate) struct MergeScreen {
    pub context: Context,
    session: Session,
    /// The proposal under the selection bar, and whether the result shows it in place of the conflict's text.
    proposal: usize,
    is_previewing: bool,
    /// Set while editing in place.
    caret: Option<Caret>,
    picking: Option<Picking>,
    visit: Option<Visit>,
    question: Option<Question>,
    dialog: Option<Box<dyn Dialog>>,
    /// The stepper through the merge of the edit logs takes the whole screen.
    explorer: Option<Box<ExplorerScreen>>,
    view: draw::View,
}

impl MergeScreen {
    pub(crate) fn new(
        job: MergeJob,
        inputs: Inputs,
        appearance: Appearance,
        events: Events,
    ) -> Result<MergeScreen, UserError> {
        let mut screen = MergeScreen {
            context: Context::new(appearance, events)?,
            session: Session::new(job, inputs),
            proposal: 0,
            is_previewing: false,
            caret: None,
            picking: None,
            visit: None,
            question: None,
            dialog: None,
            explorer: None,
            view: draw::View::default(),
        };
        screen.context.hex = Some(false);
        screen.arrive();
        screen.look_for_earlier_work();
        Ok(screen)
    }

    /// What the result was made from. The base is 0.
    pub(super) fn merged_file(&self, version: usize) -> Option<Arc<Vec<u8>>> {
        self.session.state.merged.file(version)
    }

    /// Call when the current conflict, or its text, is another one.
    fn arrive(&mut self) {
        let state = &self.session.state;
        self.proposal = state.taken(state.current).unwrap_or(0);
        self.is_previewing = state.is_open(state.current) && !state.is_hand_edited();
        (self.picking, self.visit, self.view.wants_reveal) = (None, None, true);
    }

    fn handle_own(&mut self, event: Event) -> Option<Request> {
        match event {
            Event::Terminal(TerminalEvent::Key(key)) => return self.key(key),
            Event::Terminal(TerminalEvent::Mouse(mouse)) => {
                self.point(Pointer::from_mouse(mouse)?, (mouse.column, mouse.row).into())
            }
            Event::Terminal(TerminalEvent::Paste(text)) => self.paste(&text),
            Event::File { input, change } => self.session.notice(input, change),
            Event::Background { light } => self.context.set_background(light),
            // An interrupt can come from the keyboard while an editor has the terminal, and must not lose work.
            Event::End(130 | 131) if self.session.has_unsaved_work() => self.question = Some(Question::Quit),
            Event::End(status) => return Some(Request::Exit(status)),
            Event::Terminal(_) | Event::Tree(_) | Event::Wake | Event::Suspend | Event::Resume => {}
        }
        None
    }
}

impl Program for MergeScreen {
    fn handle(&mut self, event: Event) -> Option<Request> {
        match (&mut self.explorer, event) {
            (Some(explorer), event @ Event::Terminal(_)) => {
                let request = explorer.handle(event);
                if !matches!(request, Some(Request::Exit(_))) {
                    return request;
                }
                self.explorer = None;
                None
            }
            (_, event) => {
                let request = self.handle_own(event);
                self.session.update_recovery_file();
                // Whatever comes next may stop or end the process.
                if request.is_some_and(|request| request != Request::Redraw) {
                    self.session.recovery.flush();
                }
                if let Some(error) = self.session.recovery.failure() {
                    self.context.warn(format!("unsaved work has no copy: {error}"));
                }
                request
            }
        }
    }

    fn draw(&mut self, buffer: &mut Buffer) {
        self.dialog.take_if(|dialog| dialog.update(&mut self.context) == Flow::Close);
        if std::mem::take(&mut self.context.search.wants_jump) {
            self.visit_match(true);
        }
        match &mut self.explorer {
            Some(explorer) => explorer.draw(buffer),
            None => self.draw_screen(buffer),
        }
    }

    fn progress(&self) -> Option<Progress> {
        self.explorer.as_ref().map_or_else(|| self.dialog.as_ref()?.progress(), |explorer| explorer.progress())
    }

    fn timing(&self, key: KeyEvent) -> Timing {
        self.explorer.as_ref().map_or(Timing::Now, |explorer| explorer.timing(key))
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.explorer.as_ref()?.next_frame_in()
    }

    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn run_editor(&mut self) {
        let state = &self.session.state;
        let line =
            state.draft.spans.get(state.current).map_or(0, |span| state.draft.text[..span.start].matches('\n').count());
        match external::edit(&state.draft.text, state.merged.inputs.codec, &self.session.job.real_path, line + 1) {
            Ok((text, _)) if text == *state.draft.text => self.context.tell("the editor changed nothing"),
            Ok((text, has_failed)) => {
                self.session.replace(text);
                self.session.update_recovery_file();
                if has_failed {
                    self.context.warn("the editor failed, but what it saved is here; u takes it back");
                }
            }
            Err(error) => self.context.warn(error),
        }
        self.arrive();
    }

    fn farewell(&mut self) -> Option<String> {
        let recovery = &mut self.session.recovery;
        recovery.flush();
        let name = printable_path(&recovery.path);
        recovery.holds_work().then(|| format!("the work so far is kept in {name}; merge the same files to resume it"))
    }
}
