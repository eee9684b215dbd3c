//! Changes a directory whole or not at all, and touches only the entries that change.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::journal::{Journal, Phase, Step, checkpoint, set_mode};
use super::names::{ExactNames, check_can_hold};
use super::scan::{Entry, Kind, Tree};
use crate::files::attributes::{PERMISSION_BITS, inherit, mode_of};
use crate::files::paths::{
    TEMPORARY_PREFIX, folder_of, folders_above, is_among, is_mount_point, is_there, link_target, os_string,
};
use crate::files::{ModeChange, Stamps, UserError, in_use};
use crate::text::glyph::printable_path;

/// By path from the top. The contents of a folder that is written or removed are listed too.
pub(crate) type Plan<'a> = BTreeMap<PathBuf, Change<'a>>;

pub(crate) enum Change<'a> {
    Write(Node<'a>),
    Remove,
    Mode(ModeChange),
}

pub(crate) struct Node<'a> {
    pub(super) kind: Kind,
    pub(super) content: Body<'a>,
    /// The file whose attributes it takes over, before `mode` applies.
    pub(super) like: Option<PathBuf>,
    pub(super) mode: ModeChange,
}

pub(super) enum Body<'a> {
    Bytes(Cow<'a, [u8]>),
    /// That of this file, which is never held whole.
    CopyOf(PathBuf),
}

impl<'a> Body<'a> {
    pub(super) const EMPTY: Body<'a> = Body::Bytes(Cow::Borrowed(&[]));

    /// That of an entry which stays as it is.
    pub(super) fn of(tree: &Tree, entry: &Entry) -> Result<Body<'a>, UserError> {
        match tree.open(entry)? {
            Some(_) => Ok(Body::CopyOf(tree.root.join(&entry.path))),
            None => tree.read(entry).map(|bytes| Body::Bytes(bytes.into())),
        }
    }
}

/// Where the result of patching a directory goes.
pub(crate) struct Destination {
    named: PathBuf,
    old: PathBuf,
    /// Tells which patch an update is for.
    label: String,
    pub is_in_place: bool,
}

pub(crate) enum Prepared {
    /// An earlier run with the same patch had all but ended.
    Finished,
    Ready(Option<Destination>),
}

fn journal_name(suffix: &str) -> String {
    format!("{TEMPORARY_PREFIX}update{suffix}")
}

impl Destination {
    pub(crate) fn new(named: &Path, old: &Path, patch: &[u8]) -> Destination {
        let is_in_place = is_among(named, [old]);
        Destination { named: named.into(), old: old.into(), label: blake3::hash(patch).to_string(), is_in_place }
    }

    /// A directory that does not exist yet is one new entry of its parent.
    fn journal_in_parent(&self) -> (PathBuf, PathBuf) {
        let target = link_target(&self.named);
        let name = target.file_name().unwrap_or_default();
        let suffix = format!("-{:016x}", twox_hash::XxHash3_64::oneshot(name.as_encoded_bytes()));
        (folder_of(&target).join(journal_name(&suffix)), name.into())
    }

    /// Finishes or undoes updates that were killed. Returns whether that has finished the one for this patch.
    pub(crate) fn recover(&self) -> Result<bool, UserError> {
        let recover = |journal: PathBuf, folder: &Path| {
            in_use::sweep(folder);
            let close = |journal: Journal| {
                let is_finished = journal.phase == Phase::Done && journal.label == self.label;
                journal.close().map(|()| is_finished)
            };
            let closed = if is_there(&journal) { Journal::open(&journal).and_then(close) } else { Ok(false) };
            closed.map_err(|error| UserError::io(folder, "recover its last update", &error))
        };
        let is_finished = recover(self.named.join(journal_name("")), &self.named)?
            | recover(self.journal_in_parent().0, &self.named)?;
        recover(self.old.join(journal_name("")), &self.old).map(|_| is_finished)
    }

