//! The delta lens: the new file cut into copy and add commands.

pub(super) mod compare;
mod controls;
mod list;
mod maps;
mod run;
mod steps;
mod summary;

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect, Style};
use run::{DeltaRun, DeltaRuns};

use super::analysis::Summary;
use super::lens::{Lens, LensEntry, next_hints, offset_text, run_hints};
use crate::base::{Progress, Side, Sides, counted, grouped, share, size};
use crate::catalog::Family;
use crate::delta::{Command, Source};
use crate::tui::keys::{Action, Hint, Pointer};
use crate::tui::state::{Context, Finder, Pair, PairId, Run};
use crate::tui::theme::Role;
use crate::tui::widgets::bars::hex_hint;
use crate::tui::widgets::list::List;
use crate::tui::widgets::maps::Maps;
use crate::tui::widgets::{FilePane, Shown, file_areas, notice, panel};

pub(crate) const LENS: LensEntry = LensEntry {
    name: "delta",
    title: "Delta",
    binding: (Action::Lens("delta-lens"), "2", "delta lens"),
    keeps_focus: false,
    open: |analyses| {
        Box::new(DeltaLens {
            runs: analyses.add(Family::Delta, DeltaRuns::new),
            finder: Finder::default(),
            list: List::default(),
            panes: Sides::default(),
            maps: None,
            scrolled_in: None,
            revealed: None,
        })
    },
};

struct DeltaLens {
    runs: Rc<DeltaRuns>,
    finder: Finder<PairId>,
    list: List,
    /// The first shows the selected command's source, which for a repeat is in the new file.
    panes: Sides<FilePane>,
    maps: Option<Maps>,
    /// The pair whose offsets the panes' scroll positions are.
    scrolled_in: Option<Arc<Pair>>,
    /// The cursor, its command and the mode that the panes were last scrolled for.
    revealed: Option<(usize, Option<Command>, bool)>,
}

fn selected(delta_run: &DeltaRun, context: &Context) -> Option<Command> {
    delta_run.delta.commands().get(delta_run.delta.index_at(context.cursor.new)).copied()
}

/// The file that a pane shows.
fn side_in(pane: Side, delta_run: &DeltaRun, context: &Context) -> Side {
    selected(delta_run, context)
        .and_then(|command| command.origin())
        .filter(|_| pane == Side::Old)
        .map_or(pane, |origin| origin.0)
}

/// The offset that the byte under the cursor is copied from.
fn source_of_cursor(delta_run: &DeltaRun, context: &Context) -> Option<usize> {
    let command = selected(delta_run, context)?;
    Some(command.origin()?.1.start + context.cursor.new.min(command.end() - 1) - command.at)
}

/// How a byte of the new file is coloured.
fn command_role(delta_run: &DeltaRun, offset: usize, selected: Option<Command>) -> Role {
    let index = delta_run.delta.index_at(offset);
    match delta_run.delta.commands().get(index) {
        Some(command) if command.carries(offset, delta_run.pair.bytes()) => Role::AddedWord,
        Some(&command) if Some(command) == selected => Role::Focus,
        Some(Command { source: Source::Repeat(_), .. }) => Role::Moved,
        _ if index.is_multiple_of(2) => Role::Copy,
        _ => Role::CopyAlternate,
    }
}

fn patch_phrase(delta_run: &DeltaRun) -> (Role, String) {
    match &delta_run.patch_size {
        Ok(bytes) => (Role::Accent, format!("{} {}", delta_run.format.name(), size(*bytes))),
        Err(error) => (Role::Warning, error.to_string()),
    }
}

impl DeltaLens {
    fn update(&mut self, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        self.runs.active().update(context);
        self.finder.follow_in_new(&pair, context);
        let Some(delta_run) = &self.runs.active().result() else { return };
        if let Some(before) =
            self.scrolled_in.replace(delta_run.pair.clone()).filter(|pair| pair.id() != delta_run.pair.id())
        {
            for side in Side::BOTH {
                self.panes[side].top = delta_run.pair.carry(&before, side, self.panes[side].top);
            }
        }
        if self.revealed.replace((context.cursor.new, selected(delta_run, context), context.shows_hex()))
            != self.revealed
        {
            let nearby = delta_run.counterpart(context.cursor);
            self.panes.old.reveal(source_of_cursor(delta_run, context).or(nearby).unwrap_or(0));
            self.panes.new.reveal(context.cursor.new);
        }
    }

