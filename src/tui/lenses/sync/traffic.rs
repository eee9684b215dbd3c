//! The messages of a sync up to some step, and what they have cost in each direction.

use ratatui::prelude::{Buffer, Rect};

use crate::base::{Side, StepNumber, grouped, size};
use crate::steps::exchange::Transcript;
use crate::sync::Cost;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{BARS, LineWriter};

fn direction(from: Side) -> (&'static str, Role) {
    if from == Side::New { ("→ sent", Role::AddedSign) } else { ("← back", Role::MixedSign) }
}

pub(super) fn cost_until(transcript: &Transcript, step: StepNumber) -> Cost {
    transcript.messages_until(step).last().map_or(Cost::default(), |message| message.2)
}

/// Each message's length with its framing.
fn lengths(messages: &[(StepNumber, Side, Cost)], from: Side) -> Vec<usize> {
    let mut before = 0;
    let totals = messages.iter().filter(|message| message.1 == from).map(|message| message.2.bytes[from]);
    totals.map(|total| total - std::mem::replace(&mut before, total)).collect()
}

/// One row for each direction: its total, and a bar for each message, or for several if there are many.
pub(super) fn draw_strip(buffer: &mut Buffer, area: Rect, transcript: &Transcript, until: StepNumber, theme: &Theme) {
    let cells = usize::from(area.width).saturating_sub(19).max(1);
    let per_bar = transcript.cost.messages.old.div_ceil(cells).max(1);
    let bars = |messages, from| {
        lengths(messages, from).chunks(per_bar).map(|group| group.iter().sum()).collect::<Vec<usize>>()
    };
    let tallest = Side::BOTH.into_iter().flat_map(|from| bars(&transcript.messages, from)).max().unwrap_or(1);
    for (row, from) in [Side::New, Side::Old].into_iter().enumerate() {
        let ((name, role), writer) = (direction(from), &mut LineWriter::new(buffer, area, row));
        writer
            .skip(1)
            .write(name, theme[role])
            .write(&format!(" {:>8} ", size(cost_until(transcript, until).bytes[from])), theme[Role::Text]);
        for bytes in bars(transcript.messages_until(until), from) {
            // By square root, so that one long message does not flatten the others.
            writer.write(BARS[(bytes * 49 / tallest).isqrt().min(7)], theme[role]);
        }
    }
}

/// The latest messages that fit, each with the running totals.
pub(super) fn draw_table(buffer: &mut Buffer, area: Rect, transcript: &Transcript, until: StepNumber, theme: &Theme) {
    let messages = transcript.messages_until(until);
    let header = format!("{:>3} {:>10} {:>9} {:>9}", "#", "bytes", "all sent", "all back");
    LineWriter::new(buffer, area, 0).write(&header, theme[Role::Faint]);
    let first = messages.len().saturating_sub(usize::from(area.height).saturating_sub(1));
    for (row, (index, &(step, from, cost))) in messages.iter().enumerate().skip(first).enumerate() {
        let before = index.checked_sub(1).map_or(0, |before| messages[before].2.bytes[from]);
        let (name, role) = direction(from);
        let style = |role| theme[if step == until && until < transcript.track().last { Role::Selected } else { role }];
        LineWriter::new(buffer, area, row + 1)
            .write(&format!("{:>3} ", index + 1), style(Role::Faint))
            .write(&name[..name.len() - " sent".len()], style(role))
            .write(&format!("{:>9}", grouped(cost.bytes[from] - before)), style(Role::Text))
            .write(&format!(" {:>9} {:>9}", size(cost.bytes.new), size(cost.bytes.old)), style(Role::Faint));
    }
}
