//! Draws the merge screen.
//!
//! ```text
//! ╭ ours ─────╮╭ base ─────╮╭ theirs ───╮
//! ╰───────────╯╰───────────╯╰───────────╯
//! ╭ proposals ╮╭ result ────────────────╮
//! ╰───────────╯╰────────────────────────╯
//! ```

use std::ops::Range;
use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length, Min};
use ratatui::prelude::{Buffer, Layout, Position, Rect, Style};

use super::MergeScreen;
use super::panes::{ResultPane, VersionPane};
use super::session::Merged;
use crate::base::{counted, ranges};
use crate::compare::grain::lines;
use crate::text::glyph::{printable, printable_path};
use crate::tui::keys::{Action, Hint};
use crate::tui::screens::event_loop::is_too_small;
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::list::List;
use crate::tui::widgets::{LineWriter, bars, fit_end, notice, panel, rule, wrap};

const NARROWEST_PANE: u16 = 26;
/// From this width the versions always stand side by side.
const WIDE: u16 = 120;

#[derive(Default)]
pub(super) struct View {
    pub wants_reveal: bool,
    /// The merge that the panes show: the base, and then each side.
    merged: Option<Arc<Merged>>,
    versions: Vec<VersionPane>,
    result: ResultPane,
    proposals: List,
    /// The versions that did not fit.
    hidden: usize,
}

impl View {
    pub(super) fn scroll_all(&mut self, by: isize, context: &Context) {
        self.versions
            .iter_mut()
            .map(|version| &mut version.text)
            .chain([&mut self.result.text])
            .for_each(|pane| pane.scroll(by, context));
    }

    pub(super) fn scroll_under(&mut self, at: Position, by: isize, context: &Context) {
        let panes = self.versions.iter_mut().map(|version| &mut version.text).chain([&mut self.result.text]);
        panes.filter(|pane| pane.pane.contains(at)).for_each(|pane| pane.scroll(by, context));
    }

    pub(super) fn result_offset_under(&self, at: Position, context: &Context) -> Option<usize> {
        self.result.text.offset_under(at, context)
    }

    pub(super) fn proposal_under(&self, at: Position) -> Option<usize> {
        self.proposals.index_under(at)
    }

    pub(super) fn result_height(&self) -> usize {
        self.proposals.area.height.into()
    }
}

impl MergeScreen {
    pub(super) fn draw_screen(&mut self, buffer: &mut Buffer) {
        if is_too_small(buffer, &self.context.theme) {
            return;
        }
        let news = self.session.news().map(|news| format!("{news}. R merges it in and keeps your work."));
        let notes: Vec<String> =
            news.iter().flat_map(|news| wrap(news, usize::from(buffer.area.width) - 4)).take(2).collect();
        let [title, note_rows, body, status, footer] =
            Layout::vertical([Length(1), Length(notes.len() as u16), Fill(1), Length(1), Length(1)]).areas(buffer.area);
        let [top, bottom] = Layout::vertical([Fill(if body.height < 12 { 0 } else { 9 }), Fill(11)]).areas(body);
        let list_width = if self.session.state.count() == 0 { 0 } else { (body.width * 3 / 8).min(44) };
        let [list, result] = Layout::horizontal([Length(list_width), Fill(1)]).areas(bottom);

        self.context.colouring.collect();
        self.draw_versions(buffer, top);
        self.draw_proposals(buffer, list);
        self.draw_result(buffer, result);
        self.context.colouring.request_missed();
        self.view.wants_reveal = false;
        self.draw_title(buffer, title);
        let theme = &self.context.theme;
        bars::notes(buffer, note_rows, &notes, theme);
        bars::status(buffer, status, &self.status(), None, theme);
        self.draw_question(buffer, body);
        if let Some(dialog) = &mut self.dialog {
            dialog.draw(buffer, title.union(body), status, &self.context);
        }
        let (hints, last) = self.hints();
        bars::footer(buffer, footer, &hints, &last, &self.context);
    }

    /// Its role, and its label if that says more.
    pub(super) fn version_names(&self, version: usize) -> (String, String) {
        let role =
            ["base", "ours", "theirs"].get(version).map_or_else(|| format!("side {version}"), |role| role.to_string());
        let label = printable(&self.session.state.merged.inputs.markers.labels[version]);
        (role.clone(), if label == role { String::new() } else { label })
    }

