//! The file at this end of a sync.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::files::{Stamps, UserError, is_standard_stream, load, permissions_of, write_atomically};

pub(super) struct Destination {
    pub path: PathBuf,
    /// `None` if there is no ordinary file yet.
    held: Option<Arc<Vec<u8>>>,
    stamps: Stamps,
}

impl Destination {
    /// A folder gets a file of the source's name. What cannot be written is found out before any work.
    pub(super) fn open(path: &Path, source: &Path) -> Result<Destination, UserError> {
        let path = match source.file_name() {
            Some(name) if path.is_dir() && !is_standard_stream(source) => path.join(name),
            _ => path.into(),
        };
        if path.is_dir() && !is_standard_stream(&path) {
            return Err(UserError::at(&path, "cannot write: it is a folder").hint("name the file to write"));
        }
        let stamps = Stamps::of([&path]);
        let held = match path.metadata() {
            _ if is_standard_stream(&path) => None,
            Ok(found) if found.is_file() => Some(load(&path)?.bytes),
            Ok(_) => None,
            Err(error) if error.kind() == ErrorKind::NotFound && has_folder(&path) => None,
            Err(error) => return Err(UserError::io(&path, "write", &error)),
        };
        Ok(Destination { path, held, stamps })
    }

    pub(super) fn old(&self) -> &[u8] {
        self.held.as_ref().map_or(&[], |bytes| bytes)
    }

    /// Returns whether it changed. An identical file keeps its time of modification.
    pub(super) fn store(&self, new: &[u8], mode: Option<u32>) -> Result<bool, UserError> {
        self.stamps.check()?;
        if self.held.is_some() && self.old() == new {
            return Ok(false);
        }
        write_atomically(&self.path, new, mode.and_then(permissions_of).as_ref()).map(|()| true)
    }
}

fn has_folder(path: &Path) -> bool {
    let names_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
    !names_folder && path.parent().is_none_or(|folder| folder.as_os_str().is_empty() || folder.is_dir())
}
