//! Reads a file with conflict markers.
//!
//! Text can look like them: `=======` underlines a heading, `>>>>>>>` quotes a mail, and `|||||||` is an empty row
//! of a table. Where the lines around do not tell which is which, the file is refused.

use super::jujutsu;
use super::markers::{Marker, Markers, USUAL_SIZE, line_end_of, marker};
use super::{Conflict, Merge, Region, Versions};
use crate::compare::grain::lines;

/// How git labels the longer markers of a conflict within the base of another.
const INNER_LABEL: &str = "Temporary merge branch";

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadMarkers {
    #[error("it holds no conflict markers")]
    None,
    #[error("line {0}: this conflict has no ======= and >>>>>>> line to close it")]
    Unclosed(usize),
    #[error("line {0}: this conflict holds further lines that look like markers, so its sides cannot be told apart")]
    Ambiguous(usize),
}

/// Also rebuilds each version as far as the markers tell it.
pub(super) fn parse(text: &str, stated_size: Option<usize>) -> Result<(Merge, Versions, Markers), BadMarkers> {
    let all: Vec<&str> = lines(text).collect();
    let size = size_in(&all, stated_size).ok_or(BadMarkers::None)?;
    let found: Vec<_> = all.iter().map(|line| marker(line).filter(|found| found.size == size)).collect();
    let labels = ["base", "ours", "theirs"].map(String::from).into();
    let mut markers = Markers { size, labels, shows_base: false, line_end: line_end_of(text).unwrap_or("\n") };

    let (mut merge, mut done) = (Merge::default(), 0);
    let openings: Vec<usize> = (0..all.len()).filter(|&at| found[at].is_some_and(|found| found.sign == '<')).collect();
    for (&start, &next) in openings.iter().zip(openings.iter().skip(1).chain([&all.len()])) {
        merge.push_text(&all[done..start].concat());
        let block = Block { lines: &all[start..next], found: &found[start..next], number: start + 1 };
        let (mut conflict, length) = match jujutsu::read(block.lines, size) {
            Some((conflict, length)) => {
                markers.set_label(conflict.sides.len(), "");
                // It can read git's markers only if they have the base.
                markers.shows_base = true;
                (conflict, length)
            }
            None => block.read(&mut markers)?,
        };
        done = start + length;
        // zdiff3 trims the sides but not the base, so a side can look unchanged that is not.
        if conflict.rivals().len() < 2 {
            conflict.base = None;
        }
        match conflict.rivals()[..] {
            [only] => merge.push_text(&conflict.sides[only]),
            _ => merge.regions.push(Region::Conflict(conflict)),
        }
    }
    merge.push_text(&all[done..].concat());
    let versions = rebuild(&mut merge, markers.labels.len());
    Ok((merge, versions, markers))
}

/// The stated size if a conflict has it. Otherwise the longest that is labelled, since markers are made longer to differ
/// from the text.
fn size_in(lines: &[&str], stated: Option<usize>) -> Option<usize> {
    let found: Vec<Marker> = lines.iter().filter_map(|line| marker(line)).collect();
    let signs: foldhash::HashSet<(char, usize)> = found.iter().map(|found| (found.sign, found.size)).collect();
    let is_jujutsus = |size: usize| {
        found.iter().any(|found| found.size == size && found.sign == '>' && found.label.ends_with(" ends"))
    };
    let jujutsus = Vec::from_iter(signs.iter().map(|sign| sign.1).filter(|&size| is_jujutsus(size)));
    let is_closed =
        |size: usize| signs.contains(&('>', size)) && (signs.contains(&('=', size)) || jujutsus.contains(&size));
    let openings = found.iter().filter(|found| found.sign == '<' && !found.label.starts_with(INNER_LABEL));
    let openings = openings.filter(|found| found.size >= stated.unwrap_or(USUAL_SIZE));
    let rank =
        |found: &&Marker| (is_closed(found.size), Some(found.size) == stated, !found.label.is_empty(), found.size);
    openings.max_by_key(rank).map(|found| found.size)
}

/// From an opening marker up to the next one.
struct Block<'a> {
    lines: &'a [&'a str],
    found: &'a [Option<Marker<'a>>],
    number: usize,
}

