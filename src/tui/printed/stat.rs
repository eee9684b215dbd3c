//! The lines that each file gained and lost, as `git diff --stat` shows them.

use unicode_width::UnicodeWidthStr;

use super::ansi::styled;
use crate::base::{Sides, size};
use crate::files::ChangedFile;
use crate::tui::diff_view::{FileComparison, full_name};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::fit_end;

const USUAL_WIDTH: usize = 80;
const SHORTEST_BAR: usize = 10;

pub(super) struct Line {
    pub name: String,
    /// `None` for a binary file.
    pub counts: Option<Sides<usize>>,
    /// What stands in for the bar where no line differs.
    words: String,
}

impl Line {
    pub(super) fn new(file: &ChangedFile, compared: &FileComparison) -> Line {
        let (counts, sizes) = (compared.counts(), compared.pair.bytes().map(|bytes| size(bytes.len())));
        let words = if counts.is_some() || compared.pair.is_excerpt {
            compared.pair.notes.join(", ")
        } else {
            format!("{} → {}", sizes.old, sizes.new)
        };
        Line { name: full_name(file), counts, words }
    }
}

/// In git's words, which scripts know.
pub(super) fn summary(lines: &[Line]) -> String {
    let sum =
        Sides::from_fn(|side| lines.iter().filter_map(|line| line.counts).map(|counts| counts[side]).sum::<usize>());
    let count = |number: usize, noun: &str| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let parts = [(sum.new, "insertion", "(+)"), (sum.old, "deletion", "(-)")]
        .into_iter()
        .filter(|part| part.0 > 0 || sum.old + sum.new == 0);
    parts.fold(count(lines.len(), "file") + " changed", |text, (number, noun, sign)| {
        format!("{text}, {}{sign}", count(number, noun))
    })
}

/// Without a width, no name is cut.
pub(super) fn table(lines: &[Line], width: Option<usize>, theme: &Theme) -> Vec<u8> {
    let total = |line: &Line| line.counts.map_or(0, |counts| counts.old + counts.new);
    let Some(most) = lines.iter().map(total).max() else { return Vec::new() };
    let digits = most.to_string().len().max(if lines.iter().any(|line| line.counts.is_none()) { 3 } else { 1 });
    let longest = lines.iter().map(|line| line.name.width()).max().unwrap_or(0);
    let names = width.map_or(longest, |width| longest.min(width.saturating_sub(digits + 5 + SHORTEST_BAR)));
    let room = width.unwrap_or(USUAL_WIDTH).saturating_sub(names + digits + 7).max(SHORTEST_BAR);
    let mut out = Vec::new();
    for line in lines {
        let (name, figure) =
            (fit_end(&line.name, names), line.counts.map_or("Bin".into(), |_| total(line).to_string()));
        let words = if total(line) == 0 { &*line.words } else { "" };
        let start = format!(" {name}{:1$} | {figure:>digits$} {words}", "", names - name.width());
        out.extend(if total(line) == 0 { start.trim_end() } else { &start }.bytes());
        let bars = line
            .counts
            .unwrap_or_default()
            .map(|&count| if most <= room { count } else { (count * room).div_ceil(most) });
        out.extend(
            [
                styled(&"+".repeat(bars.new), theme[Role::AddedSign]),
                styled(&"-".repeat(bars.old), theme[Role::RemovedSign]),
                b"\n".into(),
            ]
            .concat(),
        );
    }
    out.extend(format!(" {}\n", summary(lines)).bytes());
    out
}
