//! What really changed within the changed lines, as against what was only laid out anew or moved.
//!
//! ```text
//! old  draw(page, portrait)        Tokens are matched across line breaks, so only
//! new  draw(↵  page,↵  landscape)  the last argument is an edit.
//! ```

mod across;
mod json;
mod lexer;
mod matching;
mod table;
#[cfg(test)]
mod tests;

use std::ops::Range;

use lexer::{Gap, Token, guess_features, lex};
use matching::Stretch;

use super::LineDiff;
use super::moves::Move;
use super::part::{Part, PartKind};
use super::reindent::are_close;
use crate::base::{Coverage, Progress, Side, Sides, Stopped, ranges};
use crate::text::sequence::Hunk;
use crate::text::{Dialect, Document};

pub(crate) use across::{Compared, Crossing, moves_across};
pub(crate) use lexer::{Feature, Features, quotes_and_comment};

/// Tokens are matched across the lines of a change of up to this many bytes, and in a larger one only line by line.
const LARGEST_CHANGE: usize = 2 << 20;
const LARGEST_BY_VALUE: usize = 64 << 20;

/// How two files are to be read.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    /// `None` for the plain line diff, in which all spacing counts and no word is matched across lines.
    pub dialect: Option<Dialect>,
    /// A grammar's view of some bytes of one file.
    pub features: Option<&'a dyn Fn(Side, Range<usize>) -> Features>,
    /// The kind of the smallest thing that a grammar finds around some bytes.
    pub enclosing_node: Option<&'a dyn Fn(Side, Range<usize>) -> u16>,
    pub ignores_case: bool,
}

impl Reading<'_> {
    pub(crate) fn of(dialect: Dialect) -> Self {
        Reading { dialect: Some(dialect), features: None, enclosing_node: None, ignores_case: false }
    }

    /// Whether the spacing between two tokens has changed their meaning, as from `rm $dir/x` to `rm $dir /x`.
    fn spacing_changes_meaning(&self, texts: Sides<&[u8]>, gaps: &Hunk) -> bool {
        let [old, new] = Side::BOTH.map(|side| Gap::of(texts[side], gaps[side].clone()));
        match (old.zip(new).filter(|(old, new)| old != new), self.enclosing_node, self.dialect) {
            (None, ..) | (_, _, None | Some(Dialect::Prose)) => false,

            (_, Some(enclosing_node), _) => {
                enclosing_node(Side::Old, gaps.old.start - 1..gaps.old.end + 1)
                    != enclosing_node(Side::New, gaps.new.start - 1..gaps.new.end + 1)
            }
            (_, None, dialect) => dialect == Some(Dialect::Commands),
        }
    }
}

/// What became of a line that differs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineState {
    /// All of it was removed or added.
    Whole,
    Edited,
    Moved,
    Layout,
}

/// All ranges are in order, and those of bytes are text offsets.
#[derive(Clone, Default)]
pub(crate) struct Edits {
    /// What was removed, and what was added.
    pub changed: Sides<Vec<Range<usize>>>,
    /// The lines that differ in any way, and those of them that moved or differ only in layout.
    changed_lines: Sides<Vec<Range<usize>>>,
    moved_lines: Sides<Vec<Range<usize>>>,
    pub layout_lines: Sides<Vec<Range<usize>>>,
    pub crossings: Sides<Vec<Crossing>>,
    /// The bytes of a notebook that come from running it.
    pub outputs: Sides<Vec<Range<usize>>>,
    /// The stretches of changed lines that both files have, in the order of the new one.
    kept: Vec<Hunk>,
    /// Why a cruder reading was used than the files' names ask for.
    pub fallback: Option<String>,
}

/// Sorted, without empty ones, and with those that touch joined.
fn merged(mut all: Vec<Range<usize>>) -> Vec<Range<usize>> {
    all.retain(|range| !range.is_empty());
    Coverage::new(all).ranges().collect()
}

impl Edits {
    pub(crate) fn new(
        files: Sides<&Document>,
        diff: &LineDiff,
        reading: Reading,
        progress: &Progress,
    ) -> Result<Edits, Stopped> {
        progress.begin("comparing words");
        let mut reader = Reader::new(files, reading, progress);
        if !reader.compare_by_value()? {
            let in_place = |part: &Part| matches!(part.kind, PartKind::Paired | PartKind::Unpaired);
            for run in
                diff.parts.chunk_by(|a, b| in_place(a) && in_place(b) && are_close(files.old, &a.lines, &b.lines))
            {
                progress.advance(run[0].lines.new.start, files.new.line_count())?;
                if run[0].kind != PartKind::Moved {
                    reader.compare_run(run)?;
                }
            }
            diff.moves().iter().try_for_each(|moved| reader.compare_moved(moved))?;
        }
        let Reader { changed, mut kept, outputs, fallback, .. } = reader;
        kept.sort_unstable_by_key(|stretch| stretch.new.start);
        let lines = |side: Side, is_wanted: fn(&&Part) -> bool| {
            merged(diff.parts.iter().filter(is_wanted).map(|part| part.lines[side].clone()).collect())
        };
        let mut edits = Edits {
            changed: Sides { old: merged(changed.old), new: merged(changed.new) },
            changed_lines: Sides::from_fn(|side| lines(side, |_| true)),
            moved_lines: Sides::from_fn(|side| lines(side, |part| part.kind == PartKind::Moved)),
            outputs,
            kept,
            fallback,
            ..Edits::default()
        };
        if reading.dialect.is_some() {
            edits.layout_lines = Sides::from_fn(|side| {
                merged(diff.parts.iter().flat_map(|part| edits.layout_in(files, part, side)).collect())
            });
        }
        Ok(edits)
    }

