//! The tree of differences, and the bars around it.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::ChangeSetScreen;
use super::outline::Line;
use crate::base::{Side, Sides, counted, grouped, size};
use crate::files::{ChangeSet, Status};
use crate::text::glyph::printable_path;
use crate::tui::dialogs;
use crate::tui::keys::{Action, Hint};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, bars, fit_end, gauge, notice, wrap};

const STATUSES: [(Status, &str, &str, Role); 4] = [
    (Status::Changed, "M", "changed", Role::MixedSign),
    (Status::Added, "A", "added", Role::AddedSign),
    (Status::Removed, "D", "removed", Role::RemovedSign),
    (Status::Renamed, "R", "renamed", Role::MovedSign),
];
const MOST_NOTES: usize = 3;

impl ChangeSetScreen {
    pub(super) fn draw_tree(&mut self, buffer: &mut Buffer) {
        let notes = self.notes(buffer.area);
        let rows = [Length(1), Length(notes.len() as u16), Length(1), Fill(1), Length(1), Length(1)];
        let [top, note_rows, heading, body, status, footer] = Layout::vertical(rows).areas(buffer.area);
        let visible = self.list.scroll(body, self.lines.len(), self.selected);
        let theme = &self.context.theme;
        self.draw_top(buffer, top);
        bars::notes(buffer, note_rows, &notes, theme);
        match &self.scan.changes {
            Some(changes) if !self.lines.is_empty() => {
                let title = if self.is_ranked { " Costliest first" } else { " Files that differ" };
                let writer = &mut LineWriter::new(buffer, heading, 0);
                writer.write_right(
                    &format!("{} {:2$}", figures("Size", "Cost"), "", gauge_width(body)),
                    theme[Role::Faint],
                );
                writer.write(title, theme[Role::Faint]);
                let costliest = self.scan.prices.iter().flat_map(|prices| &prices.files).max().copied().unwrap_or(0);
                for (y, index) in visible.enumerate() {
                    self.draw_line(
                        &mut LineWriter::new(buffer, body, y),
                        index,
                        changes,
                        (costliest, gauge_width(body)),
                    );
                }
            }
            Some(changes) if changes.files.is_empty() => notice(buffer, body, "No file differs.", theme),
            Some(_) => notice(buffer, body, "No name matches. Esc shows them all.", theme),
            None if self.scan.problem.is_none() => notice(buffer, body, "Comparing…", theme),
            None => {}
        }
        let phrases: Vec<_> = self.context.message.iter().cloned().chain(self.phrases()).collect();
        bars::status(buffer, status, &phrases, self.scan.progress(), theme);
        let last = [Hint::new(&[Action::Help], "help"), Hint::new(&[Action::Quit], "quit")];
        bars::footer(buffer, footer, &self.hints(), &last, &self.context);
        if let Some(dialog) = &mut self.dialog {
            let area = Rect { height: buffer.area.height - 2, ..buffer.area };
            dialogs::draw(buffer, &mut **dialog, [area, status, footer], &self.context);
        }
    }

    fn notes(&self, area: Rect) -> Vec<String> {
        let skipped = self.scan.changes.as_ref().map_or(&[][..], |changes| &changes.skipped);
        let count = (skipped.len() > 1).then(|| format!("{} skipped", grouped(skipped.len())));
        let named = skipped.iter().take(MOST_NOTES).map(|error| format!("{error}; skipped"));
        let notes: Vec<String> = self.scan.problem.iter().cloned().chain(count).chain(named).collect();
        let lines = if notes.is_empty() { Vec::new() } else { wrap(&notes.join(" · "), usize::from(area.width) - 4) };
        lines.into_iter().take(MOST_NOTES).collect()
    }

    fn draw_top(&self, buffer: &mut Buffer, area: Rect) {
        let (theme, writer) = (&self.context.theme, &mut LineWriter::new(buffer, area, 0));
        let (role, watching) = bars::watching(self.watch.is_some());
        writer.wash(theme[Role::Bar]).write_right(&format!(" {watching} "), theme[role]);
        let room = writer.room().saturating_sub(4) / 2;
        let names = Sides::from_fn(|side| fit_end(&printable_path(&self.scan.roots[side]), room));
        writer.skip(1).write(&names.old, theme[Role::sign(Side::Old)].bold()).write(" → ", theme[Role::Bar]);
        writer.write(&names.new, theme[Role::sign(Side::New)].bold());
    }

