//! Parts of a patch that add up to a whole.

use std::ops::Range;
use std::sync::Arc;

use crate::base::counted;

#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub name: String,
    pub bytes: usize,
    /// In the new file. `None` for what lies in no one place.
    pub place: Option<Range<usize>>,
    /// Its own parts, which add up to it.
    pub inside: Option<Arc<Grouping>>,
}

#[derive(Debug)]
pub(crate) struct Grouping {
    /// Scripts depend on these: files, sections, symbols, lines, regions and causes.
    pub name: &'static str,
    /// The costliest first. Those that cost nothing are left out.
    pub parts: Vec<Part>,
}

impl Part {
    pub(super) fn nowhere(name: impl Into<String>, bytes: usize) -> Part {
        Part { name: name.into(), bytes, place: None, inside: None }
    }
}

impl Grouping {
    pub(crate) fn ranked(name: &'static str, mut parts: Vec<Part>) -> Grouping {
        parts.retain(|part| part.bytes > 0);
        parts.sort_by_key(|part| std::cmp::Reverse(part.bytes));
        Grouping { name, parts }
    }

    /// The parts are made to add up to `total`. One named `rest` has what they leave, and the last lose what rounding adds.
    pub(super) fn filling(name: &'static str, mut parts: Vec<Part>, total: usize, rest: &str) -> Grouping {
        let mut left = total;
        for part in &mut parts {
            if part.bytes > left {
                (part.bytes, part.inside) = (left, None);
            }
            left -= part.bytes;
        }
        parts.push(Part::nowhere(rest, left));
        Grouping::ranked(name, parts)
    }

    pub(crate) fn total(&self) -> usize {
        self.parts.iter().map(|part| part.bytes).sum()
    }

    /// The costliest few, and one part for all the rest.
    pub(crate) fn top(&self, count: usize) -> Vec<Part> {
        let (first, rest) =
            self.parts.split_at(if self.parts.len() <= count.saturating_add(1) { self.parts.len() } else { count });
        let bytes = rest.iter().map(|part| part.bytes).sum();
        let others = || Part::nowhere(format!("({})", counted(rest.len(), "other")), bytes);
        first.iter().cloned().chain((!rest.is_empty()).then(others)).collect()
    }
}
