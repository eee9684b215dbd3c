//! What deltaview asks the `git` program.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::format::ObjectFormat;

/// That of the repository that holds this file or folder, or else of the one around the current folder.
pub(crate) fn object_format(path: &Path) -> ObjectFormat {
    let ask = |folder: &Path| {
        let mut command = Command::new("git");
        let answer =
            command.args(["rev-parse", "--show-object-format"]).current_dir(folder).stdin(Stdio::null()).output();
        answer.ok().filter(|answer| answer.status.success())
    };
    let folders = path.ancestors().find(|folder| folder.is_dir()).into_iter().chain([Path::new(".")]);
    let is_sha256 = folders.into_iter().find_map(ask).is_some_and(|answer| answer.stdout.starts_with(b"sha256"));
    if is_sha256 { ObjectFormat::Sha256 } else { ObjectFormat::Sha1 }
}
