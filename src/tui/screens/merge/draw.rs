//! Draws the merge screen.
//!
//! ```text
//! ─ ours ──────┬─ base ──────┬─ theirs ───
//!              │             │
//! ─ proposals ──┬─ result ────────────────
//! ```

use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect};

use super::MergeScreen;
use super::aligned::AlignedVersions;
use super::result_pane::{Highlights, ResultPane};
use super::session::Merged;
use super::version_panes::VersionPanes;
use crate::merge::Basis;
use crate::text::glyph::printable;
use crate::tui::keys::Action;
use crate::tui::screens::event_loop::is_too_small;
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::list::List;
use crate::tui::widgets::{LineWriter, bars, fit_end, notice, rule, wrap};

const NARROWEST_PANE: u16 = 26;

#[derive(Default)]
pub(super) struct View {
    pub wants_reveal: bool,
    /// With the merge that they show.
    versions: Option<(Arc<Merged>, VersionPanes)>,
    result: ResultPane,
    proposals: List,
    /// The sides that did not fit.
    pub hidden: usize,
}

impl View {
    pub(super) fn scroll_all(&mut self, by: isize, context: &Context) {
        self.versions.iter_mut().for_each(|versions| versions.1.scroll(by));
        self.result.scroll(by, context);
    }

    pub(super) fn scroll_under(&mut self, at: Position, by: isize, context: &Context) {
        match self.versions.as_mut().filter(|versions| versions.1.contains(at)) {
            Some(versions) => versions.1.scroll(by),
            None if self.result.contains(at) => self.result.scroll(by, context),
            None => {}
        }
    }

    pub(super) fn result_offset_under(&self, at: Position, context: &Context) -> Option<usize> {
        self.result.offset_under(at, context)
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
        let [top, bottom] = Layout::vertical([Fill(if body.height < 12 { 0 } else { 1 }), Fill(1)]).areas(body);
        let has_list = self.session.state.count() > 0 && self.visit.is_none() && self.picking.is_none();
        let [list, result] =
            Layout::horizontal([Length(if has_list { (body.width * 2 / 5).min(54) } else { 0 }), Fill(1)])
                .areas(bottom);

        self.context.colouring.collect();
        self.draw_versions(buffer, top);
        self.draw_proposals(buffer, list);
        self.draw_result(buffer, result);
        self.context.colouring.request_missed();
        self.view.wants_reveal = false;
        let (theme, left) = (&self.context.theme, self.session.state.left());
        self.draw_title(buffer, title, left);
        bars::notes(buffer, note_rows, &notes, theme);
        bars::status(buffer, status, &self.status(), None, theme);
        self.draw_question(buffer, body);
        if let Some(dialog) = &mut self.dialog {
            dialog.draw(buffer, title.union(body), status, &self.context);
        }
        let (hints, last) = self.hints(left);
        bars::footer(buffer, footer, &hints, &last, &self.context);
    }

    /// Its role, and its label if that says more.
    pub(super) fn version_names(&self, version: usize) -> (String, String) {
        let inputs = &self.session.state.merged.inputs;
        let role = match version {
            0 => if inputs.basis == Basis::Guessed { "guessed base" } else { "base" }.into(),
            1 | 2 if inputs.versions.sides.len() == 2 => inputs.side_name(version - 1).into(),
            _ => ["ours", "theirs"].get(version - 1).map_or_else(|| format!("side {version}"), |role| role.to_string()),
        };
        let label = printable(&inputs.markers.labels[version]);
        (role.clone(), if label == role { String::new() } else { label })
    }

