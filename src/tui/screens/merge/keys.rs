//! What keys and the mouse do on the merge screen.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Position;

use super::MergeScreen;
use super::deciding::Decision;
use super::picking::Picking;
use super::question::Question;
use crate::base::{Progress, Stopped};
use crate::compare::Grain;
use crate::edit_log::Precedence;
use crate::merge::{Basis, Method};
use crate::steps::edits::{Logs, SiteLog};
use crate::text::glyph::printable;
use crate::tui::dialogs::Flow;
use crate::tui::dialogs::help::Help;
use crate::tui::dialogs::prompt::Prompt;
use crate::tui::keys::{Action, Pointer, Scope, rows_moved};
use crate::tui::screens::event_loop::Request;
use crate::tui::screens::explorer::{ExplorerScreen, Launch};
use crate::tui::state::Search;
use crate::tui::widgets::Caret;

impl MergeScreen {
    pub(super) fn key(&mut self, key: KeyEvent) -> Option<Request> {
        // Esc and a key in quick succession arrive as that key with Alt.
        if self.caret.is_some()
            && key.modifiers.contains(KeyModifiers::ALT)
            && !key.modifiers.contains(KeyModifiers::CONTROL)
        {
            self.key(KeyCode::Esc.into());
            return self.key(key.code.into());
        }
        self.context.message = None;
        let action = self.context.action(key, Scope::Merge);
        match (action, self.question.take()) {
            (Some(Action::Interrupt), Some(Question::Quit)) => return Some(Request::Exit(130)),
            (Some(Action::Interrupt), _) => {
                self.dialog = None;
                return self.quit();
            }
            (Some(action @ (Action::Suspend | Action::Redraw)), question) => {
                self.question = question;
                return Request::for_action(action);
            }
            (_, Some(question)) => return self.answer(question, key),
            _ => {}
        }
        match (&mut self.dialog, &mut self.caret, key.code) {
            (Some(_), ..) => _ = self.dialog.take_if(|dialog| dialog.key(key, &mut self.context) == Flow::Close),
            (_, Some(_), KeyCode::Esc) => {
                self.caret = None;
                self.arrive();
                self.view.wants_reveal = false;
            }
            (_, Some(_), KeyCode::Char('s')) if !key.modifiers.is_empty() && action == Some(Action::Save) => {
                return self.save(false, false);
            }
            (_, Some(caret), _) => {
                let state = &self.session.state;
                let edit = caret.key(key, &state.draft.text, state.merged.inputs.markers.line_end);
                edit.into_iter().for_each(|(removed, inserted)| self.splice(removed, &inserted));
                self.view.wants_reveal = true;
            }
            _ if self.picking.is_some() => self.pick(key.code == KeyCode::Char(' '), action),
            (_, _, KeyCode::Char(digit @ '1'..='9')) => self.preview(usize::from(digit as u8 - b'1')),
            _ => return self.act(action?),
        }
        None
    }

    fn pick(&mut self, toggles: bool, action: Option<Action>) {
        let Some(picking) = &mut self.picking else { return };
        self.view.wants_reveal = true;
        match action {
            _ if toggles => picking.toggle(),
            Some(Action::Confirm) => {
                self.session.settle(&picking.text(&self.session.state.merged.inputs));
                self.go_on();
            }
            Some(Action::Dismiss | Action::Quit) => self.arrive(),
            // The key that starts the picking moves right within it.
            Some(Action::PickLines) => picking.go(Action::Right),
            action => action.into_iter().for_each(|action| picking.go(action)),
        }
    }

    fn act(&mut self, action: Action) -> Option<Request> {
        let is_decision = matches!(
            action,
            Action::Reopen | Action::TakeOurs | Action::TakeTheirs | Action::TakeBoth | Action::PickLines
        );
        // Nothing is decided about a conflict that is out of sight.
        if self.visit.is_some() && (is_decision || action == Action::Confirm) {
            self.arrive();
            return None;
        }
        let replaces = is_decision || self.is_previewing && matches!(action, Action::Confirm | Action::EditInPlace);
        self.question = (replaces && self.session.state.is_hand_edited()).then_some(Question::Replace(action));
        if self.question.is_some() { None } else { self.perform(action) }
    }

