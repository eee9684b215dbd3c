//! Draws the list of files that need merging.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};
use unicode_width::UnicodeWidthStr;

use super::{Entry, MergeListScreen};
use crate::base::{counted, grouped};
use crate::conflicts::Standing;
use crate::text::glyph::{printable, printable_path};
use crate::tui::dialogs;
use crate::tui::keys::{Action, Hint};
use crate::tui::screens::event_loop::is_too_small;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, bars, fit_end, rule};

const STANDING_WIDTH: usize = 16;
const MOST_SIDES: usize = 6;

fn standing(entry: &Entry) -> (Role, String) {
    match &entry.standing {
        _ if entry.is_done => (Role::Success, entry.case.finished().into()),
        None => (Role::Faint, "…".into()),
        Some(Standing::Failed(_)) => (Role::RemovedSign, "cannot be read".into()),
        _ if entry.is_begun => (Role::Warning, "in progress".into()),
        Some(standing) => {
            (if *standing == Standing::Conflicts(0) { Role::Text } else { Role::Warning }, standing.describe())
        }
    }
}

impl MergeListScreen {
    pub(super) fn draw_list(&mut self, buffer: &mut Buffer) {
        let (theme, left) = (&self.context.theme, self.left());
        if is_too_small(buffer, theme) {
            return;
        }
        let details = self.details();
        let rows = [
            Length(1),
            Fill(1),
            Length(if buffer.area.height < 16 { 0 } else { details.len() as u16 + 1 }),
            Length(1),
            Length(1),
        ];
        let [top, body, bottom, status, footer] = Layout::vertical(rows).areas(buffer.area);
        let progress = match left {
            0 => (Role::Success, " ✓ all are done ".into()),
            left => (Role::Warning, format!(" {} of {} left ", grouped(left), counted(self.entries.len(), "file"))),
        };
        LineWriter::new(buffer, top, 0)
            .wash(theme[Role::Bar])
            .write_right(&progress.1, theme[progress.0])
            .skip(1)
            .write_fitted(&self.title, theme[Role::Bar].bold());
        let visible = self.list.scroll(body, self.entries.len(), self.selected);
        let longest = self.entries[visible.clone()]
            .iter()
            .map(|entry| printable_path(&entry.case.name).width())
            .max()
            .unwrap_or(0);
        let width = longest.min(usize::from(body.width) - STANDING_WIDTH - 6);
        for (y, index) in visible.enumerate() {
            let (entry, is_selected) = (&self.entries[index], index == self.selected);
            let (style, (role, words), name) = (
                |role| theme[if is_selected { Role::Selected } else { role }],
                standing(entry),
                fit_end(&printable_path(&entry.case.name), width),
            );
            let writer = &mut LineWriter::new(buffer, body, y);
            writer
                .wash(style(Role::Text))
                .write(if is_selected { "▶" } else { " " }, style(Role::Text))
                .write(if entry.is_done { "✓ " } else { "  " }, style(Role::Success));
            writer
                .write(&name, style(Role::Text))
                .skip(width + 2 - name.width())
                .write(&format!("{words:STANDING_WIDTH$}"), style(role));
            writer.write_fitted(&entry.case.details().unwrap_or_default(), style(Role::Faint));
        }
        let inside = rule(buffer, bottom, "its versions", theme);
        for (y, (role, label)) in details.iter().enumerate() {
            LineWriter::new(buffer, inside, y)
                .write(&format!("{role:13}"), theme[Role::Faint])
                .write_fitted(&printable(label), theme[Role::Text]);
        }
        let failure = if let Some(Standing::Failed(error)) = &self.entries[self.selected].standing {
            Some((Role::Warning, error.to_string()))
        } else {
            None
        };
        bars::status(
            buffer,
            status,
            &Vec::from_iter(self.context.message.iter().cloned().chain(failure)),
            self.counting.progress(),
            theme,
        );
        bars::footer(buffer, footer, &self.hints(), &[], &self.context);
        self.question.iter_mut().for_each(|question| question.draw(buffer, body, theme));
        if let Some(dialog) = &mut self.dialog {
            dialogs::draw(
                buffer,
                &mut **dialog,
                [Rect { height: buffer.area.height - 2, ..buffer.area }, status, footer],
                &self.context,
            );
        }
    }

    /// The base and the sides of the selected file, each with its role.
    fn details(&self) -> Vec<(&'static str, String)> {
        let case = &self.entries[self.selected].case;
        let base =
            (if case.has_guessed_base() { "guessed base" } else { "base" }, case.base_label().unwrap_or("none").into());
        [base]
            .into_iter()
            .chain(
                case.sides
                    .iter()
                    .enumerate()
                    .take(MOST_SIDES)
                    .map(|(index, side)| (case.side_name(index), side.label.clone())),
            )
            .collect()
    }

    fn hints(&self) -> Vec<Hint> {
        let (entry, choose) = (&self.entries[self.selected], Hint::new(&[Action::Down, Action::Up], "choose"));
        if self.question.is_some() {
            return vec![choose, Hint::new(&[Action::Confirm], "confirm"), Hint::new(&[Action::Dismiss], "go back")];
        }
        let open = [(!entry.is_done, "merge it"), (!entry.copies.is_empty(), "put its copies away")]
            .into_iter()
            .find(|hint| hint.0);
        let base =
            (entry.case.has_guessed_base() && !entry.is_done).then(|| Hint::new(&[Action::PickBase], "another base"));
        let last = [Hint::new(&[Action::Help], "help"), Hint::new(&[Action::Quit], "quit")];
        open.map(|hint| Hint::new(&[Action::Confirm], hint.1))
            .into_iter()
            .chain([choose])
            .chain(base)
            .chain(last)
            .collect()
    }
}
