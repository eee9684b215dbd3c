//! The committed versions of one file.

use std::ffi::OsString;
use std::path::Path;

use super::changes::record;
use super::repository::{Repository, fields, git, run};
use crate::files::paths::folder_of;
use crate::files::{Input, UserError, load};

/// Oldest first, across renames, and then the working one if the file is there. Each is named by its commit. Also
/// returns how many older ones were left out to stay within `budget` bytes.
pub(crate) fn history(file: &Path, revisions: &[OsString], budget: usize) -> Result<(Vec<Input>, usize), UserError> {
    let folder = folder_of(file).ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
    let repository = Repository::around(folder)?;
    let mut command = git(folder);
    command.args([
        "--literal-pathspecs",
        "log",
        "--follow",
        "--first-parent",
        "--diff-merges=first-parent",
        "--no-show-signature",
    ]);
    command.args(["--format=%H", "--raw", "-z", "--no-abbrev", "--no-color"]).args(revisions).arg("--");
    let log = run(command.arg(file.strip_prefix(folder).unwrap_or(file)), b"")?;
    let (mut fields, mut commit, mut found) = (fields(&log), &b""[..], Vec::new());
    while let Some(field) = fields.next() {
        match record(field, &mut fields) {
            Some(record) => found.extend((record.modes.new != 0).then_some((commit, record))),
            None => commit = field,
        }
    }
    found.dedup_by(|older, newer| (older.1.ids.new == newer.1.ids.new).then(|| newer.0 = older.0).is_some());
    if found.is_empty() {
        return Err(UserError::at(file, "no commit has this file"));
    }
    let (mut inputs, mut held) = (Vec::new(), 0);
    for (commit, record) in &found {
        if held > budget && inputs.len() > 1 {
            break;
        }
        let bytes = repository.blob(&record.ids.new)?;
        let mut name = OsString::from(format!("{:.7}:", String::from_utf8_lossy(commit)));
        name.push(record.paths.new.file_name().unwrap_or_default());
        held += bytes.len();
        inputs.push(Input::unsaved(name, bytes));
    }
    let left_out = found.len() - inputs.len();
    inputs.reverse();
    inputs.extend(file.is_file().then(|| load(file)).transpose()?);
    Ok((inputs, left_out))
}
