//! The names of entries, where a file system takes several names for one or cannot hold a name at all.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use crate::files::UserError;
use crate::files::paths::{is_reachable, is_there};

/// Looks entries up by the names that their folders list.
///
/// On Windows and macOS, `README` opens `Readme`. An update that took one for the other would overwrite or remove it.
pub(super) struct ExactNames<'a> {
    root: &'a Path,
    /// `None` for a folder that cannot be listed.
    listings: HashMap<PathBuf, Option<HashSet<OsString>>>,
}

impl<'a> ExactNames<'a> {
    pub(super) fn below(root: &'a Path) -> Self {
        ExactNames { root, listings: HashMap::default() }
    }

    /// Whether an entry is spelled just so, and only real folders lead to it.
    pub(super) fn has(&mut self, path: &Path) -> bool {
        let root = self.root;
        let list = |folder: &PathBuf| {
            Some(fs::read_dir(root.join(folder)).ok()?.flatten().map(|entry| entry.file_name()).collect())
        };
        let mut is_listed = |(folder, name): (&Path, _)| {
            let listing = self.listings.entry(folder.into()).or_insert_with_key(list);
            listing.as_ref().is_none_or(|names| names.contains(name))
        };
        is_reachable(root, path)
            && is_there(&root.join(path))
            && path.ancestors().filter_map(|path| path.parent().zip(path.file_name())).all(&mut is_listed)
    }
}

/// Refuses a path below `root` that this system would take for a device, a stream or another name.
pub(super) fn check_can_hold(root: &Path, path: &Path) -> Result<(), UserError> {
    let objection = path.iter().filter(|_| cfg!(windows)).find_map(|name| windows_objection(&name.to_string_lossy()));
    objection.map_or(Ok(()), |cause| {
        Err(UserError::at(&root.join(path), format_args!("on Windows {cause}, so nothing was changed")))
    })
}

fn windows_objection(name: &str) -> Option<&'static str> {
    let stem = name.split('.').next().unwrap_or_default().trim_end_matches(' ').to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT")).and_then(|rest| rest.parse::<char>().ok());
    if name.contains(|c: char| c < ' ' || "<>:\"|?*".contains(c)) {
        Some("a name cannot hold a control code or any of <>:\"|?*")
    } else if name.ends_with(['.', ' ']) {
        Some("a name cannot end in a dot or a space")
    } else if ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
        || port.is_some_and(|number| "123456789¹²³".contains(number))
    {
        Some("this name stands for a device")
    } else {
        None
    }
}

/// Whether any file system takes the name for `.git`. NTFS also has a short name, and HFS+ skips invisible characters.
pub(super) fn is_git_folder(name: &str) -> bool {
    let is_invisible =
        |c| matches!(c, '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{206a}'..='\u{206f}' | '\u{feff}');
    let name = name.split(':').next().unwrap_or_default().trim_end_matches(['.', ' ']).replace(is_invisible, "");
    name.eq_ignore_ascii_case(".git") || name.eq_ignore_ascii_case("git~1")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_objects_to_devices_streams_and_names_that_it_would_shorten() {
        for name in ["aux.c", "NUL", "Com1.tar.gz", "lpt²", "con .txt", "a:b", "what?", "a\tb", "end.", "end "] {
            assert!(windows_objection(name).is_some(), "{name}");
        }
        for name in ["auxiliary.c", "com10", "com", ".nul", "a.con", "é b.txt"] {
            assert_eq!(windows_objection(name), None, "{name}");
        }
    }

    #[test]
    fn the_git_folder_is_known_by_all_its_names() {
        assert!(
            [".git", ".GIT", ".git. ", "GIT~1", ".git::$INDEX_ALLOCATION", ".g\u{200c}it"].map(is_git_folder)
                == [true; 6]
        );
        assert!([".github", "git", ".gitignore", "a.git"].map(is_git_folder) == [false; 4]);
    }
}
