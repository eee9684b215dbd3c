//! A piped diff as the items of a change set. The repository, if there is one, supplies what the diff leaves out.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::repository::Repository;
use crate::base::{Side, Sides};
use crate::files::paths::{inner_path, path_of};
use crate::files::{ChangedFile, FileVersion, Item, Slots, Stored, UserError};
use crate::format::unified::{Excerpt, PLAIN_MODE, Piece, Pieces};

type Around = Option<Arc<Repository>>;

/// `name` is the diff's own, for messages.
pub(crate) fn piped(input: impl Read, name: PathBuf) -> impl Iterator<Item = Result<Item, UserError>> {
    let repository = Repository::around(Path::new(".")).ok();
    Pieces::new(input).map(move |piece| match piece {
        Ok(Piece::Text(text)) => Ok(Item::Text(text)),
        Ok(Piece::File(excerpt)) => Ok(Item::File(Arc::new(changed_file(excerpt.into(), &repository)))),
        Err(error) => Err(UserError::io(&name, "read", &error)),
    })
}

fn changed_file(excerpt: Arc<Excerpt>, repository: &Around) -> ChangedFile {
    let version = |side: Side| {
        let (path, excerpt, repository) = (path_of(excerpt.paths[side].as_ref()?), excerpt.clone(), repository.clone());
        let (mode, own_path) = (excerpt.modes[side].unwrap_or(PLAIN_MODE), path.clone());
        let read = move || {
            whole(&excerpt, side, &repository).ok_or_else(|| {
                UserError::at(&own_path, "only these lines are known, as no repository here has the file")
            })
        };
        Some(FileVersion { path, mode, len: 0, stored: Stored::Elsewhere(Arc::new(read)) })
    };
    let file = ChangedFile::in_tree(Sides::from_fn(version));
    let top = repository.as_ref().map_or(Path::new("."), |repository| &repository.root);
    let editable = inner_path(file.path().as_os_str().as_encoded_bytes()).map(|path| top.join(path));
    ChangedFile {
        header: file.header.related_by(excerpt.relation),
        note: excerpt.parent.map(|(parent, count)| format!("merge, against parent {parent} of {count}")),
        slots: Slots { editable, ..Slots::default() },
        excerpt: Some(excerpt),
        ..file
    }
}

/// The new side is made from the old one, so that it has exactly the changes that the diff has.
fn whole(excerpt: &Excerpt, side: Side, repository: &Around) -> Option<Vec<u8>> {
    let blob = |side: Side| repository.as_ref()?.blob(excerpt.ids[side].as_ref()?).ok();
    match side {
        _ if excerpt.is_binary => blob(side),
        Side::Old if excerpt.paths.new.is_none() => Some(excerpt.documents(None).old.raw().into()),
        Side::Old => blob(Side::Old),
        Side::New if excerpt.paths.old.is_none() => excerpt.applied_to(b""),
        Side::New => excerpt.applied_to(&blob(Side::Old)?),
    }
}
