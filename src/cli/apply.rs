//! `deltaview apply`

use std::path::{Path, PathBuf};

use clap::Args;

use super::SUCCESS;
use super::output::{Delivery, say};
use super::progress_line::with_progress;
use crate::files::tree::{self, Archive, Links, Tree};
use crate::files::{Content, Input, Stamps, Trouble, is_standard_stream, load};
use crate::format::{self, PatchError, native};
use crate::text::glyph::printable_path;
use crate::text::{Side, Sides};
use crate::trace::Stopped;

const EXAMPLES: &str = "\
Examples:
  deltaview apply app-1.0 update.dv -o app-1.1
  deltaview apply release-1/ update.dv -o release-2/
  deltaview apply main.c fix.patch -o main.c";

/// Apply a patch to OLD; the format is recognised from the patch's content
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Apply {
    /// The file or directory that the patch was made from (- is stdin)
    old: PathBuf,
    /// The patch (- is stdin)
    patch: PathBuf,
    /// Where to write the result, which may be OLD itself (- is stdout)
    #[arg(short, long, value_name = "NEW")]
    output: PathBuf,
}

impl Apply {
    pub(super) fn run(self) -> Result<u8, Trouble> {
        let stamps = Stamps::of([&self.old, &self.patch]);
        if self.old.is_dir() {
            return self.patch_tree(&stamps).map(|()| SUCCESS);
        }
        let (Sides { old, new: patch }, permissions) = Content::open_both(Sides { old: &self.old, new: &self.patch })?;
        if native::is_for_tree(&patch) {
            return Err(Trouble::at(
                &self.old,
                format_args!("is a file, but {} is for a directory", printable_path(&self.patch)),
            ));
        }
        // A patched executable should still be one.
        let (mut delivery, mut failure) = (Delivery::new(&self.output, permissions.as_ref()), None);
        let mut write = |part: Vec<u8>| {
            delivery.write(&part).map_err(|trouble| failure = Some(trouble)).map_err(|()| Stopped.into())
        };
        let applied = with_progress(true, |progress| format::apply_in_parts(&old, &patch, &mut write, progress));
        stamps.check()?;
        let caveat = applied.map_err(|error| failure.unwrap_or_else(|| explain(error, &self.old, &self.patch)))?;
        delivery.finish()?;
        caveat.into_iter().for_each(say);
        Ok(SUCCESS)
    }

    fn patch_tree(&self, stamps: &Stamps) -> Result<(), Trouble> {
        let patch = load_tree_patch(&self.old, &self.patch)?.bytes;
        if is_standard_stream(&self.output) {
            return Err(Trouble::new("-o -", "a directory cannot go to standard output"));
        }
        tree::check_destination(&self.output, &self.old)?;
        let old = Tree::scan(&self.old, Links::Keep)?;
        let archive = Archive::new(&old, Side::Old);
        archive.troubles.first().cloned().map_or(Ok(()), Err)?;
        let applied =
            with_progress(true, |progress| format::apply(&archive.bytes, &patch, progress)).map_err(|error| {
                let is_patched =
                    error == PatchError::WrongDigest && native::makes(&patch, &Archive::new(&old, Side::New).bytes);
                explain(if is_patched { PatchError::AlreadyPatched } else { error }, &self.old, &self.patch)
            })?;
        tree::unpack(&applied.bytes, &self.output, &self.old, stamps)
    }
}

pub(super) fn load_tree_patch(folder: &Path, path: &Path) -> Result<Input, Trouble> {
    let patch = load(path)?;
    if native::is_for_tree(&patch.bytes) {
        return Ok(patch);
    }
    let cause = format!("is a directory, but {} is not a native patch of one", printable_path(path));
    Err(Trouble::at(folder, cause)
        .hint("name the one file that it is for; a diff of several is for `patch -p1` or `git apply`"))
}

/// Names whichever of the two files is at fault.
pub(super) fn explain(error: PatchError, old: &Path, patch: &Path) -> Trouble {
    let name = printable_path(patch);
    match error {
        PatchError::WrongOld(cause) => Trouble::at(old, format_args!("{name} does not apply: {cause}"))
            .hint("either this is not the file that the patch was made from, or the patch is damaged"),
        PatchError::WrongDigest if old.is_dir() => Trouble::at(old, format_args!("{name} does not apply: {error}"))
            .hint("the directory must hold the files that the patch was made from, and no others"),
        PatchError::WrongDigest => Trouble::at(old, format_args!("{name} does not apply: {error}")),
        PatchError::AlreadyPatched => Trouble::at(old, format_args!("{error}: this is what {name} makes")),
        PatchError::UnknownFormat => Trouble::at(patch, error).hint("the order is: deltaview apply OLD PATCH -o NEW"),
        _ => Trouble::at(patch, error),
    }
}
