//! git's conflict markers.
//!
//! ```text
//! <<<<<<< ours
//! ||||||| base       only if asked for
//! =======
//! ======= third      git has no form for a further side, so its separator carries a label
//! >>>>>>> theirs
//! ```

use super::{Conflict, Merge, Region, Versions};
use crate::compare::grain::lines;
use crate::text::glyph::printable;

pub(crate) const USUAL_SIZE: usize = 7;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Markers {
    pub size: usize,
    /// Of the base, and then of each side.
    pub labels: Vec<String>,
    pub shows_base: bool,
    pub line_end: &'static str,
}

pub(crate) fn line_end_of(text: &str) -> Option<&'static str> {
    let (all, with_return) = (text.matches('\n').count(), text.matches("\r\n").count());
    match all {
        0 => text.contains('\r').then_some("\r"),
        _ => Some(if 2 * with_return > all { "\r\n" } else { "\n" }),
    }
}

/// That of most lines of the first side that has any.
pub(super) fn usual_line_end(versions: &Versions) -> &'static str {
    let ends = || versions.sides.iter().chain([&versions.base]).filter_map(|text| line_end_of(text));
    // Beside any LF, a lone CR does not end a line.
    ends().find(|&end| end != "\r").or(ends().next()).unwrap_or("\n")
}

/// Adds a line end unless the text is empty or has one.
pub(crate) fn end_line(text: &mut String, line_end: &str) {
    if !text.is_empty() && !text.ends_with(&line_end[line_end.len() - 1..]) {
        *text += line_end;
    }
}

/// Only at the end of the file can the last line of what settles a conflict stay open.
pub(super) fn end_like(text: &mut String, sides: &[&str], line_end: &str) {
    if sides.iter().all(|side| side.is_empty() || side.ends_with(['\n', '\r'])) {
        end_line(text, line_end);
    }
}

/// The bytes of the whole lines that all texts start with, and of those that they then end with.
pub(super) fn common_lines(texts: &[&str]) -> (usize, usize) {
    let all: Vec<Vec<&str>> = texts.iter().map(|text| lines(text).collect()).collect();
    let fewest = all.iter().map(Vec::len).min().unwrap_or(0);
    let head = (0..fewest).take_while(|&at| all.iter().all(|lines| lines[at] == all[0][at])).count();
    let from_end = |lines: &[&'_ str], back: usize| lines.len() - back;
    let is_common =
        |&back: &usize| all.iter().all(|lines| lines[from_end(lines, back)] == all[0][from_end(&all[0], back)]);
    let tail = (1..=fewest - head).take_while(is_common).count();
    let bytes = |lines: &[&str]| lines.iter().map(|line| line.len()).sum();
    all.first().map_or((0, 0), |first| (bytes(&first[..head]), bytes(&first[first.len() - tail..])))
}

impl Markers {
    pub(crate) fn render(&self, merge: &Merge) -> String {
        let mut out = String::new();
        for region in &merge.regions {
            match region {
                Region::Text(text) => out += text,
                Region::Conflict(conflict) => out += &self.block(conflict),
            }
        }
        out
    }

    /// Unless the base is shown, lines that all sides start or end with stand outside the markers, as in git.
    pub(crate) fn block(&self, conflict: &Conflict) -> String {
        let rivals = conflict.rivals();
        let texts: Vec<&str> = rivals.iter().map(|&side| conflict.sides[side].as_str()).collect();
        let base = conflict.base.as_deref().filter(|_| self.shows_base);
        let (head, tail) = if base.is_some() { (0, 0) } else { common_lines(&texts) };
        let mut out = String::from(&texts[0][..head]);
        let mut section = |sign: &str, label: Option<usize>, text: &str| {
            end_line(&mut out, self.line_end);
            let label = label.and_then(|index| self.labels.get(index)).filter(|label| !label.is_empty());
            let label = label.map_or(String::new(), |label| format!(" {}", printable(label)));
            out += &format!("{}{label}{}{text}", sign.repeat(self.size), self.line_end);
        };
        for (index, (side, text)) in rivals.iter().zip(&texts).enumerate() {
            section(
                if index == 0 { "<" } else { "=" },
                (index != 1).then_some(side + 1),
                &text[head..text.len() - tail],
            );
            base.filter(|_| index == 0).into_iter().for_each(|base| section("|", Some(0), base));
        }
        section(">", rivals.last().map(|side| side + 1), &texts[0][texts[0].len() - tail..]);
        out
    }

    /// The same, made longer if the merge's own text has lines that a reader would take for them.
    pub(crate) fn distinct_in(mut self, merge: &Merge) -> Markers {
        /// Enough to see the difference.
        const STEP: usize = 4;
        let (mut settled, mut contested) = (Vec::new(), Vec::new());
        for region in &merge.regions {
            match region {
                Region::Text(text) => {
                    settled.extend(lines(text).filter_map(marker).filter(|found| "<>".contains(found.sign)))
                }
                Region::Conflict(Conflict { base, sides, .. }) => {
                    contested.extend(base.iter().chain(sides).flat_map(|text| lines(text)).filter_map(marker))
                }
            }
        }
        // A reader that is told no size looks for the longest markers.
        let clashes = |found: &Marker, size: usize| found.size == size || found.sign == '<' && found.size > size;
        while settled.iter().chain(&contested).any(|found| clashes(found, self.size)) {
            self.size += STEP;
        }
        self
    }

    /// Whether a text still holds the start or the end of a conflict.
    pub(crate) fn are_in(&self, text: &str) -> bool {
        lines(text).filter_map(marker).any(|found| found.size == self.size && "<>".contains(found.sign))
    }

    /// The lines that look like a marker of one of these signs.
    pub(crate) fn count_in(&self, text: &str, signs: &str) -> usize {
        lines(text).filter_map(marker).filter(|found| found.size == self.size && signs.contains(found.sign)).count()
    }
}

/// A line that looks like a marker.
#[derive(Clone, Copy)]
pub(super) struct Marker<'a> {
    pub sign: char,
    pub size: usize,
    pub label: &'a str,
}

pub(super) fn marker(line: &str) -> Option<Marker<'_>> {
    let sign = line.chars().next().filter(|sign| "<|=>".contains(*sign))?;
    let rest = line.trim_start_matches(sign);
    let found = Marker { sign, size: line.len() - rest.len(), label: rest.trim() };
    (rest.is_empty() || rest.starts_with([' ', '\t', '\r', '\n'])).then_some(found)
}
