//! Merges two sides by units that are not lines: tokens, keyed items and sentences.
//!
//! One side leads. Its text and layout stay, and the other side's edits are carried into it, so that a side which was
//! wrapped or indented anew still takes the other's edit.

use foldhash::HashMap;

use super::version_number::version;
use crate::base::{Progress, Sides};
use crate::compare::grain::{lines, words};
use crate::text::sequence::{Hunk, shortest_hunks};

/// The base, the side that leads, and the other one.
pub(super) type Three<T> = [T; 3];

#[derive(Clone, Copy, PartialEq)]
enum OnOverlap {
    Refuse,
    LeadWins,
}

/// The lead's units that the other's are to replace, in order. Units that both inserted at one place all stay.
fn carried<Key: std::hash::Hash + Eq>(
    keys: &Three<Vec<Key>>,
    on_overlap: OnOverlap,
    progress: &Progress,
) -> Option<Vec<Hunk>> {
    let [base, lead, other] = keys.each_ref().map(Vec::from_iter);
    // Neighbours that were each replaced by one are separate edits, of which the lead may win some.
    let apart = |hunk: Hunk| match hunk.old.len() == hunk.new.len() && on_overlap == OnOverlap::LeadWins {
        true => hunk.old.zip(hunk.new).map(|(old, new)| Sides { old: old..old + 1, new: new..new + 1 }).collect(),
        false => vec![hunk],
    };
    let [own, foreign] = [&lead, &other].map(|side| {
        Some(Vec::from_iter(
            shortest_hunks(Sides { old: &base, new: side }, progress).ok()?.into_iter().flat_map(apart),
        ))
    });
    let (own, mut edits) = (own?, Vec::new());
    for edit in foreign? {
        let passed =
            own.partition_point(|hunk| hunk.old.end <= edit.old.start && (hunk.old != edit.old || hunk.old.is_empty()));
        let place = own[..passed].last().map_or(edit.old.start, |last| last.new.end + edit.old.start - last.old.end);
        let beside = own[passed.saturating_sub(1)..].iter().take(2).find(|hunk| hunk.old == edit.old);
        if beside.is_some_and(|hunk| lead[hunk.new.clone()] == other[edit.new.clone()]) {
            continue;
        }
        match own.get(passed).filter(|next| next.old.start < edit.old.end) {
            None => edits.push(Sides { old: place..place + edit.old.len(), new: edit.new }),
            Some(_) if on_overlap == OnOverlap::Refuse => return None,
            Some(_) => {}
        }
    }
    Some(edits)
}

