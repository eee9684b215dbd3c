//! Applies a native patch to a file or a directory on disk. Nothing of the other formats is reached from here,
//! which keeps the small applier small.

use std::path::Path;

use super::tree::{Archive, Destination, Links, Listing, Misfits, Tree, check_names, own_files};
use super::{Stamps, UserError};
use crate::base::{Limits, Progress, Stopped, counted};
use crate::format::{PatchError, native};
use crate::text::glyph::printable_path;

/// An error names this many files.
const MOST_NAMED: usize = 20;

pub(crate) enum Failure {
    Patch(PatchError),
    /// Each names an entry of the old directory.
    Misfits(Vec<UserError>),
    Other(UserError),
}

impl From<PatchError> for Failure {
    fn from(error: PatchError) -> Failure {
        Failure::Patch(error)
    }
}

impl From<UserError> for Failure {
    fn from(error: UserError) -> Failure {
        Failure::Other(error)
    }
}

impl From<Misfits> for Failure {
    fn from(misfits: Misfits) -> Failure {
        match misfits {
            Misfits::AlreadyPatched => Failure::Patch(PatchError::AlreadyPatched),
            Misfits::Entries(entries) => Failure::Misfits(entries),
        }
    }
}

impl Failure {
    /// Names whichever of the two is at fault.
    pub(crate) fn explain(self, old: &Path, patch: &Path) -> UserError {
        let name = printable_path(patch);
        let error = match self {
            Failure::Patch(error) => error,
            Failure::Other(error) => return error,
            Failure::Misfits(entries) => {
                let more =
                    entries.len().checked_sub(MOST_NAMED + 1).map(|more| format!("and {}", counted(more + 1, "other")));
                let lines = entries.iter().take(MOST_NAMED).map(UserError::to_string).chain(more);
                let error = UserError::at(old, format_args!("{name} does not apply, so nothing was changed"));
                return lines.fold(error, UserError::detail);
            }
        };
        match error {
            PatchError::WrongOld(cause) => UserError::at(old, format_args!("{name} does not apply: {cause}"))
                .hint("either this is not the file that the patch was made from, or the patch is damaged"),
            PatchError::WrongDigest if old.is_dir() => UserError::at(old, format_args!("{name} does not apply: {error}"))
                .hint("the directory must hold the files that the patch was made from, and no others; it may be patched already"),
            PatchError::WrongDigest => UserError::at(old, format_args!("{name} does not apply: {error}")),
            PatchError::AlreadyPatched => UserError::at(old, format_args!("{error}: it has the changes that {name} makes")),
            PatchError::UnknownFormat => UserError::at(patch, error).hint("the order is: deltaview apply OLD PATCH -o NEW"),
            _ => UserError::at(patch, error),
        }
    }
}

/// Gives `apply` a sink for the parts of the result. A write that fails stops it, and is the failure that is reported.
pub(crate) fn writing_parts<T>(
    mut write: impl FnMut(&[u8]) -> Result<(), UserError>,
    apply: impl FnOnce(&mut dyn FnMut(Vec<u8>) -> Result<(), PatchError>) -> Result<T, PatchError>,
) -> Result<T, Failure> {
    let mut failure = None;
    let applied = apply(&mut |part| {
        failure = write(&part).err();
        if failure.is_some() { Err(Stopped.into()) } else { Ok(()) }
    });
    applied.map_err(|error| failure.map_or(error.into(), Failure::Other))
}

/// The entries of a directory that a patch reads, and their archive. Also tells whether the patch lists them.
pub(crate) fn read_for(
    patch: &[u8],
    root: &Path,
    limits: Limits,
    stamps: &mut Stamps,
) -> Result<(Tree, Archive, bool), Failure> {
    let damaged = || PatchError::Damaged("its list of files has an unsafe path or is cut short".into());
    let listing =
        native::listing(patch, limits)?.map(|bytes| Listing::parse(&bytes).ok_or_else(damaged)).transpose()?;
    let tree = match &listing {
        Some(listing) => {
            let tree = listing.find_in(root);
            stamps.add_files(&tree);
            tree
        }
        // The patch is about all of the directory, so a file that appears meanwhile is a change too.
        None => {
            stamps.add(root);
            Tree::scan(root, Links::Keep)?
        }
    };
    let archive = Archive::new(&tree);
    archive.errors.first().cloned().map_or(Ok(()), Err)?;
    listing.iter().try_for_each(|listing| listing.check(root, &archive))?;
    Ok((tree, archive, listing.is_some()))
}

/// The destination must have been recovered and checked. Without one, the patch is applied only in memory.
pub(crate) fn patch_folder(
    old: &Path,
    patch: &[u8],
    (destination, mut stamps): (Option<&Destination>, Stamps),
    limits: Limits,
    progress: &Progress,
) -> Result<(), Failure> {
    progress.begin("reading the files");
    let ((tree, archive, is_listed), mut new) = (read_for(patch, old, limits, &mut stamps)?, Vec::new());
    progress.begin("applying the patch");
    native::stream(&archive.bytes, patch, &mut |part| native::append(&mut new, part), limits, progress).map_err(
        |error| {
            let is_result = |before| native::makes(patch, &Archive::new(&tree).with_modes(before).bytes);
            let is_patched = error == PatchError::WrongDigest && (is_result(Some(&tree)) || is_result(None));
            if is_patched { PatchError::AlreadyPatched } else { error }
        },
    )?;
    let plan = |old| {
        Archive::plan(old, &new).ok_or_else(|| PatchError::Refused("it holds an unsafe path or a damaged tree".into()))
    };
    let mut changes = plan(Some((&tree, &archive)))?;
    if is_listed {
        own_files::spare(&mut changes, &tree)?;
    }
    progress.check().map_err(PatchError::from)?;
    progress.begin("writing the files");
    match destination {
        None => Ok(check_names(old, &changes)?),
        Some(destination) if destination.is_in_place => Ok(destination.update(changes, &stamps)?),
        Some(destination) => {
            let mut whole = plan(None)?;
            if is_listed {
                own_files::copy_the_rest(&mut whole, old, &changes)?;
            }
            Ok(destination.update(whole, &stamps)?)
        }
    }
}

/// For a patch of a file that is given a directory, or the other way round.
pub(crate) fn wrong_kind(old: &Path, patch: &Path) -> UserError {
    let name = printable_path(patch);
    if old.is_dir() {
        UserError::at(old, format_args!("is a directory, but {name} is not a patch of one"))
            .hint("name the one file that it is for")
    } else {
        UserError::at(old, format_args!("is a file, but {name} is for a directory"))
    }
}
