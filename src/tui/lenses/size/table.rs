//! The ways to send the new file, measured in the background.

use std::sync::Arc;

use ratatui::prelude::{Buffer, Rect};

use crate::base::{Progress, grouped, share};
use crate::delta::Halt;
use crate::files::Version;
use crate::format::PatchError;
use crate::size::{Measured, Method};
use crate::text::glyph::printable_path;
use crate::tui::state::{Pair, Task};
use crate::tui::terminal::event::Events;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::List;
use crate::tui::widgets::{LineWriter, fit, gauge};

/// More would only slow each other down, and make their times meaningless.
const AT_ONCE: usize = 2;
const MOST_VERSIONS: usize = 20;

pub(crate) struct Row {
    pub method: Method,
    pub old: Version,
    label: String,
    measuring: Task<(), Result<Measured, PatchError>>,
    outcome: Option<Result<Arc<Measured>, PatchError>>,
}

impl Row {
    fn new(method: Method, old: &Version) -> Row {
        Row { label: method.algorithm().into(), method, old: old.clone(), measuring: Task::default(), outcome: None }
    }

    pub(crate) fn measured(&self) -> Option<&Arc<Measured>> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    /// Why there is no measurement.
    pub(super) fn placeholder(&self) -> String {
        match &self.outcome {
            Some(Err(PatchError::Halted(Halt::Stopped))) => "cancelled; o runs it again".into(),
            Some(Err(error)) => error.to_string(),
            _ => self.measuring.progress().map_or("waiting".into(), |progress| progress.describe()),
        }
    }
}

pub(super) struct Table {
    pub pair: Arc<Pair>,
    pub rows: Vec<Row>,
    pub selected: usize,
    pub list: List,
}

impl Table {
    pub(super) fn new(pair: Arc<Pair>) -> Table {
        let (old, earlier) = (&pair.versions.old, &pair.route.earlier);
        let given = pair.route.patch.iter().map(|given| Row::new(Method::Given(given.clone()), old));
        let from = |version: &Version| {
            let name = printable_path(version.path.file_name().unwrap_or_default().as_ref());
            Row { label: format!("from v{} {name}", version.id.0), ..Row::new(Method::usual(), version) }
        };
        let versions = earlier[earlier.len().saturating_sub(MOST_VERSIONS)..].iter().filter(|_| earlier.len() > 1);
        let rows = given.chain(versions.map(from)).collect();
        let mut table = Table { pair, rows, selected: 0, list: List::default() };
        table.extend(false);
        table
    }

    /// Adds the rows that are missing, and returns how many those are.
    pub(super) fn extend(&mut self, everything: bool) -> usize {
        let count = self.rows.len();
        // Without the real old file, no other way can be measured.
        if self.pair.route.patch.as_ref().is_none_or(|given| given.has_old) {
            for method in Method::table(!self.pair.is_binary(), everything) {
                if !self.rows.iter().any(|row| row.method == method && row.label == method.algorithm()) {
                    self.rows.push(Row::new(method, &self.pair.versions.old));
                }
            }
        }
        self.rows.len() - count
    }

    pub(super) fn row(&self) -> &Row {
        &self.rows[self.selected]
    }

    /// The selected row goes first.
    pub(super) fn update(&mut self, events: &Events) {
        let is_running = |row: &Row| row.measuring.progress().is_some();
        let running: Vec<usize> = (0..self.rows.len()).filter(|&index| is_running(&self.rows[index])).collect();
        running.into_iter().for_each(|index| self.poll(index, events));
        for index in [self.selected].into_iter().chain(0..self.rows.len()) {
            if self.rows[index].outcome.is_none() && self.rows.iter().filter(|row| is_running(row)).count() < AT_ONCE {
                self.poll(index, events);
            }
        }
    }

    fn poll(&mut self, index: usize, events: &Events) {
        let row = &mut self.rows[index];
        let (method, subject) = (row.method.clone(), self.pair.subject_from(&row.old));
        let outcome = row.measuring.poll((), events, move |progress| Ok(method.measure(&subject, progress)));
        row.outcome = outcome.map(|outcome| outcome.map(Arc::new));
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.rows.iter().find_map(|row| row.measuring.progress())
    }

    pub(super) fn pause(&mut self) {
        self.rows.iter_mut().for_each(|row| row.measuring.pause());
    }

    pub(super) fn cancel(&mut self) {
        self.pause();
        self.rows.iter_mut().for_each(|row| _ = row.outcome.get_or_insert(Err(Halt::Stopped.into())));
    }

    /// Only the cancelled rows: one that failed would fail again.
    pub(super) fn retry(&mut self) {
        for row in &mut self.rows {
            row.outcome.take_if(|outcome| matches!(outcome, Err(PatchError::Halted(Halt::Stopped))));
        }
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, theme: &Theme) {
        let width = usize::from(area.width);
        let (name_width, form_width) = if width >= 64 { (19, 12) } else { (width / 5, width / 5) };
        let names = |name: &str, form: &str| {
            format!("{:name_width$} {:form_width$}", fit(name, name_width), fit(form, form_width))
        };
        let figures = |bytes: &str, part: &str, time: &str| format!("{bytes:>12} {part:>7} {time:>8} ");
        let heading = format!(" {}{}", names("Algorithm", "Format"), figures("Bytes", "Of new", "Time"));
        LineWriter::new(buffer, area, 0).write(&heading, theme[Role::Faint]);
        let sizes = || self.rows.iter().filter_map(|row| Some(row.measured()?.bytes));
        let (smallest, largest) = (sizes().min(), sizes().max().unwrap_or(0));
        let body = Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area };
        for (y, index) in self.list.scroll(body, self.rows.len(), self.selected).enumerate() {
            let (row, is_selected) = (&self.rows[index], index == self.selected);
            let style = |role| theme[if is_selected { Role::Selected } else { role }];
            let writer = &mut LineWriter::new(buffer, body, y);
            writer.wash(style(Role::Text)).write(if is_selected { "▶" } else { " " }, style(Role::Text));
            writer.write(&names(&row.label, &row.method.form()), style(Role::Text));
            let Some(measured) = row.measured() else {
                writer.skip(1).write_fitted(&row.placeholder(), style(Role::Faint));
                continue;
            };
            let is_given = matches!(row.method, Method::Given(_));
            let time = if is_given { String::new() } else { format!("{:.2} s", measured.seconds) };
            let text = figures(&grouped(measured.bytes), &share(measured.bytes, self.pair.bytes().new.len()), &time);
            let role = if Some(measured.bytes) == smallest { Role::Success } else { Role::Text };
            let bar = gauge(measured.bytes, largest, writer.write(&text, style(role)).room().saturating_sub(1));
            writer.write(&bar, style(Role::CopySign));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_failed_keeps_its_reason_when_the_cancelled_ones_run_again() {
        let mut table = Table::new(Arc::new(Pair::of_text("text".as_ref(), "text".into(), 0)));
        table.rows[0].outcome = Some(Err(PatchError::Truncated));
        table.cancel();
        table.retry();
        assert_eq!(table.rows[0].placeholder(), PatchError::Truncated.to_string());
        assert_eq!(table.rows[1].placeholder(), "waiting");
    }
}