    fn draw_panes(&mut self, buffer: &mut Buffer, areas: Sides<Rect>, delta_run: &DeltaRun, context: &Context) {
        let (theme, command) = (&context.theme, selected(delta_run, context));
        let origin = command.and_then(|command| command.origin());
        let span =
            |bytes: &Range<usize>| format!("{} at {}", counted(bytes.len(), "byte"), offset_text(bytes.start, context));
        let titles = Sides {
            old: origin
                .as_ref()
                .map_or("old".into(), |(side, source)| format!("{} · source: {}", side.name(), span(source))),
            new: command.map_or("new".into(), |command| {
                format!("new · {}: {}", if origin.is_some() { "copied" } else { "added" }, span(&command.range()))
            }),
        };
        let source_style = |side: Side, offset: usize| match command
            .zip(origin.as_ref())
            .filter(|(_, origin)| origin.1.contains(&offset))
        {
            Some((command, (_, source)))
                if command.carries(command.at + offset - source.start, delta_run.pair.bytes()) =>
            {
                theme[Role::RemovedWord]
            }
            Some(_) => theme[Role::Focus],
            None if side == Side::Old && delta_run.reused.within(offset..offset + 1) == 0 => theme[Role::Removed],
            None => Style::new(),
        };
        let cursors = Sides { old: source_of_cursor(delta_run, context), new: Some(context.cursor.new) };
        for pane in Side::BOTH {
            let (inside, side) = (panel(buffer, areas[pane], &titles[pane], theme), side_in(pane, delta_run, context));
            self.panes[pane].draw(buffer, inside, Shown { pair: &delta_run.pair, side, context }, |bytes| {
                let style = match pane {
                    Side::Old => source_style(side, bytes.start),
                    Side::New => theme[command_role(delta_run, bytes.start, command)],
                };
                let style = self.finder.role_at(side, bytes.start).map_or(style, |role| theme[role]);
                if cursors[pane].is_some_and(|cursor| bytes.contains(&cursor)) {
                    theme.under_cursor(style)
                } else {
                    style
                }
            });
        }
    }
}

impl Lens for DeltaLens {
    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        self.update(context);
        let Some(delta_run) = &self.runs.active().result() else {
            return notice(buffer, area, &self.runs.active().placeholder(), &context.theme);
        };
        let [maps, body] = maps::split(area);
        let [list, files] = Layout::horizontal([Length((area.width / 3).clamp(20, 34) + 2), Fill(1)]).areas(body);
        let centres = Sides { old: delta_run.counterpart(context.cursor), new: Some(context.cursor.new) };
        let maps = self.maps.insert(Maps::of_both(maps, &delta_run.pair).zoomed(context.zoom, centres));
        maps::draw(maps, buffer, delta_run, selected(delta_run, context), &context.theme);
        let list = panel(buffer, list, &delta_run.algorithm.to_string(), &context.theme);
        list::draw(&mut self.list, buffer, list, delta_run, context);
        self.draw_panes(buffer, file_areas(files), delta_run, context);
    }

    fn leave(&mut self) {
        self.runs.active().pause();
        self.finder.pause();
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        self.perform(action, context);
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        self.follow_pointer(pointer, at, context);
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let Some(delta_run) = &self.runs.active().result() else { return Vec::new() };
        let (delta, adds) = (&delta_run.delta, delta_run.add_count);
        let (total, added) = (delta.commands().len(), delta_run.added.within(0..delta.new_len()));
        let place = grouped(total.min(delta.index_at(context.cursor.new) + 1));
        let search = self.finder.status(context);
        let figures = [
            (Role::Text, format!("command {place}/{}", grouped(total))),
            patch_phrase(delta_run),
            (Role::AddedSign, format!("{} added", size(added))),
            (Role::CopySign, format!("{} copied", share(delta.new_len() - added, delta.new_len()))),
            (Role::Faint, format!("{}, {}", counted(adds, "add"), counted(total - adds, "copy"))),
        ];
        search.into_iter().chain(figures).collect()
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        let mut hints = next_hints(context, "add");
        hints.extend(run_hints());
        hints.extend([
            Hint::new(&[Action::Export], "export"),
            Hint::new(&[Action::Down, Action::Up], "command"),
            Hint::new(&[Action::Left, Action::Right], "byte"),
            hex_hint(context),
            Hint::new(&[Action::Search], "search"),
        ]);
        hints
    }

    fn progress(&self) -> Option<Progress> {
        self.runs.active().progress().or(self.finder.progress())
    }
}
