//! Where two deltas of the same pair make a byte in different ways.

use std::ops::Range;

use super::{Delta, Source};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Disagreement {
    pub bytes: Range<usize>,
    /// One adds these bytes and the other copies them. Otherwise they copy from different places.
    pub one_adds: bool,
}

pub(crate) fn disagreements(first: &Delta, second: &Delta) -> Vec<Disagreement> {
    let mut found: Vec<Disagreement> = Vec::new();
    for command in first.commands() {
        for other in second.overlapping(command.range()) {
            let (a, b) = (command.clipped(other.range()), other.clipped(command.range()));
            if a.source == b.source || (a.old_range().is_some() && a.old_range() == b.old_range()) {
                continue;
            }
            let one_adds = a.source == Source::Add || b.source == Source::Add;
            match found.last_mut() {
                Some(last) if last.bytes.end == a.at && last.one_adds == one_adds => last.bytes.end = a.end(),
                _ => found.push(Disagreement { bytes: a.range(), one_adds }),
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::delta::Command;

    #[test]
    fn only_a_different_origin_is_a_disagreement() {
        let first: Delta =
            [Command::copy(0, 10, 50), Command::add(10..14), Command::copy(14, 6, 0)].into_iter().collect();
        let second: Delta =
            [Command::copy(0, 4, 50), Command::copy(4, 8, 54), Command::add(12..14), Command::copy(14, 6, 9)]
                .into_iter()
                .collect();
        let expected =
            [Disagreement { bytes: 10..12, one_adds: true }, Disagreement { bytes: 14..20, one_adds: false }];
        assert_eq!(disagreements(&first, &second), expected);
    }
}
