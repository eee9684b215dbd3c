//! Puts the new file together from stretches of the old one and bytes that were sent.

use std::ops::Range;

use super::link::Link;
use super::{Fault, Kind, WholeReason};
use crate::base::Side;
use crate::base::memory::with_huge_pages;

/// What a chunk of the new file turned out to be.
pub(super) enum Content {
    Old(Range<usize>),
    Sent(Vec<u8>),
    /// Indices into the level below.
    Children(Vec<usize>),
}

/// Takes no more than the new file's length. A wrong draft is for the digest to find.
pub(super) struct Assembly<'a> {
    old: &'a [u8],
    draft: Vec<u8>,
    length: usize,
    /// The stretches so far, with where each starts in the old file.
    placed: Vec<(Range<usize>, Option<usize>)>,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(old: &'a [u8], length: usize) -> Self {
        Assembly { old, draft: with_huge_pages(Vec::with_capacity(length)), length, placed: Vec::new() }
    }

    pub(super) fn room(&self) -> usize {
        self.length - self.draft.len()
    }

    pub(super) fn copy(&mut self, from: Range<usize>) {
        self.place(&self.old[from.clone()], Some(from.start));
    }

    pub(super) fn add(&mut self, bytes: &[u8]) {
        self.place(bytes, None);
    }

    /// Every chunk yields at least a byte, which bounds the work by the file's length.
    pub(super) fn expand(&mut self, levels: &[Vec<Content>], index: usize) {
        match levels.first().and_then(|level| level.get(index)) {
            _ if self.room() == 0 => {}
            Some(Content::Old(from)) if !from.is_empty() => self.copy(from.clone()),
            Some(Content::Sent(bytes)) if !bytes.is_empty() => self.add(bytes),
            Some(Content::Children(children)) if !children.is_empty() => {
                children.iter().for_each(|&child| self.expand(&levels[1..], child));
            }
            _ => self.add(&[0]),
        }
    }

    fn place(&mut self, bytes: &[u8], source: Option<usize>) {
        let (start, bytes) = (self.draft.len(), &bytes[..bytes.len().min(self.room())]);
        // Repeated content has several sources, and the one that continues the last stretch reads best.
        let onward = self.placed.last().and_then(|(range, source)| Some((*source)? + range.len()));
        let source = source.map(|source| onward.filter(|&at| self.old[at..].starts_with(bytes)).unwrap_or(source));
        self.draft.extend_from_slice(bytes);
        match self.placed.last_mut() {
            _ if bytes.is_empty() => {}
            Some((range, _)) if source == onward => range.end = self.draft.len(),
            _ => self.placed.push((start..self.draft.len(), source)),
        }
    }

    pub(super) fn finish(mut self, link: &Link) -> Result<Vec<u8>, Fault> {
        self.add(&vec![0; self.room()]);
        for (range, source) in self.placed {
            link.report(|| {
                let event = Kind::Placed.at(Side::New, range.clone());
                source.into_iter().fold(event, |event, at| event.at(Side::Old, at..at + range.len()))
            })?;
        }
        Ok(self.draft)
    }
}

pub(super) fn receive_whole(link: &mut Link, old: &[u8], length: usize, why: WholeReason) -> Result<Vec<u8>, Fault> {
    let bytes = link.input.symbols(length, 8)?;
    link.report(|| Kind::Whole(why).at(Side::Old, 0..old.len()).at(Side::New, 0..length))?;
    Ok(bytes)
}
