//! Merges the logs of any number of sites (section 4). Every insertion is kept, and a character goes if any site deleted it.
//!
//! ```text
//! ABC   site 1: (1,b)   site 2: (0,#)   site 3: (1,y)   →   byBC
//! ```
//!
//! All sites are merged in one pass over the source. Merging them two at a time is not associative: the
//! normal form of two forgets on which side of a deleted character an insertion stood.

use std::ops::Range;

use super::{Change, Normal, Operation};
use crate::base::{Observer, Stopped};

/// Whose text comes first where several sites insert at one place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Precedence {
    /// The site that is listed first.
    Order,
    /// The text that sorts first, so that no numbering of the sites has to be agreed on.
    Content,
}

/// One operation of the merged log, and what it was chosen from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Choice {
    /// More than one only for a deletion that they share, which is the paper's A0.
    pub sites: Vec<usize>,
    pub operation: Operation,
    /// Its place in the source.
    pub source: Range<usize>,
    /// By site: its next operation as it stands in its own log, and the paper's ω, which moves it into the merged one.
    pub rivals: Vec<Option<(Operation, isize)>>,
}

pub(crate) struct Sites<'a> {
    pub logs: &'a [Normal],
    pub precedence: Precedence,
}

/// What is left of one site's log.
struct Queue<'a> {
    changes: &'a [Change],
    /// Whether the first change's text is merged already.
    has_inserted: bool,
    /// What its merged operations have added to the text's length.
    growth: isize,
}

impl<'a> Queue<'a> {
    /// The next insertion's place and text, or what is left of the next deletion at or after `from`.
    fn head(&mut self, from: usize) -> Option<(Range<usize>, &'a str)> {
        loop {
            let Change { source, text } = self.changes.first()?;
            if !self.has_inserted && !text.is_empty() {
                return Some((source.start..source.start, text));
            }
            if source.start.max(from) < source.end {
                return Some((source.start.max(from)..source.end, ""));
            }
            (self.changes, self.has_inserted) = (&self.changes[1..], false);
        }
    }
}

fn operation(source: &Range<usize>, text: &str, growth: isize) -> Operation {
    let at = source.start.saturating_add_signed(growth);
    if text.is_empty() { Operation::delete(at, source.len()) } else { Operation::insert(at, text) }
}

impl Sites<'_> {
    pub(crate) fn merge(&self, observer: &mut impl Observer<Choice>) -> Result<Normal, Stopped> {
        let mut merged = Normal::default();
        self.sweep(observer, |_, source, text, _| merged.push(source, text))?;
        Ok(merged)
    }

    /// The log that takes one site's own text to the merged text.
    pub(crate) fn catch_up(&self, site: usize, observer: &mut impl Observer<Choice>) -> Result<Normal, Stopped> {
        let mut missed = Normal::default();
        self.sweep(observer, |sites, source, text, queues| {
            if !sites.contains(&site) {
                let at = source.start.saturating_add_signed(queues[site].growth);
                missed.push(at..at + source.len(), text);
            }
        })?;
        Ok(missed)
    }

    fn sweep(
        &self,
        observer: &mut impl Observer<Choice>,
        mut take: impl FnMut(&[usize], Range<usize>, &str, &[Queue]),
    ) -> Result<(), Stopped> {
        let mut queues: Vec<_> =
            self.logs.iter().map(|log| Queue { changes: log.changes(), has_inserted: false, growth: 0 }).collect();
        let (mut reached, mut growth) = (0, 0);
        loop {
            let heads: Vec<_> = queues.iter_mut().map(|queue| queue.head(reached)).collect();
            let waiting = || heads.iter().enumerate().filter_map(|(site, head)| Some((site, head.as_ref()?)));
            // By place, then insertions before deletions, then by precedence.
            let rank = |&(_, (source, text)): &(usize, &(Range<usize>, &'_ str))| (source.start, text.is_empty());
            let by_content = |text| if self.precedence == Precedence::Content { text } else { "" };
            let Some((site, (source, text))) = waiting().min_by_key(|head| (rank(head), by_content(head.1.1))) else {
                return Ok(());
            };
            let (start, mut source, mut sites) = (source.start, source.clone(), vec![site]);
            if text.is_empty() {
                // A run of deletions goes on only until another site has something to say.
                sites = waiting().filter(|head| head.1.0.start == start).map(|head| head.0).collect();
                source.end = waiting()
                    .map(|(_, (other, _))| if other.start == start { other.end } else { other.start })
                    .min()
                    .unwrap_or(start);
            }
            observer.progress().check()?;
            observer.event(|| {
                let rival = |(head, queue): (&Option<(Range<usize>, &str)>, &Queue)| {
                    head.as_ref().map(|(source, text)| (operation(source, text, queue.growth), growth - queue.growth))
                };
                let rivals = heads.iter().zip(&queues).map(rival).collect();
                Choice {
                    sites: sites.clone(),
                    operation: operation(&source, text, growth),
                    source: source.clone(),
                    rivals,
                }
            })?;
            take(&sites, source.clone(), text, &queues);
            let change = text.chars().count() as isize - source.len() as isize;
            (reached, growth) = (source.end, growth + change);
            for site in sites {
                (queues[site].has_inserted, queues[site].growth) = (true, queues[site].growth + change);
            }
        }
    }
}