    fn draw_title(&self, buffer: &mut Buffer, area: Rect) {
        let (state, theme, writer) = (&self.session.state, &self.context.theme, &mut LineWriter::new(buffer, area, 0));
        let left = match state.left() {
            0 => (Role::Success, "✓ no conflicts left ".into()),
            left => (Role::Warning, format!("{left} of {} left ", counted(state.count(), "conflict"))),
        };
        writer.wash(theme[Role::Bar]).write_right(&left.1, theme[left.0]).write(" merge ", theme[Role::Bar].bold());
        let path = printable_path(&self.session.job.real_path);
        writer.write(&fit_end(&path, writer.room() / 2), theme[Role::Bar]).skip(2);
        let shown = writer.room().saturating_sub(2);
        for conflict in (state.current.saturating_sub(shown / 2).min(state.count().saturating_sub(shown))
            ..state.count())
            .take(shown)
        {
            let (sign, role) = if state.is_open(conflict) { ("○", Role::Warning) } else { ("●", Role::Success) };
            writer.write(sign, theme[if conflict == state.current { Role::Selected } else { role }]);
        }
    }

    fn draw_versions(&mut self, buffer: &mut Buffer, area: Rect) {
        let (state, view) = (&self.session.state, &mut self.view);
        if !view.merged.as_ref().is_some_and(|shown| Arc::ptr_eq(shown, &state.merged)) {
            let pane = |version| VersionPane::new(&state.merged.inputs, version, &self.session.job.real_path);
            (view.versions, view.merged) =
                ((0..state.merged.inputs.codecs.len()).map(pane).collect(), Some(state.merged.clone()));
        }
        // With more sides than fit, those that disagree here come first.
        let mut order: Vec<usize> = (1..view.versions.len()).collect();
        let rivals = state.conflict().map(|conflict| conflict.rivals()).unwrap_or_default();
        order.sort_by_key(|version| !rivals.contains(&(version - 1)));
        let fitting = usize::from(area.width / NARROWEST_PANE).max(2);
        let has_base = state.conflict().is_none_or(|conflict| conflict.base.is_some()) && rivals.len().max(2) < fitting;
        order.truncate(fitting - usize::from(has_base));
        order.sort_unstable();
        order.splice(1..1, has_base.then_some(0));
        view.hidden = view.versions.len() - order.len();
        let conflict = state.conflict();
        let lines = |version: usize| {
            conflict.map_or(0, |conflict| {
                lines(&state.merged.inputs.versions.text(version)[conflict.places[version].clone()]).count()
            })
        };
        // A short conflict reads better in full-width strips than in narrow columns.
        let strips: Vec<u16> = order.iter().map(|&version| 1 + lines(version).min(99) as u16).collect();
        let is_stacked = conflict.is_some() && area.width < WIDE && strips.iter().sum::<u16>() <= area.height;
        let areas = match is_stacked {
            true => {
                Layout::vertical(strips.iter().map(|&rows| if rows > 1 { Min(rows) } else { Length(1) })).split(area)
            }
            false => Layout::horizontal(vec![Fill(1); order.len()]).split(area),
        };
        for (&version, &area) in order.iter().zip(areas.iter()) {
            let (theme, is_empty) = (&self.context.theme, conflict.is_some() && lines(version) == 0);
            let (role, label) = self.version_names(version);
            let remark = if is_empty { ": no lines" } else { "" };
            let room = usize::from(area.width).saturating_sub(role.len() + remark.len() + 7);
            let title = if label.is_empty() || room < 6 {
                format!("{role}{remark}")
            } else {
                format!("{role}{remark} · {}", fit_end(&label, room))
            };
            let inside =
                if is_stacked { rule(buffer, area, &title, theme) } else { panel(buffer, area, &title, theme) };
            self.view.versions[version].draw(buffer, inside, conflict, self.view.wants_reveal, &self.context);
        }
    }

    fn draw_proposals(&mut self, buffer: &mut Buffer, area: Rect) {
        let (state, theme) = (&self.session.state, &self.context.theme);
        let inside = panel(buffer, area, &format!("conflict {} · proposals", state.current + 1), theme);
        let taken = state.taken(state.current);
        for (y, index) in self.view.proposals.scroll(inside, state.proposals().len(), self.proposal).enumerate() {
            let is_selected =
                index == self.proposal && self.caret.is_none() && (self.is_previewing || taken == Some(index));
            let style = |role| theme[if is_selected { Role::Selected } else { role }];
            LineWriter::new(buffer, inside, y)
                .wash(style(Role::Text))
                .write(
                    if taken == Some(index) {
                        "✓"
                    } else if is_selected {
                        "▶"
                    } else {
                        " "
                    },
                    style(Role::Success),
                )
                .write(&if index < 9 { format!("{} ", index + 1) } else { "  ".into() }, style(Role::Accent))
                .write_fitted(&printable(&state.proposals()[index].label), style(Role::Text));
        }
    }

