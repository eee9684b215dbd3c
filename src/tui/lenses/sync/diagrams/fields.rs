//! A message as its fields, each with the bits that it took.

use super::Canvas;
use crate::base::{Side, counted, grouped};
use crate::sync::Field;
use crate::tui::theme::Role;
use crate::tui::widgets::gauge;

const GAUGE_AT: usize = 40;
/// The widest field whose bits are shown in full.
const WIDEST_VALUE: usize = 24;

pub(super) fn draw(canvas: &mut Canvas, from: Side, length: usize, fields: &[Field]) {
    let (route, role) = match from {
        Side::New => ("sender → receiver", Role::AddedSign),
        Side::Old => ("receiver → sender", Role::MixedSign),
    };
    canvas.frame(&format!("{route} · {} · the bits of each field's first use", counted(8 * length, "bit")));
    // Where there are too many, the smallest join the framing.
    let mut shown: Vec<&Field> = fields.iter().collect();
    while shown.len() >= canvas.height().max(1) {
        shown.remove((0..shown.len()).min_by_key(|&index| shown[index].bits).unwrap_or(0));
    }
    let gauge_width = canvas.width().saturating_sub(GAUGE_AT + WIDEST_VALUE + 2).min(40);
    let mut row = |y, name: &str, bits: usize, value: &str, role| {
        canvas.put((1, y), name, Role::Text);
        canvas.put((GAUGE_AT - 14, y), &format!("{:>13}", counted(bits, "bit")), Role::Text);
        canvas.put((GAUGE_AT, y), &gauge(bits, 8 * length, gauge_width), role);
        canvas.put((GAUGE_AT + gauge_width + 1, y), value, Role::Constant);
    };
    for (y, Field { name, count, bits, first: (start, width) }) in shown.iter().enumerate() {
        let name = if *count == 1 { name.to_string() } else { format!("{name} ×{}", grouped(*count)) };
        let value = if *width <= WIDEST_VALUE {
            format!("{start:0width$b}")
        } else {
            format!("{:08b} {:08b} …", *start as u8, (start >> 8) as u8)
        };
        row(y, &name, *bits, &value, role);
    }
    let rest = if shown.len() < fields.len() { "framing and small fields" } else { "framing and padding" };
    row(shown.len(), rest, 8 * length - shown.iter().map(|field| field.bits).sum::<usize>(), "", Role::Faint);
}
