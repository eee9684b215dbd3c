//! Works out in memory what a unified or git patch of several files does to a directory.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::names::{ExactNames, check_can_hold, is_git_folder};
use super::scan::{Kind, Links, Tree};
use super::update::{Body, Change, Node, Plan};
use crate::base::{Limits, Progress};
use crate::files::attributes::mode_of;
use crate::files::paths::{folders_above, inner_path, is_mount_point, is_real_folder, link_content};
use crate::files::{ModeChange, Stamps, UserError};
use crate::format::PatchError;
use crate::format::unified::{Diffs, FileDiff, LINK_MODE, Relation, SUBMODULE_MODE, check_series_is_new};
use crate::text::glyph::{printable, printable_path};

pub(crate) enum Misfit {
    /// The diff of this file does not apply to it.
    Diff(PathBuf, PatchError),
    Other(UserError),
}

impl From<UserError> for Misfit {
    fn from(error: UserError) -> Misfit {
        Misfit::Other(error)
    }
}

#[derive(Clone)]
struct Held {
    kind: Kind,
    content: Vec<u8>,
    /// Where it was in the old directory.
    origin: Option<PathBuf>,
    is_edited: bool,
    executable: Option<bool>,
}

/// The directory as the diffs so far leave it. It holds only what they touch, and `None` for what they delete.
struct Overlay<'a> {
    root: &'a Path,
    names: ExactNames<'a>,
    files: BTreeMap<PathBuf, Option<Held>>,
    /// What the current commit has replaced. git's copies are of the files as they were before it.
    replaced: BTreeMap<PathBuf, Option<Held>>,
    stamps: &'a mut Stamps,
    limits: Limits,
}

/// Also gives what the user should know about each file. Unless it `is_in_place`, the plan holds every file.
pub(crate) fn plan_of_diffs(
    root: &Path,
    diffs: &Diffs,
    (strip, is_in_place): (Option<usize>, bool),
    limits: Limits,
    stamps: &mut Stamps,
    progress: &Progress,
) -> Result<(Plan<'static>, Vec<String>), Misfit> {
    let (names, mut caveats) = (ExactNames::below(root), Vec::new());
    let mut overlay = Overlay { root, names, files: BTreeMap::new(), replaced: BTreeMap::new(), stamps, limits };
    let (paths, mut series) = (diffs.paths(strip), BTreeMap::<_, Vec<_>>::new());
    for (diff, names) in diffs.files.iter().zip(&paths) {
        series.entry(&names.new).or_default().push(diff);
    }
    // Where a file is renamed or deleted on the way, the diffs that have its name are not all of one file.
    series
        .retain(|_, diffs| diffs.len() > 1 && diffs.iter().all(|diff| diff.relation.is_none() && !diff.is_missing.new));
    for (diff, names) in diffs.files.iter().zip(&paths) {
        let (old, new) = (safe_path(&names.old)?, safe_path(&names.new)?);
        check_can_hold(root, &new)?;
        if let Some(series) = series.get(&names.new).filter(|_| !overlay.files.contains_key(&new))
            && let Some(held) = overlay.get(&new)?
        {
            check_series_is_new(series, &held.content).map_err(|error| Misfit::Diff(root.join(&new), error))?;
        }
        if diff.starts_commit {
            overlay.replaced.clear();
        }
        caveats.extend(overlay.apply(diff, old, new, progress)?);
    }
    let plan = overlay.plan()?;
    Ok((if is_in_place { plan } else { with_the_rest(root, plan)? }, caveats))
}

fn safe_path(name: &[u8]) -> Result<PathBuf, UserError> {
    // A hook or a setting written there would run as the user.
    let is_safe = |path: &PathBuf| !path.iter().any(|part| is_git_folder(&part.to_string_lossy()));
    inner_path(name).filter(is_safe).ok_or_else(|| {
        UserError::new(&printable(name), "the patch names this path, which is outside the directory or inside .git")
            .hint("--strip N leaves out the first N folders of each name")
    })
}

