//! The files that differ, each with its sides. Screens and printers take this list and never ask where it came from.
//!
//! Its sources are pairs of files, two folders (in `tree::pairing`), and in `git` a repository or a piped diff.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::paths::link_content;
use super::{Input, Slots, UserError, load};
use crate::base::{Side, Sides};
use crate::format::ObjectFormat;
use crate::format::unified::{Excerpt, Header, Relation};

#[derive(Default)]
pub(crate) struct ChangeSet {
    pub files: Vec<ChangedFile>,
    pub unchanged: usize,
    /// The files that were left out on purpose.
    pub excluded: usize,
    /// Each names something that could not be compared.
    pub skipped: Vec<UserError>,
    /// Of both sides, with the unchanged files, if the source knows it.
    pub total_bytes: u64,
}

#[derive(Clone)]
pub(crate) struct ChangedFile {
    /// At least one is there.
    pub sides: Sides<Option<FileVersion>>,
    /// How a diff names it.
    pub header: Header,
    /// What its header on screen says besides, such as that it is untracked.
    pub note: Option<String>,
    pub slots: Slots,
    /// Of a piped diff. It serves where the sides cannot be read.
    pub excerpt: Option<Arc<Excerpt>>,
}

/// A change set in the order in which it is read. That of a log has text between its files, and may have no end.
#[derive(Clone)]
pub(crate) enum Item {
    /// Whole lines, with any colour codes.
    Text(Vec<u8>),
    File(Arc<ChangedFile>),
}

#[derive(Clone)]
pub(crate) struct FileVersion {
    /// From the top of the set.
    pub path: PathBuf,
    pub mode: u32,
    /// In bytes, or 0 if only reading it would tell.
    pub len: u64,
    pub stored: Stored,
}

impl FileVersion {
    pub(crate) fn in_memory(path: PathBuf, mode: u32, bytes: Arc<Vec<u8>>) -> FileVersion {
        FileVersion { path, mode, len: bytes.len() as u64, stored: Stored::Memory(bytes) }
    }

    pub(crate) fn read(&self) -> Result<Arc<Vec<u8>>, UserError> {
        match &self.stored {
            Stored::Memory(bytes) => Ok(bytes.clone()),
            Stored::Elsewhere(read) => read().map(Arc::new),
            Stored::File(path) => load(path).map(|input| input.bytes),
            Stored::Link(path) => link_content(path).map(Arc::new).map_err(|error| UserError::io(path, "read", &error)),
        }
    }
}

/// Where a version's content is.
#[derive(Clone)]
pub(crate) enum Stored {
    File(PathBuf),
    /// Its content is where it points.
    Link(PathBuf),
    Memory(Arc<Vec<u8>>),
    Elsewhere(Arc<dyn Fn() -> Result<Vec<u8>, UserError> + Send + Sync>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Added,
    Removed,
    Changed,
    Renamed,
}

impl ChangeSet {
    /// Compares each file with the next.
    pub(crate) fn of_files(inputs: &[Input]) -> ChangeSet {
        let changed = |pair: &[Input]| {
            let pair = Sides { old: &pair[0], new: &pair[1] };
            let version = |input: &&Input| Some(FileVersion::in_memory(input.path.clone(), 0, input.bytes.clone()));
            let slots = Slots::of_files(pair.map(|input| input.permissions.as_ref().map(|_| input.path.clone())));
            ChangedFile {
                header: Header::printed(pair.map(|input| input.path.as_path())),
                slots,
                ..ChangedFile::in_tree(pair.map(version))
            }
        };
        let files: Vec<_> = inputs.windows(2).filter(|pair| pair[0].bytes != pair[1].bytes).map(changed).collect();
        ChangeSet { unchanged: inputs.len().saturating_sub(1 + files.len()), files, ..ChangeSet::default() }
    }

    /// The sides of its files go by these names instead, where one is given.
    pub(crate) fn labelled(mut self, labels: &Sides<Option<OsString>>) -> ChangeSet {
        for file in &mut self.files {
            for side in Side::BOTH {
                file.sides[side].iter_mut().zip(&labels[side]).for_each(|(version, label)| version.path = label.into());
            }
        }
        self
    }
}

impl ChangedFile {
    pub(crate) fn in_tree(sides: Sides<Option<FileVersion>>) -> ChangedFile {
        let header =
            Header::in_tree(sides.map(|side| side.as_ref().map(|version| (version.path.as_path(), version.mode))));
        ChangedFile { sides, header, note: None, slots: Slots::default(), excerpt: None }
    }

    /// As in git, a change of type is a deletion and a creation.
    pub(crate) fn in_git(
        sides: Sides<Option<FileVersion>>,
        relation: Option<Relation>,
        ids: ObjectFormat,
    ) -> Vec<ChangedFile> {
        let file = |sides, relation| {
            let file = ChangedFile::in_tree(sides);
            ChangedFile { header: file.header.related_by(relation).with_ids(ids), ..file }
        };
        match sides {
            Sides { old: Some(old), new: Some(new) } if old.mode >> 12 != new.mode >> 12 => {
                vec![file(Sides { old: Some(old), new: None }, None), file(Sides { old: None, new: Some(new) }, None)]
            }
            sides => vec![file(sides, relation)],
        }
    }

    /// The new path, unless the file was removed.
    pub(crate) fn path(&self) -> &Path {
        self.sides.new.as_ref().or(self.sides.old.as_ref()).map_or(Path::new(""), |version| &version.path)
    }

    pub(crate) fn status(&self) -> Status {
        match (&self.sides.old, &self.sides.new) {
            (None, _) => Status::Added,
            (_, None) => Status::Removed,
            (Some(old), Some(new)) if old.path == new.path => Status::Changed,
            _ => Status::Renamed,
        }
    }

    /// Of the sides that are files.
    pub(crate) fn paths_on_disk(&self) -> Sides<Option<&Path>> {
        self.slots.sides.map(|slot| slot.as_ref().filter(|slot| !slot.is_index()).map(|slot| slot.path()))
    }

    pub(crate) fn modes(&self) -> Sides<Option<u32>> {
        self.sides.map(|side| side.as_ref().map(|version| version.mode))
    }

    /// A missing side is empty.
    pub(crate) fn read(&self) -> Result<Sides<Arc<Vec<u8>>>, UserError> {
        let read = |side: Side| self.sides[side].as_ref().map_or(Ok(Arc::default()), FileVersion::read);
        Ok(Sides { old: read(Side::Old)?, new: read(Side::New)? })
    }
}
