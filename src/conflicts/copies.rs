//! Finds the conflict copies in a synced folder, and puts them away once they are merged.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::bases;
use super::case::{Case, Origin, Version};
use super::copy_names::original;
use crate::files::backup::{BACKUP_FOLDER, back_up};
use crate::files::{UserError, load};
use crate::text::glyph::printable_path;

/// Copies in them have been dealt with, or belong to the program that syncs.
const PASSED_OVER: [&str; 6] = [".git", ".stversions", ".dropbox.cache", ".trash", ".Trash", BACKUP_FOLDER];

#[derive(Clone, Copy)]
pub(crate) enum Retirement {
    Trash,
    Backup,
}

/// In order of name. Also gives what could not be searched.
pub(crate) fn conflict_copies(root: &Path) -> (Vec<Case>, Vec<UserError>) {
    let (mut found, mut errors, mut folders) =
        (BTreeMap::<PathBuf, Vec<PathBuf>>::new(), Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        let entries = std::fs::read_dir(&folder).map_err(|error| errors.push(UserError::io(&folder, "read", &error)));
        for (kind, entry) in
            entries.into_iter().flatten().flatten().filter_map(|entry| Some((entry.file_type().ok()?, entry)))
        {
            if kind.is_dir() && !PASSED_OVER.iter().any(|name| entry.file_name() == *name) {
                folders.push(entry.path());
            } else if let Some(name) = original(&entry.file_name()).filter(|_| kind.is_file()) {
                found.entry(folder.join(name)).or_default().push(entry.path());
            }
        }
    }
    let case = |(output, mut copies): (PathBuf, Vec<PathBuf>)| {
        copies.sort();
        let sides = Vec::from_iter(
            [&output]
                .into_iter()
                .chain(&copies)
                .filter_map(|path| Version::on_disk(path, printable_path(path.file_name()?.as_ref()))),
        );
        let (bases, base) = bases::candidates(&output, &sides);
        let remark = (!output.is_file()).then(|| "the original is gone".into());
        Case {
            name: output.strip_prefix(root).unwrap_or(&output).into(),
            output,
            sides,
            bases,
            base,
            remark,
            origin: Origin::Copies,
        }
    };
    (found.into_iter().map(case).collect(), errors)
}

/// Moves a copy out of the way, unless it has changed since it was merged. Returns where a backup is.
pub(crate) fn retire(copy: &Path, merged: &[u8], way: Retirement) -> Result<Option<PathBuf>, UserError> {
    if *load(copy)?.bytes != merged {
        return Err(UserError::new("a copy stays, since it changed after it was merged", printable_path(copy)));
    }
    match way {
        Retirement::Backup => back_up(copy).map(Some),
        Retirement::Trash => trash::delete(copy)
            .map(|()| None)
            .map_err(|error| UserError::at(copy, format_args!("cannot move it to the trash: {error}"))),
    }
}
