//! Draws the tree, and gives the words of the bars around it.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::Tree;
use super::outline::Line;
use crate::base::{counted, grouped, size};
use crate::files::{ChangeSet, Status};
use crate::text::glyph::printable_path;
use crate::tui::diff_view::{mark_of, mode_change};
use crate::tui::keys::{Action, Hint};
use crate::tui::screens::change_set::scan::Scan;
use crate::tui::state::Context;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{LineWriter, gauge, notice};

impl Tree {
    pub(in super::super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, scan: &Scan, theme: &Theme) {
        let [heading, body] = Layout::vertical([Length(1), Fill(1)]).areas(area);
        let visible = self.list.scroll(body, self.lines.len(), self.selected);
        let Some(changes) = scan.changes.as_ref().filter(|changes| !changes.files.is_empty()) else { return };
        if self.lines.is_empty() {
            return notice(buffer, body, "No name matches. Esc shows them all.", theme);
        }
        let title = if self.is_ranked { " Costliest first" } else { " Files that differ" };
        let writer = &mut LineWriter::new(buffer, heading, 0);
        writer.write_right(&format!("{} {:2$}", figures("Size", "Cost"), "", gauge_width(body)), theme[Role::Faint]);
        writer.write(title, theme[Role::Faint]);
        let costliest = scan.costs.iter().flat_map(|costs| &costs.files).max().copied().unwrap_or(0);
        for (y, index) in visible.enumerate() {
            let (writer, cost) = (&mut LineWriter::new(buffer, body, y), scan.cost(&self.lines[index].files));
            self.draw_line(writer, index, changes, (cost, costliest, gauge_width(body)), theme);
        }
    }

    fn draw_line(
        &self,
        writer: &mut LineWriter,
        index: usize,
        changes: &ChangeSet,
        (cost, costliest, width): (Option<usize>, usize, usize),
        theme: &Theme,
    ) {
        let Line { depth, path, name, files, is_folder } = &self.lines[index];
        let (is_selected, file) = (index == self.selected, &changes.files[files[0]]);
        let style = |role| theme[if is_selected { Role::Selected } else { role }];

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
        let (letter, _, role) = mark_of(file.status());
        writer.write(letter, style(role)).skip(1).write_fitted_end(&printable_path(name), style(Role::Text));
        if let Some(change) = mode_change(file) {
            writer.write(&format!("  {change}"), style(Role::Faint));
        }
        if let Some(old) = file.sides.old.as_ref().filter(|_| file.status() == Status::Renamed) {
            writer.write(" ← ", style(Role::Faint)).write_fitted_end(&printable_path(&old.path), style(Role::Faint));
        }
    }

    pub(in super::super) fn phrases(&self, scan: &Scan) -> Vec<(Role, String)> {
        let Some(changes) = &scan.changes else { return Vec::new() };
        let total = scan.costs.iter().map(|costs| (Role::Accent, format!("native patch {}", size(costs.total))));
        let tally =
            [Status::Changed, Status::Added, Status::Removed, Status::Renamed].into_iter().filter_map(|status| {
                let (_, word, role) = mark_of(status);
                let count = changes.files.iter().filter(|file| file.status() == status).count();
                (count > 0).then(|| (role, format!("{} {word}", grouped(count))))
            });
        total.chain(tally).chain([(Role::Faint, format!("{} the same", grouped(changes.unchanged)))]).collect()
    }

    pub(in super::super) fn hints(&self, context: &Context) -> Vec<Hint> {
        let ending = context.is_searching().then(|| Hint::new(&[Action::Dismiss], "all names"));
        let hints = [
            Hint::new(&[Action::Confirm], "open"),
            Hint::new(&[Action::ToggleTree], "changes"),
            Hint::new(&[Action::NextGrouping], if self.is_ranked { "tree" } else { "by cost" }),
            Hint::new(&[Action::Search], "filter"),
            Hint::new(&[Action::Export], "export"),
            Hint::new(&[Action::Left, Action::Right], "fold"),
            Hint::key("0-7", "open in a lens"),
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
