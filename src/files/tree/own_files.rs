//! Fits a patch's plan around the entries of a directory that the patch does not know.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::listing::Misfits;
use super::names::ExactNames;
use super::scan::{Kind, Links, Tree};
use super::update::{Body, Change, Node, Plan};
use crate::files::paths::folders_above;
use crate::files::{ModeChange, UserError};

/// `listed` has the entries that the patch has read. A folder that it would remove stays if anything else is in it.
pub(crate) fn spare(plan: &mut Plan, listed: &Tree) -> Result<(), Misfits> {
    let known = BTreeSet::from_iter(listed.entries.iter().map(|entry| entry.path.as_path()));
    let (mut kept, mut misfits) = (BTreeSet::<PathBuf>::new(), Vec::new());
    let in_the_way =
        |path: &Path| UserError::at(&listed.root.join(path), "it is in the way of something that the patch makes");
    let is_going = |folder: &Path| matches!(plan.get(folder), Some(Change::Remove | Change::Write(_)));
    for folder in listed.entries.iter().filter(|entry| entry.kind == Kind::Folder && is_going(&entry.path)) {
        let children = fs::read_dir(listed.root.join(&folder.path)).into_iter().flatten().flatten();
        let Some(own) =
            children.map(|child| folder.path.join(child.file_name())).find(|path| !known.contains(path.as_path()))
        else {
            continue;
        };
        for folder in folders_above(&own) {
            match plan.get(folder) {
                Some(Change::Remove) => _ = kept.insert(folder.into()),
                Some(Change::Write(_)) => misfits.push(in_the_way(&own)),
                _ => {}
            }
        }
    }
    let (mut is_all_there, mut names) = (!plan.is_empty(), ExactNames::below(&listed.root));
    for (path, change) in plan.iter() {
        let is_taken = !known.contains(path.as_path()) && names.has(path);
        is_all_there &= is_taken;
        if let (Change::Write(Node { kind, content: Body::Bytes(content), .. }), true) = (change, is_taken) {
            let found = listed.find(path).filter(|found| found.kind == *kind && found.content_len() == content.len());
            match found.is_some_and(|found| listed.read(&found).is_ok_and(|bytes| bytes == **content)) {
                true => _ = kept.insert(path.clone()),
                false => misfits.push(in_the_way(path)),
            }
        }
    }
    plan.retain(|path, _| !kept.contains(path));
    match () {
        () if !misfits.is_empty() => Err(Misfits::Entries(misfits)),
        () if is_all_there => Err(Misfits::AlreadyPatched),
        () => Ok(()),
    }
}

/// Adds a copy of all that `changes` leaves in the old directory to a plan that starts from an empty one.
pub(crate) fn copy_the_rest(plan: &mut Plan, old: &Path, changes: &Plan) -> Result<(), UserError> {
    let tree = Tree::scan(old, Links::Keep)?;
    tree.skipped.first().map_or(Ok(()), |skipped| Err(skipped.1.clone()))?;
    for entry in tree.entries.iter().filter(|entry| !matches!(changes.get(&entry.path), Some(Change::Remove))) {
        if !plan.contains_key(&entry.path) {
            let node = Node {
                kind: entry.kind,
                content: Body::of(&tree, entry)?,
                like: None,
                mode: ModeChange::Exact(entry.mode),
            };
            plan.insert(entry.path.clone(), Change::Write(node));
        }
    }
    Ok(())
}
