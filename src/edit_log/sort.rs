//! The normal form by Algorithm 1: an insertion sort whose swaps keep the log equivalent. It is quadratic.
//!
//! ```text
//! (i,γ)(j,σ) ≡ (j,σ)(i+1,γ)   if i ≥ j      (3.1)
//! (i,γ)(j,#) ≡ (j,#)(i−1,γ)   if i > j      (3.2)
//! (i,σ)(i,#) ≡ ε                            (3.3)
//! ```
//!
//! Whole runs are swapped at once, and a run is split only where another operation falls inside it.
//! On single characters these are the paper's steps. One pass can leave a deletion before an insertion at the
//! same place, which a second pass puts right.

use super::{Edit, Operation};
use crate::base::{Observer, Stopped};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Numbered from 1.
    Pass(usize),
    /// The operation has found its place.
    InOrder,
    InsertionFirst,
    DeletionFirst,
    Cancel,
    Split,
    /// Neighbours that continue each other become one run.
    Join,
}

/// The operations from `index` on that were `before` are now `after`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Rewrite {
    pub rule: Rule,
    pub index: usize,
    pub before: Vec<Operation>,
    pub after: Vec<Operation>,
}

struct Sorter<'a, O> {
    log: Vec<Operation>,
    observer: &'a mut O,
}

pub(crate) fn normalize(log: &[Operation], observer: &mut impl Observer<Rewrite>) -> Result<Vec<Operation>, Stopped> {
    let mut sorter = Sorter { log: log.into(), observer };
    for pass in 1..=2 {
        if pass == 1 || !sorter.log.is_sorted_by(precedes) {
            sorter.rewrite(Rule::Pass(pass), 0, 0, Vec::new())?;
            let mut next = 0;
            while next < sorter.log.len() {
                sorter.observer.progress().advance(next, sorter.log.len())?;
                next = sorter.sink(next, pass)?;
            }
        }
    }
    sorter.join_runs()?;
    Ok(sorter.log)
}

/// The paper's ≺, between the last character of one run and the first of the next.
fn precedes(earlier: &Operation, later: &Operation) -> bool {
    match earlier.edit {
        Edit::Insert(_) => earlier.at + earlier.len() <= later.at,
        Edit::Delete(_) => earlier.at < later.at || earlier.at == later.at && !later.is_insertion(),
    }
}

impl<O: Observer<Rewrite>> Sorter<'_, O> {
    fn rewrite(&mut self, rule: Rule, index: usize, count: usize, after: Vec<Operation>) -> Result<(), Stopped> {
        self.observer.event(|| Rewrite {
            rule,
            index,
            before: self.log[index..index + count].into(),
            after: after.clone(),
        })?;
        self.log.splice(index..index + count, after);
        Ok(())
    }

    /// Moves one operation towards the start until it is in order. Returns the index of the next to move.
    fn sink(&mut self, mut index: usize, pass: usize) -> Result<usize, Stopped> {
        let (mut unsorted, mut has_moved) = (self.log.len() - index - 1, false);
        while index > 0 && !precedes(&self.log[index - 1], &self.log[index]) {
            let (earlier, moving) = (self.log[index - 1].clone(), self.log[index].clone());
            let (length, end) = (moving.len(), moving.at + moving.len());
            has_moved = true;
            if earlier.at < moving.at {
                self.rewrite(Rule::Split, index - 1, 1, earlier.split(moving.at - earlier.at).into())?;
                index += 1;
            } else if moving.is_insertion() {
                self.rewrite(Rule::InsertionFirst, index - 1, 2, vec![moving, earlier.moved_to(earlier.at + length)])?;
                index -= 1;
            } else if earlier.at >= end {
                self.rewrite(Rule::DeletionFirst, index - 1, 2, vec![moving, earlier.moved_to(earlier.at - length)])?;
                index -= 1;
            } else if earlier.at > moving.at || earlier.len() < length {
                let head = if earlier.at > moving.at { earlier.at - moving.at } else { earlier.len() };
                self.rewrite(Rule::Split, index, 1, moving.split(head).into())?;
                // The rest of the deletion waits for its own turn.
                unsorted = self.log.len() - index - 1;
            } else {
                let rest = earlier.split(length).into_iter().skip(1).filter(|rest| rest.len() > 0);
                self.rewrite(Rule::Cancel, index - 1, 2, rest.map(|rest| rest.moved_to(earlier.at)).collect())?;
                return Ok(self.log.len() - unsorted);
            }
        }
        if pass == 1 && !has_moved {
            self.rewrite(Rule::InOrder, index, 1, vec![self.log[index].clone()])?;
        }
        Ok(self.log.len() - unsorted)
    }

    fn join_runs(&mut self) -> Result<(), Stopped> {
        let mut index = 0;
        while let [first, second, ..] = &self.log[index..] {
            let joined = match (&first.edit, &second.edit) {
                (Edit::Insert(head), Edit::Insert(tail)) if first.at + first.len() == second.at => {
                    Operation::insert(first.at, format!("{head}{tail}"))
                }
                (Edit::Delete(head), Edit::Delete(tail)) if first.at == second.at => {
                    Operation::delete(first.at, head + tail)
                }
                _ => {
                    index += 1;
                    continue;
                }
            };
            self.rewrite(Rule::Join, index, 2, vec![joined])?;
        }
        Ok(())
    }
}
