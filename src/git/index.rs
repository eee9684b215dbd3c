//! The entries of the index, and one file's entry as a place to copy changes to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::repository::{Repository, fields, run};
use crate::files::paths::path_of;
use crate::files::{Held, Slot, UserError};
use crate::format::unified::LINK_MODE;

pub(super) struct IndexSlot {
    pub repository: Arc<Repository>,
    pub path: PathBuf,
    /// Whether it is compared with the working tree, and so is read and written in that form.
    pub is_converted: bool,
}

/// One line of `git ls-files --stage` or `--unmerged`.
pub(super) struct IndexEntry {
    pub mode: u32,
    pub id: String,
    /// 0 without a conflict. Otherwise 1 is the base, 2 ours and 3 theirs.
    pub stage: usize,
    pub path: PathBuf,
}

impl IndexEntry {
    /// The listing was asked for with `-z`.
    pub(super) fn parse_all(listing: &[u8]) -> Vec<IndexEntry> {
        let parse = |line: &[u8]| {
            let (head, path) = line.split_at(memchr::memchr(b'\t', line)?);
            let [mode, id, stage] = Vec::from_iter(str::from_utf8(head).ok()?.split(' '))[..] else { return None };
            Some(IndexEntry {
                mode: u32::from_str_radix(mode, 8).ok()?,
                id: id.into(),
                stage: stage.parse().ok()?,
                path: path_of(&path[1..]),
            })
        };
        fields(listing).filter_map(parse).collect()
    }

    /// git also lists the files in a folder of that name, which are left out.
    pub(super) fn of_file(repository: &Repository, path: &Path) -> Result<Vec<IndexEntry>, UserError> {
        let listing = run(&mut repository.on_files(&["ls-files", "--stage", "-z", "--"], path.as_ref()), b"")?;
        Ok(IndexEntry::parse_all(&listing).into_iter().filter(|entry| entry.path == path).collect())
    }
}

impl Slot for IndexSlot {
    fn path(&self) -> &Path {
        &self.path
    }

    fn is_index(&self) -> bool {
        true
    }

    fn read(&self) -> Result<Option<Held>, UserError> {
        let Some(IndexEntry { mode, id, stage, .. }) = IndexEntry::of_file(&self.repository, &self.path)?.pop() else {
            return Ok(None);
        };
        if stage != 0 {
            return Err(UserError::at(&self.path, "it has conflicts; stage it with git add once they are resolved"));
        }
        let bytes =
            if self.is_converted { self.repository.checked_out(&id, &self.path) } else { self.repository.blob(&id) };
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::git::repository::git;

    #[test]
    #[ignore = "needs git"]
    fn a_file_in_a_folder_is_not_taken_for_a_file_of_the_folders_name() {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir(root.path().join("notes")).unwrap();
        std::fs::write(root.path().join("notes/today"), "text").unwrap();
        for arguments in [["init", "--quiet"], ["add", "."]] {
            run(git(root.path()).args(arguments), b"").unwrap();
        }
        let repository = Repository::around(root.path()).unwrap();
        let read = |path: &str| {
            let slot = IndexSlot { repository: repository.clone(), path: path.into(), is_converted: false };
            slot.read().unwrap().map(|held| held.bytes.to_vec())
        };
        assert_eq!([read("notes/today"), read("notes")], [Some(b"text".to_vec()), None]);
    }
}