    /// Recovers and checks the destination. A run without one must not write, so it cannot recover.
    pub(crate) fn prepare(named: Option<&Path>, old: &Path, patch: &[u8]) -> Result<Prepared, UserError> {
        match named.map(|named| Destination::new(named, old, patch)) {
            Some(destination) if destination.recover()? => Ok(Prepared::Finished),
            Some(destination) => destination.check().map(|()| Prepared::Ready(Some(destination))),
            None if is_there(&old.join(journal_name(""))) => {
                Err(UserError::at(old, "an update of it was cut off, or is still running")
                    .hint("apply that patch again"))
            }
            None => Ok(Prepared::Ready(None)),
        }
    }

    /// It may be missing, an empty directory, or the old one.
    pub(crate) fn check(&self) -> Result<(), UserError> {
        let is_empty = || fs::read_dir(&self.named).is_ok_and(|mut entries| entries.next().is_none());
        if self.is_in_place || !self.named.exists() || is_empty() {
            return Ok(());
        }
        Err(UserError::at(&self.named, "exists already, and would be lost")
            .hint(format!("name a new directory, or {} to update that", printable_path(&self.old))))
    }

    pub(crate) fn update(&self, mut plan: Plan, inputs: &Stamps) -> Result<(), UserError> {
        let unwritable = |error| UserError::io(&self.named, "write", &error);
        check_names(&self.named, &plan)?;
        let mut journal = self.named.join(journal_name(""));
        if !self.named.exists() {
            let (name, mode);
            (journal, name) = self.journal_in_parent();
            mode = ModeChange::Exact(mode_of(&self.old.metadata().map_err(unwritable)?));
            plan = plan.into_iter().map(|(path, change)| (name.join(path), change)).collect();
            plan.insert(name, Change::Write(Node { kind: Kind::Folder, content: Body::EMPTY, like: None, mode }));
        }
        let steps = steps(folder_of(&journal), &plan)?;
        if steps.is_empty() {
            return Ok(());
        }
        let mut journal = Journal::create(&journal, &self.label, steps).map_err(unwritable)?;
        let outcome = stage(&journal, &plan).and_then(|()| inputs.check()).and_then(|()| {
            journal
                .mark(Phase::Swapping)
                .and_then(|()| journal.swap())
                .and_then(|()| journal.mark(Phase::Done))
                .map_err(unwritable)
        });
        let closed = journal
            .close()
            .map_err(|error| UserError::io(&self.named, "clear up", &error).hint("the next run tries again"));
        outcome.and(closed)
    }
}

/// Refuses a plan that makes an entry which `root` cannot hold.
pub(crate) fn check_names(root: &Path, plan: &Plan) -> Result<(), UserError> {
    if plan.contains_key(Path::new(&journal_name(""))) {
        return Err(UserError::at(root, "the patch holds the journal of an update"));
    }
    plan.iter()
        .filter(|(_, change)| matches!(change, Change::Write(_)))
        .try_for_each(|(path, _)| check_can_hold(root, path))
}

/// A folder that is written or removed moves in one step, with its contents.
///
/// Folders that must be opened come first. Removals come next, since one may free a name that differs only in case.
fn steps(root: &Path, plan: &Plan) -> Result<Vec<(PathBuf, Step)>, UserError> {
    let (mut modes, mut moves, mut names) = (BTreeMap::new(), Vec::new(), ExactNames::below(root));
    let current = |path: &Path| {
        let found = root.join(path).metadata().map_err(|error| UserError::io(&root.join(path), "read", &error))?;
        Ok::<_, UserError>(mode_of(&found) & PERMISSION_BITS)
    };
    for (path, change) in plan {
        let place = root.join(path);
        let step = match change {
            Change::Mode(change) => {
                let before = current(path)?;
                modes.insert(path.clone(), Step::Mode(before, change.applied_to(before)));
                continue;
            }
            _ if is_mount_point(&place) => {
                return Err(UserError::at(&place, "the patch replaces it, but something is mounted there"));
            }
            _ if folders_above(path)
                .any(|folder| matches!(plan.get(folder), Some(Change::Write(_) | Change::Remove))) =>
            {
                continue;
            }
            Change::Remove => Step::Remove,
            Change::Write(_) if names.has(path) => Step::Replace,
            Change::Write(_) => Step::Create,
        };
        moves.push((path.clone(), step));
        if let Some(folder) = folders_above(path).next().filter(|&folder| !modes.contains_key(folder)) {
            modes.extend(
                Some(current(folder)?)
                    .filter(|mode| mode & 0o200 == 0)
                    .map(|mode| (folder.into(), Step::Mode(mode, mode))),
            );
        }
    }
    moves.sort_by_key(|(_, step)| *step != Step::Remove);
    Ok(modes.into_iter().chain(moves).collect())
}

