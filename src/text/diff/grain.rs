//! The changes between two texts, by lines, words or characters, for merging and for edit logs.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::Hunk;
use super::sequence::shortest_hunks;
use crate::text::Sides;
use crate::trace::{Progress, Stopped};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Grain {
    Line,
    Word,
    Character,
}

/// Each with its line end. A lone CR ends lines only in a text that has no LF.
pub(crate) fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    text.split_inclusive(if text.contains('\n') { '\n' } else { '\r' })
}

/// Runs of letters and digits, runs of blanks, and every other character alone. CR LF stays together.
pub(crate) fn words(text: &str) -> Vec<&str> {
    let class = |cluster: &str| match cluster.chars().next() {
        Some(' ' | '\t') => 1,
        // Scripts without spaces would otherwise have one word to a sentence.
        Some(first) if first == '_' || first.is_alphanumeric() && !('\u{2e80}'..'\u{a000}').contains(&first) => 2,
        _ => 0,
    };
    let (mut words, mut start, mut current) = (Vec::new(), 0, 0);
    for (at, cluster) in text.grapheme_indices(true) {
        if at > 0 && (current == 0 || class(cluster) != current) {
            words.push(&text[start..at]);
            start = at;
        }
        current = class(cluster);
    }
    words.extend((start < text.len()).then(|| &text[start..]));
    words
}

/// Byte ranges, in order and not touching. Each finer grain looks only inside what the coarser one found.
pub(crate) fn changes(texts: Sides<&str>, grain: Grain, progress: &Progress) -> Result<Vec<Hunk>, Stopped> {
    let mut hunks = vec![texts.map(|text| 0..text.len())];
    for level in [Grain::Line, Grain::Word, Grain::Character].into_iter().filter(|&level| level <= grain) {
        let mut finer = Vec::new();
        for hunk in hunks {
            finer.extend(refine(texts, hunk, level, progress)?);
        }
        hunks = finer;
    }
    Ok(hunks)
}

fn refine(texts: Sides<&str>, within: Hunk, grain: Grain, progress: &Progress) -> Result<Vec<Hunk>, Stopped> {
    let parts = Sides::from_fn(|side| &texts[side][within[side].clone()]);
    if parts.old.is_empty() || parts.new.is_empty() {
        return Ok(Vec::from_iter((parts.old != parts.new).then_some(within)));
    }
    let tokens = parts.map(|part| match grain {
        Grain::Line => lines(part).collect(),
        Grain::Word => words(part),
        Grain::Character => part.graphemes(true).collect(),
    });
    let bytes = |side, range: &Range<usize>| {
        let offset = |index: usize| {
            tokens[side]
                .get(index)
                .map_or(within[side].end, |token: &&str| token.as_ptr().addr() - texts[side].as_ptr().addr())
        };
        offset(range.start)..offset(range.end)
    };
    let mut hunks: Vec<Hunk> = Vec::new();
    let slices = tokens.map(Vec::as_slice);
    let found = shortest_hunks(slices, progress)?.into_iter();
    for found in found.flat_map(|hunk| if grain == Grain::Line { exactly(slices, hunk) } else { vec![hunk] }) {
        let hunk = Sides::from_fn(|side| bytes(side, &found[side]));
        match hunks.last_mut() {
            // A lone letter between two changes is more likely chance than kept.
            Some(last)
                if is_chance(&texts.old[last.old.end..hunk.old.start], grain)
                    && !last.old.is_empty()
                    && !hunk.old.is_empty() =>
            {
                (last.old.end, last.new.end) = (hunk.old.end, hunk.new.end);
            }
            _ => hunks.push(hunk),
        }
    }
    Ok(hunks)
}

/// imara-diff passes over more blank and common lines than git does, which would join changes that git keeps apart.
fn exactly(tokens: Sides<&[&str]>, hunk: Hunk) -> Vec<Hunk> {
    const MOST_LINES: usize = 400;
    if hunk.old.len().min(hunk.new.len()) < 3 || hunk.old.len() + hunk.new.len() > MOST_LINES {
        return vec![hunk];
    }
    let steps = similar::capture_diff(similar::Algorithm::Myers, tokens.old, hunk.old, tokens.new, hunk.new);
    let (mut hunks, mut is_joined): (Vec<Hunk>, _) = (Vec::new(), false);
    for step in steps {
        let is_change = step.tag() != similar::DiffTag::Equal;
        match hunks.last_mut().filter(|_| is_joined) {
            _ if !is_change => {}
            Some(last) => {
                (last.old.end, last.new.end) =
                    (last.old.end + step.old_range().len(), last.new.end + step.new_range().len())
            }
            None => hunks.push(Sides { old: step.old_range(), new: step.new_range() }),
        }
        is_joined = is_change;
    }
    hunks
}

fn is_chance(kept: &str, grain: Grain) -> bool {
    grain == Grain::Character && kept.chars().count() == 1
}
