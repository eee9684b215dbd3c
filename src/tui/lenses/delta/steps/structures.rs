//! What the algorithm consults: hash slots, sorted suffixes, a correlation or rival matches.

use ratatui::prelude::{Buffer, Constraint, Layout, Rect};

use super::frontier;
use crate::base::{Sides, grouped};
use crate::delta::{Correlation, Outcome, PricedMatch, Probe, Structure, Suffixes};
use crate::steps::{Step, command_text, quoted};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{BARS, LineWriter, notice, panel};

pub(super) fn draw(buffer: &mut Buffer, area: Rect, step: &Step, files: Sides<&[u8]>, seed: usize, theme: &Theme) {
    let title = match step.structure.as_deref() {
        Some(Structure::Slots(_)) => "hash slots, latest last".into(),
        Some(Structure::Suffixes(Suffixes { interval, .. })) => {
            format!("suffixes {}..{}", grouped(interval.start), grouped(interval.end))
        }
        Some(Structure::Frontier(frontier)) => {
            format!("edit graph {}×{}", grouped(frontier.size.old), grouped(frontier.size.new))
        }
        Some(Structure::Correlation(_)) => "correlation by shift".into(),
        Some(Structure::PricedMatches(_)) => "matches, and their cost in bits".into(),
        None => String::new(),
    };
    let inside = panel(buffer, area, &title, theme);
    match step.structure.as_deref() {
        Some(Structure::Slots(probes)) if probes.is_empty() => notice(buffer, inside, "empty", theme),
        Some(Structure::Slots(probes)) => draw_slots(buffer, inside, probes, files, seed, theme),
        Some(Structure::Suffixes(suffixes)) => draw_suffixes(buffer, inside, suffixes, files.old, theme),
        Some(Structure::Frontier(frontier)) => frontier::draw(buffer, inside, frontier, files, theme),
        Some(Structure::Correlation(plot)) => draw_correlation(buffer, inside, plot, theme),
        Some(Structure::PricedMatches(priced_matches)) => draw_priced_matches(buffer, inside, priced_matches, theme),
        None => {}
    }
}

fn draw_priced_matches(buffer: &mut Buffer, area: Rect, priced_matches: &[PricedMatch], theme: &Theme) {
    for (row, priced) in priced_matches.iter().enumerate() {
        let (mark, role) = if row == 0 { ("▶", Role::Success) } else { (" ", Role::Text) };
        LineWriter::new(buffer, area, row)
            .write_right(&format!(" {}", priced.bits), theme[Role::Faint])
            .write_fitted(&format!("{mark}{}", command_text(priced.command)), theme[role]);
    }
}

fn draw_slots(buffer: &mut Buffer, area: Rect, probes: &[Probe], files: Sides<&[u8]>, seed: usize, theme: &Theme) {
    let probes = &probes[probes.len().saturating_sub(area.height.into())..];
    let digits = probes.iter().map(|probe| probe.slot.to_string().len()).max().unwrap_or(0);
    let offset_digits = probes.iter().filter_map(|probe| probe.holder).max().unwrap_or(0).to_string().len();
    for (row, probe) in probes.iter().enumerate() {
        let (word, role) = match probe.outcome {
            Outcome::Stored => ("stored", Role::Faint),
            Outcome::Replaced => ("replaced", Role::Faint),
            Outcome::Duplicate => ("seen", Role::Faint),
            Outcome::Empty => ("empty", Role::Faint),
            Outcome::Blocked => ("blocked", Role::Warning),
            Outcome::False => ("false", Role::Warning),
            Outcome::Hit => ("hit", Role::Success),
        };
        let (writer, table) = (&mut LineWriter::new(buffer, area, row), probe.table.name());
        writer
            .write_right(&format!(" {word}"), theme[role])
            .write(&format!("{table}[{:>digits$}] ", probe.slot), theme[Role::Faint]);
        if let Some(at) = probe.holder {
            writer.write(&format!("{at:>offset_digits$} "), theme[Role::Text]);
            writer.write_fitted(&quoted(&files[probe.table][at..at + seed], seed), theme[Role::String]);
        }
    }
}

fn draw_suffixes(buffer: &mut Buffer, area: Rect, suffixes: &Suffixes, old: &[u8], theme: &Theme) {
    let (height, rows) = (usize::from(area.height), suffixes.shown.len());
    let skipped = (suffixes.row - suffixes.first_shown).saturating_sub(height / 2).min(rows.saturating_sub(height));
    let digits = old.len().to_string().len();
    for (y, (&offset, row)) in suffixes.shown.iter().zip(suffixes.first_shown..).skip(skipped).enumerate() {
        let is_in_question = suffixes.interval.contains(&row);
        LineWriter::new(buffer, area, y)
            .write(if row == suffixes.row { "▶" } else { " " }, theme[Role::Accent])
            .write(if is_in_question { "┃" } else { " " }, theme[Role::Accent])
            .write(&format!("{offset:>digits$} "), theme[Role::Faint])
            .write_fitted(
                &quoted(&old[offset as usize..], area.width.into()),
                theme[if is_in_question { Role::Text } else { Role::Faint }],
            );
    }
}

fn draw_correlation(buffer: &mut Buffer, area: Rect, plot: &Correlation, theme: &Theme) {
    let [chart, marks, legend] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(1), Constraint::Length(1)]).areas(area);
    let (points, columns, rows) = (plot.heights.len(), usize::from(chart.width).max(1), usize::from(chart.height));
    let highest = plot.heights.iter().copied().max().unwrap_or(0).max(1) as usize;
    for column in 0..columns {
        let covered = column * points / columns..((column + 1) * points / columns).max(column * points / columns + 1);
        let height = plot.heights[covered.clone()].iter().copied().max().unwrap_or(0) as usize;
        let rank = plot.spikes.iter().position(|spike| covered.contains(&spike.0));
        let eighths = height * rows * BARS.len() / highest;
        for level in 0..eighths.div_ceil(BARS.len()) {
            let shape = BARS[(eighths - level * BARS.len()).min(BARS.len()) - 1];
            LineWriter::new(buffer, chart, rows - 1 - level)
                .skip(column)
                .write(shape, theme[if rank.is_some() { Role::Accent } else { Role::Border }]);
        }
        let mark = rank.filter(|&rank| rank < 9).map_or("─".into(), |rank| (rank + 1).to_string());
        LineWriter::new(buffer, marks, 0)
            .skip(column)
            .write(&mark, theme[if rank.is_some() { Role::Text } else { Role::Border }]);
    }
    let writer = &mut LineWriter::new(buffer, legend, 0);
    for (rank, (_, _, shift)) in (1..).zip(&plot.spikes) {
        let shift = format!("{shift:+} ");
        if shift.len() + 1 > writer.room() {
            break;
        }
        writer.write(&format!("{rank}:"), theme[Role::Faint]).write(&shift, theme[Role::Text]);
    }
}
