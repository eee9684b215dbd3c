//! Lists everything below a directory.

use std::path::{Path, PathBuf};
use std::{fs, io};

use rayon::prelude::*;

use crate::files::UserError;
use crate::files::attributes::mode_of;
use crate::files::paths::link_content;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Links {
    /// To read a change, as `diff -r` does and as `git difftool --dir-diff` needs.
    Follow,
    /// To reproduce a tree.
    Keep,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    File,
    Folder,
    Link,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Entry {
    /// From the top of its tree.
    pub path: PathBuf,
    pub kind: Kind,
    /// As Unix gives it, with the file's type.
    pub mode: u32,
    pub len: u64,
}

impl Entry {
    /// `None` for a pipe, socket or device.
    fn of(path: &Path, metadata: &fs::Metadata) -> Option<Entry> {
        let kind = match metadata.file_type() {
            kind if kind.is_file() => Kind::File,
            kind if kind.is_symlink() => Kind::Link,
            kind if kind.is_dir() => Kind::Folder,
            _ => return None,
        };
        Some(Entry { path: path.into(), kind, mode: mode_of(metadata), len: metadata.len() })
    }

    /// Of what `Tree::read` gives.
    pub(super) fn content_len(&self) -> usize {
        if self.kind == Kind::Folder { 0 } else { self.len as usize }
    }
}

pub(crate) struct Tree {
    pub root: PathBuf,
    /// In order of path, each folder before its contents.
    pub entries: Vec<Entry>,
    /// What had to be left out, by its path in the tree.
    pub skipped: Vec<(PathBuf, UserError)>,
}

type Found = Result<Entry, (PathBuf, UserError)>;

impl Tree {
    pub(crate) fn scan(root: &Path, links: Links) -> Result<Tree, UserError> {
        let real = root.canonicalize().map_err(|error| UserError::io(root, "read", &error))?;
        let found =
            Walk { root, links }.folder(Path::new(""), &[real]).map_err(|error| UserError::io(root, "read", &error))?;
        let mut tree = Tree { root: root.into(), entries: Vec::new(), skipped: Vec::new() };
        for found in found {
            match found {
                Ok(entry) => tree.entries.push(entry),
                Err(skipped) => tree.skipped.push(skipped),
            }
        }
        Ok(tree)
    }

    /// `None` unless it is a file.
    pub(super) fn open(&self, entry: &Entry) -> Result<Option<io::BufReader<fs::File>>, UserError> {
        let (path, capacity) = (self.root.join(&entry.path), (entry.len as usize).clamp(1, 1 << 16));
        let file = (entry.kind == Kind::File).then(|| fs::File::open(&path)).transpose();
        Ok(file
            .map_err(|error| UserError::io(&path, "read", &error))?
            .map(|file| io::BufReader::with_capacity(capacity, file)))
    }

    /// The entry at a path as it is now, with no link followed. `None` also for a pipe, socket or device.
    pub(super) fn find(&self, path: &Path) -> Option<Entry> {
        Entry::of(path, &self.root.join(path).symlink_metadata().ok()?)
    }

    /// A file's bytes, or where a link points.
    pub(crate) fn read(&self, entry: &Entry) -> Result<Vec<u8>, UserError> {
        let path = self.root.join(&entry.path);
        let bytes = match entry.kind {
            Kind::File => fs::read(&path),
            Kind::Link => link_content(&path),
            Kind::Folder => Ok(Vec::new()),
        };
        bytes.map_err(|error| UserError::io(&path, "read", &error))
    }
}

struct Walk<'a> {
    root: &'a Path,
    links: Links,
}

impl Walk<'_> {
    /// `trail` holds the real paths of this folder and those that led to it.
    fn folder(&self, path: &Path, trail: &[PathBuf]) -> io::Result<Vec<Found>> {
        let mut children = fs::read_dir(self.root.join(path))?.collect::<io::Result<Vec<_>>>()?;
        children.sort_by_cached_key(fs::DirEntry::file_name);
        let visit = |child: &fs::DirEntry| {
            let path = path.join(child.file_name());
            self.child(child, &path, trail).unwrap_or_else(|error| vec![Err((path, error))])
        };
        Ok(children.par_iter().flat_map_iter(visit).collect())
    }

    fn child(&self, child: &fs::DirEntry, path: &Path, trail: &[PathBuf]) -> Result<Vec<Found>, UserError> {
        let unreadable = |error: io::Error| UserError::io(&child.path(), "read", &error);
        let own = child.metadata().map_err(unreadable)?;
        let is_followed = own.is_symlink() && self.links == Links::Follow;
        let follow =
            || fs::metadata(child.path()).map_err(|error| UserError::io(&child.path(), "follow the link", &error));
        let metadata = if is_followed { follow()? } else { own };
        let entry =
            Entry::of(path, &metadata).ok_or_else(|| UserError::at(&child.path(), "is a pipe, socket or device"))?;
        if entry.kind != Kind::Folder {
            return Ok(vec![Ok(entry)]);
        }
        let inside = || Ok(trail[trail.len() - 1].join(child.file_name()));
        let real = if is_followed { child.path().canonicalize() } else { inside() }.map_err(unreadable)?;
        if trail.iter().any(|passed| passed.starts_with(&real)) {
            return Err(UserError::at(&child.path(), "the link leads back to a folder that holds it"));
        }
        let contents = self.folder(path, &[trail, &[real]].concat()).map_err(unreadable)?;
        Ok([Ok(entry)].into_iter().chain(contents).collect())
    }
}