    pub(super) fn perform(&mut self, action: Action) -> Option<Request> {
        let (state, count) = (&self.session.state, self.session.state.proposals().len().max(1));
        match action {
            Action::Quit => return self.quit(),
            Action::Save => return self.save(false, false),
            Action::OpenEditor => return Some(Request::RunEditor),
            Action::Down => self.preview((self.proposal + 1) % count),
            Action::Up => self.preview((self.proposal + count - 1) % count),
            Action::Next | Action::Previous if self.context.is_searching() => self.visit_match(action == Action::Next),
            Action::Next => self.go_to(state.current + 1, "no later conflict"),
            Action::Previous => self.go_to(state.current.wrapping_sub(1), "no earlier conflict"),
            Action::NextChange | Action::PreviousChange => self.visit_clean_change(action == Action::NextChange),
            Action::Search => self.dialog = Some(Box::new(Prompt::search(&self.context))),
            Action::Confirm => {
                self.take_preview();
                self.go_on();
            }
            Action::TakeOurs => self.decide(Decision::Side(0)),
            Action::TakeTheirs => self.decide(Decision::Side(1)),
            Action::TakeBoth => self.decide(Decision::Both),
            Action::TakeAllOurs => self.decide_all(Decision::Side(0)),
            Action::TakeAllTheirs => self.decide_all(Decision::Side(1)),
            Action::TakeAllBoth => self.decide_all(Decision::Both),
            Action::TakeLikely => self.take_likely(),
            Action::PickLines => {
                (self.picking, self.view.wants_reveal) = (state.conflict().and_then(Picking::new), true)
            }
            Action::Dismiss => {
                self.context.search = Search::default();
                self.arrive();
            }
            Action::Reopen if state.count() > 0 => {
                let merged = state.merged.clone();
                self.session.settle(&merged.untouched.text[merged.untouched.spans[state.current].clone()]);
                self.arrive();
            }
            Action::EditInPlace => {
                self.take_preview();
                let state = &self.session.state;
                let place =
                    self.visit.take().map(|visit| visit.bytes).or(state.draft.spans.get(state.current).cloned());
                self.caret = Some(Caret::new(place.map_or(0, |place| place.start)));
                self.view.wants_reveal = true;
            }
            Action::Undo | Action::Redo => match self.session.undo_or_redo(action == Action::Undo) {
                true => self.arrive(),
                false => self.context.tell(if action == Action::Undo { "nothing to undo" } else { "nothing to redo" }),
            },
            Action::Reload => {
                match self.session.reload() {
                    Ok(()) => self.context.tell("reloaded, with your work kept"),
                    Err(cause) => self.context.warn(cause),
                }
                self.arrive();
            }
            Action::Export => self.question = Some(Question::ExportAgainst),
            Action::Stepper
                if state.merged.inputs.basis == Basis::Unknown
                    || self.session.job.files.len() == 1
                        && state.merged.inputs.merge.conflicts().any(|conflict| conflict.base.is_none()) =>
            {
                self.context.tell("there is no base, so the edits are unknown");
            }
            Action::Stepper => self.explorer = self.stepper().ok().map(Box::new),
            Action::Help => self.dialog = Some(Box::new(Help::about(Scope::Merge))),
            Action::NextTheme => self.context.next_theme(),
            Action::ScrollDown | Action::ScrollUp => {
                self.view.scroll_all(if action == Action::ScrollDown { 1 } else { -1 }, &self.context)
            }
            _ => self.view.scroll_all(rows_moved(action, self.view.result_height())?, &self.context),
        }
        None
    }

    fn go_to(&mut self, conflict: usize, otherwise: &str) {
        if conflict < self.session.state.count() {
            self.session.state.current = conflict;
        } else {
            self.context.tell(otherwise);
        }
        self.arrive();
    }

    fn preview(&mut self, proposal: usize) {
        if proposal < self.session.state.proposals().len() {
            (self.proposal, self.is_previewing, self.visit, self.view.wants_reveal) = (proposal, true, None, true);
        }
    }

    fn take_preview(&mut self) {
        if std::mem::take(&mut self.is_previewing) {
            let text = self.session.state.proposals()[self.proposal].text.clone();
            self.session.settle(&text);
        }
    }

    fn splice(&mut self, removed: Range<usize>, inserted: &str) {
        let Some(caret) = &mut self.caret else { return };
        if !std::mem::replace(&mut caret.is_typing, true) {
            self.session.remember();
        }
        caret.at = removed.start + inserted.len();
        let state = &mut self.session.state;
        state.draft = state.draft.spliced(removed, inserted, &state.merged.inputs.markers);
    }

    pub(super) fn paste(&mut self, text: &str) {
        match (&mut self.question, &mut self.dialog, &self.caret) {
            (Some(Question::SaveAs { name, .. }), ..) => name.paste(text),
            (None, Some(dialog), _) => dialog.paste(text, &mut self.context),
            (None, None, Some(caret)) => {
                let line_end = self.session.state.merged.inputs.markers.line_end;
                self.splice(caret.at..caret.at, &text.replace("\r\n", "\n").replace(['\r', '\n'], line_end));
                self.view.wants_reveal = true;
            }
            _ => {}
        }
    }

    pub(super) fn point(&mut self, pointer: Pointer, at: Position) {
        if self.dialog.is_some() || self.question.is_some() || self.picking.is_some() {
            self.dialog.take_if(|dialog| dialog.point(pointer, at, &mut self.context) == Flow::Close);
            return;
        }
        match (pointer, self.view.proposal_under(at), &mut self.caret) {
            (Pointer::Wheel(by), ..) => self.view.scroll_under(at, by, &self.context),
            (Pointer::Click, _, Some(caret)) => {
                let text = &self.session.state.draft.text;
                self.view
                    .result_offset_under(at, &self.context)
                    .into_iter()
                    .for_each(|offset| *caret = Caret::new(text.floor_char_boundary(offset)));
            }
            (Pointer::Click, Some(proposal), _) if self.is_previewing && proposal == self.proposal => {
                _ = self.act(Action::Confirm)
            }
            (Pointer::Click, Some(proposal), _) => self.preview(proposal),
            _ => {}
        }
    }

    /// The explorer, on the sides' edit logs and their conflict-free merge.
    fn stepper(&self) -> Result<ExplorerScreen, Stopped> {
        let (inputs, progress) = (&self.session.state.merged.inputs, &Progress::default());
        let grain = if let Method::Converge(grain) = self.session.job.settings.method { grain } else { Grain::Word };
        let site = |(side, log): (usize, crate::edit_log::Normal)| SiteLog {
            name: printable(inputs.side_name(side)),
            operations: log.operations(),
        };
        let logs = Logs {
            sites: inputs.versions.logs(grain, progress)?.into_iter().enumerate().map(site).collect(),
            precedence: Precedence::Content,
        };
        let launch = Launch::of_logs(&self.session.job.real_path, &inputs.versions.base, logs, progress)?;
        let mut explorer =
            ExplorerScreen::new(launch, self.context.appearance(), self.context.events.clone()).map_err(|_| Stopped)?;
        explorer.context.tell("the merge of the edit logs; q goes back");
        Ok(explorer)
    }
}
