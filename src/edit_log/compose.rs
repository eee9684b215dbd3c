//! The normal form in O(N log N), by merge sort as in the paper's appendix.
//!
//! ```text
//! first    keep 2 │ insert "xyz" │ keep…       Each half of the log becomes a list of spans. The
//! second   keep 3      │ delete 3    │ keep…   second is laid over what the first leaves, in one pass.
//! ```

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{Edit, Normal, Operation};
use crate::base::memory::with_huge_pages;

/// A log of this many operations has its halves normalized side by side.
const WORTH_A_THREAD: usize = 1 << 14;

#[derive(Debug, Clone, Copy)]
enum Kind {
    /// `start` is an index into all the characters that the log inserts.
    Insert {
        start: usize,
    },
    Delete {
        by: usize,
    },
    Cancelled {
        start: usize,
        by: usize,
    },
}

/// An edit, after `kept` characters that stay as they are. After the last span, everything is kept.
#[derive(Debug, Clone, Copy)]
struct Span {
    kept: usize,
    kind: Kind,
    length: usize,
}

impl Span {
    fn source_length(self) -> usize {
        select_unpredictable(matches!(self.kind, Kind::Delete { .. }), self.length, 0)
    }

    fn result_length(self) -> usize {
        select_unpredictable(matches!(self.kind, Kind::Insert { .. }), self.length, 0)
    }

    /// Splits off what it keeps and at most `most` inserted characters. What it took away goes whole.
    fn take(&mut self, most: usize) -> Span {
        let left = self.result_length().saturating_sub(most);
        let head = Span { length: self.length - left, ..*self };
        (self.kept, self.length) = (0, left);
        if let Kind::Insert { start } = &mut self.kind {
            *start += head.length;
        }
        head
    }
}

/// What became of one operation.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Fate {
    /// Where in the source it happened.
    pub place: usize,
    /// Of an insertion, the characters that were deleted later. Of a deletion, as many as had been inserted.
    pub cancelled: Vec<Range<usize>>,
    /// The index of the first operation that it cancels with.
    pub partner: Option<usize>,
    pub has_more_partners: bool,
}

pub(crate) fn normalize(log: &[Operation]) -> Normal {
    let inserted = Inserted::new(log);
    inserted.read_off(&spans(log, &inserted.starts, false))
}

pub(crate) fn normalize_with_fates(log: &[Operation]) -> (Normal, Vec<Fate>) {
    let inserted = Inserted::new(log);
    let spans = spans(log, &inserted.starts, true);
    let (mut fates, mut place) =
        (vec![Fate::default(); log.len()], spans.iter().map(|span| span.kept + span.source_length()).sum::<usize>());
    let inserter = |start: usize| inserted.starts.partition_point(|&other| other <= start) - 1;
    // Backwards, so that each operation ends up with its first place.
    for &span in spans.iter().rev() {
        place -= span.source_length();
        match span.kind {
            Kind::Insert { start } => fates[inserter(start)].place = place,
            Kind::Delete { by } => fates[by].place = place,
            Kind::Cancelled { start, by } => {
                let (of, so_far) = (inserter(start), fates[by].cancelled.last().map_or(0, |last| last.end));
                for (index, partner, first) in [(of, by, start - inserted.starts[of]), (by, of, so_far)] {
                    fates[index].has_more_partners |= fates[index].partner.is_some_and(|other| other != partner);
                    (fates[index].place, fates[index].partner) = (place, Some(partner));
                    fates[index].cancelled.push(first..first + span.length);
                }
            }
        }
        place -= span.kept;
    }
    (inserted.read_off(&spans), fates)
}

struct Inserted {
    characters: Vec<char>,
    /// By operation, the characters inserted before it.
    starts: Vec<usize>,
}

impl Inserted {
    fn new(log: &[Operation]) -> Inserted {
        let (mut characters, mut starts) = (Vec::new(), with_huge_pages(Vec::with_capacity(log.len())));
        for operation in log {
            starts.push(characters.len());
            if let Edit::Insert(text) = &operation.edit {
                characters.extend(text.chars());
            }
        }
        Inserted { characters, starts }
    }

    fn read_off(&self, spans: &[Span]) -> Normal {
        // Fetched in a loop of their own, the scattered characters are waited for many at a time.
        let mut in_order: Vec<char> = Vec::with_capacity(self.characters.len());
        for span in spans {
            if let Kind::Insert { start } = span.kind {
                in_order.extend(&self.characters[start..start + span.length]);
            }
        }
        let (mut normal, mut at, mut text) = (Normal::with_capacity(spans.len()), 0, String::new());
        let mut in_order = in_order.into_iter();
        for &span in spans {
            text.clear();
            text.extend(in_order.by_ref().take(span.result_length()));
            let start = at + span.kept;
            at = start + span.source_length();
            normal.push(start..at, &text);
        }
        normal
    }
}

fn spans(log: &[Operation], starts: &[usize], keeps_cancelled: bool) -> Vec<Span> {
    let (sorter, middle) = (Sorter { log, starts, keeps_cancelled }, log.len() / 2);
    let buffer = |operations: usize| with_huge_pages(Vec::with_capacity(operations + operations / 8));
    let of = |half: Range<usize>| {
        let (mut out, mut spare) = (buffer(half.len()), buffer(half.len()));
        sorter.append(half, &mut out, &mut spare);
        out
    };
    let (mut first, mut second) = match log.len() {
        WORTH_A_THREAD.. => rayon::join(|| of(0..middle), || of(middle..log.len())),
        _ => (of(0..middle), of(middle..log.len())),
    };
    let mut out = buffer(first.len() + second.len());
    compose(&mut first, &mut second, keeps_cancelled, &mut out);
    out
}

