//! Replaces and removes files that are in use.
//!
//! Windows lets a running program be renamed, but not replaced or removed. It is set aside under a name of ours, and a
//! later write to the same folder removes it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::paths::{TEMPORARY_PREFIX, folder_of, is_there};

const SUFFIX: &str = ".replaced";

/// As `fs::rename`.
pub(super) fn rename_over(new: &Path, place: &Path) -> io::Result<()> {
    sweep(folder_of(place));
    fs::rename(new, place).or_else(|error| {
        let aside = set_aside(place, folder_of(place)).ok_or(error)?;
        fs::rename(new, place).inspect_err(|_| _ = fs::rename(&aside, place))?;
        _ = fs::remove_file(aside);
        Ok(())
    })
}

/// As `fs::remove_file`. What cannot go yet waits in `folder`.
pub(super) fn remove_file(path: &Path, folder: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|error| set_aside(path, folder).map(drop).ok_or(error))
}

/// Removes what was set aside in a folder and is no longer in use.
pub(super) fn sweep(folder: &Path) {
    let entries = cfg!(windows).then(|| fs::read_dir(folder).ok()).flatten().into_iter().flatten().flatten();
    let is_ours = |name: &str| name.starts_with(TEMPORARY_PREFIX) && name.ends_with(SUFFIX);
    for entry in entries.filter(|entry| entry.file_name().to_str().is_some_and(is_ours)) {
        _ = fs::remove_file(entry.path());
    }
}

fn set_aside(path: &Path, folder: &Path) -> Option<PathBuf> {
    if !cfg!(windows) || !path.is_file() {
        return None;
    }
    let aside =
        (1..).map(|number| folder.join(format!("{TEMPORARY_PREFIX}{number}{SUFFIX}"))).find(|name| !is_there(name))?;
    fs::rename(path, &aside).ok().map(|()| aside)
}