impl Overlay<'_> {
    fn get(&mut self, path: &Path) -> Result<Option<Held>, UserError> {
        if let Some(known) = self.files.get(path) {
            return Ok(known.clone());
        }
        let place = self.root.join(path);
        let (kind, content) = match place.symlink_metadata().ok().filter(|_| self.names.has(path)) {
            Some(found) if found.is_dir() => return Ok(None),
            Some(found) if found.is_symlink() => (Kind::Link, link_content(&place)),
            Some(found) if !found.is_file() => return Err(UserError::at(&place, "is a pipe, socket or device")),
            Some(_) => {
                self.stamps.add(&place);
                (Kind::File, fs::read(&place))
            }
            None => return Ok(None),
        };
        let content = content.map_err(|error| UserError::io(&place, "read", &error))?;
        Ok(Some(Held { kind, content, origin: Some(path.into()), is_edited: false, executable: None }))
    }

    fn set(&mut self, path: PathBuf, before: Option<Held>, after: Option<Held>) {
        self.replaced.entry(path.clone()).or_insert(before);
        self.files.insert(path, after);
    }

    fn apply(
        &mut self,
        diff: &FileDiff,
        mut old: PathBuf,
        mut new: PathBuf,
        progress: &Progress,
    ) -> Result<Option<String>, Misfit> {
        let root = self.root;
        let misfit = |path: &Path, cause: &str| Misfit::Diff(root.join(path), PatchError::WrongOld(cause.into()));
        if [diff.modes.old, diff.modes.new].contains(&Some(SUBMODULE_MODE)) {
            let error = PatchError::Unsupported { feature: "changing a submodule", remedy: "use `git apply --index`" };
            return Err(Misfit::Diff(root.join(new), error));
        }
        // Of `f.orig` and `f`, the one that is there is meant.
        if diff.relation.is_none() && old != new {
            new = if diff.is_missing.old || self.get(&new)?.is_some() { new } else { old };
            old = new.clone();
        }
        let earlier = self.replaced.get(&old).cloned().flatten().filter(|_| diff.relation == Some(Relation::Copy));
        let blank = Held { kind: Kind::File, content: Vec::new(), origin: None, is_edited: true, executable: None };
        let source = earlier.map_or_else(|| self.get(&old), |earlier| Ok(Some(earlier)))?;
        let mut held = match source.clone() {
            Some(held) => held,
            None if diff.creates() => blank,
            None if diff.is_missing.new || old != new && self.get(&new)?.is_some() => {
                return Err(misfit(&old, "it is not there, so the patch may be applied already"));
            }
            None => return Err(misfit(&old, "it is not there, or lies behind a link")),
        };
        let applied =
            diff.apply(&held.content, self.limits, progress).map_err(|error| Misfit::Diff(root.join(&old), error))?;
        if old != new && self.get(&new)?.is_some() {
            return Err(misfit(&new, "the patch makes this file, but it is there already"));
        }
        if let Some(mode) = diff.modes.new.filter(|_| diff.is_missing.old) {
            held.kind = if mode == LINK_MODE { Kind::Link } else { Kind::File };
        }
        held.is_edited |= applied.bytes != held.content;
        (held.content, held.executable) = (applied.bytes, applied.executable.or(held.executable));
        let before = source.clone().filter(|_| old == new);
        if diff.relation == Some(Relation::Rename) {
            self.set(old, source, None);
        }
        let caveat = applied.caveat.map(|caveat| format!("{}: {caveat}", printable_path(&new)));
        self.set(new, before, (!diff.is_missing.new).then_some(held));
        Ok(caveat)
    }

    fn plan(mut self) -> Result<Plan<'static>, UserError> {
        let (root, mut plan) = (self.root, Plan::new());
        let mut is_on_disk = |path: &Path| self.names.has(path);
        for (path, held) in self.files {
            let change = match held {
                None if is_on_disk(&path) && !is_real_folder(&root.join(&path)) => Change::Remove,
                None => continue,
                Some(held) if !held.is_edited && held.origin.as_ref() == Some(&path) => {
                    Change::Mode(held.executable.into())
                }
                Some(Held { kind, content, origin, executable, .. }) => {
                    let like = origin.map(|origin| root.join(origin));
                    Change::Write(Node { kind, content: Body::Bytes(content.into()), like, mode: executable.into() })
                }
            };
            plan.insert(path, change);
        }
        let emptied = emptied_folders(root, &plan);
        let written: Vec<PathBuf> = plan
            .iter()
            .filter(|(_, change)| matches!(change, Change::Write(_)))
            .map(|(path, _)| path.clone())
            .collect();
        let in_the_way =
            |path: &Path| UserError::at(&root.join(path), "it is in the way of a file that the patch makes");
        for path in &written {
            if is_on_disk(path) && is_real_folder(&root.join(path)) && !emptied.contains(path) {
                return Err(in_the_way(path));
            }
            for folder in folders_above(path) {
                match plan.get(folder) {
                    Some(Change::Write(Node { kind: Kind::Folder, .. })) => {}
                    None if is_on_disk(folder) && is_real_folder(&root.join(folder)) => {}
                    None if is_on_disk(folder) => return Err(in_the_way(folder)),
                    None | Some(Change::Remove) => {
                        let node =
                            Node { kind: Kind::Folder, content: Body::EMPTY, like: None, mode: ModeChange::Keep };
                        plan.insert(folder.into(), Change::Write(node));
                    }
                    Some(_) => return Err(in_the_way(folder)),
                }
            }
        }
        emptied.into_iter().for_each(|folder| _ = plan.entry(folder).or_insert(Change::Remove));
        Ok(plan)
    }
}

