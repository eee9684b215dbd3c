//! The changes between two texts, by lines, words or characters, for merging and for edit logs.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use crate::base::{Progress, Side, Sides, Stopped};
use crate::text::sequence::{Hunk, shortest_hunks};

/// The unit in which texts are compared.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Grain {
    /// Whole lines.
    #[default]
    Line,
    /// Words, runs of blanks, and single signs.
    Word,
    /// Characters as people see them, with their accents.
    Character,
}

/// Each with its line end. A lone CR ends lines only in a text that has no LF.
pub(crate) fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    text.split_inclusive(if text.contains('\n') { '\n' } else { '\r' })
}

/// Words, runs of blanks, and every other character alone. CR LF stays together.
///
/// `don't`, `-1.5`, `2024-01-31`, `二十五` and `<=` are one word each: two edits of their parts would make one that
/// nobody wrote.
pub(crate) fn words(text: &str) -> Vec<&str> {
    #[derive(Clone, Copy, PartialEq)]
    enum Class {
        Alone,
        Blank,
        Numeral,
        Operator,
        Word,
    }
    let stands_between = |at: usize, sign: char, is_part: fn(char) -> bool| {
        text[..at].ends_with(is_part) && text[at + sign.len_utf8()..].starts_with(is_part)
    };
    let starts_number = |at: usize| {
        let rest = &text[at + 1..];
        rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit())
            && !text[..at].ends_with(|c| is_letter(c) || matches!(c, ')' | ']'))
    };
    let (mut words, mut start, mut current) = (Vec::new(), 0, Class::Alone);
    for (at, cluster) in text.grapheme_indices(true) {
        let class = match cluster.chars().next().unwrap_or_default() {
            ' ' | '\t' => Class::Blank,
            sign @ ('.' | ',' | ':' | '-' | '/') if stands_between(at, sign, |c| c.is_ascii_digit()) => Class::Word,
            sign @ ('\'' | '’') if stands_between(at, sign, is_letter) => Class::Word,
            '-' | '+' | '.' if starts_number(at) => Class::Word,
            '<' | '>' | '=' | '!' | '&' | '|' | '+' | '-' | '*' => Class::Operator,
            first if "〇零一二三四五六七八九十百千万萬亿億两半".contains(first) => Class::Numeral,
            first if is_letter(first) => Class::Word,
            _ => Class::Alone,
        };
        if at > 0 && (class == Class::Alone || class != current) {
            words.push(&text[start..at]);
            start = at;
        }
        current = class;
    }
    words.extend((start < text.len()).then(|| &text[start..]));
    words
}

/// Scripts without spaces do not count, or they would have one word to a sentence.
fn is_letter(character: char) -> bool {
    character == '_' || character.is_alphanumeric() && !('\u{2e80}'..'\u{a000}').contains(&character)
}

/// Whether a text holds more than spacing and punctuation.
pub(crate) fn has_word(text: &str) -> bool {
    text.contains(|character: char| character == '_' || character.is_alphanumeric())
}

/// What lies before, between and after the hunks, which is the same in both texts.
pub(crate) fn unchanged(hunks: &[Hunk], lengths: Sides<usize>) -> Vec<Hunk> {
    let starts = [Sides::default()].into_iter().chain(hunks.iter().map(|hunk| hunk.map(|range| range.end)));
    let ends = hunks.iter().map(|hunk| hunk.map(|range| range.start)).chain([lengths]);
    starts.zip(ends).map(|(start, end)| Sides::from_fn(|side| start[side]..end[side])).collect()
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

/// As `changes`, but it lines words up first. Otherwise a space can win over a word that both texts have.
pub(crate) fn changes_around_words(
    texts: Sides<&str>,
    grain: Grain,
    progress: &Progress,
) -> Result<Vec<Hunk>, Stopped> {
    if grain != Grain::Word {
        return changes(texts, grain, progress);
    }
    let mut hunks = Vec::new();
    for lines in changes(texts, Grain::Line, progress)? {
        let tokens = Sides::from_fn(|side| {
            words(&texts[side][lines[side].clone()]).into_iter().filter(|word| has_word(word)).collect::<Vec<_>>()
        });
        let place = |side: Side, index: usize| {
            let start = tokens[side][index].as_ptr().addr() - texts[side].as_ptr().addr();
            start..start + tokens[side][index].len()
        };
        let runs = unchanged(&shortest_hunks(tokens.map(Vec::as_slice), progress)?, tokens.map(Vec::len));
        let shared = runs.into_iter().flat_map(|run| run.old.zip(run.new));
        let shared = shared.map(|(old, new)| Sides { old: place(Side::Old, old), new: place(Side::New, new) });
        let mut done = lines.map(|range| range.start);
        for word in shared.chain([lines.map(|range| range.end..range.end)]) {
            hunks.extend(refine(texts, Sides::from_fn(|side| done[side]..word[side].start), grain, progress)?);
            done = word.map(|range| range.end);
        }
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
    for found in found.flat_map(|hunk| if grain == Grain::Line { split_by_myers(slices, hunk) } else { vec![hunk] }) {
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
fn split_by_myers(tokens: Sides<&[&str]>, hunk: Hunk) -> Vec<Hunk> {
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
