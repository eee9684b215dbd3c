//! The title, the status line and the footer of the merge screen.

use ratatui::prelude::{Buffer, Rect};

use super::MergeScreen;
use crate::base::{counted, grouped};
use crate::merge::Basis;
use crate::text::glyph::{printable, printable_path};
use crate::tui::keys::{Action, Hint};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, fit_end};

impl MergeScreen {
    /// It names the base, so that files given in the wrong order are noticed.
    pub(super) fn draw_title(&self, buffer: &mut Buffer, area: Rect, left: usize) {
        let (state, theme, writer) = (&self.session.state, &self.context.theme, &mut LineWriter::new(buffer, area, 0));
        let left = match left {
            0 => (Role::Success, " ✓ no conflicts left ".into()),
            left => (Role::Warning, format!(" {} of {} left ", grouped(left), counted(state.count(), "conflict"))),
        };
        writer.wash(theme[Role::Bar]).write_right(&left.1, theme[left.0]).write(" merge ", theme[Role::Bar].bold());
        let path = printable_path(&self.session.job.real_path);
        writer.write(&fit_end(&path, writer.room() / 3), theme[Role::Bar]).skip(2);
        let (role, label) = self.version_names(0);
        match state.merged.inputs.basis {
            Basis::Unknown => _ = writer.write("no base", theme[Role::Warning]).skip(2),
            _ if label.is_empty() || self.session.job.files.len() == 1 => {}
            _ => {
                let label = fit_end(&label, (writer.room() * 4 / 5).saturating_sub(role.len() + 2));
                writer.write(&format!("{role}: "), theme[Role::Faint]).write(&label, theme[Role::Bar]).skip(2);
            }
        }
        let shown = writer.room();
        for conflict in (state.current.saturating_sub(shown / 2).min(state.count().saturating_sub(shown))
            ..state.count())
            .take(shown)
        {
            let (sign, role) = match (state.is_open(conflict), state.to_review.contains(&conflict)) {
                (true, _) => ("○", Role::Warning),
                (_, true) => ("◐", Role::Accent),
                _ => ("●", Role::Success),
            };
            writer.write(sign, theme[if conflict == state.current { Role::Selected } else { role }]);
        }
    }

    pub(super) fn status(&self) -> Vec<(Role, String)> {
        let (session, state) = (&self.session, &self.session.state);
        let place = format!("conflict {}/{}", grouped(state.current + 1), grouped(state.count()));
        let standing = match (&self.visit, state.taken(state.current)) {
            (Some(visit), _) => (Role::Accent, visit.words.clone()),
            _ if state.count() == 0 => (Role::Success, "the changes merge without a conflict".into()),
            _ if state.is_open(state.current) => (Role::Warning, format!("{place} is open")),
            (_, Some(taken)) => (Role::Success, format!("{place}: {}", printable(&state.proposals()[taken].label))),
            (_, None) => (Role::Success, format!("{place}: edited")),
        };
        let review = Some(state.to_review.len())
            .filter(|&count| count > 0)
            .map(|count| (Role::Accent, format!("{} to review", grouped(count))));
        let saved =
            self.context.message.is_none().then(|| {
                if session.is_saved() { (Role::Faint, "saved".into()) } else { (Role::Text, "not saved".into()) }
            });
        let advice = match (state.conflict().is_some_and(|conflict| conflict.base.is_none()), state.merged.inputs.basis)
        {
            _ if self.view.hidden > 0 => Some(format!("{} not shown", counted(self.view.hidden, "version"))),
            (true, Basis::Guessed) => Some("the base is a guess, so check this change".into()),
            (true, _) if session.job.files.len() == 1 => Some("diff3 markers give better proposals".into()),
            _ => None,
        };
        self.context
            .message
            .iter()
            .cloned()
            .chain([standing])
            .chain(review)
            .chain(saved)
            .chain(advice.map(|advice| (Role::Faint, advice)))
            .collect()
    }

    /// Those that may be left out, and those that always show.
    pub(super) fn hints(&self, left: usize) -> (Vec<Hint>, Vec<Hint>) {
        let fixed = |keys: &[(&'static str, &'static str)]| {
            (keys.iter().map(|&(keys, label)| Hint::key(keys, label)).collect(), Vec::new())
        };
        if let Some(hints) = self
            .question
            .as_ref()
            .map(|question| question.hints())
            .or(self.dialog.as_ref().map(|dialog| dialog.hints()))
        {
            return (hints, Vec::new());
        } else if self.caret.is_some() {
            return fixed(&[("esc", "done"), ("^k", "delete line"), ("^s", "save"), ("←↓↑→", "move")]);
        } else if self.picking.is_some() {
            return fixed(&[("space", "pick or drop"), ("←↓↑→", "move"), ("enter", "take them"), ("esc", "cancel")]);
        }
        let (state, is_visiting) = (&self.session.state, self.visit.is_some());
        let (has_conflict, is_open) = (state.count() > 0 && !is_visiting, state.is_open(state.current) && !is_visiting);
        let hints: [(bool, &[Action], _); 17] = [
            (self.context.is_searching(), &[Action::Next, Action::Previous], "match"),
            (is_visiting, &[Action::Dismiss], "back"),
            (self.is_previewing, &[Action::Confirm], "take"),
            (!self.is_previewing && state.to_review.contains(&state.current), &[Action::Confirm], "confirm"),
            (has_conflict, &[Action::Down, Action::Up], "preview"),
            (is_open, &[Action::TakeBoth], "both"),
            (
                has_conflict && state.count() > 1 && !self.context.is_searching(),
                &[Action::Next, Action::Previous],
                "conflict",
            ),
            (is_open, &[Action::PickLines], "lines"),
            (true, &[Action::EditInPlace], "edit"),
            (true, &[Action::Undo], "undo"),
            (left > 1 && !is_visiting, &[Action::TakeLikely], "all likely"),
            (true, &[Action::NextChange, Action::PreviousChange], "clean change"),
            (has_conflict && state.count() > left, &[Action::Reopen], "reopen"),
            (true, &[Action::Search], "search"),
            (true, &[Action::OpenEditor], "editor"),
            (true, &[Action::Export], "export"),
            (true, &[Action::Stepper], "edit logs"),
        ];
        let last = [
            (Action::Save, "save"),
            (Action::Help, "help"),
            (Action::Quit, if self.session.job.case.is_some() { "back" } else { "quit" }),
        ];
        (
            hints.into_iter().filter(|hint| hint.0).map(|hint| Hint::new(hint.1, hint.2)).collect(),
            last.map(|(action, label)| Hint::new(&[action], label)).into(),
        )
    }
}
