//! Draws the scroll, and gives the words of the bars around it.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::Scroll;
use super::entry::{Content, Entry, Section};
use super::seek::Goal;
use super::view::Place;
use crate::base::{Side, Sides, counted, grouped, ranges};
use crate::text::glyph::{printable, printable_path};
use crate::tui::diff_view::{FileComparison, Painter, ScreenLine, act_hints, draw_header, notes, view_phrases};
use crate::tui::keys::{Action, Hint};
use crate::tui::lenses::lens::next_hints;
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, fit_end};

impl Scroll {
    pub(in super::super) fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        let [sidebar, margin, rows] =
            Layout::horizontal([Length(self.sidebar.width(area.width)), Length(1), Fill(1)]).areas(area);
        (self.body, self.view.width, self.view.height) = (margin.union(rows), rows.width.into(), rows.height.into());
        self.work(context);
        if std::mem::take(&mut context.search.wants_jump) {
            self.seek_from_cursor(Goal::Match, true);
        }
        self.go_on_seeking(context);
        self.plan(context);
        context.colouring.collect();
        let (places, mut y) = (Vec::from_iter(self.view.visible()), 0);
        for own in places.chunk_by(|a, b| a.entry == b.entry) {
            let (entry, width) = (&mut self.view.entries[own[0].entry], self.view.width);
            entry.search(&context.search.query);
            let shows_end = entry.last(width) == own[own.len() - 1].line;
            entry
                .section_mut()
                .into_iter()
                .for_each(|section| section.has_shown_end |= shows_end && section.is_compared);
            self.draw_entry(buffer, Rect { y: rows.y + y, height: own.len() as u16, ..rows }, own, context);
            y += own.len() as u16;
        }
        context.colouring.request_missed();
        if let Some(y) = places.iter().position(|&place| place == self.view.cursor) {
            LineWriter::new(buffer, margin, y).write("▶", context.theme[Role::Accent]);
        }
        self.sidebar.draw(buffer, sidebar, &self.view, &context.theme);
    }

    fn draw_entry(&self, buffer: &mut Buffer, area: Rect, places: &[Place], context: &Context) {
        let (Entry { content, found }, theme) = (&self.view.entries[places[0].entry], &context.theme);
        let lines: Vec<ScreenLine> = places.iter().filter_map(|place| place.line).collect();
        let cursor_row =
            self.view.cursor.line.filter(|_| self.view.cursor.entry == places[0].entry).map(|line| line.row);
        let matches =
            |side: Side, offset| ranges::containing(&found.1[side], offset, Clone::clone).map(|_| Role::Match);
        let section = match content {
            Content::File(section) => section,
            Content::Text(passage) => {
                for (y, line) in lines.iter().enumerate().filter(|(_, line)| line.row < passage.document.line_count()) {
                    let glyphs = passage.line(line.row).rows(self.view.width).swap_remove(line.line);
                    passage.draw(&mut LineWriter::new(buffer, area, y), (line.row, glyphs), theme, |offset| {
                        matches(Side::New, offset)
                    });
                }
                return;
            }
        };
        let [header, body] = Layout::vertical([Length((places.len() - lines.len()) as u16), Fill(1)]).areas(area);
        draw_header(&mut LineWriter::new(buffer, header, 0), &section.file, section.comparison(), theme);
        let Some(layout) = &section.layout else {
            let (role, words) = stand_in(section);
            LineWriter::new(buffer, body, 0).skip(3).write_fitted(&words, theme[role]);
            return;
        };
        let classes = |side, line| context.colouring.spans(&layout.comparison.pair, side, line);
        let scroll = if layout.shape.wrap { 0 } else { self.sideways };
        Painter { layout, theme, classes: &classes, matches: &matches, cursor_row, scroll }.draw(buffer, body, &lines);
    }

    /// For the top line. A sum is left out until all files are counted.
    pub(in super::super) fn totals(&self) -> Vec<(Role, String)> {
        let files = &self.sidebar.files;
        let mut totals = Vec::from_iter(
            (!files.is_empty())
                .then(|| (Role::Bar, counted(files.len(), "file") + if self.has_more { " so far" } else { "" })),
        );
        let add = |sum: Sides<usize>, &index: &usize| {
            let lines = self.view.entries[index].section()?.tally?.lines.unwrap_or_default();
            Some(Sides::from_fn(|side| sum[side] + lines[side]))
        };
        if let Some(sum) =
            (!self.has_more && !files.is_empty()).then(|| files.iter().try_fold(Sides::default(), add)).flatten()
        {
            totals.extend([
                (Role::AddedSign, format!("+{}", grouped(sum.new))),
                (Role::RemovedSign, format!("-{}", grouped(sum.old))),
            ]);
        }
        totals
    }

    pub(in super::super) fn phrases(&self, context: &Context) -> Vec<(Role, String)> {
        let mut phrases = Vec::from_iter(
            context.is_searching().then(|| (Role::Accent, format!("/{}", printable(&context.search.query)))),
        );
        if let Some(section) = self.section() {
            let (files, number) =
                (&self.sidebar.files, self.sidebar.files.partition_point(|&index| index <= self.view.cursor.entry));
            phrases.push((Role::Text, format!("file {}/{}", grouped(number), grouped(files.len()))));
            phrases.push((Role::Text, fit_end(&printable_path(section.file.path()), self.view.width * 2 / 3)));
            phrases.extend(notes(&section.file, section.comparison()));
        }
        phrases.extend(view_phrases(self.settings.matching));
        phrases
    }

    pub(in super::super) fn hints(&self, context: &Context) -> Vec<Hint> {
        let mut hints = next_hints(context, "change");
        hints.extend(self.other_end().map(|_| Hint::new(&[Action::FollowMove], "other end")));
        hints.push(Hint::new(&[Action::NextFile, Action::PreviousFile], "file"));
        let is_on_fold = self.row().is_some_and(|(layout, row)| layout.folds.at(row).is_some());
        hints.push(Hint::new(&[Action::Confirm], if is_on_fold { "unfold" } else { "lenses" }));
        hints.retain(|_| !self.is_empty());
        hints.extend(act_hints(&self.file().map(|file| file.slots.clone()).unwrap_or_default(), true, context));
        let views = [
            Hint::new(&[Action::Search], "search"),
            Hint::new(&[Action::ToggleLayout], if self.is_unified(context) { "split" } else { "unified" }),
            Hint::new(&[Action::ToggleSidebar], "file list"),
            Hint::new(&[Action::TogglePlain], if context.config.is_plain { "tokens" } else { "plain lines" }),
        ];
        hints.extend(views.into_iter().filter(|_| !self.is_empty()));
        hints
    }
}

/// The one line of a file that has no rows.
fn stand_in(section: &Section) -> (Role, String) {
    match &section.compared {
        Some(Err(error)) => (Role::Warning, error.to_string()),
        _ => (Role::Faint, section.comparison().and_then(FileComparison::notice).unwrap_or_else(|| "…".into())),
    }
}