fn indentation_at(text: &str, at: usize) -> &str {
    let line = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Units are slices of their texts, in order, with only spacing between them.
fn spliced(texts: Three<&str>, units: &Three<Vec<&str>>, edits: Vec<Hunk>) -> String {
    let start = |side: usize, index: usize| units[side][index].as_ptr().addr() - texts[side].as_ptr().addr();
    let end_before =
        |side: usize, index: usize| index.checked_sub(1).map_or(0, |last| start(side, last) + units[side][last].len());
    let (mut out, mut done) = (String::new(), 0);
    for Sides { old, new } in edits {
        // A unit that comes or goes takes its spacing along: that before it, or at the very start that after it.
        let span = |side: usize, range: &std::ops::Range<usize>| match units[side].get(range.end) {
            _ if !old.is_empty() && !new.is_empty() => start(side, range.start)..end_before(side, range.end),
            Some(_) if old.start == 0 => start(side, range.start)..start(side, range.end),
            _ => end_before(side, range.start)..end_before(side, range.end),
        };
        let (removed, added) = (span(1, &old), span(2, &new));
        let (from, to) = (indentation_at(texts[2], added.start), indentation_at(texts[1], removed.start));
        out += &texts[1][done..removed.start.max(done)];
        let shift = |(index, line): (usize, &str)| {
            line.strip_prefix(from)
                .filter(|rest| index > 0 && *rest != "\n" && *rest != "\r\n")
                .map_or(line.into(), |rest| format!("{to}{rest}"))
        };
        out.extend(texts[2][added].split_inclusive('\n').enumerate().map(shift));
        done = removed.end.max(done);
    }
    out + &texts[1][done..]
}

/// Arguments, list items and keys that both sides added at one place all stay, each with its comma.
pub(super) fn by_tokens(texts: Three<&str>, progress: &Progress) -> Option<String> {
    let units = texts.map(|text| Vec::from_iter(words(text).into_iter().filter(|word| !word.trim().is_empty())));
    Some(spliced(texts, &units, carried(&units, OnOverlap::Refuse, progress)?))
        .filter(|_| units.iter().all(|units| !units.is_empty()))
}

/// Where both sides changed one sentence, that of the lead stays whole.
pub(super) fn by_sentences(texts: Three<&str>, progress: &Progress) -> Option<String> {
    let units = texts.map(sentences);
    let keys =
        units.each_ref().map(|units| Vec::from_iter(units.iter().map(|unit| Vec::from_iter(unit.split_whitespace()))));
    let is_prose = units.iter().all(|units| units.iter().any(|unit| unit.ends_with(['.', '?', '!'])));
    Some(spliced(texts, &units, carried(is_prose.then_some(&keys)?, OnOverlap::LeadWins, progress)?))
}

/// A blank line ends one too.
fn sentences(text: &str) -> Vec<&str> {
    let is_end = |&(at, sign): &(usize, char)| {
        let rest = &text[at + sign.len_utf8()..];
        matches!(sign, '.' | '?' | '!') && rest.starts_with(char::is_whitespace)
            || sign == '\n' && rest.starts_with(['\n', '\r'])
    };
    let (ends, mut start) = (text.char_indices().filter(is_end).map(|(at, _)| at + 1).chain([text.len()]), 0);
    ends.map(|end| text[std::mem::replace(&mut start, end)..end].trim())
        .filter(|sentence| !sentence.is_empty())
        .collect()
}

/// What a line sets or imports, or else all of it.
fn key_of(line: &str) -> &str {
    let end = line.find(" import ").or_else(|| {
        line.find(['=', ':', '<', '>', '@', '{', '~']).filter(|&end| line[..end].contains(char::is_alphabetic))
    });
    line[..end.unwrap_or(line.len())].trim()
}

/// Lines are paired by their keys, so that edits to neighbouring settings or imports do not meet.
/// Where both sides changed one, the edits are merged, or the newer version wins, or else the lead.
pub(super) fn by_keys(texts: Three<&str>, progress: &Progress) -> Option<String> {
    let units = texts.map(|text| Vec::from_iter(lines(text)));
    // A key that recurs is told apart by its count.
    let keys = units.each_ref().map(|lines| {
        let mut seen = HashMap::<_, usize>::default();
        Vec::from_iter(
            lines
                .iter()
                .map(|line| (key_of(line), *seen.entry(key_of(line)).and_modify(|count| *count += 1).or_default())),
        )
    });
    let [base, lead, other] = [0, 1, 2].map(|side| HashMap::from_iter(keys[side].iter().zip(&units[side])));
    let settled = |index: usize| {
        let (key, own) = (&keys[1][index], units[1][index]);
        match (base.get(key), other.get(key)) {
            (Some(&&before), Some(&&foreign)) if before == own => foreign.into(),
            (before, Some(&&foreign)) if before != Some(&&foreign) => {
                let merged = before.and_then(|before| by_tokens([before, own, foreign], progress));
                merged.unwrap_or_else(|| if version(foreign) > version(own) { foreign } else { own }.into())
            }
            _ => String::from(own),
        }
    };
    let (mut out, mut done) = (Vec::new(), 0);
    for Sides { old, new } in carried(&keys, OnOverlap::LeadWins, progress)? {
        out.extend((std::mem::replace(&mut done, old.end)..old.start).map(settled));
        let is_new = |index: &usize| {
            !lead.contains_key(&keys[2][*index])
                || !keys[2][*index].0.contains(char::is_alphabetic)
                || base.contains_key(&keys[2][*index])
        };
        out.extend(new.filter(is_new).map(|index| units[2][index].to_owned()));
    }
    out.extend((done..units[1].len()).map(settled));
    // A line without an end was the last of its file, and nothing can follow it.
    out.iter().rev().skip(1).all(|line| line.ends_with(['\n', '\r'])).then(|| out.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(merge: fn(Three<&str>, &Progress) -> Option<String>, texts: Three<&str>) -> String {
        merge(texts, &Progress::default()).unwrap_or("refused".into())
    }

    #[test]
    fn items_that_both_sides_appended_keep_their_commas() {
        assert_eq!(merged(by_tokens, ["f(a)\n", "f(a, b)\n", "f(a, c)\n"]), "f(a, b, c)\n");
        assert_eq!(
            merged(by_tokens, ["  a: 1\n", "  a: 1,\n  b: 2\n", "  a: 1,\n  c: 3\n"]),
            "  a: 1,\n  b: 2,\n  c: 3\n"
        );
        assert_eq!(merged(by_tokens, ["f(a)\n", "f(b)\n", "f(c)\n"]), "refused");
    }

    #[test]
    fn an_edit_is_carried_into_a_side_that_was_wrapped_or_indented_anew() {
        assert_eq!(
            merged(by_tokens, ["one two\nthree four\n", "one\ntwo three\nfour\n", "one 2\nthree four\n"]),
            "one\n2 three\nfour\n"
        );
        assert_eq!(
            merged(by_tokens, ["go(x)\nend\n", "    go(x)\n    end\n", "go(x)\nrest\nend\n"]),
            "    go(x)\n    rest\n    end\n"
        );
    }

    #[test]
    fn neighbouring_keys_are_merged_apart_and_the_newer_version_wins() {
        let texts = [
            "a = 1.0\nb = 1.0\nfrom m import x\n",
            "a = 1.2\nb = 1.1\nfrom m import x, y\n",
            "a = 1.1\nb = 1.2\nc = 1\nfrom m import x, z\n",
        ];
        assert_eq!(merged(by_keys, texts), "a = 1.2\nb = 1.2\nc = 1\nfrom m import x, y, z\n");
    }

    #[test]
    fn a_sentence_that_both_sides_changed_stays_as_one_of_them_wrote_it() {
        assert_eq!(
            merged(
                by_sentences,
                ["We meet at ten. Bring tea.\n", "We dine at ten. Bring tea.\n", "We meet at six. Bring cake.\n"]
            ),
            "We dine at ten. Bring cake.\n"
        );
    }
}
