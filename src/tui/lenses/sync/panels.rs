//! What stands beside the files: a step's figures, the messages, and a baseline for the cost.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};

use super::run::SyncRun;
use super::traffic;
use crate::base::{Side, StepNumber, counted, grouped, share, size};
use crate::catalog::Family;
use crate::steps::exchange::Fate;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{BARS, LineWriter, panel};

/// A VT decode has this many rows, with its border.
const FIGURE_ROWS: u16 = 12;
const MOST_BUCKETS: usize = 24;

/// The messages are left out if there is little room.
pub(super) fn draw_aside(buffer: &mut Buffer, area: Rect, sync_run: &SyncRun, step: StepNumber, theme: &Theme) {
    let figure_rows = if area.height >= FIGURE_ROWS + 5 { FIGURE_ROWS } else { area.height };
    let [figures, messages] = Layout::vertical([Length(figure_rows), Fill(1)]).areas(area);
    draw_figures(buffer, figures, sync_run, step, theme);
    draw_messages(buffer, messages, sync_run, sync_run.transcript.track().last, theme);
}

pub(super) fn draw_figures(buffer: &mut Buffer, area: Rect, sync_run: &SyncRun, step: StepNumber, theme: &Theme) {
    let narration = sync_run.narration(step);
    let inside = panel(buffer, area, narration.kind_name(), theme);
    let rows = narration.figures();
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    for (row, (label, value)) in rows.iter().enumerate() {
        LineWriter::new(buffer, inside, row)
            .write(&format!("{label:>width$} "), theme[Role::Faint])
            .write_fitted(value, theme[Role::Text]);
    }
}

pub(super) fn draw_messages(buffer: &mut Buffer, area: Rect, sync_run: &SyncRun, until: StepNumber, theme: &Theme) {
    let inside = panel(buffer, area, "messages", theme);
    traffic::draw_table(buffer, inside, &sync_run.transcript, until, theme);
}

/// Two rows: for indels the lower bound, and for chunks their sizes and the bytes re-sent.
pub(super) fn draw_baseline(buffer: &mut Buffer, area: Rect, sync_run: &SyncRun, theme: &Theme) {
    let (transcript, outcome) = (&sync_run.transcript, &sync_run.transcript.outcome);
    let (missing, resent) = (outcome.total(Side::New, Fate::Missing), outcome.total(Side::New, Fate::Resent));
    let mut write = |row, label, text: String| {
        LineWriter::new(buffer, area, row).write(label, theme[Role::Faint]).write_fitted(&text, theme[Role::Text]);
    };
    if transcript.family() == Family::Chunks {
        let of_missing =
            if missing == 0 { String::new() } else { format!(": {} of the data sent", share(resent, missing)) };
        write(1, "   re-sent ", format!("{}{of_missing}", size(resent)));
        return draw_histogram(&mut LineWriter::new(buffer, area, 0), &sync_run.sizes, theme);
    }
    let (bound, payload) = (transcript.bound, transcript.cost.payload_bits.new + transcript.cost.payload_bits.old);
    let edits = bound.indels + bound.bursts;
    let ratio = if missing == 0 && bound.bits > 0 {
        format!(", {:.1}× that", payload as f64 / bound.bits as f64)
    } else {
        String::new()
    };
    write(1, "all payload ", format!("{}{ratio}", counted(payload, "bit")));
    write(
        0,
        "lower bound ",
        if edits == 0 {
            "none: nothing was decoded".into()
        } else {
            format!("{} for {}", counted(bound.bits, "bit"), counted(edits, "edit"))
        },
    );
}

/// From the shortest chunk to the longest, on a logarithmic scale.
fn draw_histogram(writer: &mut LineWriter, sizes: &[(usize, usize)], theme: &Theme) {
    let Some((&(shortest, _), &(longest, _))) = sizes.first().zip(sizes.last()) else { return };
    writer.write("chunk size ", theme[Role::Faint]).write(&format!("{} ", grouped(shortest)), theme[Role::Text]);
    let end = format!(" {}", size(longest));
    let mut buckets =
        vec![0; writer.room().saturating_sub(end.len() + 1).clamp(1, MOST_BUCKETS).min(sizes.len() * 2 - 1)];
    let (last, range) = (buckets.len() - 1, (longest as f64 / shortest as f64).ln().max(f64::EPSILON));
    for &(size, count) in sizes {
        buckets[last.min(((size as f64 / shortest as f64).ln() / range * last as f64).round() as usize)] += count;
    }
    let tallest = buckets.iter().copied().max().unwrap_or(1);
    for count in buckets {
        writer.write(
            if count == 0 { " " } else { BARS[(count * BARS.len()).div_ceil(tallest) - 1] },
            theme[Role::CopySign],
        );
    }
    writer.write(&end, theme[Role::Text]);
}
