//! The delta lens: the new file cut into copy and add commands.

mod controls;
mod list;
mod maps;

use std::ops::Range;
use std::sync::Arc;

use list::{CommandList, offset_text};
use maps::Maps;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use ratatui::style::Style;

use super::{Lens, Pointer, hex_hint, next_hints};
use crate::catalog::Choice;
use crate::delta::{Command, Source};
use crate::format::Format;
use crate::text::quantity::{counted, grouped, share, size};
use crate::text::{Side, Sides};
use crate::trace::Progress;
use crate::tui::action::{Action, Hint, Scope};
use crate::tui::finder::Finder;
use crate::tui::pair::PairId;
use crate::tui::segmentation::Segmentation;
use crate::tui::shared::Shared;
use crate::tui::task::Task;
use crate::tui::theme::Role;
use crate::tui::widgets::file_pane::{FilePane, Shown};
use crate::tui::widgets::panel::{notice, panel};

/// From this width the two files stand side by side.
const WIDE: u16 = 140;

#[derive(Default)]
pub(in crate::tui) struct DeltaLens {
    segmenting: Task<(PairId, Choice), Segmentation>,
    finder: Finder<PairId>,
    list: CommandList,
    panes: Sides<FilePane>,
    maps: Option<Maps>,
    /// The cursor and the mode that the panes were last scrolled for.
    revealed: Option<(usize, bool)>,
}

fn selected(segmentation: &Segmentation, shared: &Shared) -> Option<Command> {
    segmentation.delta.commands().get(segmentation.delta.index_at(shared.cursor.new)).copied()
}

/// The byte of the old file that the byte under the cursor is copied from.
fn source_of_cursor(segmentation: &Segmentation, shared: &Shared) -> Option<usize> {
    let command = selected(segmentation, shared)?;
    Some(command.old_range()?.start + shared.cursor.new.min(command.end() - 1) - command.at)
}

impl DeltaLens {
    fn update(&mut self, shared: &mut Shared) {
        let Some(pair) = shared.pair.clone() else { return };
        let (key, algorithm, input) = ((pair.id(), shared.algorithm.clone()), shared.algorithm.clone(), pair.clone());
        if let Some(fresh) = self.segmenting.poll(key, &shared.events, move |p| Segmentation::new(input, algorithm, p))
        {
            if let Some(before) = shared.segmentation.replace(Arc::new(fresh)) {
                for side in Side::BOTH {
                    self.panes[side].top = pair.carry(&before.pair, side, self.panes[side].top);
                }
            }
            self.revealed = None;
        }
        if self.finder.update(pair.id(), &pair, shared, |side, offset| (side == Side::New).then_some(offset)) {
            self.go_to_match(true, shared);
        }
        let wanted = Some((shared.cursor.new, shared.shows_hex()));
        if let Some(segmentation) = shared.segmentation.as_ref().filter(|_| self.revealed != wanted) {
            // For an add, the old file shows where the copy before it stopped.
            let earlier = segmentation.delta.overlapping(0..shared.cursor.new).iter().rev().take(2);
            let nearby = earlier.filter_map(Command::old_range).next().map(|source| source.end);
            self.panes.old.reveal(source_of_cursor(segmentation, shared).or(nearby).unwrap_or(0));
            self.panes.new.reveal(shared.cursor.new);
            self.revealed = wanted;
        }
    }

