//! The Indels and Chunks lenses, which show what a sync found.

mod controls;
mod diagrams;
mod entries;
mod files;
mod panels;
mod run;
mod steps;
mod summary;
mod traffic;
mod tree;

use std::rc::Rc;
use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect};
use run::SyncRun;

use super::analysis::Analyses;
use super::lens::{Lens, LensEntry, next_hints, run_hints};
use crate::base::{Progress, Side, Sides, StepNumber, counted, share, size};
use crate::catalog::Family;
use crate::steps::exchange::Fate;
use crate::tui::keys::{Action, Hint, Pointer};
use crate::tui::state::{BackgroundRun, Context, Cursor, Finder, PairId, Run};
use crate::tui::theme::Role;
use crate::tui::widgets::bars::hex_hint;
use crate::tui::widgets::list::List;
use crate::tui::widgets::maps::Maps;
use crate::tui::widgets::{FilePane, caption, file_areas, notice, panel};

/// From this width, the figures and the messages get a column of their own.
const WIDE: u16 = 140;

pub(crate) const INDELS_LENS: LensEntry = LensEntry {
    name: "indels",
    title: "Indels",
    binding: (Action::Lens("indels-lens"), "3", "indels lens"),
    keeps_focus: false,
    open: |analyses| SyncLens::open(Family::Indels, analyses),
};

pub(crate) const CHUNKS_LENS: LensEntry = LensEntry {
    name: "chunks",
    title: "Chunks",
    binding: (Action::Lens("chunks-lens"), "4", "chunks lens"),
    keeps_focus: false,
    open: |analyses| SyncLens::open(Family::Chunks, analyses),
};

struct SyncLens {
    run: Rc<BackgroundRun<SyncRun>>,
    finder: Finder<PairId>,
    list: List,
    panes: Sides<FilePane>,
    maps: Option<Maps>,
    tree: tree::TreeView,
    selection: Option<Selection>,
    shows_hex: bool,
}

/// It holds until the cursor or the run changes. With bits as symbols, the cursor alone cannot tell parts apart.
struct Selection {
    sync_run: Arc<SyncRun>,
    cursor: Cursor,
    /// `None` if both files are empty.
    part: Option<usize>,
    /// The step that explains it.
    step: StepNumber,
    is_revealed: bool,
}

impl Selection {
    fn new(sync_run: &Arc<SyncRun>, cursor: Cursor, part: Option<usize>) -> Selection {
        let transcript = &sync_run.transcript;
        let is_repaired = transcript.outcome.fate_in(Side::New, cursor.new..cursor.new + 1) == Some(Fate::Repaired);
        let own = part.filter(|_| !is_repaired).map(|part| sync_run.parts()[part].step);
        let step = own.unwrap_or_else(|| transcript.why(cursor.new, cursor.old));
        Selection { sync_run: sync_run.clone(), cursor, part, step, is_revealed: false }
    }

    /// The cursor in each file.
    fn places(&self) -> Sides<Option<usize>> {
        let part = self.part.map(|part| &self.sync_run.parts()[part]);
        let along = part.and_then(|part| {
            let old = part.old.as_ref()?;
            Some(
                (old.start + self.cursor.new.saturating_sub(part.new.start))
                    .min(old.end.saturating_sub(1).max(old.start)),
            )
        });
        Sides { old: self.cursor.old.or(along), new: Some(self.cursor.new) }
    }
}

impl SyncLens {
    fn open(family: Family, analyses: &mut Analyses) -> Box<dyn Lens> {
        let (finder, list, panes, maps, tree, selection, shows_hex) = Default::default();
        Box::new(SyncLens {
            run: analyses.add(family, BackgroundRun::new),
            finder,
            list,
            panes,
            maps,
            tree,
            selection,
            shows_hex,
        })
    }

    fn update(&mut self, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        self.run.update(context);
        self.finder.follow_in_new(&pair, context);
        let Some(sync_run) = &self.run.result() else { return self.selection = None };
        let cursor = context.cursor;
        let kept = self.selection.take().filter(|kept| Arc::ptr_eq(&kept.sync_run, sync_run) && kept.cursor == cursor);
        let fresh = || Selection::new(sync_run, cursor, sync_run.transcript.outcome.index_at(cursor.new, cursor.old));
        let selection = self.selection.insert(kept.unwrap_or_else(fresh));
        let is_same_mode = std::mem::replace(&mut self.shows_hex, context.shows_hex()) == self.shows_hex;
        if !(std::mem::replace(&mut selection.is_revealed, true) && is_same_mode) {
            let nearby = || sync_run.old_near(selection.part?);
            self.panes.old.reveal(selection.places().old.or_else(nearby).unwrap_or(0));
            // From the old file, the cursor's place in the new one is only a guess, and the part may have moved.
            let moved_to = cursor.old.and(selection.part).map(|part| sync_run.parts()[part].new.start);
            self.panes.new.reveal(moved_to.unwrap_or(cursor.new));
        }
    }
}

