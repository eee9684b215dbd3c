//! Sets a file aside where its owner can find it again.

use std::path::{Path, PathBuf};

use super::UserError;
use super::paths::{folder_of, is_there};

/// Beside the file.
pub(crate) const BACKUP_FOLDER: &str = ".deltaview.backup";

/// Moves it, and returns where it is. It never takes the place of an earlier backup.
pub(crate) fn back_up(path: &Path) -> Result<PathBuf, UserError> {
    let own = folder_of(path).join(BACKUP_FOLDER).join(path.file_name().unwrap_or_default());
    let backup = (2..)
        .map(|number| own.with_added_extension(number.to_string()))
        .find(|name| !is_there(name))
        .filter(|_| is_there(&own))
        .unwrap_or(own);
    let moved = std::fs::create_dir_all(folder_of(&backup)).and_then(|()| std::fs::rename(path, &backup));
    moved.map(|()| backup).map_err(|error| UserError::io(path, "set it aside", &error))
}