    fn draw_panes(&mut self, buffer: &mut Buffer, areas: Sides<Rect>, segmentation: &Segmentation, shared: &Shared) {
        let (theme, delta) = (&shared.theme, &segmentation.delta);
        let command = selected(segmentation, shared);
        let source = command.and_then(|command| command.old_range());
        let span =
            |bytes: &Range<usize>| format!("{} at {}", counted(bytes.len(), "byte"), offset_text(bytes.start, shared));
        let titles = Sides {
            old: source.as_ref().map_or("old".into(), |source| format!("old · source: {}", span(source))),
            new: command.map_or("new".into(), |command| {
                format!("new · {}: {}", if source.is_some() { "copied" } else { "added" }, span(&command.range()))
            }),
        };
        let cursors = Sides { old: source_of_cursor(segmentation, shared), new: Some(shared.cursor.new) };
        let old_style = |offset: usize| match &source {
            Some(source) if source.contains(&offset) => theme[Role::Focus],
            _ if segmentation.reused.within(offset..offset + 1) == 0 => theme[Role::Removed],
            _ => Style::new(),
        };
        let new_style = |offset: usize| {
            let index = delta.index_at(offset);
            theme[match delta.commands().get(index) {
                Some(found) if found.source == Source::Add => Role::AddedWord,
                Some(found) if Some(*found) == command => Role::Focus,
                _ if index.is_multiple_of(2) => Role::Copy,
                _ => Role::CopyAlternate,
            }]
        };
        for side in Side::BOTH {
            let inside = panel(buffer, areas[side], &titles[side], theme);
            self.panes[side].draw(buffer, inside, Shown { pair: &segmentation.pair, side, shared }, |bytes| {
                let style = if side == Side::Old { old_style(bytes.start) } else { new_style(bytes.start) };
                let style = self.finder.role_at(side, bytes.start).map_or(style, |role| theme[role]);
                if cursors[side].is_some_and(|cursor| bytes.contains(&cursor)) {
                    theme.under_cursor(style)
                } else {
                    style
                }
            });
        }
    }
}

impl Lens for DeltaLens {
    fn name(&self) -> &'static str {
        "Delta"
    }

    fn scope(&self) -> Scope {
        Scope::Everywhere
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, shared: &mut Shared) {
        self.update(shared);
        let Some(segmentation) = &shared.segmentation else {
            return notice(buffer, area, &format!("Running {}…", shared.algorithm.algorithm.name), &shared.theme);
        };
        let [maps, body] =
            Layout::vertical([Length(if area.height >= 12 { maps::HEIGHT } else { 0 }), Fill(1)]).areas(area);
        let [list, files] = Layout::horizontal([Length((area.width / 3).clamp(20, 34) + 2), Fill(1)]).areas(body);
        let halves = if area.width >= WIDE { Layout::horizontal([Fill(1); 2]) } else { Layout::vertical([Fill(1); 2]) };
        let [old, new] = halves.areas(files);

        let maps = self.maps.insert(Maps::new(maps, segmentation));
        maps.draw(buffer, segmentation, selected(segmentation, shared), &shared.theme);
        let list = panel(buffer, list, segmentation.algorithm.algorithm.name, &shared.theme);
        self.list.draw(buffer, list, segmentation, shared);
        self.draw_panes(buffer, Sides { old, new }, segmentation, shared);
    }

    fn leave(&mut self) {
        self.segmenting.pause();
    }

    fn act(&mut self, action: Action, shared: &mut Shared) {
        self.perform(action, shared);
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) {
        self.follow_pointer(pointer, at, shared);
    }

    fn status(&self, shared: &Shared) -> Vec<(Role, String)> {
        let Some(segmentation) = &shared.segmentation else { return Vec::new() };
        let (delta, adds) = (&segmentation.delta, segmentation.added.range_count());
        let (total, added) = (delta.commands().len(), segmentation.added.within(0..delta.new_len()));
        let place = grouped(total.min(delta.index_at(shared.cursor.new) + 1));
        let search = shared.is_searching().then(|| (Role::Accent, self.finder.describe()));
        let figures = [
            (Role::Text, format!("command {place}/{}", grouped(total))),
            match &segmentation.patch_size {
                Ok(bytes) => (Role::Accent, format!("{} {}", Format::DEFAULT.name(), size(*bytes))),
                Err(error) => (Role::Warning, error.to_string()),
            },
            (Role::AddedSign, format!("{} ({})", counted(adds, "add"), size(added))),
            (
                Role::CopySign,
                format!("{} ({})", counted(total - adds, "copy"), share(delta.new_len() - added, delta.new_len())),
            ),
            (Role::Faint, counted(segmentation.corrections, "correction")),
        ];
        search.into_iter().chain(figures).collect()
    }

    fn hints(&self, shared: &Shared) -> Vec<Hint> {
        let mut hints = next_hints(shared, "add");
        hints.extend([
            Hint::new(&[Action::Down, Action::Up], "command"),
            Hint::new(&[Action::Left, Action::Right], "byte"),
            Hint::new(&[Action::Export], "export"),
            hex_hint(shared),
            Hint::new(&[Action::Search], "search"),
        ]);
        hints
    }

    fn progress(&self) -> Option<&Progress> {
        self.segmenting.progress().or(self.finder.progress())
    }
}