    fn draw_line(
        &self,
        writer: &mut LineWriter,
        index: usize,
        changes: &ChangeSet,
        (costliest, width): (usize, usize),
    ) {
        let Line { depth, path, name, files, is_folder } = &self.lines[index];
        let (is_selected, file) = (index == self.selected, &changes.files[files[0]]);
        let style = |role| self.context.theme[if is_selected { Role::Selected } else { role }];
        let cost = self.scan.cost(files);
        let bar =
            cost.filter(|_| !is_folder).map_or(String::new(), |cost| gauge(cost, costliest, width.saturating_sub(1)));
        let length = file.sides.new.as_ref().or(file.sides.old.as_ref()).map_or(0, |entry| entry.len as usize);
        let extent = if *is_folder { counted(files.len(), "file") } else { size(length) };
        let indent = (2 * depth).min(writer.room() / 4);
        writer
            .wash(style(Role::Text))
            .write_right(&format!(" {bar:width$}"), style(Role::CopySign))
            .write_right(
                &figures(&extent, &cost.map_or(String::new(), size)),
                style(if *is_folder { Role::Faint } else { Role::Text }),
            )
            .write(if is_selected { "▶" } else { " " }, style(Role::Text))
            .skip(indent);
        if *is_folder {
            let sign = if self.folded.contains(path) { "▸ " } else { "▾ " };
            writer.write(sign, style(Role::Faint)).write_fitted_end(&(printable_path(name) + "/"), style(Role::Accent));
            return;
        }
        for (_, letter, _, role) in STATUSES.iter().filter(|status| status.0 == file.status()) {
            writer.write(letter, style(*role)).skip(1).write_fitted_end(&printable_path(name), style(Role::Text));
        }
        if let Some((old, new)) =
            file.sides.old.as_ref().zip(file.sides.new.as_ref()).filter(|(old, new)| (old.mode ^ new.mode) & 0o100 != 0)
        {
            writer.write(&format!("  mode {:o} → {:o}", old.mode & 0o777, new.mode & 0o777), style(Role::Faint));
        }
        if let Some(old) = file.sides.old.as_ref().filter(|_| file.status() == Status::Renamed) {
            writer.write(" ← ", style(Role::Faint)).write_fitted_end(&printable_path(&old.path), style(Role::Faint));
        }
    }

    fn phrases(&self) -> Vec<(Role, String)> {
        let Some(changes) = &self.scan.changes else { return Vec::new() };
        let total =
            self.scan.prices.iter().map(|prices| (Role::Accent, format!("native patch {}", size(prices.total))));
        let tally = STATUSES.iter().filter_map(|&(status, _, word, role)| {
            let count = changes.files.iter().filter(|file| file.status() == status).count();
            (count > 0).then(|| (role, format!("{} {word}", grouped(count))))
        });
        total.chain(tally).chain([(Role::Faint, format!("{} the same", grouped(changes.unchanged)))]).collect()
    }

    fn hints(&self) -> Vec<Hint> {
        let ending = self.context.is_searching().then(|| Hint::new(&[Action::Dismiss], "all names"));
        let hints = [
            Hint::new(&[Action::Confirm], "open"),
            Hint::new(&[Action::NextGrouping], if self.is_ranked { "tree" } else { "by cost" }),
            Hint::new(&[Action::Search], "filter"),
            Hint::new(&[Action::Export], "export"),
            Hint::new(&[Action::Left, Action::Right], "fold"),
            Hint::key("0-6", "open in a lens"),
        ];
        ending.into_iter().chain(hints).collect()
    }
}

fn figures(extent: &str, cost: &str) -> String {
    format!(" {extent:>11} {cost:>9}")
}

fn gauge_width(area: Rect) -> usize {
    usize::from(area.width).saturating_sub(60) / 3
}
