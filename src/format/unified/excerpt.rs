//! As much of a changed file as a diff shows.

use std::sync::Arc;

use encoding_rs::Encoding;

use super::{Relation, lines};
use crate::base::{Side, Sides};
use crate::text::{Document, GAP_MARK};

/// Short enough to stay one line.
const LONGEST_HEADING: usize = 200;

pub(crate) struct Excerpt {
    /// Without prefixes such as `a/`. `None` for a side that is missing.
    pub paths: Sides<Option<Vec<u8>>>,
    pub relation: Option<Relation>,
    pub modes: Sides<Option<u32>>,
    /// Of git's blobs, as the diff has them.
    pub ids: Sides<Option<String>>,
    pub is_binary: bool,
    /// For a merge: which of how many parents is the old side.
    pub parent: Option<(usize, usize)>,
    pub(super) hunks: Vec<ShownHunk>,
}

#[derive(Default)]
pub(super) struct ShownHunk {
    /// How many lines of each file come before it.
    pub start: Sides<usize>,
    pub heading: Vec<u8>,
    pub texts: Sides<Vec<u8>>,
    /// The unchanged lines before its first change, and those after its last.
    pub leading: Option<usize>,
    pub trailing: usize,
}

impl ShownHunk {
    pub(super) fn note_line(&mut self, is_unchanged: bool) {
        self.leading = self.leading.or((!is_unchanged).then_some(self.trailing));
        self.trailing = if is_unchanged { self.trailing + 1 } else { 0 };
    }
}

impl Excerpt {
    /// The most unchanged lines that it has at an end of a hunk.
    pub(crate) fn context(&self) -> usize {
        self.hunks.iter().map(|hunk| hunk.trailing.max(hunk.leading.unwrap_or(0))).max().unwrap_or(0)
    }

    /// No view of it has fewer.
    pub(crate) fn fewest_rows(&self) -> usize {
        self.hunks.iter().map(|hunk| lines(&hunk.texts.old).len().max(lines(&hunk.texts.new).len())).sum()
    }

    /// Each side's hunks in a row, with a gap for what lies between them.
    pub(crate) fn documents(&self, encoding: Option<&'static Encoding>) -> Sides<Document> {
        Sides::from_fn(|side| {
            let (mut text, mut gaps) = (Vec::new(), Vec::new());
            for hunk in &self.hunks {
                if hunk.start != Sides::default() || !gaps.is_empty() {
                    text.extend(text.last().is_some_and(|&last| last != b'\n').then_some(b'\n'));
                    gaps.push((text.len(), hunk.start[side]));
                    let sample =
                        if hunk.texts[side].is_empty() { &hunk.texts[side.other()] } else { &hunk.texts[side] };
                    let end: &[u8] = if sample.ends_with(b"\r\n") { b"\r\n" } else { b"\n" };
                    // git may have cut the heading inside a character, which would spoil the guess of the encoding.
                    let heading = hunk.heading[..hunk.heading.len().min(LONGEST_HEADING)].utf8_chunks().next();
                    text.extend([GAP_MARK, heading.map_or("", |chunk| chunk.valid()).as_bytes(), end].concat());
                }
                text.extend(&hunk.texts[side]);
            }
            Document::new(Arc::new(text), encoding).with_gaps(&gaps)
        })
    }

    /// The whole new file, if the hunks fit this old one exactly.
    pub(crate) fn applied_to(&self, old: &[u8]) -> Option<Vec<u8>> {
        let (old_lines, mut new, mut done) = (lines(old), Vec::new(), 0);
        for hunk in &self.hunks {
            new.extend(old_lines.get(done..hunk.start.old)?.iter().copied().flatten());
            let replaced = lines(&hunk.texts[Side::Old]);
            done = hunk.start.old + replaced.len();
            new.extend(
                old_lines.get(hunk.start.old..done).filter(|found| **found == replaced).map(|_| &hunk.texts.new)?,
            );
        }
        new.extend(old_lines[done..].iter().copied().flatten());
        Some(new)
    }
}
