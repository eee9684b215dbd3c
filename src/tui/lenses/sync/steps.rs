//! The steps of a sync: the tree grows, and the messages add up, one event at a time.

use std::rc::Rc;
use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::run::SyncRun;
use super::tree::{self, TreeView};
use super::{diagrams, files, panels, traffic};
use crate::base::{Side, Sides, StepNumber, size};
use crate::catalog::Choice;
use crate::steps::Track;
use crate::sync::{Event, Kind};
use crate::tui::state::{BackgroundRun, Context, Cursor, Pair, Run};
use crate::tui::stepper::Drawings;
use crate::tui::theme::Role;
use crate::tui::widgets::{FilePane, file_areas, panel};

const FIGURES: u16 = 36;

pub(super) struct SyncSteps {
    pub run: Rc<BackgroundRun<SyncRun>>,
    pub shown: Option<Arc<SyncRun>>,
    pub tree: TreeView,
}

/// Where an event happens in a file.
fn place(event: &Event, side: Side) -> Option<usize> {
    let focus = event.bytes(side)?;
    Some(match (files::detail(event, side), files::detail(event, side.other()).zip(event.bytes(side.other()))) {
        (Some(detail), _) => detail.start,
        (_, Some((detail, other))) => focus.end.min(focus.start + detail.start.saturating_sub(other.start)),
        _ if matches!(event.kind, Kind::Cut(_)) => focus.end.saturating_sub(1),
        _ => focus.start,
    })
}

impl Drawings for SyncSteps {
    fn run(&self) -> &dyn Run {
        &*self.run
    }

    fn refresh(&mut self) -> bool {
        self.run.refresh(&mut self.shown)
    }

    fn shown(&self) -> Option<(&Arc<Pair>, &Choice, Track<'_>)> {
        self.shown.as_ref().map(|sync_run| (&sync_run.pair, &sync_run.transcript.choice, sync_run.transcript.track()))
    }

    fn why(&self, context: &mut Context) -> Option<StepNumber> {
        Some(self.shown.as_ref()?.transcript.why(context.cursor.new, context.cursor.old))
    }

    fn places(&self, step: StepNumber, cursor: Option<Cursor>, is_asked: bool) -> Option<Sides<Option<usize>>> {
        let sync_run = self.shown.as_ref()?;
        let event = &sync_run.transcript.steps[step.0];
        let mut places = Sides::from_fn(|side| place(event, side));
        if let Some(cursor) =
            cursor.filter(|cursor| is_asked && cursor.old.is_none() && files::detail(event, Side::New).is_none())
        {
            let along = event.bytes(Side::Old).zip(event.bytes(Side::New));
            places = Sides {
                old: along.map(|(old, new)| old.start + cursor.new.saturating_sub(new.start)),
                new: Some(cursor.new),
            };
        }
        let nearby = || sync_run.old_near(sync_run.transcript.outcome.index_at(places.new?, None)?);
        Some(Sides { old: places.old.or_else(nearby), ..places })
    }

    fn sentence(&self, step: StepNumber) -> Option<String> {
        self.shown.as_ref().map(|sync_run| sync_run.narration(step).sentence())
    }

    fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        panes: &mut Sides<FilePane>,
        step: StepNumber,
        context: &Context,
    ) {
        let Some(sync_run) = &self.shown else { return };
        let (transcript, theme) = (&sync_run.transcript, &context.theme);
        // On a low screen, the tree has the diagram's place at the steps that have none.
        let tree_rows = if area.height >= 22 { tree::rows(transcript, area.height / 5) } else { 0 };
        let rows = [Length(tree_rows), Fill(1), Length(if area.height >= 15 { 2 } else { 0 })];
        let [top, body, strip] = Layout::vertical(rows).areas(area);
        let [main, messages] =
            Layout::horizontal([Fill(1), Length(if area.width >= 150 { 36 } else { 0 })]).areas(body);
        let stage_rows = (main.height / 2).clamp(8, 12).min(main.height.saturating_sub(3));
        let [files, stage] = Layout::vertical([Fill(1), Length(stage_rows)]).areas(main);
        let beside = |width| Layout::horizontal([Fill(1), Length(width)]).areas(stage);
        let [diagram, figures] = beside(if stage.width >= 114 { FIGURES } else { 0 });
        let (tree, figures) = match diagrams::draw(buffer, diagram, sync_run, step, theme) {
            true => (top, figures),
            false if tree_rows > 0 || stage.is_empty() => (top, stage),
            false => {
                let [tree, figures] = beside(FIGURES.min(stage.width * 2 / 5));
                (panel(buffer, tree, "the tree, level by level", theme), figures)
            }
        };

        // A message is about no place, so the tree stays where the step before it was.
        let located = transcript.steps[..=step.0].iter().rfind(|event| !matches!(event.kind, Kind::Message { .. }));
        let side = if located.is_some_and(|event| event.focus.new.is_none() && event.focus.old.is_some()) {
            Side::Old
        } else {
            Side::New
        };
        let on_level = located.filter(|event| {
            event.level != Event::ABOVE_ALL_LEVELS && !matches!(event.kind, Kind::Placed | Kind::Compressed { .. })
        });
        let focus = on_level.and_then(|event| Some((event.level.into(), event.bytes(side)?)));
        self.tree.draw(buffer, tree, sync_run, (side, focus), step, theme);
        files::draw_step(buffer, file_areas(files), panes, sync_run, step, context);
        panels::draw_figures(buffer, figures, sync_run, step, theme);
        panels::draw_messages(buffer, messages, sync_run, step, theme);
        let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(strip);
        traffic::draw_strip(buffer, left, transcript, step, theme);
        if !context.hides_future {
            panels::draw_baseline(buffer, right, sync_run, theme);
        }
    }

    fn figures(&self, step: StepNumber) -> Option<Vec<(Role, String)>> {
        let transcript = &self.shown.as_ref()?.transcript;
        let (total, so_far) = (transcript.cost, traffic::cost_until(transcript, step));
        Some(vec![
            (Role::Accent, format!("so far {} of {}", size(so_far.total_bytes()), size(total.total_bytes()))),
            (Role::Warning, format!("◆ round {}/{}", so_far.messages.new.clamp(1, total.rounds()), total.rounds())),
        ])
    }
}
