//! What deltaview asks the `git` program.

mod changes;
mod history;
mod index;
mod piped;
mod repository;
mod request;
mod unmerged;

use std::path::Path;

use repository::{git, run};

use crate::format::ObjectFormat;

pub(crate) use history::history;
pub(crate) use piped::piped;
pub(crate) use repository::Repository;
pub(crate) use request::DiffRequest;
pub(crate) use unmerged::Unmerged;

/// That of the repository that holds this file or folder, or else of the one around the current folder.
pub(crate) fn object_format(path: &Path) -> ObjectFormat {
    let ask = |folder: &Path| run(git(folder).args(["rev-parse", "--show-object-format"]), b"").ok();
    let mut folders = path.ancestors().find(|folder| folder.is_dir()).into_iter().chain([Path::new(".")]);
    let is_sha256 = folders.find_map(ask).is_some_and(|answer| answer.starts_with(b"sha256"));
    if is_sha256 { ObjectFormat::Sha256 } else { ObjectFormat::Sha1 }
}

/// Whether git has started a pager for this output, and would colour a diff of its own there.
pub(crate) fn pager_takes_colour() -> bool {
    let allows = || run(git(Path::new(".")).args(["config", "--get-colorbool", "color.diff", "true"]), b"");
    std::env::var_os("GIT_PAGER_IN_USE").is_some() && allows().is_ok_and(|answer| answer.starts_with(b"true"))
}
