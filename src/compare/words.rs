//! Finds the words that changed within changed lines.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag};

use super::LineDiff;
use super::part::{Part, PartKind};
use super::tokens::tokens;
use crate::base::{Progress, Side, Sides, Stopped, ranges};
use crate::text::Document;
use crate::text::sequence::{Hunk, token_hunks};

/// Longer sequences of words go through the anchored comparison instead.
const MOST_WORDS_FOR_MYERS: usize = 4_000;
const DEADLINE: Duration = Duration::from_millis(250);
/// Lines this long on average are minified or flowed text, where words wander between lines.
const FLOWED_LINE: usize = 120;
/// Unpaired lines get emphasis only if this percentage of the longer side is unchanged.
const LEAST_KEPT: usize = 40;
/// Changes larger than this many bytes are shown without emphasis.
const LARGEST_BLOCK: usize = 8 << 20;
/// A byte is traced while a key is held down, so only through this many parts on each side, and this many bytes.
const NEIGHBOURS: usize = 4;
const LARGEST_TRACED: usize = 16 << 10;

/// Ranges of text offsets, in order.
pub(crate) fn changed_words(
    files: Sides<&Document>,
    diff: &LineDiff,
    progress: &Progress,
) -> Result<Sides<Vec<Range<usize>>>, Stopped> {
    progress.begin("comparing words");
    let mut found = Sides::<Vec<Range<usize>>>::default();
    for run in diff.parts.chunk_by(are_adjacent) {
        let whole = joined(run);
        let is_flowed = files.new.span(whole.lines.new.clone()).len() > FLOWED_LINE * whole.lines.new.len();
        let before = found.map(Vec::len);
        if is_flowed {
            emphasise(files, &whole, diff.ignores_whitespace, &mut found, progress)?;
        }
        if found.map(Vec::len) == before {
            for part in run {
                emphasise(files, part, diff.ignores_whitespace, &mut found, progress)?;
            }
        }
    }
    Ok(found)
}

fn emphasise(
    files: Sides<&Document>,
    part: &Part,
    ignore_whitespace: bool,
    found: &mut Sides<Vec<Range<usize>>>,
    progress: &Progress,
) -> Result<(), Stopped> {
    progress.advance(part.lines.new.start, files.new.line_count())?;
    for hunk in kept_hunks(files, part, ignore_whitespace, progress)?.unwrap_or_default() {
        Side::BOTH
            .into_iter()
            .for_each(|side| found[side].extend(Some(hunk[side].clone()).filter(|range| !range.is_empty())));
    }
    Ok(())
}

/// The changed words of a part, as text offsets. `None` if too little of it was kept to speak of words.
fn kept_hunks(
    files: Sides<&Document>,
    part: &Part,
    ignore_whitespace: bool,
    progress: &Progress,
) -> Result<Option<Vec<Hunk>>, Stopped> {
    let spans = Sides::from_fn(|side| files[side].span(part.lines[side].clone()));
    if Side::BOTH.iter().any(|&side| !(1..=LARGEST_BLOCK).contains(&spans[side].len())) {
        return Ok(None);
    }
    let texts = Sides::from_fn(|side| &files[side].text()[spans[side].clone()]);
    let mut hunks = word_hunks(texts, progress)?;
    if ignore_whitespace {
        hunks.retain(|hunk| Side::BOTH.iter().any(|&side| ink(&texts[side][hunk[side].clone()]) > 0));
    }
    let kept = ink(texts.new) - hunks.iter().map(|hunk| ink(&texts.new[hunk.new.clone()])).sum::<usize>();
    let is_one_line_each = part.lines.old.len() == 1 && part.lines.new.len() == 1;
    let least_kept = if is_one_line_each { LEAST_KEPT / 2 } else { LEAST_KEPT };
    let is_related = part.kind == PartKind::Paired || kept * 100 >= least_kept * ink(texts.old).max(ink(texts.new));
    let placed = |hunk: &Hunk| Sides::from_fn(|side| ranges::moved(&hunk[side], 0, spans[side].start));
    Ok(is_related.then(|| hunks.iter().map(placed).collect()))
}