    /// A line without an edit still counts as edited if its partner has one, or if it is a blank among edits.
    fn layout_in(&self, files: Sides<&Document>, part: &Part, side: Side) -> Vec<Range<usize>> {
        let is_edited =
            |side: Side, lines: Range<usize>| !lines.is_empty() && self.touches(side, files[side].span(lines));
        let has_edits = Side::BOTH.into_iter().any(|side| is_edited(side, part.lines[side].clone()));
        let is_layout = |&line: &usize| match part.kind {
            PartKind::Moved => false,
            PartKind::Unpaired if has_edits => {
                !is_edited(side, line..line + 1) && !files[side].line(line).content.trim_ascii().is_empty()
            }
            _ => !has_edits,
        };
        part.lines[side].clone().filter(is_layout).map(|line| line..line + 1).collect()
    }

    pub(crate) fn touches(&self, side: Side, bytes: Range<usize>) -> bool {
        ranges::first(&self.changed[side], bytes, Range::clone).is_some()
    }

    pub(crate) fn crossing_at(&self, side: Side, line: usize) -> Option<&Crossing> {
        ranges::containing(&self.crossings[side], line, |crossing| crossing.lines.clone())
    }

    /// For a line of `file` that differs.
    pub(crate) fn state(&self, file: &Document, side: Side, line: usize) -> LineState {
        let is_among =
            |lines: &Sides<Vec<Range<usize>>>| ranges::containing(&lines[side], line, Range::clone).is_some();
        let (start, content) = (file.line(line).start, file.line(line).content);
        // Comment markers that continue from the line before are no tokens.
        let lead = content.iter().take_while(|byte| b" \t/#*!".contains(byte)).count();
        let ink = start + lead..start + content.trim_ascii_end().len();
        match ranges::containing(&self.changed[side], ink.start, Range::clone) {
            _ if is_among(&self.moved_lines) || self.crossing_at(side, line).is_some() => LineState::Moved,
            _ if is_among(&self.layout_lines) => LineState::Layout,
            _ if ink.is_empty() => LineState::Whole,
            Some(edit) if edit.end >= ink.end => LineState::Whole,
            _ => LineState::Edited,
        }
    }

    /// Where a byte of a changed line of the new text was in the old one. Spacing goes with the token beside it.
    pub(crate) fn source(&self, texts: Sides<&[u8]>, at: usize) -> Option<usize> {
        let next = self.kept.partition_point(|stretch| stretch.new.end <= at);
        self.kept[next.saturating_sub(1)..].iter().take(2).rev().find_map(|stretch| {
            let between = at.min(stretch.new.end)..(at + 1).max(stretch.new.start);
            let start = (stretch.old.start + between.start).checked_sub(stretch.new.start)?;
            let (own, is_inside) = (texts.new.get(between.clone())?, stretch.new.contains(&at));
            let is_kept =
                is_inside || own.trim_ascii().is_empty() && texts.old.get(start..start + own.len()) == Some(own);
            is_kept.then_some(start + at - between.start)
        })
    }
}

struct Reader<'a> {
    files: Sides<&'a Document>,
    reading: Reading<'a>,
    progress: &'a Progress,
    changed: Sides<Vec<Range<usize>>>,
    kept: Vec<Hunk>,
    outputs: Sides<Vec<Range<usize>>>,
    fallback: Option<String>,
}

