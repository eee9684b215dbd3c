//! The files of a repository that git could not merge.

use std::sync::Arc;

use super::case::{Case, Origin, Version};
use crate::files::UserError;
use crate::git::{Repository, Unmerged};

/// Also says what git is in the middle of.
pub(crate) fn unmerged_files(repository: &Arc<Repository>) -> Result<(String, Vec<Case>), UserError> {
    let (operation, files) = Unmerged::list(repository)?;
    let names = operation.side_names;
    let case = |unmerged: Unmerged| {
        let [base, ours, theirs] =
            [0, 1, 2].map(|stage| Version { label: operation.labels[stage].clone(), file: unmerged.version(stage) });
        let remark = match [&base, &ours, &theirs].map(|version| version.file.is_some()) {
            [true, true, true] => None,
            [false, true, true] => Some("added by both".into()),
            [true, false, false] => Some("deleted or renamed by both".into()),
            [true, has_ours, _] => Some(format!("deleted in {}", names[usize::from(has_ours)])),
            [false, has_ours, _] => Some(format!("added in {}", names[usize::from(!has_ours)])),
        };
        let (name, output) = (unmerged.path.clone(), unmerged.in_working_tree());
        Case {
            name,
            output,
            sides: vec![ours, theirs],
            base: base.file.as_ref().map(|_| 0),
            bases: vec![base],
            remark,
            origin: Origin::Index(unmerged),
        }
    };
    Ok((operation.title.clone(), files.into_iter().map(case).collect()))
}