    fn draw_result(&mut self, buffer: &mut Buffer, area: Rect) {
        let (state, theme, view) = (&self.session.state, &self.context.theme, &mut self.view);
        let previewed = state.proposals().get(self.proposal).filter(|_| self.is_previewing);
        let title = match previewed {
            Some(proposal) => format!(
                "result · preview{}: {}",
                if proposal.text.is_empty() { " (no lines)" } else { "" },
                printable(&proposal.label)
            ),
            None if self.caret.is_some() => "result · editing".into(),
            None => "result".into(),
        };
        let inside = panel(buffer, area, &title, theme);
        let caret = self.caret.as_ref().map(|caret| caret.at);
        let shown =
            view.result.update(state, previewed.map(|_| self.proposal), caret.is_some(), &self.session.job.real_path);
        let current: Range<usize> = shown.spans.get(state.current).cloned().unwrap_or_default();
        if view.wants_reveal {
            match caret {
                Some(caret) => view.result.text.pane.reveal(caret),
                None => view.result.text.pane.reveal_from(current.start),
            }
        }
        if shown.text.is_empty() && caret.is_none() {
            return notice(buffer, inside, "empty", theme);
        }
        let open: Vec<bool> = (0..state.count()).map(|conflict| state.is_open(conflict)).collect();
        view.result.text.draw(buffer, inside, &self.context, |bytes| {
            let style = match ranges::indices(&shown.spans, bytes.clone(), Range::clone).next() {
                Some(conflict) if conflict == state.current && previewed.is_some() => theme[Role::Focus],
                Some(conflict) if open[conflict] => theme[Role::Removed],
                Some(_) => theme[Role::Added],
                None if current.is_empty()
                    && state.count() > 0
                    && bytes.contains(&current.start)
                    && caret.is_none() =>
                {
                    theme[Role::Warning].underlined()
                }
                None => Style::new(),
            };
            if caret.is_some_and(|caret| bytes.contains(&caret)) { theme.under_cursor(style) } else { style }
        });
    }

    fn status(&self) -> Vec<(Role, String)> {
        let (session, state) = (&self.session, &self.session.state);
        let standing = match state.taken(state.current) {
            _ if state.count() == 0 => (Role::Success, "the changes merge without a conflict".into()),
            _ if state.is_open(state.current) => {
                (Role::Warning, format!("conflict {}/{} is open", state.current + 1, state.count()))
            }
            Some(taken) => (
                Role::Success,
                format!(
                    "conflict {}/{}: {}",
                    state.current + 1,
                    state.count(),
                    printable(&state.proposals()[taken].label)
                ),
            ),
            None => (Role::Success, format!("conflict {}/{}: edited", state.current + 1, state.count())),
        };
        let saved =
            self.context.message.is_none().then(|| {
                if session.is_saved() { (Role::Faint, "saved".into()) } else { (Role::Text, "not saved".into()) }
            });
        let hidden = (self.view.hidden > 0)
            .then(|| (Role::Faint, format!("{} not shown", counted(self.view.hidden, "version"))));
        let baseless = state.conflict().filter(|conflict| conflict.base.is_none());
        let advice = baseless.map(|_| (Role::Faint, "diff3 markers give better proposals".into()));
        self.context.message.iter().cloned().chain([standing]).chain(saved).chain(advice.or(hidden)).collect()
    }

    /// Those that may be left out, and those that always show.
    fn hints(&self) -> (Vec<Hint>, Vec<Hint>) {
        if let Some(hints) = self
            .question
            .as_ref()
            .map(|question| question.hints())
            .or(self.dialog.as_ref().map(|dialog| dialog.hints()))
        {
            return (hints, Vec::new());
        }
        if self.caret.is_some() {
            return (
                [("esc", "done"), ("^k", "delete line"), ("^s", "save"), ("←↓↑→", "move")]
                    .map(|(keys, label)| Hint::key(keys, label))
                    .into(),
                Vec::new(),
            );
        }
        let (state, save) = (&self.session.state, Hint::new(&[Action::Save], "save"));
        let mut hints = Vec::new();
        hints.extend(self.is_previewing.then(|| Hint::new(&[Action::Confirm], "take")));
        hints.extend((state.count() > 0).then(|| Hint::new(&[Action::Down, Action::Up], "preview")));
        hints.extend((state.count() > 1).then(|| Hint::new(&[Action::Next, Action::Previous], "conflict")));
        hints.extend([
            Hint::new(&[Action::EditInPlace], "edit"),
            Hint::new(&[Action::Undo], "undo"),
            Hint::new(&[Action::OpenEditor], "editor"),
            Hint::new(&[Action::Export], "export"),
            Hint::new(&[Action::Stepper], "edit logs"),
        ]);
        hints.extend((state.count() > state.left()).then(|| Hint::new(&[Action::Reopen], "reopen")));
        (hints, vec![save, Hint::new(&[Action::Help], "help"), Hint::new(&[Action::Quit], "quit")])
    }
}