/// As in git, a folder goes with its last file, unless it is in use as a mount or as the current one.
fn emptied_folders(root: &Path, plan: &Plan) -> BTreeSet<PathBuf> {
    let above = |is_removal: bool| -> BTreeSet<&Path> {
        let paths = plan.iter().filter(|(_, change)| matches!(change, Change::Remove) == is_removal);
        paths.flat_map(|(path, _)| folders_above(path)).collect()
    };
    let (mut emptied, in_use, current) = (BTreeSet::new(), above(false), std::env::current_dir().ok());
    for folder in above(true).into_iter().rev().filter(|folder| !in_use.contains(folder)) {
        let place = root.join(folder);
        let is_gone = |path: PathBuf| matches!(plan.get(&path), Some(Change::Remove)) || emptied.contains(&path);
        let is_empty = fs::read_dir(&place)
            .is_ok_and(|children| children.flatten().all(|child| is_gone(folder.join(child.file_name()))));
        if is_empty && !is_mount_point(&place) && place.canonicalize().ok() != current {
            emptied.insert(folder.to_owned());
        }
    }
    emptied
}

/// The same result, made from nothing. Its files are new, so they have the modes of the old ones but not their owners.
fn with_the_rest(root: &Path, mut plan: Plan<'static>) -> Result<Plan<'static>, UserError> {
    let tree = Tree::scan(root, Links::Keep)?;
    tree.skipped.first().map_or(Ok(()), |skipped| Err(skipped.1.clone()))?;
    for change in plan.values_mut() {
        if let Change::Write(node) = change
            && let Some(found) = node.like.take().and_then(|like| like.metadata().ok())
        {
            node.mode = ModeChange::Exact(node.mode.applied_to(mode_of(&found)));
        }
    }
    for entry in &tree.entries {
        let mode = match plan.get(&entry.path) {
            None => entry.mode,
            Some(Change::Mode(change)) => change.applied_to(entry.mode),
            Some(_) => continue,
        };
        let node =
            Node { kind: entry.kind, content: Body::of(&tree, entry)?, like: None, mode: ModeChange::Exact(mode) };
        plan.insert(entry.path.clone(), Change::Write(node));
    }
    plan.retain(|_, change| matches!(change, Change::Write(_)));
    Ok(plan)
}
