//! Both files, coloured by a sync's outcome or by how far it has come.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect, Style};

use super::run::SyncRun;
use crate::base::{Side, Sides, StepNumber, counted, ranges};
use crate::catalog::Family;
use crate::steps::exchange::{Fate, Mark, Part, Transcript};
use crate::sync::{Event, Kind};
use crate::tui::lenses::lens::offset_text;
use crate::tui::state::{Context, Finder, PairId};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{FilePane, Shown, panel};

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

fn title(side: Side, bytes: Option<Range<usize>>, context: &Context) -> String {
    let span =
        |bytes: Range<usize>| format!(" · {} at {}", counted(bytes.len(), "byte"), offset_text(bytes.start, context));
    format!("{}{}", side.name(), bytes.map(span).unwrap_or_default())
}

fn alternating(index: usize) -> Role {
    if index.is_multiple_of(2) { Role::Copy } else { Role::CopyAlternate }
}

/// The number and start of the smallest chunk that holds a byte.
pub(super) fn chunk_at(sync_run: &SyncRun, side: Side, at: usize) -> Option<(usize, usize)> {
    let (tree, parts) = (&sync_run.transcript.tree, sync_run.parts());
    if side == Side::New {
        return ranges::indices(parts, at..at + 1, |part| part.new.clone())
            .next()
            .map(|index| (index, parts[index].new.start));
    }
    let lowest = tree.depth(side).checked_sub(1)?;
    tree.overlapping(side, lowest, at..at + 1).next().map(|index| (index, tree.nodes(side, lowest)[index].bytes.start))
}

pub(super) fn outcome_style(
    sync_run: &SyncRun,
    side: Side,
    bytes: Range<usize>,
    is_selected: bool,
    theme: &Theme,
) -> Style {
    let is_chunks = sync_run.transcript.family() == Family::Chunks;
    let chunk = is_chunks.then(|| chunk_at(sync_run, side, bytes.start)).flatten();
    let style = match (sync_run.transcript.outcome.fate_in(side, bytes.clone()), side) {
        (Some(Fate::Repaired), _) => theme[Role::Match],
        (Some(Fate::Inserted | Fate::Missing), Side::New) | (Some(Fate::Removed), Side::Old) => theme[Role::word(side)],
        // The edit is in the other file, and this is its place.
        (Some(Fate::Inserted | Fate::Removed), _) => theme[Role::sign(side.other())].underlined(),
        (Some(Fate::Resent), _) => theme[Role::Added],
        (Some(Fate::Missing), _) => theme[Role::Removed],
        (Some(Fate::Anchor), _) if !is_selected => theme[Role::CopyAlternate].underlined(),
        _ if is_selected => theme[Role::Focus],
        (Some(Fate::Moved), _) => theme[Role::Moved],
        _ if is_chunks => theme[alternating(chunk.map_or(0, |chunk| chunk.0))],
        _ => Style::new(),
    };
    if chunk.is_some_and(|(_, start)| bytes.contains(&start)) { style.underlined().bold() } else { style }
}

pub(super) fn draw_outcome(
    buffer: &mut Buffer,
    areas: Sides<Rect>,
    panes: &mut Sides<FilePane>,
    (sync_run, part, cursor): (&SyncRun, Option<&Part>, Sides<Option<usize>>),
    finder: &Finder<PairId>,
    context: &Context,
) {
    // Between indels, a match is just the text around them.
    let is_marked = part.is_some_and(|part| part.fate > Fate::Moved || sync_run.transcript.family() == Family::Chunks);
    for side in Side::BOTH {
        let (selected, theme) = (part.and_then(|part| part.range(side)), &context.theme);
        let inside = panel(buffer, areas[side], &title(side, selected.clone(), context), theme);
        panes[side].draw(buffer, inside, Shown { pair: &sync_run.pair, side, context }, |bytes| {
            let is_selected = is_marked && selected.as_ref().is_some_and(|selected| overlap(selected, &bytes));
            let style = outcome_style(sync_run, side, bytes.clone(), is_selected, theme);
            let style = finder.role_at(side, bytes.start).map_or(style, |role| theme[role]);
            if cursor[side].is_some_and(|cursor| bytes.contains(&cursor)) { theme.under_cursor(style) } else { style }
        });
    }
}

/// The bytes that an event singles out within its piece: an anchor, or the run of an edit.
pub(super) fn detail(event: &Event, side: Side) -> Option<Range<usize>> {
    let symbols = match &event.kind {
        Kind::Split(anchor) => anchor[side].clone(),
        Kind::AnchorMissed { anchor, .. } | Kind::AnchorDoubted { anchor } if side == Side::New => anchor.clone(),
        _ => event.indel().filter(|indel| indel.0 == side)?.1,
    };
    Some(event.bytes_of(&symbols))
}

fn step_style(transcript: &Transcript, side: Side, bytes: &Range<usize>, until: StepNumber, theme: &Theme) -> Style {
    let Some((level, index)) = transcript.tree.deepest(side, bytes.start, until) else { return Style::new() };
    let Some((mark, event)) = transcript.mark(side, level, index, until) else { return Style::new() };
    let is_detail = detail(event, side).is_some_and(|detail| overlap(&detail, bytes));
    let style = match mark {
        Mark::Inserted | Mark::Removed if is_detail => theme[Role::word(side)],
        Mark::Split if is_detail => theme[Role::CopyAlternate].underlined(),
        Mark::Split | Mark::Differs => Style::new(),
        Mark::Removed if matches!(event.kind, Kind::Whole(_)) => theme[Role::Removed],
        Mark::Sent => theme[if side == Side::New { Role::Added } else { Role::Removed }],
        Mark::Cut | Mark::Same | Mark::Inserted | Mark::Removed => theme[alternating(index)],
    };
    let starts_chunk =
        transcript.family() == Family::Chunks && bytes.contains(&transcript.tree.nodes(side, level)[index].bytes.start);
    if starts_chunk { style.underlined().bold() } else { style }
}

pub(super) fn draw_step(
    buffer: &mut Buffer,
    areas: Sides<Rect>,
    panes: &mut Sides<FilePane>,
    sync_run: &SyncRun,
    step: StepNumber,
    context: &Context,
) {
    let (event, theme) = (&sync_run.transcript.steps[step.0], &context.theme);
    let is_sent = matches!(event.kind, Kind::Whole(_) | Kind::Literal | Kind::Repaired { .. });
    for side in Side::BOTH {
        let (focus, detail) = (event.bytes(side), detail(event, side));
        let inside = panel(buffer, areas[side], &title(side, focus.clone(), context), theme);
        panes[side].draw(buffer, inside, Shown { pair: &sync_run.pair, side, context }, |bytes| {
            let holds = |range: &Option<Range<usize>>| range.as_ref().is_some_and(|range| overlap(range, &bytes));
            let style = match event.kind {
                _ if holds(&detail) && event.indel().is_some() || holds(&focus) && is_sent => theme[Role::word(side)],
                _ if holds(&detail) => theme[Role::Match],
                Kind::Compressed { .. } => step_style(&sync_run.transcript, side, &bytes, step, theme),
                _ if holds(&focus) && sync_run.transcript.family() == Family::Chunks => theme[Role::Focus],
                _ if holds(&focus) => theme[Role::Moved],
                _ => step_style(&sync_run.transcript, side, &bytes, step, theme),
            };
            if side == Side::New && bytes.contains(&context.cursor.new) { theme.under_cursor(style) } else { style }
        });
    }
}
