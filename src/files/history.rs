//! The versions seen so far, and the pair of them that is being compared.

use std::path::PathBuf;
use std::sync::Arc;

use super::Input;
use crate::base::{Side, Sides};

/// Counted from 1, and never reused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VersionId(pub usize);

#[derive(Clone)]
pub(crate) struct Version {
    pub id: VersionId,
    pub path: PathBuf,
    pub bytes: Arc<Vec<u8>>,
    /// The index of the input that it is a version of.
    pub input: usize,
    /// 0 as opened, then 1 for the first save, and so on.
    pub save: usize,
}

/// Charged for each saved version, so that tiny ones cannot pile up without bound either.
const OVERHEAD: usize = 4096;

pub(crate) struct History {
    versions: Vec<Version>,
    pair: Sides<VersionId>,
    /// The bytes that saved versions may hold.
    budget: usize,
}

impl History {
    /// Starts on the first and the last input; there must be at least one.
    pub(crate) fn new(inputs: &[Input], budget: usize) -> History {
        let version = |(input, Input { path, bytes, .. }): (usize, &Input)| Version {
            id: VersionId(input + 1),
            path: path.clone(),
            bytes: bytes.clone(),
            input,
            save: 0,
        };
        let pair = Sides { old: VersionId(1), new: VersionId(inputs.len()) };
        History { versions: inputs.iter().enumerate().map(version).collect(), pair, budget }
    }

    pub(crate) fn versions(&self) -> &[Version] {
        &self.versions
    }

    pub(crate) fn pair(&self) -> Sides<&Version> {
        Sides::from_fn(|side| &self.versions[self.position(side)])
    }

    pub(crate) fn position(&self, side: Side) -> usize {
        self.versions.partition_point(|version| version.id < self.pair[side])
    }

    /// The versions on the way from the old side to the new one.
    pub(crate) fn between(&self) -> Vec<Version> {
        let (old, new) = (self.position(Side::Old), self.position(Side::New));
        let between = self.versions.get(old.min(new) + 1..old.max(new)).unwrap_or_default().iter().cloned();
        if old < new { between.collect() } else { between.rev().collect() }
    }

    /// Ignores a position past the end.
    pub(crate) fn select(&mut self, side: Side, position: usize) {
        if let Some(version) = self.versions.get(position) {
            self.pair[side] = version.id;
        }
    }

    /// Ignores one that is forgotten.
    pub(crate) fn select_version(&mut self, side: Side, id: VersionId) {
        self.select(side, self.versions.iter().position(|version| version.id == id).unwrap_or(usize::MAX));
    }

    pub(crate) fn swap(&mut self) {
        self.pair = Sides { old: self.pair.new, new: self.pair.old };
    }

    /// Adds a version unless the content is unchanged. A side that showed this file's latest
    /// version moves on to it, the new side first.
    pub(crate) fn record(&mut self, input: usize, bytes: Arc<Vec<u8>>) -> Option<VersionId> {
        let previous = self.latest(input).filter(|previous| previous.bytes != bytes)?.clone();
        let id = VersionId(self.versions.last()?.id.0 + 1);
        // An only file's opening state is what its saves are compared with.
        let is_baseline = previous.save == 0 && self.versions.iter().all(|version| version.input == input);
        if self.pair.new == previous.id {
            self.pair.new = id;
        } else if self.pair.old == previous.id && !is_baseline {
            self.pair.old = id;
        }
        self.versions.push(Version { id, bytes, save: previous.save + 1, ..previous });
        self.forget_oldest_saves();
        Some(id)
    }

    fn latest(&self, input: usize) -> Option<&Version> {
        self.versions.iter().rfind(|version| version.input == input)
    }

    fn forget_oldest_saves(&mut self) {
        let is_spare = |history: &History, version: &Version| {
            let is_latest = history.latest(version.input).is_some_and(|latest| latest.id == version.id);
            version.save > 0 && !is_latest && version.id != history.pair.old && version.id != history.pair.new
        };
        let saves = self.versions.iter().filter(|version| version.save > 0);
        let mut held: usize = saves.map(|version| version.bytes.len() + OVERHEAD).sum();
        while held > self.budget
            && let Some(oldest) = self.versions.iter().position(|version| is_spare(self, version))
        {
            held -= self.versions.remove(oldest).bytes.len() + OVERHEAD;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn history(texts: &[&str], budget: usize) -> History {
        let input = |&text: &&str| Input { path: text.into(), bytes: Arc::new(text.into()), permissions: None };
        History::new(&texts.iter().map(input).collect::<Vec<_>>(), budget)
    }

    fn save(history: &mut History, input: usize, text: &str) -> (usize, usize) {
        history.record(input, Arc::new(text.into()));
        (history.pair().old.id.0, history.pair().new.id.0)
    }

    #[test]
    fn each_side_follows_its_own_file() {
        let mut history = history(&["old", "new"], usize::MAX);
        assert_eq!(save(&mut history, 1, "new"), (1, 2));
        assert_eq!(save(&mut history, 1, "newer"), (1, 3));
        assert_eq!(save(&mut history, 0, "older"), (4, 3));
        history.select(Side::New, 1);
        assert_eq!(save(&mut history, 1, "newest"), (4, 2));
    }

    #[test]
    fn one_file_is_compared_with_how_it_was_opened_within_the_budget() {
        let mut history = history(&["only"], 3 * (OVERHEAD + 1));
        for text in ["a", "b", "c", "d", "e"] {
            assert_eq!(save(&mut history, 0, text).0, 1);
        }
        assert_eq!(history.versions().iter().map(|version| version.id.0).collect::<Vec<_>>(), [1, 4, 5, 6]);
    }
}