impl<'a> Reader<'a> {
    fn new(files: Sides<&'a Document>, reading: Reading<'a>, progress: &'a Progress) -> Reader<'a> {
        let (changed, kept, outputs, fallback) = Default::default();
        Reader { files, reading, progress, changed, kept, outputs, fallback }
    }

    /// Returns whether the files are of a kind that has values, and could be read.
    fn compare_by_value(&mut self) -> Result<bool, Stopped> {
        let (texts, Some(dialect)) = (self.files.map(|file| file.text()), self.reading.dialect) else {
            return Ok(false);
        };
        match dialect {
            Dialect::Prose | Dialect::Code | Dialect::Indented | Dialect::Commands => return Ok(false),
            _ if texts.old.is_empty() || texts.new.is_empty() => return Ok(false),
            _ if texts.old.len().max(texts.new.len()) > LARGEST_BY_VALUE => {
                self.fallback = Some("too large to compare by value".into())
            }
            Dialect::Table(separator) => {
                match table::Table::read(texts.old, separator).zip(table::Table::read(texts.new, separator)) {
                    Some((old, new)) => table::compare(&Sides { old, new }, &mut self.changed, self.progress)?,
                    None => self.fallback = Some("does not parse as a table".into()),
                }
            }
            Dialect::Json | Dialect::Notebook => {
                let mut parsers = texts.map(|text| json::Parser::new(text, dialect == Dialect::Notebook));
                let Some((old, new)) = parsers.old.document().zip(parsers.new.document()) else {
                    self.fallback = Some("does not parse as JSON".into());
                    return Ok(false);
                };
                json::Comparer { texts, changed: &mut self.changed, progress: self.progress }
                    .compare(Sides { old: &old, new: &new })?;
                self.outputs = Sides { old: merged(parsers.old.outputs), new: merged(parsers.new.outputs) };
            }
        }
        Ok(self.fallback.is_none())
    }

    fn tokens(&self, lines: &Hunk) -> Sides<Vec<Token>> {
        Sides::from_fn(|side| {
            let (file, span) = (self.files[side], self.files[side].span(lines[side].clone()));
            let features = match (self.reading.dialect, self.reading.features) {
                _ if span.is_empty() => Vec::new(),
                (None, _) => vec![(span.clone(), Feature::Literal)],
                (_, Some(features)) => features(side, span.clone()),
                (Some(dialect), None) => guess_features(file, lines[side].clone(), dialect),
            };
            lex(file.text(), span, features, self.reading.ignores_case)
        })
    }

    /// Goes by the pairs of lines, unless matching across lines leaves less to read.
    fn compare_run(&mut self, run: &[Part]) -> Result<(), Stopped> {
        let lines = Part::span(run);
        let spans = |lines: &Hunk| Sides::from_fn(|side| self.files[side].span(lines[side].clone()));
        let whole = spans(&lines);
        if whole.old.is_empty() || whole.new.is_empty() {
            for side in Side::BOTH {
                let text = &self.files[side].text()[whole[side].clone()];
                self.changed[side].push(
                    whole[side].end - text.trim_ascii_start().len()..whole[side].start + text.trim_ascii_end().len(),
                );
            }
            return Ok(());
        }
        let tokens = self.tokens(&lines);
        let stretch = Stretch { texts: self.files.map(|file| file.text()), tokens: tokens.map(Vec::as_slice) };
        let mut hunks = Vec::new();
        for part in run {
            let among = stretch.within(spans(&part.lines));
            match part.kind {
                PartKind::Unpaired => hunks.extend((among.old.len() + among.new.len() > 0).then_some(among)),
                _ => hunks.extend(stretch.compare(among, self.progress)?),
            }
        }
        let is_one_pair = matches!(run, [Part { kind: PartKind::Paired | PartKind::Respaced, .. }]);
        if whole.old.len().max(whole.new.len()) > LARGEST_CHANGE {
            self.fallback = Some("a change is too large to match across lines".into());
        } else if self.reading.dialect.is_some() && !is_one_pair {
            let across = stretch.compare(stretch.all(), self.progress)?;
            // Unrelated lines share a few signs by chance.
            let (cost, by_lines) = (stretch.cost(&across), stretch.cost(&hunks));
            if cost + 2 < by_lines && (cost * 5 < by_lines * 4 || run.iter().any(|part| part.kind == PartKind::Paired))
                || across.is_empty()
            {
                hunks = across;
            }
        }
        self.mark(stretch, &hunks, true);
        Ok(())
    }

    /// Its depth has changed with its place, which the move already tells.
    fn compare_moved(&mut self, moved: &Move) -> Result<(), Stopped> {
        let tokens = self.tokens(moved);
        let stretch = Stretch { texts: self.files.map(|file| file.text()), tokens: tokens.map(Vec::as_slice) };
        self.mark(stretch, &stretch.compare(stretch.all(), self.progress)?, false);
        Ok(())
    }

    fn mark(&mut self, stretch: Stretch, hunks: &[Hunk], heeds_depth: bool) {
        let (mut previous, mut rejoined) = (None, Vec::new());
        stretch.mark(hunks, heeds_depth, &mut self.changed, |token| {
            let gaps = previous
                .replace(token.clone())
                .map(|last: Hunk| Sides::from_fn(|side| last[side].end..token[side].start));
            if let Some(gaps) = gaps.filter(|gaps| self.reading.spacing_changes_meaning(stretch.texts, gaps)) {
                rejoined.push(Sides::from_fn(|side| gaps[side].start..token[side].end));
            }
            let between = |last: &Hunk, side: Side| stretch.texts[side].get(last[side].end..token[side].start);
            match self.kept.last_mut().filter(|last| {
                between(last, Side::Old).is_some_and(|gap| gap.len() < 256)
                    && between(last, Side::Old) == between(last, Side::New)
            }) {
                Some(last) => (last.old.end, last.new.end) = (token.old.end, token.new.end),
                None => self.kept.push(token),
            }
        });
        Side::BOTH
            .into_iter()
            .for_each(|side| self.changed[side].extend(rejoined.iter().map(|bytes| bytes[side].clone())));
    }
}
