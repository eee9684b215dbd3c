//! The shingles as arrows between chunks, with the path that the search is trying.
//!
//! ```text
//!   ╭───────────────────▼
//!   A "the" ─▶ B "cat" ─▶ C "sat"
//!   ▲──────────╯
//! ```

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

use super::{Canvas, excerpt};
use crate::base::{counted, grouped};
use crate::sync::Walk;
use crate::tui::theme::Role;

struct Arrow {
    y: usize,
    span: Range<usize>,
    count: usize,
    role: Role,
}

fn name(chunk: usize) -> String {
    char::from(b'A' + chunk as u8).to_string()
}

/// `number` is that of a path that the search tries, and `None` for the outcome.
pub(super) fn draw(canvas: &mut Canvas, walk: &Walk, number: Option<usize>, new: &[u8]) {
    let from = if walk.skipped > 0 { format!(" from chunk {} on", grouped(walk.skipped + 1)) } else { String::new() };
    canvas.frame(&format!("the shingle graph{from}: an arrow for each shingle"));
    let agreed = walk.wanted.iter().zip(&walk.tried).take_while(|(wanted, tried)| wanted == tried).count();
    let is_wrong = agreed < walk.wanted.len();
    let role_of = |from: usize, to: usize| match walk.tried.windows(2).position(|pair| pair == [from, to]) {
        Some(index) if index + 1 >= agreed => Role::Warning,
        Some(_) => Role::Success,
        None => Role::Faint,
    };

    // Forward arrows arch above the row of chunks, and backward ones below it.
    let lanes = canvas.height().saturating_sub(2 + usize::from(is_wrong));
    let (row, pitch) = (lanes / 2, (canvas.width().saturating_sub(2) / walk.chunks.len().max(1)).clamp(3, 24));
    let x_of = |chunk: usize| 1 + chunk * pitch;
    let (mut shingles, mut arrows, mut hidden) = (walk.shingles.clone(), Vec::new(), 0);
    shingles.sort_by_key(|&(from, to, _)| (role_of(from, to) == Role::Faint, from.abs_diff(to)));
    for (from, to, count) in shingles {
        let span = x_of(from.min(to))..x_of(from.max(to)) + 1 + usize::from(from == to);
        // Arrows with the same left end can share a lane.
        let is_free = |&y: &usize| {
            let collides = |other: &Arrow| {
                other.y == y
                    && other.span.start != span.start
                    && other.span.start < span.end
                    && span.start < other.span.end
            };
            !arrows.iter().any(collides)
        };
        let y = match to {
            _ if to == from + 1 => Some(row),
            _ if to > from => (0..row).rev().find(is_free),
            _ => (row + 1..=lanes).find(is_free),
        };
        hidden += usize::from(y.is_none());
        arrows.extend(y.map(|y| Arrow { y, span, count, role: role_of(from, to) }));
    }
    arrows.sort_by_key(|arrow| Reverse(arrow.span.len()));
    for Arrow { y, span, count, role } in arrows {
        let times = if count > 1 && span.len() > 6 { format!("×{count}─") } else { String::new() };
        let line = format!("{times:─>0$}", span.len() - 2);
        let shape = match y.cmp(&row) {
            Ordering::Less => format!("╭{line}▼"),
            Ordering::Equal => format!("{line}▶"),
            Ordering::Greater => format!("▲{line}╯"),
        };
        canvas.put((span.start, y), &shape, role);
    }
    for (chunk, bytes) in walk.chunks.iter().enumerate() {
        canvas.put((x_of(chunk), row), &name(chunk), Role::Selected);
        let label = format!(" {} ", excerpt(&new[bytes.clone()], pitch.saturating_sub(5)));
        canvas.put((x_of(chunk) + 1, row), if pitch > 6 { &label } else { "" }, Role::Text);
    }

    let mut spell = |y: usize, label: &str, path: &[usize], wrong_from: usize| {
        canvas.put((1, y), label, Role::Faint);
        for (index, &chunk) in path.iter().enumerate() {
            let role = if index < wrong_from { Role::Success } else { Role::Warning };
            canvas.put((12 + 4 * index, y), &format!("{} {}", if index == 0 { " " } else { "→" }, name(chunk)), role);
        }
    };
    spell(lanes + 1, &number.map_or("the order".into(), |number| format!("path {}", number + 1)), &walk.tried, agreed);
    if is_wrong {
        spell(lanes + 2, "true order", &walk.wanted, usize::MAX);
        canvas.put((13 + 4 * walk.tried.len(), lanes + 1), "✗ backtrack", Role::Warning);
    }
    if hidden > 0 {
        canvas.put(
            (13 + 4 * walk.wanted.len(), canvas.height().saturating_sub(1)),
            &format!("{} not drawn", counted(hidden, "arrow")),
            Role::Faint,
        );
    }
}