struct Sorter<'a> {
    log: &'a [Operation],
    starts: &'a [usize],
    keeps_cancelled: bool,
}

impl Sorter<'_> {
    /// The two buffers swap roles at each level, so that nothing is allocated. `spare` is left as it was.
    fn append(&self, indices: Range<usize>, out: &mut Vec<Span>, spare: &mut Vec<Span>) {
        let middle = indices.start.midpoint(indices.end);
        match &self.log[indices.clone()] {
            [] => {}
            [only] => {
                let kind = if only.is_insertion() {
                    Kind::Insert { start: self.starts[middle] }
                } else {
                    Kind::Delete { by: middle }
                };
                out.extend(Some(Span { kept: only.at, kind, length: only.len() }).filter(|span| span.length > 0));
            }
            _ => {
                let before = spare.len();
                self.append(indices.start..middle, spare, out);
                let count = spare.len() - before;
                self.append(middle..indices.end, spare, out);
                let (first, second) = spare[before..].split_at_mut(count);
                compose(first, second, self.keeps_cancelled, out);
                spare.truncate(before);
            }
        }
    }
}

fn compose(mut first: &mut [Span], mut second: &mut [Span], keeps_cancelled: bool, out: &mut Vec<Span>) {
    loop {
        let (lowers, uppers) = interleave(first, second, out);
        (first, second) = (&mut first[lowers..], &mut second[uppers..]);
        if first.is_empty() || second.is_empty() {
            return out.extend(first.iter().chain(&*second));
        }
        let (lowers, kept) = lay_over(first, second[0], keeps_cancelled, out);
        (first, second) = (&mut first[lowers..], &mut second[1..]);
        first.first_mut().into_iter().chain(second.first_mut()).for_each(|span| span.kept += kept);
    }
}

/// Merges spans until two touch or one list ends, and returns how many it took of each.
fn interleave(first: &mut [Span], second: &mut [Span], out: &mut Vec<Span>) -> (usize, usize) {
    // The ends of the latest spans, in the text that the first half leaves.
    let (mut lowers, mut uppers, mut lower_end, mut upper_end) = (0, 0, 0, 0);
    while let (Some(lower), Some(upper)) = (first.get(lowers), second.get(uppers)) {
        let (lower_start, upper_start) = (lower_end + lower.kept, upper_end + upper.kept);
        let ends = (lower_start + lower.result_length(), upper_start + upper.source_length());
        let start = lower_start.min(upper_start);
        if ends.0.min(ends.1) >= lower_start.max(upper_start) {
            break;
        }
        // Scattered edits come in no order that a branch could be predicted by.
        let is_lower = lower_start < upper_start;
        out.push(Span { kept: start - lower_end.max(upper_end), ..*select_unpredictable(is_lower, lower, upper) });
        lower_end = select_unpredictable(is_lower, ends.0, lower_end);
        upper_end = select_unpredictable(is_lower, upper_end, ends.1);
        (lowers, uppers) = (lowers + usize::from(is_lower), uppers + usize::from(!is_lower));
    }
    first.get_mut(lowers).into_iter().for_each(|lower| lower.kept -= upper_end.saturating_sub(lower_end));
    second.get_mut(uppers).into_iter().for_each(|upper| upper.kept -= lower_end.saturating_sub(upper_end));
    (lowers, uppers)
}

/// Returns how many spans of `first` it has used up, and how much it has kept after the last one that went out.
fn lay_over(first: &mut [Span], upper: Span, keeps_cancelled: bool, out: &mut Vec<Span>) -> (usize, usize) {
    let (mut next, mut kept) = (0, upper.kept);
    while let Some(lower) = first.get_mut(next).filter(|lower| lower.kept < kept) {
        let head = lower.take(kept - lower.kept);
        next += usize::from(lower.length == 0);
        kept -= head.kept + head.result_length();
        out.push(head);
    }
    first.get_mut(next).into_iter().for_each(|lower| lower.kept -= kept);
    let Kind::Delete { by } = upper.kind else {
        out.push(Span { kept, ..upper });
        return (next, 0);
    };
    let mut wanted = upper.length;
    while wanted > 0 {
        let (kind, length) = match first.get_mut(next) {
            Some(lower) if lower.kept == 0 => {
                let head = lower.take(wanted);
                next += usize::from(lower.length == 0);
                wanted -= head.result_length();
                match head.kind {
                    Kind::Insert { .. } if !keeps_cancelled => continue,
                    Kind::Insert { start } => (Kind::Cancelled { start, by }, head.length),
                    // What the first half took away is not there for the second to delete.
                    gone => (gone, head.length),
                }
            }
            lower => {
                let length = lower.as_ref().map_or(wanted, |lower| lower.kept.min(wanted));
                lower.into_iter().for_each(|lower| lower.kept -= length);
                wanted -= length;
                (upper.kind, length)
            }
        };
        out.push(Span { kept: std::mem::take(&mut kept), kind, length });
    }
    (next, kept)
}
