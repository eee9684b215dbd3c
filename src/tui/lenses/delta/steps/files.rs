//! Both files at one step: the pointers, the current seed or match, and the latest commands.

use std::sync::Arc;

use ratatui::prelude::{Buffer, Rect, Style};

use crate::base::{Side, Sides, grouped};
use crate::delta::Kind;
use crate::steps::Step;
use crate::tui::state::{Context, Pair};
use crate::tui::theme::Role;
use crate::tui::widgets::{FilePane, Shown, panel};

/// Where the step happens in each file.
pub(super) fn places(step: &Step) -> Sides<Option<usize>> {
    let place = |side: Side| match (&step.event.focus[side], step.event.pointers[side]) {
        // An approximate match grows at its end.
        (Some(focus), Some(pointer)) if !focus.is_empty() && pointer >= focus.end => Some(focus.end - 1),
        (Some(focus), pointer) => Some(pointer.unwrap_or(0).max(focus.start)),
        (None, pointer) => pointer,
    };
    match place(Side::New) {
        Some(new) if is_match(step) => places_at(step, new),
        new => Sides { old: place(Side::Old), new },
    }
}

/// A byte of the new file, and the nearest byte of the step's match in the old file.
pub(super) fn places_at(step: &Step, new: usize) -> Sides<Option<usize>> {
    let focus = step.event.focus.old.as_ref().zip(step.event.focus.new.as_ref());
    Sides { old: focus.map(|(old, matched)| old.start + new.saturating_sub(matched.start)), new: Some(new) }
}

/// Otherwise the focus is a stretch being searched, not bytes that agree.
fn is_match(step: &Step) -> bool {
    !matches!(
        step.event.kind,
        Kind::Index(_)
            | Kind::Miss(_)
            | Kind::Slide
            | Kind::Correlate { .. }
            | Kind::Advance { .. }
            | Kind::Meet { .. }
            | Kind::Finish(_)
    )
}

pub(super) fn draw(
    buffer: &mut Buffer,
    areas: Sides<Rect>,
    panes: &mut Sides<FilePane>,
    pair: &Arc<Pair>,
    step: &Step,
    context: &Context,
) {
    let (theme, event) = (&context.theme, &step.event);
    let is_one_seed = matches!(event.kind, Kind::Index(tally) | Kind::Miss(tally) if tally.positions == 1);
    let focus_role = if is_match(step) {
        Role::Focus
    } else if is_one_seed {
        Role::Match
    } else {
        Role::Moved
    };
    let made_by = |offset: usize| {
        let edited = event.kind.edit().map_or(&[][..], |edit| &edit.after);
        edited.iter().chain(step.tail.iter()).find(|command| command.range().contains(&offset))
    };
    let encoded = step.tail.last().map_or(0, |last| last.end());
    for side in Side::BOTH {
        let pointer = event.pointers[side].map_or(String::new(), |at| format!(" · pointer {}", grouped(at)));
        let focus = event.focus[side].as_ref().filter(|focus| is_match(step) && !focus.is_empty());
        let focus =
            focus.map_or(String::new(), |focus| format!(" · match {}..{}", grouped(focus.start), grouped(focus.end)));
        let inside = panel(buffer, areas[side], &format!("{}{pointer}{focus}", side.name()), theme);
        panes[side].draw(buffer, inside, Shown { pair, side, context }, |bytes| {
            let in_focus =
                event.focus[side].as_ref().is_some_and(|focus| focus.start < bytes.end && bytes.start < focus.end);
            let style = match made_by(bytes.start).filter(|_| side == Side::New) {
                Some(command)
                    if command.carries(bytes.start, pair.bytes()) && (!in_focus || event.kind.edit().is_some()) =>
                {
                    theme[Role::AddedWord]
                }
                _ if in_focus => theme[focus_role],
                Some(_) => theme[Role::Copy],
                None if side == Side::New && bytes.start < encoded => theme[Role::Faint],
                None => Style::new(),
            };
            match event.pointers[side] {
                Some(pointer) if bytes.contains(&pointer) => theme.under_cursor(style),
                _ if side == Side::New && bytes.contains(&context.cursor.new) => style.underlined().bold(),
                _ => style,
            }
        });
    }
}