/// Every entry is created anew, inside a real folder. No path can therefore lead through a link.
fn stage(journal: &Journal, plan: &Plan) -> Result<(), UserError> {
    let mut staged: Vec<(PathBuf, PathBuf, &Node)> = Vec::new();
    for (index, (path, step)) in journal.steps.iter().enumerate() {
        let [place, new, _] = journal.places(index).map_err(|error| UserError::io(path, "write", &error))?;
        match step {
            Step::Mode(before, _) if place.is_dir() => {
                set_mode(&place, before | 0o700).map_err(|error| UserError::io(&place, "write", &error))?
            }
            Step::Mode(..) | Step::Remove => {}
            Step::Create | Step::Replace => {
                for (inner, change) in plan
                    .range(path.clone()..)
                    .map_while(|(inner, change)| Some((inner.strip_prefix(path).ok()?, change)))
                {
                    let within = |top: &Path| top.iter().chain(inner).collect::<PathBuf>();
                    if let Change::Write(node) = change {
                        staged.push((within(&new), within(&place), node));
                    }
                }
            }
        }
    }
    type Staged<'a> = (PathBuf, PathBuf, &'a Node<'a>);
    let attempt = |(new, place, node): &Staged, work: fn(&Path, &Node) -> io::Result<()>| {
        work(new, node).map_err(|error| UserError::io(place, "write", &error))
    };
    let (folders, others): (Vec<Staged>, Vec<Staged>) =
        staged.into_iter().partition(|staged| staged.2.kind == Kind::Folder);
    checkpoint();
    folders.iter().try_for_each(|folder| attempt(folder, |path, _| fs::create_dir(path)))?;
    checkpoint();
    others.par_iter().try_for_each(|other| attempt(other, create))?;
    folders.iter().rev().try_for_each(|folder| attempt(folder, |path, node| node.mode.apply(path)))
}

fn create(path: &Path, node: &Node) -> io::Result<()> {
    if let (Kind::Link, Body::Bytes(target)) = (node.kind, &node.content) {
        return link(os_string(target).ok_or(io::ErrorKind::InvalidData)?, path, node.like.as_deref());
    }
    let mut options = File::options();
    // What is to be private must not be readable meanwhile.
    #[cfg(unix)]
    if node.like.is_some() || matches!(node.mode, ModeChange::Exact(_)) {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let mut file = options.write(true).create_new(true).open(path)?;
    match &node.content {
        Body::Bytes(bytes) => file.write_all(bytes)?,
        Body::CopyOf(source) => _ = io::copy(&mut File::open(source)?, &mut file)?,
    }
    node.like.iter().try_for_each(|like| inherit(&file, like))?;
    // On Linux the journal flushes all files at once.
    if !cfg!(target_os = "linux") {
        file.sync_all()?;
    }
    node.mode.apply(path)
}

#[cfg(unix)]
fn link(target: &std::ffi::OsStr, path: &Path, like: Option<&Path>) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, lchown, symlink};
    symlink(target, path)?;
    let owner = |path: &Path| path.symlink_metadata().map(|found| (found.uid(), found.gid()));
    match like.map(owner).transpose()? {
        Some((user, group)) if owner(path)? != (user, group) => lchown(path, Some(user), Some(group)),
        _ => Ok(()),
    }
}

#[cfg(not(unix))]
fn link(_: &std::ffi::OsStr, _: &Path, _: Option<&Path>) -> io::Result<()> {
    Err(io::Error::other("symbolic links are made on Unix only"))
}
