//! One file's entry in the index, as a place to copy changes to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::repository::{Repository, fields, run};
use crate::files::{Held, Slot, UserError};
use crate::format::unified::LINK_MODE;

pub(super) struct IndexSlot {
    pub repository: Arc<Repository>,
    pub path: PathBuf,
    /// Whether it is compared with the working tree, and so is read and written in that form.
    pub is_converted: bool,
}

impl Slot for IndexSlot {
    fn path(&self) -> &Path {
        &self.path
    }

    fn is_index(&self) -> bool {
        true
    }

    fn read(&self) -> Result<Option<Held>, UserError> {
        let listed = run(&mut self.repository.on_files(&["ls-files", "--stage", "-z", "--"], self.path.as_ref()), b"")?;
        let Some(entry) = fields(&listed).next().map(String::from_utf8_lossy) else { return Ok(None) };
        let [mode, id, "0", ..] = Vec::from_iter(entry.split([' ', '\t']))[..] else {
            return Err(UserError::at(&self.path, "it has conflicts; stage it with git add once they are resolved"));
        };
        let mode = u32::from_str_radix(mode, 8).map_err(|error| UserError::at(&self.path, error))?;
        let bytes =
            if self.is_converted { self.repository.checked_out(id, &self.path) } else { self.repository.blob(id) };
        Ok(Some(Held { bytes: bytes?.into(), mode }))
    }

    fn write(&self, content: Option<&Held>) -> Result<(), UserError> {
        let git = |arguments: &[&str], input| run(&mut self.repository.on_files(arguments, self.path.as_ref()), input);
        let Some(Held { bytes, mode }) = content else {
            return git(&["update-index", "--force-remove", "--"], b"").map(drop);
        };
        let id = if self.is_converted && *mode != LINK_MODE {
            git(&["hash-object", "-w", "--stdin", "--path"], bytes)?
        } else {
            run(super::repository::git(&self.repository.root).args(["hash-object", "-w", "--stdin"]), bytes)?
        };
        let (mode, id) = (format!("{mode:o}"), String::from_utf8_lossy(id.trim_ascii_end()));
        git(&["update-index", "--add", "--cacheinfo", &mode, &id], b"").map(drop)
    }
}
