//! The files that differ, each with its sides. Screens and printers take this list and never ask where it came from.
//!
//! Its sources are pairs of files, two folders (in `tree::pairing`) and git's calls of an external diff.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::paths::link_content;
use super::{Input, UserError, load};
use crate::base::{Side, Sides};
use crate::format::unified::Header;

#[derive(Default)]
pub(crate) struct ChangeSet {
    pub files: Vec<ChangedFile>,
    pub unchanged: usize,
    /// Each names something that could not be compared.
    pub skipped: Vec<UserError>,
    /// Of both sides, with the unchanged files, if the source knows it.
    pub total_bytes: u64,
}

pub(crate) struct ChangedFile {
    /// At least one is there.
    pub sides: Sides<Option<FileVersion>>,
    /// How a diff names it.
    pub header: Header,
}

#[derive(Clone)]
pub(crate) struct FileVersion {
    /// From the top of the set.
    pub path: PathBuf,
    pub mode: u32,
    /// In bytes.
    pub len: u64,
    pub stored: Stored,
}

impl FileVersion {
    pub(crate) fn in_memory(path: PathBuf, mode: u32, bytes: Arc<Vec<u8>>) -> FileVersion {
        FileVersion { path, mode, len: bytes.len() as u64, stored: Stored::Memory(bytes) }
    }
}

/// Where a version's content is.
#[derive(Clone)]
pub(crate) enum Stored {
    File(PathBuf),
    /// Its content is where it points.
    Link(PathBuf),
    Memory(Arc<Vec<u8>>),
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
            ChangedFile { sides: pair.map(version), header: Header::printed(pair.map(|input| input.path.as_path())) }
        };
        let files: Vec<_> = inputs.windows(2).filter(|pair| pair[0].bytes != pair[1].bytes).map(changed).collect();
        ChangeSet { unchanged: inputs.len().saturating_sub(1 + files.len()), files, ..ChangeSet::default() }
    }
}

impl ChangedFile {
    pub(crate) fn in_tree(sides: Sides<Option<FileVersion>>) -> ChangedFile {
        let header =
            Header::in_tree(sides.map(|side| side.as_ref().map(|version| (version.path.as_path(), version.mode))));
        ChangedFile { sides, header }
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

    /// A missing side is empty.
    pub(crate) fn read(&self) -> Result<Sides<Arc<Vec<u8>>>, UserError> {
        let read = |side: Side| match self.sides[side].as_ref().map(|version| &version.stored) {
            None => Ok(Arc::default()),
            Some(Stored::Memory(bytes)) => Ok(bytes.clone()),
            Some(Stored::File(path)) => load(path).map(|input| input.bytes),
            Some(Stored::Link(path)) => {
                link_content(path).map(Arc::new).map_err(|error| UserError::io(path, "read", &error))
            }
        };
        Ok(Sides { old: read(Side::Old)?, new: read(Side::New)? })
    }
}
