//! Two folders as a change set: which files were added, removed, changed or renamed.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

use rayon::prelude::*;

use super::exclusions::Exclusions;
use super::renames;
use super::scan::{Entry, Kind, Links, Tree};
use crate::base::{Progress, Side, Sides};
use crate::files::change_set::{ChangeSet, ChangedFile, FileVersion, Stored};
use crate::files::{Slots, UserError};

impl ChangeSet {
    pub(crate) fn of_folders(
        roots: Sides<&Path>,
        links: Links,
        exclusions: &Exclusions,
        progress: &Progress,
    ) -> Result<ChangeSet, UserError> {
        progress.begin("comparing directories");
        let (old, new) = rayon::join(|| Tree::scan(roots.old, links), || Tree::scan(roots.new, links));
        let mut trees = Sides { old: old?, new: new? };
        let excluded = exclusions.apply(&mut trees)?;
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
        let compare = |pair| Ok((progress.count(1, pairs.len()).is_ok() && differs(&trees, pair)?).then_some(pair));
        let outcomes: Vec<Result<_, UserError>> = pairs.par_iter().copied().map(compare).collect();
        let mut skipped: Vec<UserError> = skipped().map(|skipped| skipped.1.clone()).collect();
        let unchanged = outcomes.iter().filter(|outcome| **outcome == Ok(None)).count();
        let readable = outcomes.into_iter().filter_map(|outcome| outcome.map_err(|error| skipped.push(error)).ok()?);
        let changed = |pair: Sides<Option<&Entry>>| {
            let version = |side: Side| {
                let Entry { path, kind, mode, len, .. } = pair[side]?.clone();
                let stored = if kind == Kind::Link { Stored::Link } else { Stored::File }(roots[side].join(&path));
                Some(FileVersion { path, mode, len, stored })
            };
            let place = |side: Side| {
                let entry = pair[side].or(pair[side.other()])?;
                (entry.kind == Kind::File).then(|| roots[side].join(&entry.path))
            };
            let editable =
                [Side::New, Side::Old].into_iter().find_map(|side| place(side).filter(|_| pair[side].is_some()));
            let slots = Slots { editable, ..Slots::of_files(Sides::from_fn(place)) };
            ChangedFile { slots, ..ChangedFile::in_tree(Sides::from_fn(version)) }
        };
        let content = |side: Side, entry: &Entry| (entry.kind == Kind::File).then(|| trees[side].read(entry).ok())?;
        let joined = renames::join(readable.collect(), |entry| &entry.path, content);
        let mut files: Vec<ChangedFile> = joined.into_iter().map(changed).collect();
        files.sort_by(|a, b| a.path().cmp(b.path()).then(a.sides.new.is_some().cmp(&b.sides.new.is_some())));
        let total_bytes = trees.old.entries.iter().chain(&trees.new.entries).map(|entry| entry.len).sum();
        Ok(ChangeSet { files, unchanged, excluded, skipped, total_bytes })
    }
}

/// Of a mode, only the right to execute counts, as in git.
fn differs(trees: &Sides<Tree>, pair: Sides<Option<&Entry>>) -> Result<bool, UserError> {
    match pair {
        Sides { old: Some(old), new: Some(new) } if old.len == new.len && (old.mode ^ new.mode) & 0o100 == 0 => {
            have_same_content(trees, Sides { old, new }, |_| {}).map(|is_same| !is_same)
        }
        // One that cannot be read is reported now, and not when it is shown.
        _ => Side::BOTH
            .into_iter()
            .try_for_each(|side| pair[side].map_or(Ok(()), |entry| trees[side].open(entry).map(drop)))
            .map(|()| true),
    }
}

/// For two entries of one kind and length. `watch` sees each part of a file that was found to be the same.
pub(super) fn have_same_content(
    trees: &Sides<Tree>,
    pair: Sides<&Entry>,
    mut watch: impl FnMut(&[u8]),
) -> Result<bool, UserError> {
    let (Some(mut old_file), Some(mut new_file)) = (trees.old.open(pair.old)?, trees.new.open(pair.new)?) else {
        return Ok(trees.old.read(pair.old)? == trees.new.read(pair.new)?);
    };
    let unreadable = |side: Side, error| UserError::io(&trees[side].root.join(&pair[side].path), "read", &error);
    let mut left = pair.old.len as usize;
    while left > 0 {
        let old = old_file.fill_buf().map_err(|error| unreadable(Side::Old, error))?;
        let new = new_file.fill_buf().map_err(|error| unreadable(Side::New, error))?;
        let count = old.len().min(new.len());
        if count == 0 || old[..count] != new[..count] {
            return Ok(old == new);
        }
        watch(&old[..count]);
        left = left.saturating_sub(count);
        old_file.consume(count);
        new_file.consume(count);
    }
    Ok(true)
}
