//! Lines a new stream's plain bytes up with the old streams', and tells what was chosen there.

use std::ops::Range;
use std::sync::OnceLock;

use crate::base::ranges;
use crate::base::reader::{Reader, write_number, write_step};
use crate::delta::Command;

/// A shorter segment costs more to state than it foretells.
const SHORTEST_SEGMENT: usize = 64;
/// Copies on one diagonal make one segment across this many changed bytes.
const WIDEST_GAP: usize = 512;

/// Its offsets count from the start of its stream's plain bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::container) struct Match {
    pub at: u32,
    pub len: u32,
    pub distance: u32,
}

type ReadMatches = fn(&[u8]) -> Option<Vec<Match>>;

pub(crate) struct OldStream<'a> {
    packed: &'a [u8],
    /// In the opened old file.
    plain: Range<usize>,
    read: ReadMatches,
    matches: OnceLock<Vec<Match>>,
}

impl<'a> OldStream<'a> {
    pub(in crate::container) fn new(packed: &'a [u8], plain: Range<usize>, read: ReadMatches) -> Self {
        OldStream { packed, plain, read, matches: OnceLock::new() }
    }

    fn matches(&self) -> &[Match] {
        self.matches.get_or_init(|| (self.read)(self.packed).unwrap_or_default())
    }
}

struct Segment {
    /// In the new stream's plain bytes.
    new: Range<usize>,
    /// In the opened old file. All of it lies in one stream.
    old: usize,
    stream: usize,
}

impl Segment {
    fn new_place_of(&self, old: usize) -> Option<usize> {
        old.checked_sub(self.old).filter(|&offset| offset < self.new.len()).map(|offset| self.new.start + offset)
    }
}

pub(crate) struct Guide<'a> {
    pub(in crate::container) old: &'a [OldStream<'a>],
    segments: Vec<Segment>,
    /// The segments' indexes, in the order of the old file.
    by_old: Vec<usize>,
}

/// What the old stream has at the same place.
pub(super) enum Precedent {
    Literal,
    /// `is_whole` unless it started earlier, or the bytes that it read are not in the new stream.
    Match {
        len: usize,
        distance: usize,
        is_whole: bool,
    },
}

/// Where the last precedent was found.
#[derive(Default)]
pub(super) struct Cursor {
    segment: usize,
    old_match: Option<usize>,
}

impl<'a> Guide<'a> {
    /// The commands make the opened new file from the opened old one. The stream's plain bytes lie at `plain`.
    pub(crate) fn new(old: &'a [OldStream<'a>], commands: &[Command], plain: Range<usize>) -> Guide<'a> {
        let mut segments = Vec::<Segment>::new();
        for command in commands.iter().map(|command| command.clipped(plain.clone())) {
            let Some(source) = command.old_range() else { continue };
            for stream in ranges::indices(old, source.clone(), |stream| stream.plain.clone()) {
                let part = ranges::intersection(&source, &old[stream].plain);
                let new = ranges::moved(&part, source.start, command.at - plain.start);
                let is_short = |last: &Segment| last.new.len() < SHORTEST_SEGMENT;
                let continues = |last: &Segment| {
                    (last.stream, last.old + new.start) == (stream, part.start + last.new.start)
                        && new.start - last.new.end <= WIDEST_GAP
                };
                if segments.last().is_some_and(|last| is_short(last) && !continues(last)) {
                    segments.pop();
                }
                match segments.last_mut().filter(|last| continues(last)) {
                    Some(last) => last.new.end = new.end,
                    None => segments.push(Segment { new, old: part.start, stream }),
                }
            }
        }
        segments.retain(|segment| segment.new.len() >= SHORTEST_SEGMENT);
        Guide::of(old, segments)
    }

    fn of(old: &'a [OldStream<'a>], segments: Vec<Segment>) -> Guide<'a> {
        let mut by_old: Vec<usize> = (0..segments.len()).collect();
        by_old.sort_by_key(|&index| segments[index].old);
        Guide { old, segments, by_old }
    }

    pub(in crate::container) fn write(&self, out: &mut Vec<u8>) {
        let (mut new_end, mut old_end) = (0, 0);
        write_number(out, self.segments.len());
        for Segment { new, old, .. } in &self.segments {
            write_number(out, new.start - new_end);
            write_number(out, new.len());
            write_step(out, old_end, *old);
            (new_end, old_end) = (new.end, old + new.len());
        }
    }

    pub(in crate::container) fn read(reader: &mut Reader, old: &'a [OldStream<'a>]) -> Option<Guide<'a>> {
        let (mut segments, mut new_end, mut old_end) = (Vec::new(), 0, 0);
        for _ in 0..reader.number().ok()? {
            let (start, len) = (new_end + reader.number().ok()?, reader.number().ok()?);
            let from = reader.step_from(old_end).ok()?;
            (new_end, old_end) = (start + len, from + len);
            let stream = old.partition_point(|stream| stream.plain.end <= from);
            old.get(stream).filter(|it| it.plain.start <= from && old_end <= it.plain.end && new_end >> 32 == 0)?;
            segments.push(Segment { new: start..new_end, old: from, stream });
        }
        Some(Guide::of(old, segments))
    }

    /// `at` never goes back.
    #[inline]
    pub(super) fn precedent(&self, at: usize, cursor: &mut Cursor) -> Option<Precedent> {
        while self.segments.get(cursor.segment)?.new.end <= at {
            *cursor = Cursor { segment: cursor.segment + 1, old_match: None };
        }
        let segment = &self.segments[cursor.segment];
        let (stream, old) = (&self.old[segment.stream], segment.old + at.checked_sub(segment.new.start)?);
        let (matches, within) = (stream.matches(), old - stream.plain.start);
        let is_passed = |it: &Match| it.at as usize + it.len as usize <= within;
        let index = cursor.old_match.get_or_insert_with(|| matches.partition_point(is_passed));
        *index += matches[*index..].iter().take_while(|it| is_passed(it)).count();
        let Some(found) = matches.get(*index).filter(|it| it.at as usize <= within) else {
            return Some(Precedent::Literal);
        };
        let (skipped, source) = (within - found.at as usize, old.checked_sub(found.distance as usize)?);
        let nearest = || {
            let after = self.by_old.partition_point(|&index| self.segments[index].old <= source);
            let earlier = self.by_old[..after].iter().rev().take(4);
            earlier.filter_map(|&index| self.segments[index].new_place_of(source)).find(|&place| place < at)
        };
        let moved = segment.new_place_of(source).or_else(nearest);
        Some(Precedent::Match {
            len: found.len as usize - skipped,
            distance: moved.map_or(found.distance as usize, |source| at - source),
            is_whole: skipped == 0 && moved.is_some(),
        })
    }
}
