//! A log in normal form, held as what it does to each stretch of the source.

use std::ops::Range;

use super::Operation;
use crate::base::Sides;
use crate::base::memory::with_huge_pages;

/// These characters of the source give way to this text. One of the two may be empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Change {
    pub source: Range<usize>,
    pub text: String,
}

/// The changes are in order and never touch, so two logs are equivalent exactly if these are equal.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Normal(Vec<Change>);

impl Normal {
    pub(super) fn with_capacity(changes: usize) -> Normal {
        Normal(with_huge_pages(Vec::with_capacity(changes)))
    }

    /// Joining a change to the one that it touches is the paper's block sort.
    pub(crate) fn push(&mut self, source: Range<usize>, text: &str) {
        match self.0.last_mut() {
            _ if source.is_empty() && text.is_empty() => {}
            Some(last) if last.source.end == source.start => {
                last.source.end = source.end;
                last.text += text;
            }
            _ => self.0.push(Change { source, text: text.into() }),
        }
    }

    pub(crate) fn changes(&self) -> &[Change] {
        &self.0
    }

    pub(crate) fn operations(&self) -> Vec<Operation> {
        let mut operations = with_huge_pages(Vec::with_capacity(2 * self.0.len()));
        self.numbered_operations().for_each(|(_, operation)| operations.push(operation));
        operations
    }

    /// Each with the index of its change.
    pub(crate) fn numbered_operations(&self) -> impl Iterator<Item = (usize, Operation)> {
        let (mut inserted, mut deleted) = (0, 0);
        self.0.iter().enumerate().flat_map(move |(index, Change { source, text })| {
            let (at, length) = (source.start + inserted - deleted, text.chars().count());
            (inserted, deleted) = (inserted + length, deleted + source.len());
            let insertion = (length > 0).then(|| Operation::insert(at, text));
            let deletion = (!source.is_empty()).then(|| Operation::delete(at + length, source.len()));
            insertion.into_iter().chain(deletion).map(move |operation| (index, operation))
        })
    }

    /// Also gives each change's bytes in the source and in the result. Changes past the end are cut to it.
    pub(crate) fn apply(&self, source: &str) -> (String, Vec<Sides<Range<usize>>>) {
        let skip = |from: usize, count: usize| {
            source[from..].char_indices().nth(count).map_or(source.len(), |found| from + found.0)
        };
        let (mut result, mut places, mut bytes, mut characters) = (String::new(), Vec::new(), 0, 0);
        for change in &self.0 {
            let start = skip(bytes, change.source.start - characters);
            result += &source[bytes..start];
            (bytes, characters) = (skip(start, change.source.len()), change.source.end);
            places.push(Sides { old: start..bytes, new: result.len()..result.len() + change.text.len() });
            result += &change.text;
        }
        (result + &source[bytes..], places)
    }
}
