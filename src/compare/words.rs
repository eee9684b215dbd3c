//! Finds the words that changed within changed lines.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag};

use super::LineDiff;
use super::part::{Part, PartKind};
use super::tokens::tokens;
use crate::base::{Progress, Side, Sides, Stopped};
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

/// Ranges of text offsets, in order.
pub(crate) fn changed_words(
    files: Sides<&Document>,
    diff: &LineDiff,
    progress: &Progress,
) -> Result<Sides<Vec<Range<usize>>>, Stopped> {
    progress.begin("comparing words");
    let mut found = Sides::<Vec<Range<usize>>>::default();
    let adjacent = |a: &Part, b: &Part| {
        a.lines.old.end == b.lines.old.start && a.kind != PartKind::Moved && b.kind != PartKind::Moved
    };
    for run in diff.parts.chunk_by(adjacent) {
        let lines = Sides::from_fn(|side| run[0].lines[side].start..run[run.len() - 1].lines[side].end);
        let is_flowed = files.new.span(lines.new.clone()).len() > FLOWED_LINE * lines.new.len();
        let whole = [Part { lines, kind: PartKind::Unpaired }];
        let before = found.map(Vec::len);
        if is_flowed {
            emphasise(files, &whole[0], diff.ignores_whitespace, &mut found, progress)?;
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
    let spans = Sides::from_fn(|side| files[side].span(part.lines[side].clone()));
    if Side::BOTH.iter().any(|&side| !(1..=LARGEST_BLOCK).contains(&spans[side].len())) {
        return Ok(());
    }
    let texts = Sides::from_fn(|side| &files[side].text()[spans[side].clone()]);
    let mut hunks = word_hunks(texts, progress)?;
    if ignore_whitespace {
        hunks.retain(|hunk| Side::BOTH.iter().any(|&side| ink(&texts[side][hunk[side].clone()]) > 0));
    }
    let kept = ink(texts.new) - hunks.iter().map(|hunk| ink(&texts.new[hunk.new.clone()])).sum::<usize>();
    let is_one_line_each = part.lines.old.len() == 1 && part.lines.new.len() == 1;
    let least_kept = if is_one_line_each { LEAST_KEPT / 2 } else { LEAST_KEPT };
    if part.kind == PartKind::Paired || kept * 100 >= least_kept * ink(texts.old).max(ink(texts.new)) {
        for side in Side::BOTH {
            let ranges = hunks.iter().map(|hunk| &hunk[side]).filter(|range| !range.is_empty());
            found[side].extend(ranges.map(|range| spans[side].start + range.start..spans[side].start + range.end));
        }
    }
    Ok(())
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