/// Where a text offset in a changed line of the new file was in the old one, unless its word changed.
///
/// The lines around it are tried too, since re-wrapping takes words from one line to another.
pub(super) fn source_in_change(files: Sides<&Document>, diff: &LineDiff, line: usize, at: usize) -> Option<usize> {
    let index = ranges::indices(&diff.parts, line..line + 1, |part| part.lines.new.clone()).next()?;
    let near = index.saturating_sub(NEIGHBOURS)..diff.parts.len().min(index + NEIGHBOURS + 1);
    let run = diff.parts[near].chunk_by(are_adjacent).find(|run| run[run.len() - 1].lines.new.end > line)?;
    let source_in = |part: &Part| {
        let spans = Sides::from_fn(|side| files[side].span(part.lines[side].clone()));
        let is_quick = spans.old.len().max(spans.new.len()) <= LARGEST_TRACED;
        let hunks = is_quick.then(|| kept_hunks(files, part, false, &Progress::default()).ok()?)??;
        let before = hunks.iter().rfind(|hunk| hunk.new.start <= at);
        let from = before.map_or(spans.map(|span| span.start), |hunk| hunk.map(|range| range.end));
        Some(from.old + at.checked_sub(from.new)?)
            .filter(|&source| files.old.text().get(source) == files.new.text().get(at))
    };
    source_in(&diff.parts[index]).or_else(|| source_in(&joined(run)))
}

fn are_adjacent(a: &Part, b: &Part) -> bool {
    a.lines.old.end == b.lines.old.start && a.kind != PartKind::Moved && b.kind != PartKind::Moved
}

fn joined(run: &[Part]) -> Part {
    Part {
        lines: Sides::from_fn(|side| run[0].lines[side].start..run[run.len() - 1].lines[side].end),
        kind: PartKind::Unpaired,
    }
}

fn ink(text: &[u8]) -> usize {
    text.iter().filter(|byte| !byte.is_ascii_whitespace()).count()
}

/// Changed byte ranges. Changes that only a space separates are joined, which reads more calmly.
fn word_hunks(texts: Sides<&[u8]>, progress: &Progress) -> Result<Vec<Hunk>, Stopped> {
    let words = texts.map(|text| tokens(text).collect::<Vec<_>>());
    // Line ends are drawn by the view, so any kind matches any other here.
    let keys = words.map(|words| words.iter().map(|&w| if is_line_end(w) { b"\n" } else { w }).collect::<Vec<_>>());
    let changed = if keys.old.len() + keys.new.len() <= MOST_WORDS_FOR_MYERS {
        let deadline = Some(Instant::now() + DEADLINE);
        let ops = similar::capture_diff_slices_deadline(Algorithm::Myers, &keys.old, &keys.new, deadline);
        let changes = ops.iter().filter(|op| op.tag() != DiffTag::Equal);
        changes.map(|op| Sides { old: op.old_range(), new: op.new_range() }).collect()
    } else {
        token_hunks(keys.map(Vec::as_slice), progress)?
    };
    let offset = |side: Side, word: usize| {
        words[side].get(word).map_or(texts[side].len(), |word| word.as_ptr().addr() - texts[side].as_ptr().addr())
    };
    let mut hunks: Vec<Hunk> = Vec::new();
    for change in changed {
        let hunk = Sides::from_fn(|side| offset(side, change[side].start)..offset(side, change[side].end));
        match hunks.last_mut() {
            Some(last) if matches!(texts.new.get(last.new.end..hunk.new.start), Some(b"" | b" ")) => {
                for side in Side::BOTH {
                    last[side] = last[side].start.min(hunk[side].start)..last[side].end.max(hunk[side].end);
                }
            }
            _ => hunks.push(hunk),
        }
    }
    Ok(hunks)
}

fn is_line_end(token: &[u8]) -> bool {
    matches!(token, b"\n" | b"\r\n" | b"\r")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn emphasised(old: &str, new: &str) -> [Vec<String>; 2] {
        let files = Sides { old: &Document::of(old), new: &Document::of(new) };
        let diff = LineDiff::new(files, false, &Progress::default()).unwrap();
        let words = changed_words(files, &diff, &Progress::default()).unwrap();
        [(old, words.old), (new, words.new)].map(|(text, ranges)| ranges.into_iter().map(|r| text[r].into()).collect())
    }

    #[test]
    fn marks_whole_words_and_joins_neighbours() {
        let found = emphasised("the quick brown fox jumps over it\n", "the slow grey fox jumps over it!\n");
        assert_eq!(found, [vec!["quick brown"], vec!["slow grey", "!"]]);
    }

    #[test]
    fn marks_only_the_changed_part_of_a_long_identifier() {
        assert_eq!(
            emphasised("canIncludeDiagnsotics()\n", "canIncludeDiagnostics()\n"),
            [["Diagnsotics"], ["Diagnostics"]]
        );
    }

    #[test]
    fn unrelated_lines_get_no_emphasis() {
        assert_eq!(emphasised("alpha(beta);\n", "gamma = delta;\n"), [[""; 0]; 2]);
    }

    #[test]
    fn text_without_spaces_is_compared_by_character() {
        assert_eq!(emphasised("今日は晴れです\n", "今日は曇りです\n"), [["晴れ"], ["曇り"]]);
    }
}
