//! One entry of a log. It is a run: several characters inserted or deleted at one place.

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Edit {
    Insert(String),
    Delete(usize),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Operation {
    pub at: usize,
    pub edit: Edit,
}

impl Operation {
    pub(crate) fn insert(at: usize, text: impl Into<String>) -> Operation {
        Operation { at, edit: Edit::Insert(text.into()) }
    }

    pub(crate) fn delete(at: usize, count: usize) -> Operation {
        Operation { at, edit: Edit::Delete(count) }
    }

    pub(crate) fn is_insertion(&self) -> bool {
        matches!(self.edit, Edit::Insert(_))
    }

    /// The characters that it inserts or deletes.
    pub(crate) fn len(&self) -> usize {
        match &self.edit {
            Edit::Insert(text) => text.chars().count(),
            Edit::Delete(count) => *count,
        }
    }

    pub(super) fn moved_to(&self, at: usize) -> Operation {
        Operation { at, edit: self.edit.clone() }
    }

    /// Two operations that do the same, of which the first has `count` characters.
    pub(super) fn split(&self, count: usize) -> [Operation; 2] {
        match &self.edit {
            Edit::Insert(text) => {
                let (head, tail) = text.split_at(text.char_indices().nth(count).map_or(text.len(), |found| found.0));
                [Operation::insert(self.at, head), Operation::insert(self.at + count, tail)]
            }
            Edit::Delete(all) => [Operation::delete(self.at, count), Operation::delete(self.at, all - count)],
        }
    }
}

/// The index of the first operation that reaches past the end of the text, and the text's length just then.
pub(crate) fn first_misfit(log: &[Operation], mut length: usize) -> Option<(usize, usize)> {
    for (index, operation) in log.iter().enumerate() {
        match operation.edit {
            Edit::Insert(_) if operation.at <= length => length += operation.len(),
            Edit::Delete(count) if operation.at + count <= length => length -= count,
            _ => return Some((index, length)),
        }
    }
    None
}
