//! The stepper for edit logs: each swap and cancellation of Algorithm 1, and each choice of a merge.

use std::sync::Arc;
use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};

use super::files;
use super::rows::{Emphasis, draw_plain};
use crate::edit_log::Operation;
use crate::steps::edits::{Ledger, Move, operation_text};
use crate::text::quantity::counted;
use crate::text::{Side, Sides};
use crate::trace::{Progress, StepNumber};
use crate::tui::action::{Action, Hint, Pointer, Scope};
use crate::tui::contender::Contender;
use crate::tui::edit_history::EditSteps;
use crate::tui::finder::Finder;
use crate::tui::shared::{Cursor, Shared};
use crate::tui::theme::{Role, Theme};
use crate::tui::views::transport::Transport;
use crate::tui::views::{Lens, point_at_stepped_files, scroll_both};
use crate::tui::widgets::file_pane::FilePane;
use crate::tui::widgets::list::List;
use crate::tui::widgets::panel::{caption, notice, panel};
use crate::tui::widgets::pen::{Pen, fit_end};

pub(in crate::tui) struct EditStepper {
    contender: Contender<EditSteps>,
    transport: Transport,
    wound: Option<Wound>,
    list: List,
    panes: Sides<FilePane>,
}

/// Each site's log after some number of a run's steps.
struct Wound {
    run: Arc<EditSteps>,
    steps: usize,
    logs: Vec<Vec<Operation>>,
}

impl EditStepper {
    pub(in crate::tui) fn new() -> EditStepper {
        let contender = Contender::new(crate::catalog::Family::Edits.usual());
        EditStepper {
            contender,
            transport: Transport::default(),
            wound: None,
            list: List::default(),
            panes: Sides::default(),
        }
    }

    fn update(&mut self, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        self.contender.choice = shared.edits.choice.clone();
        self.contender.update(&pair, &shared.events);
        let Some(run) = self.contender.result() else { return self.wound = None };
        let (history, working, cursor) = (&run.history, &run.working, shared.cursor);
        self.wound.take_if(|wound| !Arc::ptr_eq(&wound.run, run));
        let wound = self.wound.get_or_insert_with(|| {
            self.transport.change_run(shared);
            Wound {
                run: run.clone(),
                steps: 0,
                logs: history.ledger.logs.sites.iter().map(|site| site.operations.clone()).collect(),
            }
        });
        let seek = if self.contender.progress().is_some() { None } else { shared.seek.take() };
        self.transport.update(
            working.track(),
            seek,
            || working.why(&history.ledger, history.change_near(cursor)),
            true,
        );
        let steps = self.transport.position.0 + 1;
        working.wind(&mut wound.logs, std::mem::replace(&mut wound.steps, steps), steps);
        let offsets = working.steps[steps - 1].1.map(|place| history.offsets_of(place));
        if let (true, Some(offsets)) =
            (self.transport.arrive(offsets.map(|offsets| Cursor::in_new(offsets.new)), shared), offsets)
        {
            Side::BOTH.into_iter().for_each(|side| self.panes[side].reveal(offsets[side]));
        }
    }
}

/// The log that the step works on, with what it has just changed.
fn draw_log(buffer: &mut Buffer, area: Rect, list: &mut List, wound: &Wound, theme: &Theme) {
    let (ledger, working) = (&wound.run.history.ledger, &wound.run.working);
    let (title, log, changed): (&str, Vec<&Operation>, _) = match &working.steps[wound.steps - 1].0 {
        Move::Rewrite { site, rewrite } => (
            &ledger.logs.sites[*site].name,
            wound.logs[*site].iter().collect(),
            rewrite.index..rewrite.index + rewrite.after.len(),
        ),
        Move::Choice(_) => {
            let taken = working.steps[working.merge_start..wound.steps].iter();
            let log: Vec<_> = taken
                .filter_map(|step| if let Move::Choice(choice) = &step.0 { Some(&choice.operation) } else { None })
                .collect();
            let count = log.len();
            ("merged log", log, count - 1..count)
        }
        Move::Finish => ("normal form", ledger.operations.iter().map(|(_, operation)| operation).collect(), 0..0),
    };
    let inside = panel(buffer, area, &format!("{title} · {}", counted(log.len(), "operation")), theme);
    for (y, row) in list.scroll(inside, log.len(), changed.start).enumerate() {
        let emphasis = Emphasis::of(changed.contains(&row) && row == changed.start, changed.contains(&row));
        draw_plain(&mut Pen::new(buffer, inside, y), log[row], (row, log.len()), emphasis, theme);
    }
}

