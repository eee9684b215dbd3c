//! The lines around the scroll or the tree.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::{ChangeSetScreen, Source};
use crate::base::{Side, grouped};
use crate::tui::dialogs;
use crate::tui::keys::{Action, Hint};
use crate::tui::screens::event_loop::Program;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, bars, fit_end, notice, wrap};

const MOST_NOTES: usize = 3;

impl ChangeSetScreen {
    pub(super) fn draw_with_bars(&mut self, buffer: &mut Buffer) {
        let notes = self.notes(buffer.area);
        let rows = [Length(1), Length(notes.len() as u16), Fill(1), Length(1), Length(1)];
        let [top, note_rows, body, status, footer] = Layout::vertical(rows).areas(buffer.area);
        let (phrases, mut hints) = match &mut self.tree {
            Some(tree) => {
                self.scroll.pause();
                tree.draw(buffer, body, &self.scan, &self.context.theme);
                (tree.phrases(&self.scan), tree.hints(&self.context))
            }
            None => {
                self.scroll.show(buffer, body, &mut self.context);
                (self.scroll.phrases(&self.context), self.scroll.hints(&self.context))
            }
        };
        let (theme, at) = (&self.context.theme, hints.len().min(if self.scroll.is_empty() { 0 } else { 5 }));
        hints.splice(at..at, self.source_hints());
        if self.scroll.is_empty() && self.scan.problem.is_none() {
            notice(
                buffer,
                body,
                if self.scan.is_awaited || self.scan.has_more() { "Comparing…" } else { "No file differs." },
                theme,
            );
        }
        self.draw_top(buffer, top);
        bars::notes(buffer, note_rows, &notes, theme);
        let phrases: Vec<_> = self.context.message.iter().cloned().chain(phrases).collect();
        bars::status(buffer, status, &phrases, self.progress(), theme);
        let last = [Hint::new(&[Action::Help], "help"), Hint::new(&[Action::Quit], "quit")];
        bars::footer(buffer, footer, &hints, &last, &self.context);
        if let Some(dialog) = &mut self.dialog {
            let area = Rect { height: buffer.area.height - 2, ..buffer.area };
            dialogs::draw(buffer, &mut **dialog, [area, status, footer], &self.context);
        }
    }

    fn source_hints(&self) -> Vec<Hint> {
        let excluded = self.scan.changes.as_ref().map_or(0, |changes| changes.excluded);
        let hints = match &self.scan.source {
            _ if self.tree.is_some() => [None, None],
            Source::Folders(..) => {
                [Some((Action::ToggleTree, "costs")), (excluded > 0).then_some((Action::ToggleIgnored, "ignored"))]
            }
            Source::Git(request) => [request.counterpart_name().map(|name| (Action::ToggleStaged, name)), None],
            Source::Packages(..) => [Some((Action::ToggleTree, "costs")), None],
            Source::Piped(..) => [None, None],
        };
        hints.into_iter().flatten().map(|(action, label)| Hint::new(&[action], label)).collect()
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
        writer.wash(theme[Role::Bar]);
        if !matches!(self.scan.source, Source::Piped(..)) {
            let (role, watching) = bars::watching(self.watch.is_some());
            writer.write_right(&format!(" {watching} "), theme[role]);
        }
        let excluded = self.scan.changes.as_ref().map(|changes| changes.excluded).filter(|&count| count > 0);
        let mut totals = self.scroll.totals();
        totals.extend(excluded.map(|count| (Role::Faint, format!("{} ignored", grouped(count)))));
        let (names, taken) = (self.scan.source.names(), totals.iter().map(|total| total.1.len() + 2).sum::<usize>());
        let room = writer.room().saturating_sub(4 + taken).max(writer.room() / 2) / names.len();
        for (side, name) in Side::BOTH.into_iter().zip(&names) {
            let role = if names.len() == 1 { Role::Accent } else { Role::sign(side) };
            writer
                .write(if side == Side::Old { " " } else { " → " }, theme[Role::Bar])
                .write(&fit_end(name, room), theme[role].bold());
        }
        totals.iter().for_each(|(role, total)| _ = writer.skip(2).write(total, theme[*role]));
    }
}