impl Block<'_> {
    /// Also gives the number of its lines.
    fn read(&self, markers: &mut Markers) -> Result<(Conflict, usize), BadMarkers> {
        let (unclosed, ambiguous) = (BadMarkers::Unclosed(self.number), BadMarkers::Ambiguous(self.number));
        let is_separator = |&at: &usize| self.has(at, '=') && self.label(at).is_empty();
        let first_separator = (1..self.lines.len()).find(is_separator).ok_or(unclosed.clone())?;
        let closings: Vec<usize> = (first_separator..self.lines.len()).filter(|&at| self.has(at, '>')).collect();
        let end = match closings[..] {
            [] => return Err(unclosed),
            [only] => only,
            _ => only(closings.into_iter().filter(|&at| is_revision(self.label(at)))).ok_or(ambiguous.clone())?,
        };

        // git labels the base's marker whenever it labels the others.
        let is_base = |&at: &usize| self.has(at, '|') && self.label(at).is_empty() == self.label(0).is_empty();
        let last_separator = (1..end).rfind(is_separator).unwrap_or(first_separator);
        let base = match (1..last_separator).filter(is_base).collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(only),
            _ => return Err(ambiguous),
        };
        let separator = match (base.unwrap_or(1)..end).filter(is_separator).collect::<Vec<_>>()[..] {
            [only] => only,
            ref several => only(several.iter().copied().filter(|&at| !self.could_be_text(at)))
                .filter(|&real| several.iter().all(|&at| at == real || self.is_of_heading(at)))
                .ok_or(ambiguous)?,
        };

        // Our own separator for the last of three or more sides has the label of the closing marker.
        let mut further: Vec<usize> =
            (separator + 1..end).filter(|&at| self.has(at, '=') && !is_separator(&at)).collect();
        if further.last().is_some_and(|&last| self.label(last) != self.label(end)) {
            further.clear();
        }
        let bounds = [&[separator], &further[..], &[end]].concat();
        let mut sides = vec![self.lines[1..base.unwrap_or(separator)].concat()];
        markers.set_label(1, self.label(0));
        for pair in bounds.windows(2) {
            sides.push(self.lines[pair[0] + 1..pair[1]].concat());
            markers.set_label(sides.len(), self.label(pair[0]));
        }
        markers.set_label(sides.len(), self.label(end));
        markers.set_label(0, base.map_or("", |at| self.label(at)));
        markers.shows_base |= base.is_some();
        let base = base.map(|base| self.lines[base + 1..separator].concat());
        Ok((Conflict { base, sides, places: Vec::new() }, end + 1))
    }

    fn has(&self, at: usize, sign: char) -> bool {
        self.found.get(at).copied().flatten().is_some_and(|found| found.sign == sign)
    }

    fn label(&self, at: usize) -> &str {
        self.found[at].map_or("", |found| found.label)
    }

    /// Whether a paragraph ends or begins at this line.
    fn is_break(&self, at: usize) -> bool {
        self.lines.get(at).is_none_or(|line| line.trim().is_empty() || self.found[at].is_some())
    }

    fn is_title(&self, at: usize) -> bool {
        !self.is_break(at) && {
            let line = self.lines[at].trim_end();
            !line.starts_with("```") && !line.starts_with("~~~") && !line.ends_with(['.', ',', ';', '{', '}'])
        }
    }

    fn is_overline(&self, at: usize) -> bool {
        self.is_break(at - 1) && self.is_title(at + 1) && self.has(at + 2, '=')
    }

    /// An underline, an overline, or a rule between paragraphs.
    fn could_be_text(&self, at: usize) -> bool {
        self.is_title(at - 1) || self.is_overline(at) || self.is_break(at - 1) && self.is_break(at + 1)
    }

    /// It under- or overlines a title that stands alone.
    fn is_of_heading(&self, at: usize) -> bool {
        self.is_overline(at) || self.is_title(at - 1) && self.is_break(at - 2) && self.is_break(at + 1)
    }
}

fn only(mut candidates: impl Iterator<Item = usize>) -> Option<usize> {
    candidates.next().filter(|_| candidates.next().is_none())
}

/// Whether a label is as git writes them: a name, a commit with its subject, or the stash.
fn is_revision(label: &str) -> bool {
    let name = label.strip_prefix("parent of ").unwrap_or(label);
    match name.split_once(' ') {
        None => !name.is_empty() && !name.ends_with(['.', ',', '!', '?']),
        Some((commit, subject)) => {
            name == "Stashed changes"
                || subject.starts_with('(') && commit.bytes().all(|digit| digit.is_ascii_hexdigit())
        }
    }
}

impl Markers {
    fn set_label(&mut self, index: usize, label: &str) {
        self.labels.resize_with(self.labels.len().max(index + 1), || format!("side {index}"));
        if !label.is_empty() {
            self.labels[index] = label.into();
        }
    }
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