impl Lens for SyncLens {
    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        self.update(context);
        let Some(selection) = &self.selection else {
            return notice(buffer, area, &self.run.placeholder(), &context.theme);
        };
        let (sync_run, is_low) = (&*selection.sync_run, area.height < 14);
        let part = selection.part.map(|part| &sync_run.parts()[part]);
        let area = caption(buffer, area, &sync_run.sentence(selection.step, part), context);
        let (transcript, theme) = (&sync_run.transcript, &context.theme);
        let is_chunks = transcript.family() == Family::Chunks;
        let tree_rows =
            if is_low || !is_chunks && area.height < 24 { 0 } else { tree::rows(transcript, area.height / 6) };
        let strip_rows = if is_low { 0 } else { 2 };
        let rows = [Length(strip_rows), Length(tree_rows), Fill(1), Length(strip_rows)];
        let [maps, tree, body, strip] = Layout::vertical(rows).areas(area);
        let aside = if area.width >= WIDE && !is_low { 36 } else { 0 };
        let [list, files, aside] =
            Layout::horizontal([Length((area.width * 2 / 5).clamp(20, 40)), Fill(1), Length(aside)]).areas(body);

        entries::draw_maps(
            buffer,
            self.maps.insert(Maps::of_both(maps, &sync_run.pair).zoomed(context.zoom, selection.places())),
            sync_run,
            selection.places(),
            theme,
        );
        let last = transcript.track().last;
        let node = transcript.tree.deepest(Side::New, context.cursor.new, last);
        let focus = node.map(|(level, index)| (level, transcript.tree.nodes(Side::New, level)[index].bytes.clone()));
        self.tree.draw(buffer, tree, sync_run, (Side::New, focus), last, theme);
        let list = panel(buffer, list, &transcript.choice.to_string(), theme);
        entries::draw_list(buffer, list, &mut self.list, sync_run, selection.part, context);
        files::draw_outcome(
            buffer,
            file_areas(files),
            &mut self.panes,
            (sync_run, part, selection.places()),
            &self.finder,
            context,
        );
        panels::draw_aside(buffer, aside, sync_run, selection.step, theme);
        let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(strip);
        traffic::draw_strip(buffer, left, transcript, last, theme);
        panels::draw_baseline(buffer, right, sync_run, theme);
    }

    fn leave(&mut self) {
        self.run.pause();
        self.finder.pause();
        self.selection = None;
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        self.perform(action, context);
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        self.follow_pointer(pointer, at, context);
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let Some(sync_run) = &self.run.result() else { return Vec::new() };
        let (cost, outcome, length) =
            (sync_run.transcript.cost, &sync_run.transcript.outcome, sync_run.pair.bytes().new.len());
        let of_file = if length == 0 { String::new() } else { format!(" ({})", share(cost.total_bytes(), length)) };
        let mut phrases: Vec<_> = self.finder.status(context).into_iter().collect();
        phrases.push((
            Role::Accent,
            format!("{}{of_file} in {}", size(cost.total_bytes()), counted(cost.rounds(), "round")),
        ));
        phrases.extend(sync_run.decoded_phrase().map(|phrase| (Role::Success, phrase)));
        let repaired = outcome.total(Side::New, Fate::Repaired);
        phrases.extend((repaired > 0).then(|| (Role::Warning, format!("! {} repaired", size(repaired)))));
        phrases.extend(entries::legend(sync_run));
        phrases
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        let is_chunks = self.run.choice().borrow().algorithm.family() == Family::Chunks;
        let mut hints = next_hints(context, "change");
        hints.extend(run_hints());
        hints.extend([
            Hint::new(&[Action::Stepper], "step"),
            Hint::new(&[Action::Down, Action::Up], if is_chunks { "chunk" } else { "piece" }),
            Hint::new(&[Action::Left, Action::Right], "byte"),
            hex_hint(context),
            Hint::new(&[Action::Search], "search"),
        ]);
        hints
    }

    fn progress(&self) -> Option<Progress> {
        self.run.progress().or(self.finder.progress())
    }
}
