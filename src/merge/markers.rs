//! git's conflict markers, written and read.
//!
//! ```text
//! <<<<<<< ours
//! ||||||| base       only if asked for
//! =======
//! ======= third      git has no form for a further side, so its separator carries a label
//! >>>>>>> theirs
//! ```

use super::{Conflict, Merge, Region, Versions};
use crate::text::diff::grain::lines;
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

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadMarkers {
    #[error("it holds no conflict markers")]
    None,
    #[error("line {0}: this conflict has no ======= and >>>>>>> line to close it")]
    Unclosed(usize),
    #[error("line {0}: this conflict holds further lines that look like markers, so its sides cannot be told apart")]
    Ambiguous(usize),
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
pub(super) fn end_line(text: &mut String, line_end: &str) {
    if !text.is_empty() && !text.ends_with(&line_end[line_end.len() - 1..]) {
        *text += line_end;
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

    /// Whether a text still holds the start or the end of a conflict.
    pub(crate) fn are_in(&self, text: &str) -> bool {
        self.count_in(text, "<>") > 0
    }

    /// The lines that look like a marker of one of these signs.
    pub(crate) fn count_in(&self, text: &str, signs: &str) -> usize {
        lines(text).filter_map(marker).filter(|&(sign, size, _)| size == self.size && signs.contains(sign)).count()
    }
}

/// A line's sign, how often it stands, and its label.
fn marker(line: &str) -> Option<(char, usize, &str)> {
    let sign = line.chars().next().filter(|sign| "<|=>".contains(*sign))?;
    let rest = line.trim_start_matches(sign);
    (rest.is_empty() || rest.starts_with([' ', '\t', '\r', '\n'])).then(|| (sign, line.len() - rest.len(), rest.trim()))
}

/// Also rebuilds each version as far as the markers tell it. The first opening marker sets their size.
pub(super) fn parse(text: &str) -> Result<(Merge, Versions, Markers), BadMarkers> {
    let opening = lines(text).filter_map(marker).find(|&(sign, size, _)| sign == '<' && size >= USUAL_SIZE);
    let labels = ["base", "ours", "theirs"].map(String::from).into();
    let mut markers = Markers {
        size: opening.ok_or(BadMarkers::None)?.1,
        labels,
        shows_base: false,
        line_end: line_end_of(text).unwrap_or("\n"),
    };
    let (mut merge, mut numbered) = (Merge::default(), lines(text).zip(1..));
    while let Some((line, number)) = numbered.next() {
        let Some((_, _, label)) = marker(line).filter(|&(sign, size, _)| sign == '<' && size == markers.size) else {
            merge.push_text(line);
            continue;
        };
        markers.set_label(1, label);
        let mut block: Vec<&str> = Vec::new();
        while block.last().is_none_or(|last| markers.count_in(last, ">") == 0) {
            block.push(numbered.next().ok_or(BadMarkers::Unclosed(number))?.0);
        }
        let mut conflict = read_conflict(&block, number, &mut markers)?;
        // zdiff3 trims the sides but not the base, so a side can look unchanged that is not.
        if conflict.rivals().len() < 2 {
            conflict.base = None;
        }
        match conflict.rivals()[..] {
            [only] => merge.push_text(&conflict.sides[only]),
            _ => merge.regions.push(Region::Conflict(conflict)),
        }
    }
    let versions = rebuild(&mut merge, markers.labels.len());
    Ok((merge, versions, markers))
}

impl Markers {
    fn set_label(&mut self, index: usize, label: &str) {
        self.labels.resize_with(self.labels.len().max(index + 1), || format!("side {index}"));
        if !label.is_empty() {
            self.labels[index] = label.into();
        }
    }
}

/// `block` is the lines after the opening marker on line `number`, up to the closing one.
fn read_conflict(block: &[&str], number: usize, markers: &mut Markers) -> Result<Conflict, BadMarkers> {
    let signs: Vec<_> = block.iter().map(|line| marker(line).filter(|found| found.1 == markers.size)).collect();
    let base = signs.iter().position(|sign| matches!(sign, Some(('|', ..))));
    let mut separators: Vec<usize> =
        (base.unwrap_or(0)..block.len()).filter(|&at| matches!(signs[at], Some(('=', _, "")))).collect();
    let is_closed = !separators.is_empty();
    if separators.len() > 1 {
        // The others may underline a heading that is no longer than they are.
        let could_underline = |at: usize| {
            at > 0 && signs[at - 1].is_none() && (1..=markers.size).contains(&block[at - 1].trim().chars().count())
        };
        separators.retain(|&at| !could_underline(at));
    }
    let separator = match separators[..] {
        [only] if !signs.iter().any(|sign| matches!(sign, Some(('<', ..)))) => only,
        _ => return Err(if is_closed { BadMarkers::Ambiguous(number) } else { BadMarkers::Unclosed(number) }),
    };
    let further =
        (separator..block.len()).filter(|&at| matches!(signs[at], Some(('=', _, label)) if !label.is_empty()));
    let bounds: Vec<usize> = [separator].into_iter().chain(further).chain([block.len() - 1]).collect();
    let label = |at: usize| signs[at].map_or("", |sign| sign.2);
    let mut sides = vec![block[..base.unwrap_or(separator)].concat()];
    for pair in bounds.windows(2) {
        sides.push(block[pair[0] + 1..pair[1]].concat());
        markers.set_label(sides.len(), label(pair[0]));
    }
    markers.set_label(sides.len(), label(block.len() - 1));
    markers.set_label(0, base.map_or("", label));
    markers.shows_base |= base.is_some();
    Ok(Conflict { base: base.map(|base| block[base + 1..separator].concat()), sides, places: Vec::new() })
}

/// Gives every conflict all the sides, and its places.
fn rebuild(merge: &mut Merge, count: usize) -> Versions {
    let mut texts = vec![String::new(); count];
    for region in &mut merge.regions {
        match region {
            Region::Text(text) => texts.iter_mut().for_each(|version| *version += text),
            Region::Conflict(Conflict { base, sides, places }) => {
                sides.resize(count - 1, sides[0].clone());
                for (version, text) in texts
                    .iter_mut()
                    .zip([base.as_deref().unwrap_or("")].into_iter().chain(sides.iter().map(String::as_str)))
                {
                    places.push(version.len()..version.len() + text.len());
                    *version += text;
                }
            }
        }
    }
    Versions { sides: texts.split_off(1), base: texts.remove(0) }
}
