//! Which files of two trees were added, removed, changed or renamed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use rayon::prelude::*;

use super::renames;
use super::scan::{Entry, Kind, Links, Tree};
use crate::files::Trouble;
use crate::format::unified::Header;
use crate::text::{Side, Sides};
use crate::trace::Progress;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Added,
    Removed,
    Changed,
    Renamed,
}

/// At least one side is there.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Difference(pub Sides<Option<Entry>>);

impl Difference {
    /// The new path, unless the file was removed.
    pub(crate) fn path(&self) -> &Path {
        self.0.new.as_ref().or(self.0.old.as_ref()).map_or(Path::new(""), |entry| &entry.path)
    }

    pub(crate) fn status(&self) -> Status {
        match (&self.0.old, &self.0.new) {
            (None, _) => Status::Added,
            (_, None) => Status::Removed,
            (Some(old), Some(new)) if old.path == new.path => Status::Changed,
            _ => Status::Renamed,
        }
    }

    pub(crate) fn header(&self) -> Header {
        Header::in_tree(self.0.map(|side| side.as_ref().map(|entry| (entry.path.as_path(), entry.mode))))
    }
}

pub(crate) struct Comparison {
    pub trees: Sides<Tree>,
    /// In order of path.
    pub differences: Vec<Difference>,
    pub unchanged: usize,
    /// Each names something that was skipped.
    pub troubles: Vec<Trouble>,
}

impl Comparison {
    pub(crate) fn new(roots: Sides<&Path>, links: Links, progress: &Progress) -> Result<Comparison, Trouble> {
        progress.begin("comparing directories");
        let (old, new) = rayon::join(|| Tree::scan(roots.old, links), || Tree::scan(roots.new, links));
        let trees = Sides { old: old?, new: new? };
        let skipped = || trees.old.skipped.iter().chain(&trees.new.skipped);
        let mut by_path: BTreeMap<(&[u8], bool), Sides<Option<&Entry>>> = BTreeMap::new();
        for side in Side::BOTH {
            // What one side could not list is not thereby added or removed.
            let is_known = |entry: &&Entry| skipped().all(|skipped| !entry.path.starts_with(&skipped.0));
            for entry in trees[side].entries.iter().filter(|entry| entry.kind != Kind::Folder).filter(is_known) {
                let key = (entry.path.as_os_str().as_encoded_bytes(), entry.kind == Kind::Link);
                by_path.entry(key).or_default()[side] = Some(entry);
            }
        }
        let pairs: Vec<Sides<Option<&Entry>>> = by_path.into_values().collect();
        let compare = |pair: &Sides<Option<&Entry>>| {
            let is_wanted = progress.count(1, pairs.len()).is_ok();
            Ok((is_wanted && differs(&trees, *pair)?).then(|| Difference(pair.map(|entry| entry.cloned()))))
        };
        let outcomes: Vec<Result<Option<Difference>, Trouble>> = pairs.par_iter().map(compare).collect();
        let mut troubles: Vec<Trouble> = skipped().map(|skipped| skipped.1.clone()).collect();
        let unchanged = outcomes.iter().filter(|outcome| **outcome == Ok(None)).count();
        let readable =
            outcomes.into_iter().filter_map(|outcome| outcome.map_err(|trouble| troubles.push(trouble)).ok()?);
        let mut differences = renames::join(readable.collect(), &trees);
        differences.sort_by(|a, b| a.path().cmp(b.path()).then(a.0.new.is_some().cmp(&b.0.new.is_some())));
        Ok(Comparison { trees, differences, unchanged, troubles })
    }

    /// A missing side is empty.
    pub(crate) fn read(&self, difference: &Difference) -> Result<Sides<Vec<u8>>, Trouble> {
        let read =
            |side: Side| difference.0[side].as_ref().map_or(Ok(Vec::new()), |entry| self.trees[side].read(entry));
        Ok(Sides { old: read(Side::Old)?, new: read(Side::New)? })
    }
}

/// Of a mode, only the right to execute counts, as in git.
fn differs(trees: &Sides<Tree>, pair: Sides<Option<&Entry>>) -> Result<bool, Trouble> {
    let open = |side: Side| {
        let Some(entry) = pair[side].filter(|entry| entry.kind == Kind::File) else { return Ok(None) };
        let (path, capacity) = (trees[side].root.join(&entry.path), (entry.len as usize).clamp(1, 1 << 16));
        let file = File::open(&path).map_err(|error| Trouble::io(&path, "read", &error))?;
        Ok::<_, Trouble>(Some((BufReader::with_capacity(capacity, file), path)))
    };
    let files = (open(Side::Old)?, open(Side::New)?);
    let (Some(old), Some(new)) = (pair.old, pair.new) else { return Ok(true) };
    let (Some((mut old_file, old_path)), Some((mut new_file, new_path))) = files else {
        return Ok(trees.old.read(old)? != trees.new.read(new)?);
    };
    let mut left = old.len as usize;
    if old.len != new.len || (old.mode ^ new.mode) & 0o100 != 0 {
        return Ok(true);
    }
    while left > 0 {
        let old = old_file.fill_buf().map_err(|error| Trouble::io(&old_path, "read", &error))?;
        let new = new_file.fill_buf().map_err(|error| Trouble::io(&new_path, "read", &error))?;
        let count = old.len().min(new.len());
        if count == 0 || old[..count] != new[..count] {
            return Ok(old != new);
        }
        left = left.saturating_sub(count);
        old_file.consume(count);
        new_file.consume(count);
    }
    Ok(false)
}
