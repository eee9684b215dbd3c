//! Notices that inputs have changed while they were being worked on.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::load::is_descriptor;
use super::paths::TEMPORARY_PREFIX;
use super::tree::{Kind, Links, Tree};
use super::{UserError, is_standard_stream};

/// Of a file, or of everything in a directory. Pipes and devices have none.
type Stamp = Vec<(PathBuf, u64, Option<SystemTime>)>;

#[derive(Default)]
pub(crate) struct Stamps(Vec<(PathBuf, Stamp)>);

impl Stamps {
    /// Take them before reading.
    pub(crate) fn of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Stamps {
        Stamps(paths.into_iter().map(|path| (path.as_ref().into(), stamp(path.as_ref()))).collect())
    }

    pub(crate) fn add(&mut self, path: &Path) {
        self.0.push((path.into(), stamp(path)));
    }

    /// The files among its entries, without another scan.
    pub(crate) fn add_files(&mut self, tree: &Tree) {
        tree.entries
            .iter()
            .filter(|entry| entry.kind == Kind::File)
            .for_each(|file| self.add(&tree.root.join(&file.path)));
    }

    /// Check them just before the result takes its place. It could be out of date, or overwrite the change.
    pub(crate) fn check(&self) -> Result<(), UserError> {
        match self.0.iter().find(|(path, before)| stamp(path) != *before) {
            Some((path, _)) => {
                Err(UserError::at(path, "it changed during the run, so nothing was written").hint("run it again"))
            }
            None => Ok(()),
        }
    }
}

fn stamp(path: &Path) -> Stamp {
    let of = |path: PathBuf| {
        let found = path.metadata().ok().filter(|found| found.is_file())?;
        Some((path, found.len(), found.modified().ok()))
    };
    match path {
        _ if is_standard_stream(path) || is_descriptor(path) => Vec::new(),
        _ if path.is_dir() => {
            let entries = Tree::scan(path, Links::Keep).map(|tree| tree.entries).unwrap_or_default();
            // An output may be built inside its input.
            let is_ours =
                |path: &Path| path.iter().any(|part| part.as_encoded_bytes().starts_with(TEMPORARY_PREFIX.as_bytes()));
            entries
                .into_iter()
                .filter(|entry| !is_ours(&entry.path))
                .map(|entry| of(path.join(&entry.path)).unwrap_or((entry.path, 0, None)))
                .collect()
        }
        _ => of(path.into()).into_iter().collect(),
    }
}
