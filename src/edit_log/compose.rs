//! The normal form in O(N log N), by merge sort as in the paper's appendix.
//!
//! ```text
//! first    keep 2 │ insert "xyz" │ keep…       Each half of the log becomes a list of spans. The
//! second   keep 3      │ delete 3    │ keep…   second is laid over what the first leaves, in one pass.
//! ```

use std::ops::Range;

use super::{Edit, Normal, Operation};

/// A log of this many operations has its halves normalized side by side.
const WORTH_A_THREAD: usize = 1 << 14;

#[derive(Debug, Clone, Copy)]
enum Kind {
    Keep,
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

/// After the last span, everything is kept.
#[derive(Debug, Clone, Copy)]
struct Span {
    kind: Kind,
    length: usize,
}

impl Span {
    fn take(&mut self, most: usize) -> Span {
        let head = Span { length: most.min(self.length), ..*self };
        self.length -= head.length;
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
    inserted.read_off(&spans(log, 0..log.len(), &inserted.starts, false))
}

pub(crate) fn normalize_with_fates(log: &[Operation]) -> (Normal, Vec<Fate>) {
    let inserted = Inserted::new(log);
    let spans = spans(log, 0..log.len(), &inserted.starts, true);
    let (mut fates, mut place) =
        (vec![Fate::default(); log.len()], spans.iter().map(|&span| source_length(span)).sum::<usize>());
    let inserter = |start: usize| inserted.starts.partition_point(|&other| other <= start) - 1;
    // Backwards, so that each operation ends up with its first place.
    for &span in spans.iter().rev() {
        place -= source_length(span);
        match span.kind {
            Kind::Keep => {}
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
    }
    (inserted.read_off(&spans), fates)
}

fn source_length(span: Span) -> usize {
    if matches!(span.kind, Kind::Keep | Kind::Delete { .. }) { span.length } else { 0 }
}

struct Inserted {
    characters: Vec<char>,
    /// By operation, the characters inserted before it.
    starts: Vec<usize>,
}

impl Inserted {
    fn new(log: &[Operation]) -> Inserted {
        let (mut characters, mut starts) = (Vec::new(), Vec::new());
        for operation in log {
            starts.push(characters.len());
            if let Edit::Insert(text) = &operation.edit {
                characters.extend(text.chars());
            }
        }
        Inserted { characters, starts }
    }

    fn read_off(&self, spans: &[Span]) -> Normal {
        let (mut normal, mut at, mut text) = (Normal::default(), 0, String::new());
        for &span in spans {
            text.clear();
            if let Kind::Insert { start } = span.kind {
                text.extend(&self.characters[start..start + span.length]);
            }
            if !matches!(span.kind, Kind::Keep) {
                normal.push(at..at + source_length(span), &text);
            }
            at += source_length(span);
        }
        normal
    }
}

fn spans(log: &[Operation], indices: Range<usize>, starts: &[usize], keeps_cancelled: bool) -> Vec<Span> {
    let middle = indices.start.midpoint(indices.end);
    match &log[indices.clone()] {
        [] => Vec::new(),
        [only] => {
            let kind =
                if only.is_insertion() { Kind::Insert { start: starts[middle] } } else { Kind::Delete { by: middle } };
            [Span { kind: Kind::Keep, length: only.at }, Span { kind, length: only.len() }]
                .into_iter()
                .filter(|span| span.length > 0)
                .collect()
        }
        _ => {
            let of = |half| spans(log, half, starts, keeps_cancelled);
            let (first, second) = if indices.len() == log.len() && log.len() >= WORTH_A_THREAD {
                std::thread::scope(|scope| {
                    let (first, second) = (scope.spawn(|| of(0..middle)), of(middle..log.len()));
                    (first.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), second)
                })
            } else {
                (of(indices.start..middle), of(middle..indices.end))
            };
            compose(first, &second, keeps_cancelled)
        }
    }
}

fn compose(mut first: Vec<Span>, second: &[Span], keeps_cancelled: bool) -> Vec<Span> {
    let mut out: Vec<Span> = Vec::with_capacity(first.len() + second.len() + 1);
    let mut push = |span: Span| match (out.last_mut(), span.kind) {
        (Some(Span { kind: Kind::Keep, length }), Kind::Keep) => *length += span.length,
        (_, Kind::Cancelled { .. }) if !keeps_cancelled => {}
        _ => out.push(span),
    };
    let mut next = 0;
    for &upper in second {
        let mut wanted = source_length(upper);
        if wanted == 0 {
            push(upper);
        }
        while wanted > 0 {
            let lower = match first.get_mut(next) {
                None => Span { kind: Kind::Keep, length: wanted },
                // What the first half took away is not there for the second to pass over.
                Some(gone @ Span { kind: Kind::Delete { .. } | Kind::Cancelled { .. }, .. }) => {
                    push(*gone);
                    next += 1;
                    continue;
                }
                Some(span) => {
                    let head = span.take(wanted);
                    next += usize::from(span.length == 0);
                    head
                }
            };
            wanted -= lower.length;
            let kind = match (lower.kind, upper.kind) {
                (Kind::Insert { start }, Kind::Delete { by }) => Kind::Cancelled { start, by },
                (_, Kind::Delete { .. }) => upper.kind,
                _ => lower.kind,
            };
            push(Span { kind, ..lower });
        }
    }
    first.drain(next..).for_each(push);
    out
}