fn draw_rule(buffer: &mut Buffer, area: Rect, step: &Move, ledger: &Ledger, theme: &Theme) {
    let (name, equation) = step.rule();
    let inside = panel(buffer, area, &name, theme);
    let mut row = 0;
    let mut write = |label: &str, text: &str, role| {
        Pen::new(buffer, inside, row).skip(1).write(label, theme[Role::Faint]).write_fitted(text, theme[role]);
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
                let name = format!("{} {}", site + 1, fit_end(&ledger.logs.sites[site].name, 10));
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

impl Lens for EditStepper {
    fn scope(&self) -> Scope {
        Scope::Stepper
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        self.update(shared);
        let Some(wound) = &self.wound else { return notice(buffer, area, &self.contender.excuse(), &shared.theme) };
        let (history, theme, (step, place)) =
            (&wound.run.history, &shared.theme, &wound.run.working.steps[wound.steps - 1]);
        let rows =
            [Length(1), Fill(1), Fill(u16::from(area.height >= 16)), Length(if area.width >= 110 { 2 } else { 3 })];
        let [head, logs, files, sentence] = Layout::vertical(rows).areas(area);
        let [log, rule] = Layout::horizontal([Fill(3), Fill(4)]).areas(logs);
        self.transport.draw(buffer, head, &history.choice, wound.run.working.track(), theme);
        draw_log(buffer, log, &mut self.list, wound, theme);
        draw_rule(buffer, rule, step, &history.ledger, theme);
        let offsets = place.map_or(Sides::from_fn(|_| usize::MAX), |place| history.offsets_of(place));
        let change = place.and_then(|place| history.ledger.change_at(place));
        files::draw(buffer, files, &mut self.panes, (history, change, offsets), &Finder::default(), shared);
        caption(buffer, sentence, &step.sentence(&history.ledger), theme);
    }

    fn leave(&mut self, shared: &mut Shared) {
        shared.seek = None;
        self.contender.pause();
        self.transport.stop();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        self.contender.act(action);
        self.transport.act(action, self.wound.as_ref().map(|wound| wound.run.working.track()), shared);
        self.wound.iter().for_each(|wound| scroll_both(&mut self.panes, &wound.run.history.pair, action, shared));
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        let Some(Wound { run, .. }) = &self.wound else { return };
        if !point_at_stepped_files(&mut self.panes, &run.history.pair, pointer, at, shared) {
            self.transport.point(pointer, at, run.working.track());
        }
    }

    fn status(&self, _: &Shared) -> Vec<(Role, String)> {
        let Some(track) = self.wound.as_ref().map(|wound| wound.run.working.track()) else { return Vec::new() };
        let cancellations = (!track.landmarks.is_empty())
            .then(|| (Role::Warning, format!("◆ {}", counted(track.landmarks.len(), track.landmark))));
        self.transport.status(track).into_iter().chain(cancellations).collect()
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        self.transport.hints(self.wound.as_ref().map(|wound| wound.run.working.track()), shared)
    }

    fn progress<'a>(&'a self, _: &'a Shared) -> Option<&'a Progress> {
        self.contender.progress()
    }

    fn steps(&self, _: &Shared) -> Option<(StepNumber, StepNumber)> {
        self.wound.as_ref().map(|wound| (self.transport.position, wound.run.working.track().last))
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.transport.next_frame_in().filter(|_| self.wound.is_some())
    }
}
