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

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use ratatui::style::Style;
use run::{DeltaRuns, Segmentation};

use super::analysis::Glance;
use super::lens::{Lens, LensEntry, next_hints, offset_text, run_hints};
use crate::base::quantity::{counted, grouped, share, size};
use crate::base::{Progress, Side, Sides};
use crate::catalog::Family;
use crate::delta::{Command, Source};
use crate::tui::keys::{Action, Hint, Pointer};
use crate::tui::state::background::Run;
use crate::tui::state::context::Shared;
use crate::tui::state::finder::Finder;
use crate::tui::state::pair::{Pair, PairId};
use crate::tui::theme::Role;
use crate::tui::widgets::bars::hex_hint;
use crate::tui::widgets::file_pane::{FilePane, Shown, file_areas};
use crate::tui::widgets::list::List;
use crate::tui::widgets::maps::Maps;
use crate::tui::widgets::panel::{notice, panel};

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

fn selected(segmentation: &Segmentation, shared: &Shared) -> Option<Command> {
    segmentation.delta.commands().get(segmentation.delta.index_at(shared.cursor.new)).copied()
}

/// The file that a pane shows.
fn side_in(pane: Side, segmentation: &Segmentation, shared: &Shared) -> Side {
    selected(segmentation, shared)
        .and_then(|command| command.origin())
        .filter(|_| pane == Side::Old)
        .map_or(pane, |origin| origin.0)
}

/// The offset that the byte under the cursor is copied from.
fn source_of_cursor(segmentation: &Segmentation, shared: &Shared) -> Option<usize> {
    let command = selected(segmentation, shared)?;
    Some(command.origin()?.1.start + shared.cursor.new.min(command.end() - 1) - command.at)
}

/// How a byte of the new file is coloured.
fn command_role(segmentation: &Segmentation, offset: usize, selected: Option<Command>) -> Role {
    let index = segmentation.delta.index_at(offset);
    match segmentation.delta.commands().get(index) {
        Some(command) if command.carries(offset, segmentation.pair.bytes()) => Role::AddedWord,
        Some(&command) if Some(command) == selected => Role::Focus,
        Some(Command { source: Source::Repeat(_), .. }) => Role::Moved,
        _ if index.is_multiple_of(2) => Role::Copy,
        _ => Role::CopyAlternate,
    }
}

fn patch_phrase(segmentation: &Segmentation) -> (Role, String) {
    match &segmentation.patch_size {
        Ok(bytes) => (Role::Accent, format!("{} {}", segmentation.format.name(), size(*bytes))),
        Err(error) => (Role::Warning, error.to_string()),
    }
}

impl DeltaLens {
    fn update(&mut self, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        self.runs.active().update(shared);
        self.finder.follow_in_new(&pair, shared);
        let Some(segmentation) = &self.runs.active().result() else { return };
        if let Some(before) =
            self.scrolled_in.replace(segmentation.pair.clone()).filter(|pair| pair.id() != segmentation.pair.id())
        {
            for side in Side::BOTH {
                self.panes[side].top = segmentation.pair.carry(&before, side, self.panes[side].top);
            }
        }
        if self.revealed.replace((shared.cursor.new, selected(segmentation, shared), shared.shows_hex()))
            != self.revealed
        {
            let nearby = segmentation.counterpart(shared.cursor);
            self.panes.old.reveal(source_of_cursor(segmentation, shared).or(nearby).unwrap_or(0));
            self.panes.new.reveal(shared.cursor.new);
        }
    }

    fn draw_panes(&mut self, buffer: &mut Buffer, areas: Sides<Rect>, segmentation: &Segmentation, shared: &Shared) {
        let (theme, command) = (&shared.theme, selected(segmentation, shared));
        let origin = command.and_then(|command| command.origin());
        let span =
            |bytes: &Range<usize>| format!("{} at {}", counted(bytes.len(), "byte"), offset_text(bytes.start, shared));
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
                if command.carries(command.at + offset - source.start, segmentation.pair.bytes()) =>
            {
                theme[Role::RemovedWord]
            }
            Some(_) => theme[Role::Focus],
            None if side == Side::Old && segmentation.reused.within(offset..offset + 1) == 0 => theme[Role::Removed],
            None => Style::new(),
        };
        let cursors = Sides { old: source_of_cursor(segmentation, shared), new: Some(shared.cursor.new) };
        for pane in Side::BOTH {
            let (inside, side) =
                (panel(buffer, areas[pane], &titles[pane], theme), side_in(pane, segmentation, shared));
            self.panes[pane].draw(buffer, inside, Shown { pair: &segmentation.pair, side, shared }, |bytes| {
                let style = match pane {
                    Side::Old => source_style(side, bytes.start),
                    Side::New => theme[command_role(segmentation, bytes.start, command)],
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
    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        self.update(shared);
        let Some(segmentation) = &self.runs.active().result() else {
            return notice(buffer, area, &self.runs.active().placeholder(), &shared.theme);
        };
        let [maps, body] = maps::split(area);
        let [list, files] = Layout::horizontal([Length((area.width / 3).clamp(20, 34) + 2), Fill(1)]).areas(body);
        let centres = Sides { old: segmentation.counterpart(shared.cursor), new: Some(shared.cursor.new) };
        let maps = self.maps.insert(Maps::of_both(maps, &segmentation.pair).zoomed(shared.zoom, centres));
        maps::draw(maps, buffer, segmentation, selected(segmentation, shared), &shared.theme);
        let list = panel(buffer, list, &segmentation.algorithm.to_string(), &shared.theme);
        list::draw(&mut self.list, buffer, list, segmentation, shared);
        self.draw_panes(buffer, file_areas(files), segmentation, shared);
    }

    fn leave(&mut self) {
        self.runs.active().pause();
        self.finder.pause();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        self.perform(action, shared);
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        self.follow_pointer(pointer, at, shared);
    }

    fn status(&self, shared: &Shared) -> Vec<(Role, String)> {
        let Some(segmentation) = &self.runs.active().result() else { return Vec::new() };
        let (delta, adds) = (&segmentation.delta, segmentation.add_count);
        let (total, added) = (delta.commands().len(), segmentation.added.within(0..delta.new_len()));
        let place = grouped(total.min(delta.index_at(shared.cursor.new) + 1));
        let search = shared.is_searching().then(|| (Role::Accent, self.finder.describe()));
        let figures = [
            (Role::Text, format!("command {place}/{}", grouped(total))),
            patch_phrase(segmentation),
            (Role::AddedSign, format!("{} added", size(added))),
            (Role::CopySign, format!("{} copied", share(delta.new_len() - added, delta.new_len()))),
            (Role::Faint, format!("{}, {}", counted(adds, "add"), counted(total - adds, "copy"))),
        ];
        search.into_iter().chain(figures).collect()
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        let mut hints = next_hints(shared, "add");
        hints.extend(run_hints());
        hints.extend([
            Hint::new(&[Action::Export], "export"),
            Hint::new(&[Action::Down, Action::Up], "command"),
            Hint::new(&[Action::Left, Action::Right], "byte"),
            hex_hint(shared),
            Hint::new(&[Action::Search], "search"),
        ]);
        hints
    }

    fn progress(&self) -> Option<Progress> {
        self.runs.active().progress().or(self.finder.progress())
    }
}