    fn draw_versions(&mut self, buffer: &mut Buffer, area: Rect) {
        let (state, inputs) = (&self.session.state, &self.session.state.merged.inputs);
        let visited = self.visit.as_ref().and_then(|visit| visit.change.as_ref()).map(|change| &change.1);
        let conflict = state.conflict().filter(|_| visited.is_none());
        let Some(places) =
            visited.or(conflict.map(|conflict| &conflict.places)).or_else(|| state.merged.clean_changes().first())
        else {
            return notice(buffer, area, "The versions are the same.", &self.context.theme);
        };
        // With more sides than fit, those that disagree here come first.
        let (mut order, rivals) =
            (Vec::from_iter(1..places.len()), conflict.map(|conflict| conflict.rivals()).unwrap_or_default());
        order.sort_by_key(|version| !rivals.contains(&(version - 1)));
        let fitting = usize::from(area.width / NARROWEST_PANE).max(2);
        let has_base = conflict.is_none_or(|conflict| conflict.base.is_some() || inputs.basis == Basis::Guessed);
        let shows_base = has_base && rivals.len().max(2) < fitting;
        order.truncate(fitting - usize::from(shows_base));
        order.sort_unstable();
        self.view.hidden = places.len() - 1 - order.len();
        order.splice(1..1, shows_base.then_some(0));
        let title = |&version: &usize| {
            let ((role, label), remark) =
                (self.version_names(version), if places[version].is_empty() { ": no lines" } else { "" });
            let key = [Action::TakeOurs, Action::TakeTheirs]
                .get(version.wrapping_sub(1))
                .map(|&action| self.context.keys.first_key(action));
            let role = key.filter(|_| conflict.is_some()).map_or(role.clone(), |key| format!("{key} {role}")) + remark;
            let room = (usize::from(area.width) / if area.width < 120 { 2 } else { order.len() })
                .saturating_sub(role.len() + 7);
            if label.is_empty() || room < 6 { role } else { format!("{role} · {}", fit_end(&label, room)) }
        };
        let (titles, picked) = (
            Vec::from_iter(order.iter().map(title)),
            self.picking.as_ref().map(|picking| picking.shown()).unwrap_or_default(),
        );
        self.view.versions.take_if(|shown| !Arc::ptr_eq(&shown.0, &state.merged));
        let panes = &mut self
            .view
            .versions
            .get_or_insert_with(|| {
                (state.merged.clone(), VersionPanes::new(&inputs.versions, &self.session.job.real_path))
            })
            .1;
        let is_current = panes.aligned.as_ref().is_some_and(|aligned| {
            aligned.shown.iter().cloned().eq(order.iter().map(|&version| (version, places[version].clone())))
        });
        if !is_current {
            panes.aligned = Some(AlignedVersions::new(&inputs.versions, places, has_base, &order));
        }
        panes.draw(
            buffer,
            area,
            &titles,
            (&picked, self.view.wants_reveal && self.caret.is_none() || !is_current),
            &self.context,
        );
    }

    fn draw_proposals(&mut self, buffer: &mut Buffer, area: Rect) {
        let (state, theme) = (&self.session.state, &self.context.theme);
        let [list, edge] = Layout::horizontal([Fill(1), Length(area.width.min(1))]).areas(area);
        rule(buffer, list, &format!("conflict {} · proposals", state.current + 1), theme);
        (0..edge.height.into()).for_each(|y| {
            _ = LineWriter::new(buffer, edge, y).write(if y == 0 { "┬" } else { "│" }, theme[Role::Border])
        });
        let (inside, taken) =
            (Rect { y: list.y + 1, height: list.height.saturating_sub(1), ..list }, state.taken(state.current));
        for (y, index) in self.view.proposals.scroll(inside, state.proposals().len(), self.proposal).enumerate() {
            let is_selected =
                index == self.proposal && self.caret.is_none() && (self.is_previewing || taken == Some(index));
            let (style, proposal) =
                (|role| theme[if is_selected { Role::Selected } else { role }], &state.proposals()[index]);
            let sign = [(taken == Some(index), "✓"), (is_selected, "▶")]
                .into_iter()
                .find(|sign| sign.0)
                .map_or(" ", |sign| sign.1);
            let writer = &mut LineWriter::new(buffer, inside, y);
            writer.wash(style(Role::Text));
            // Most are unlikely, which goes without saying where room is short.
            if let Some(words) =
                proposal.likelihood_in_words().filter(|&words| words != "unlikely" || index == 0 || inside.width > 48)
            {
                let role = [(proposal.is_likely(), Role::Success), (proposal.is_unsound(), Role::Warning)]
                    .into_iter()
                    .find(|role| role.0);
                writer.write_right(&format!(" {words} "), style(role.map_or(Role::Faint, |role| role.1)));
            }
            writer
                .write(sign, style(Role::Success))
                .write(&if index < 9 { format!("{} ", index + 1) } else { "  ".into() }, style(Role::Accent));
            writer.write_fitted(&printable(&proposal.label), style(Role::Text));
        }
    }

    fn draw_result(&mut self, buffer: &mut Buffer, area: Rect) {
        let (state, view) = (&self.session.state, &mut self.view);
        let picked = self.picking.as_ref().map(|picking| picking.text(&state.merged.inputs));
        let proposal = state.proposals().get(self.proposal).filter(|_| self.is_previewing);
        let preview = picked
            .as_deref()
            .map(|text| (text, "the picked lines"))
            .or(proposal.map(|proposal| (&*proposal.text, &*proposal.label)));
        let title = match preview {
            Some((text, label)) => {
                format!("result · preview{}: {}", if text.is_empty() { " (no lines)" } else { "" }, printable(label))
            }
            None if self.caret.is_some() => "result · editing".into(),
            None => "result".into(),
        };
        let inside = rule(buffer, area, &title, &self.context.theme);
        view.result.update(state, preview.map(|preview| preview.0), self.caret.is_some());
        let visited = self
            .visit
            .as_ref()
            .map(|visit| (visit.bytes.clone(), if visit.change.is_some() { Role::Added } else { Role::CurrentMatch }));
        let highlights =
            Highlights { caret: self.caret.as_ref().map(|caret| caret.at), visited, wants_reveal: view.wants_reveal };
        view.result.draw(buffer, inside, (state, &self.session.job.real_path), highlights, &self.context);
    }
}
