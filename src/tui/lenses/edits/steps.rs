//! The steps of edit logs: each swap and cancellation of Algorithm 1, and each choice of a merge.

use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::files;
use super::rows::{Emphasis, draw_plain};
use super::run::EditSteps;
use crate::base::{Sides, StepNumber, counted};
use crate::catalog::{Choice, Family};
use crate::edit_log::Operation;
use crate::steps::Track;
use crate::steps::edits::{LogHistory, Move, operation_text};
use crate::tui::state::{BackgroundRun, Context, Cursor, Finder, Pair, Run};
use crate::tui::stepper::Drawings;
use crate::tui::terminal::event::Events;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::List;
use crate::tui::widgets::{FilePane, LineWriter, fit_end, panel};

pub(super) struct EditDrawings {
    run: BackgroundRun<EditSteps>,
    shown: Option<Arc<EditSteps>>,
    /// Each site's log after this many steps.
    logs: Vec<Vec<Operation>>,
    steps_taken: usize,
    list: List,
}

impl EditDrawings {
    pub(super) fn new() -> EditDrawings {
        let (shown, logs, steps_taken, list) = Default::default();
        EditDrawings { run: BackgroundRun::new(Family::Edits.usual()), shown, logs, steps_taken, list }
    }
}

/// The log that the step works on, with what it has just changed.
fn draw_log(buffer: &mut Buffer, area: Rect, drawings: &mut EditDrawings, theme: &Theme) {
    let EditDrawings { shown: Some(run), logs, steps_taken, list, .. } = drawings else { return };
    let (history, working) = (&run.edits.history, &run.working);
    let (title, log, changed): (&str, Vec<&Operation>, _) = match &working.steps[*steps_taken - 1].0 {
        Move::Rewrite { site, rewrite } => (
            &history.logs.sites[*site].name,
            logs[*site].iter().collect(),
            rewrite.index..rewrite.index + rewrite.after.len(),
        ),
        Move::Choice(_) => {
            let taken = working.steps[working.merge_start..*steps_taken].iter();
            let log: Vec<_> = taken
                .filter_map(|step| if let Move::Choice(choice) = &step.0 { Some(&choice.operation) } else { None })
                .collect();
            let count = log.len();
            ("merged log", log, count - 1..count)
        }
        Move::Finish => ("normal form", history.operations.iter().map(|(_, operation)| operation).collect(), 0..0),
    };
    let inside = panel(buffer, area, &format!("{title} · {}", counted(log.len(), "operation")), theme);
    for (y, row) in list.scroll(inside, log.len(), changed.start).enumerate() {
        let emphasis = Emphasis::of(changed.contains(&row) && row == changed.start, changed.contains(&row));
        draw_plain(&mut LineWriter::new(buffer, inside, y), log[row], (row, log.len()), emphasis, theme);
    }
}

fn draw_rule(buffer: &mut Buffer, area: Rect, step: &Move, history: &LogHistory, theme: &Theme) {
    let (name, equation) = step.rule();
    let inside = panel(buffer, area, &name, theme);
    let mut row = 0;
    let mut write = |label: &str, text: &str, role| {
        LineWriter::new(buffer, inside, row).skip(1).write(label, theme[Role::Faint]).write_fitted(text, theme[role]);
        row += 1;
    };
    match step {
        Move::Rewrite { rewrite, .. } if rewrite.before != rewrite.after => {
            write("", equation, Role::Accent);
            for (label, operations) in [("before ", &rewrite.before), (" after ", &rewrite.after)] {
                let texts: Vec<String> = operations.iter().map(operation_text).collect();
                write(label, texts.first().map_or("ε", String::as_str), Role::Text);
                texts.iter().skip(1).for_each(|text| write("       ", text, Role::Text));
            }
        }
        Move::Choice(choice) => {
            write(&format!("{:12} {:>5} {:>6} next", "site", "ω", "i+ω"), "", Role::Text);
            for (site, rival) in choice.rivals.iter().enumerate() {
                let name = format!("{} {}", site + 1, fit_end(&history.logs.sites[site].name, 10));
                let next = rival.as_ref().map_or(format!("{:>12} used up", ""), |(operation, offset)| {
                    format!(
                        "{offset:>+5} {:>6} {}",
                        operation.at.saturating_add_signed(*offset),
                        operation_text(operation)
                    )
                });
                write(
                    "",
                    &format!("{name:12} {next}"),
                    if choice.sites.contains(&site) { Role::Selected } else { Role::Text },
                );
            }
        }
        _ => {}
    }
}

impl Drawings for EditDrawings {
    fn run(&self) -> &dyn Run {
        &self.run
    }

    fn refresh(&mut self) -> bool {
        let is_new = self.run.refresh(&mut self.shown);
        if let Some(run) = self.shown.as_ref().filter(|_| is_new) {
            self.logs = run.edits.history.logs.sites.iter().map(|site| site.operations.clone()).collect();
            self.steps_taken = 0;
        }
        is_new
    }

    fn shown(&self) -> Option<(&Arc<Pair>, &Choice, Track<'_>)> {
        self.shown.as_ref().map(|run| (&run.edits.pair, &run.edits.choice, run.working.track()))
    }

    fn why(&self, context: &mut Context) -> Option<StepNumber> {
        self.shown.as_ref().map(|run| run.working.why(&run.edits.history, run.edits.change_near(context.cursor)))
    }

    fn load(&mut self, step: StepNumber, _: &Events) {
        let before = std::mem::replace(&mut self.steps_taken, step.0 + 1);
        self.shown.iter().for_each(|run| run.working.wind(&mut self.logs, before, step.0 + 1));
    }

    fn places(&self, step: StepNumber, _: Option<Cursor>, _: bool) -> Option<Sides<Option<usize>>> {
        let run = self.shown.as_ref()?;
        Some(
            run.working.steps[step.0]
                .1
                .map_or(Sides::default(), |place| run.edits.offsets_of(place).map(|&at| Some(at))),
        )
    }

    fn sentence(&self, step: StepNumber) -> Option<String> {
        self.shown.as_ref().map(|run| run.working.steps[step.0].0.sentence(&run.edits.history))
    }

    fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        panes: &mut Sides<FilePane>,
        step: StepNumber,
        context: &Context,
    ) {
        let Some(run) = self.shown.clone() else { return };
        let (edits, theme, (step, place)) = (&run.edits, &context.theme, &run.working.steps[step.0]);
        let shift_rows = (3 + edits.history.logs.sites.len().max(2) as u16).min(area.height / 2);
        let rows = [Fill(1), Length(shift_rows), Fill(u16::from(area.height >= shift_rows + 11))];
        let [logs, shifts, files] = Layout::vertical(rows).areas(area);
        super::shifts::draw(buffer, shifts, step, edits, theme);
        let [log, rule] = Layout::horizontal([Fill(3), Fill(4)]).areas(logs);
        draw_log(buffer, log, self, theme);
        draw_rule(buffer, rule, step, &edits.history, theme);
        let offsets = place.map_or(Sides::from_fn(|_| usize::MAX), |place| edits.offsets_of(place));
        let change = place.and_then(|place| edits.history.change_at(place));
        files::draw(buffer, files, panes, (edits, change, offsets), &Finder::default(), context);
    }

    fn figures(&self, _: StepNumber) -> Option<Vec<(Role, String)>> {
        Some(Vec::new())
    }
}
