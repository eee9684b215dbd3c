//! Two algorithms side by side on the same pair, with the bytes that they make differently marked.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect};

use super::controls::command_move;
use super::list::entry;
use super::run::{DeltaRun, DeltaRuns};
use super::{command_role, maps, patch_phrase, run_hints, selected};
use crate::base::{Progress, Side, counted, grouped, ranges, size};
use crate::catalog::{Choice, Family};
use crate::delta::{Disagreement, disagreements};
use crate::tui::keys::{Action, Hint, Pointer};
use crate::tui::lenses::analysis::Analyses;
use crate::tui::lenses::lens::{Lens, LensEntry};
use crate::tui::state::{Context, Cursor, PairId, Run, Task};
use crate::tui::theme::Role;
use crate::tui::widgets::bars::hex_hint;
use crate::tui::widgets::list::Entry;
use crate::tui::widgets::maps::Maps;
use crate::tui::widgets::{FilePane, LineWriter, Shown, notice, panel};

const LETTERS: [&str; 2] = ["A", "B"];

pub(crate) const LENS: LensEntry = LensEntry {
    name: "compare",
    title: "Compare",
    binding: (Action::Compare, "v", ""),
    keeps_focus: false,
    open: |analyses| Box::new(CompareLens::new(analyses)),
};

struct CompareLens {
    runs: Rc<DeltaRuns>,
    comparing: Task<(PairId, [Choice; 2]), Vec<Disagreement>>,
    /// `None` until both runs are there.
    found: Option<Vec<Disagreement>>,
    panes: [FilePane; 2],
    columns: [Rect; 2],
    maps: Option<Maps>,
    revealed: Option<(usize, bool)>,
}

impl CompareLens {
    /// It shares the delta lens's runs.
    fn new(analyses: &mut Analyses) -> CompareLens {
        let runs = analyses.all.iter().find_map(|analysis| (analysis.clone() as Rc<dyn Any>).downcast().ok());
        let (comparing, found, panes, columns, maps, revealed) = Default::default();
        let runs = runs.unwrap_or_else(|| analyses.add(Family::Delta, DeltaRuns::new));
        CompareLens { runs, comparing, found, panes, columns, maps, revealed }
    }

    fn update(&mut self, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        self.runs.both.iter().for_each(|run| run.update(context));
        let current = self.runs.both.each_ref().map(|run| run.result().filter(|s| s.pair.id() == pair.id()));
        let [Some(first), Some(second)] = current else {
            (self.found, self.comparing) = (None, Task::default());
            return;
        };
        let key = (pair.id(), [first.algorithm.clone(), second.algorithm.clone()]);
        if let Some(found) =
            self.comparing.poll(key, &context.events, move |_| Ok(disagreements(&first.delta, &second.delta)))
        {
            (self.found, self.revealed) = (Some(found), None);
        }
    }

    fn overlapping(&self, bytes: std::ops::Range<usize>) -> &[Disagreement] {
        ranges::overlapping(self.found.as_deref().unwrap_or_default(), bytes, |found| found.bytes.clone())
    }

    fn draw_maps(&mut self, buffer: &mut Buffer, area: Rect, context: &Context) {
        let Some(pair) = &context.pair else { return };
        let (maps, theme) = (Maps::of_new(area, pair), &context.theme);
        for (index, run) in self.runs.both.iter().enumerate() {
            if let Some(delta_run) = &run.result() {
                let cost = delta_run.patch_size.as_ref().map_or(String::new(), |&bytes| size(bytes));
                maps.draw_bar(buffer, 2 * index, Side::New, (LETTERS[index], &cost), theme, |bytes| {
                    maps::new_cell(delta_run, bytes)
                });
            }
        }
        maps.draw_bar(buffer, 1, Side::New, ("", ""), theme, |bytes| match self.overlapping(bytes.clone()) {
            _ if bytes.contains(&context.cursor.new) => ("│", Role::Accent),
            [] => (" ", Role::Text),
            found if found.iter().any(|range| range.one_adds) => ("≠", Role::Warning),
            _ => ("~", Role::Faint),
        });
        self.maps = Some(maps);
    }

