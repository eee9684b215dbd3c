//! A folder as it is to be, given as changes to one that exists.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::scan::{Entry, Kind, Tree};
use super::update::{Body, Change, Node, Plan};
use crate::files::paths::folders_above;
use crate::files::{Held, ModeChange, UserError};
use crate::format::unified::{LINK_MODE, git_mode};

pub(crate) struct Outcome {
    tree: Tree,
    /// Files and links. `None` for one that stays as the tree has it.
    files: BTreeMap<PathBuf, Option<Held>>,
    /// Those that stay even if nothing is in them.
    folders: BTreeSet<PathBuf>,
}

impl Outcome {
    pub(crate) fn of(tree: Tree) -> Outcome {
        let paths = |is_folder: bool| {
            tree.entries
                .iter()
                .filter(move |entry| (entry.kind == Kind::Folder) == is_folder)
                .map(|entry| entry.path.clone())
        };
        Outcome { files: paths(false).map(|path| (path, None)).collect(), folders: paths(true).collect(), tree }
    }

    pub(crate) fn has_file(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    /// By a file, or by a folder that holds any.
    pub(crate) fn is_taken(&self, path: &Path) -> bool {
        self.files.range(path.to_owned()..).next().is_some_and(|next| next.0.starts_with(path))
    }

    pub(crate) fn free_name(&self, path: &Path) -> PathBuf {
        let mut names = (1..).map(|number| {
            path.with_added_extension(if number == 1 { "conflict".into() } else { format!("conflict-{number}") })
        });
        names.find(|name| !self.is_taken(name)).unwrap_or_default()
    }

    pub(crate) fn write(&mut self, path: &Path, held: Held) {
        self.folders.retain(|folder| !folder.starts_with(path));
        self.files.insert(path.into(), Some(held));
    }

    pub(crate) fn remove(&mut self, path: &Path) {
        self.files.remove(path);
    }

    pub(crate) fn rename(&mut self, from: &Path, to: &Path) -> Result<(), UserError> {
        let stored = self.tree.entries.iter().find(|entry| entry.path == from).map(|entry| self.read(entry));
        let held = self.files.remove(from).flatten().map(Ok).or(stored).transpose()?;
        held.into_iter().for_each(|held| self.write(to, held));
        Ok(())
    }

    pub(crate) fn add_folder(&mut self, path: &Path) {
        if !path.ancestors().any(|part| self.has_file(part)) {
            self.folders.insert(path.into());
        }
    }

    pub(crate) fn remove_folder_if_unused(&mut self, path: &Path) {
        self.folders.remove(path);
    }

    fn read(&self, entry: &Entry) -> Result<Held, UserError> {
        Ok(Held { bytes: self.tree.read(entry)?.into(), mode: entry.mode })
    }

    /// Unless it `is_in_place`, the plan holds every entry.
    pub(crate) fn plan(&self, is_in_place: bool) -> Result<Plan<'_>, UserError> {
        let before = BTreeMap::from_iter(self.tree.entries.iter().map(|entry| (entry.path.as_path(), entry)));
        let parents = self.files.keys().chain(&self.folders).flat_map(|path| folders_above(path));
        let folders = BTreeSet::from_iter(parents.chain(self.folders.iter().map(PathBuf::as_path)));
        let mut plan = Plan::from_iter(
            before
                .keys()
                .filter(|&&path| is_in_place && !self.has_file(path) && !folders.contains(path))
                .map(|&path| (path.into(), Change::Remove)),
        );
        for folder in folders {
            let was = before.get(folder).filter(|entry| entry.kind == Kind::Folder);
            let mode = was.map_or(ModeChange::Keep, |entry| ModeChange::Exact(entry.mode));
            plan.extend((was.is_none() || !is_in_place).then(|| {
                (folder.into(), Change::Write(Node { kind: Kind::Folder, content: Body::EMPTY, like: None, mode }))
            }));
        }
        for (path, held) in self.files.iter().filter(|file| file.1.is_some() || !is_in_place) {
            let (content, mode) = match (held, before.get(path.as_path())) {
                (Some(held), _) => (Body::Bytes(held.bytes.as_slice().into()), held.mode),
                (None, Some(entry)) => (Body::of(&self.tree, entry)?, entry.mode),
                (None, None) => continue,
            };
            let kind = if git_mode(mode) == LINK_MODE { Kind::Link } else { Kind::File };
            let like = before
                .get(path.as_path())
                .filter(|entry| is_in_place && entry.kind == Kind::File && kind == Kind::File)
                .map(|_| self.tree.root.join(path));
            plan.insert(path.clone(), Change::Write(Node { kind, content, like, mode: ModeChange::Exact(mode) }));
        }
        Ok(plan)
    }
}