    fn draw_column(&mut self, buffer: &mut Buffer, index: usize, context: &Context) {
        let (run, theme) = (&self.runs.both[index], &context.theme);
        let mark = if index == self.runs.active.get() { "▶ " } else { "" };
        let choice =
            run.result().map_or_else(|| run.choice().borrow().clone(), |delta_run| delta_run.algorithm.clone());
        let inside = panel(buffer, self.columns[index], &format!("{mark}{} {choice}", LETTERS[index]), theme);
        let Some(delta_run) = &run.result() else {
            return notice(buffer, inside, &run.placeholder(), theme);
        };
        let [head, file] = Layout::vertical([Length(2), Fill(1)]).areas(inside);
        let (role, patch) = patch_phrase(delta_run);
        let commands = counted(delta_run.delta.commands().len(), "command");
        LineWriter::new(buffer, head, 0)
            .skip(1)
            .write(&patch, theme[role])
            .write(&format!("  {commands}"), theme[Role::Faint]);
        if let Some(command) = selected(delta_run, context) {
            let Entry { name, role, length, detail } = entry(command, delta_run, context);
            let writer = &mut LineWriter::new(buffer, head, 1);
            writer
                .wash(theme[Role::Bar])
                .skip(1)
                .write(name, theme[role])
                .write_fitted(&format!(" {} {detail}", grouped(length)), theme[Role::Bar]);
        }
        let mut pane = std::mem::take(&mut self.panes[index]);
        pane.draw(buffer, file, Shown { pair: &delta_run.pair, side: Side::New, context }, |bytes| {
            let style = theme[command_role(delta_run, bytes.start, None)];
            let style = if self.overlapping(bytes.clone()).is_empty() { style } else { style.underlined() };
            if bytes.contains(&context.cursor.new) { theme.under_cursor(style) } else { style }
        });
        self.panes[index] = pane;
    }

    fn go_to_disagreement(&self, forward: bool, context: &mut Context) {
        let here = context.cursor.new;
        let found = if forward {
            self.overlapping(here..usize::MAX).iter().find(|range| range.bytes.start > here)
        } else {
            self.overlapping(0..here).last()
        };
        match found {
            Some(range) => context.cursor = Cursor::in_new(range.bytes.start),
            None => context.tell(if forward { "no later disagreement" } else { "no earlier disagreement" }),
        }
    }
}

impl Lens for CompareLens {
    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        self.update(context);
        if self.revealed.replace((context.cursor.new, context.shows_hex())) != self.revealed {
            self.panes.iter_mut().for_each(|pane| pane.reveal(context.cursor.new));
        }
        let [maps, body] = maps::split(area);
        self.columns = Layout::horizontal([Fill(1); 2]).areas(body);
        self.draw_maps(buffer, maps, context);
        (0..2).for_each(|index| self.draw_column(buffer, index, context));
    }

    fn leave(&mut self) {
        self.comparing.pause();
        self.runs.both.iter().for_each(|run| run.pause());
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        match action {
            Action::Left => self.runs.active.set(0),
            Action::Right => self.runs.active.set(1),
            Action::Next | Action::NextChange => self.go_to_disagreement(true, context),
            Action::Previous | Action::PreviousChange => self.go_to_disagreement(false, context),
            Action::Dismiss | Action::Confirm => self.runs.both.iter().for_each(|run| run.act(action)),
            _ => {
                let moved = |delta_run: Arc<DeltaRun>| {
                    command_move(&delta_run.delta, context.cursor.new, action, self.columns[0].height.into())
                };
                context.cursor = self.runs.active().result().and_then(moved).map_or(context.cursor, Cursor::in_new);
            }
        }
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        let (shown, column) =
            (Shown { pair: &pair, side: Side::New, context }, self.columns.iter().position(|area| area.contains(at)));
        let offset = match (pointer, column) {
            (Pointer::Wheel(by), _) => return self.panes.iter_mut().for_each(|pane| pane.scroll(shown, by)),
            (Pointer::Click, Some(index)) => self.panes[index].offset_under(shown, at),
            (Pointer::Click | Pointer::Drag, None) => {
                self.maps.as_ref().and_then(|maps| maps.bytes_under(Side::New, at)).map(|bytes| {
                    self.overlapping(bytes.clone())
                        .first()
                        .map_or(bytes.start, |range| range.bytes.start.max(bytes.start))
                })
            }
            _ => return,
        };
        self.runs.active.update(|active| column.unwrap_or(active));
        context.cursor = offset.map_or(context.cursor, Cursor::in_new);
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let Some(found) = &self.found else { return Vec::new() };
        let bytes = |one_adds| {
            size(found.iter().filter(|range| range.one_adds == one_adds).map(|range| range.bytes.len()).sum())
        };
        let place = match self.overlapping(context.cursor.new..context.cursor.new + 1) {
            _ if found.is_empty() => return vec![(Role::Success, "they make every byte the same way".into())],
            [] => counted(found.len(), "disagreement"),
            _ => format!(
                "disagreement {}/{}",
                grouped(self.overlapping(0..context.cursor.new + 1).len()),
                grouped(found.len())
            ),
        };
        vec![
            (Role::Text, place),
            (Role::Warning, format!("≠ only one adds: {}", bytes(true))),
            (Role::Faint, format!("~ other source: {}", bytes(false))),
        ]
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        let own = [
            Hint::new(&[Action::Next, Action::Previous], "disagreement"),
            Hint::new(&[Action::Left, Action::Right], "A/B"),
        ];
        own.into_iter().chain(run_hints()).chain([Hint::new(&[Action::Export], "export"), hex_hint(context)]).collect()
    }

    fn progress(&self) -> Option<Progress> {
        self.runs.both.iter().find_map(|run| run.progress()).or(self.comparing.progress())
    }
}
