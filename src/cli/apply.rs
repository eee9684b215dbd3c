//! `deltaview apply`

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use clap::Args;

use super::SUCCESS;
use crate::base::{Limits, Sides, Stopped};
use crate::files::tree::{Archive, Destination, Links, Misfit, Tree, plan_of_diffs};
use crate::files::{Content, ModeChange, Stamps, UserError, is_standard_stream, load};
use crate::format::{self, Format, PatchError, native, unified};
use crate::print::output::{Delivery, say};
use crate::print::progress::with_progress;
use crate::text::glyph::printable_path;

const EXAMPLES: &str = "\
Examples:
  deltaview apply app-1.0 update.dv -o app-1.1
  deltaview apply release-1/ update.dv -o release-2/
  deltaview apply main.c fix.patch -o main.c
  deltaview apply . series.patch.gz -o .";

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
    /// For a diff of several files: leave out this many leading folders of each name [default: detected]
    #[arg(short = 'p', long, value_name = "N")]
    strip: Option<usize>,
    /// Take a zstd file for the patch itself, even if it holds another patch
    #[arg(long)]
    no_unwrap: bool,
}

impl Apply {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        if self.old.is_dir() { self.patch_tree(limits) } else { self.patch_file(limits) }.map(|()| SUCCESS)
    }

    /// Only a diff can be empty. A download that failed leaves an empty file too.
    fn unwrapped<'a>(&self, file: &'a [u8], limits: Limits) -> Result<Cow<'a, [u8]>, UserError> {
        let may_be_diff = self.patch.extension().is_none() || Format::for_path(&self.patch) == Some(Format::Unified);
        if file.is_empty() && !may_be_diff {
            return Err(UserError::at(&self.patch, "it is empty, so it is no patch").hint("was its download cut off?"));
        }
        if self.no_unwrap {
            Ok(file.into())
        } else {
            format::unwrapped(file, limits).map_err(|error| UserError::at(&self.patch, error))
        }
    }

    fn patch_file(&self, limits: Limits) -> Result<(), UserError> {
        let stamps = Stamps::of([&self.old, &self.patch]);
        let (Sides { old, new: file }, permissions) = Content::open_both(Sides { old: &self.old, new: &self.patch })?;
        let patch = self.unwrapped(&file, limits)?;
        if native::is_for_tree(&patch) {
            let name = printable_path(&self.patch);
            return Err(UserError::at(&self.old, format_args!("is a file, but {name} is for a directory")));
        }
        // A patched executable should still be one.
        let (mut delivery, mut failure) = (Delivery::new(&self.output, permissions.as_ref()), None);
        let mut write =
            |part: Vec<u8>| delivery.write(&part).map_err(|error| failure = Some(error)).map_err(|()| Stopped.into());
        let applied =
            with_progress(true, |progress| format::apply_in_parts(&old, &patch, &mut write, limits, progress));
        stamps.check()?;
        let applied = applied.map_err(|error| match (failure, &patch) {
            (Some(failure), _) => failure,
            (None, Cow::Owned(_)) if Format::for_path(&self.patch) == Some(Format::Zstd) => {
                explain(error, &self.old, &self.patch)
                    .hint("it holds a patch; if that is the new file, give --no-unwrap")
            }
            (None, _) => explain(error, &self.old, &self.patch),
        })?;
        delivery.finish()?;
        if self.output.is_file() && !is_standard_stream(&self.output) {
            let changed = ModeChange::from(applied.executable).apply(&self.output);
            changed.map_err(|error| UserError::io(&self.output, "change its mode", &error))?;
        }
        applied.caveat.into_iter().for_each(say);
        Ok(())
    }

    fn patch_tree(&self, limits: Limits) -> Result<(), UserError> {
        if is_standard_stream(&self.output) {
            return Err(UserError::new("-o -", "a directory cannot go to standard output"));
        }
        let (mut stamps, file) = (Stamps::of([&self.patch]), load(&self.patch)?);
        let patch = self.unwrapped(&file.bytes, limits)?;
        let destination = Destination::new(&self.output, &self.old, &patch);
        if destination.recover()? {
            say(format_args!("{}: finished the update that was cut off", printable_path(&self.output)));
            return Ok(());
        }
        destination.check()?;
        if native::is_for_tree(&patch) {
            stamps.add(&self.old);
            return self.apply_archive(&patch, &destination, &stamps, limits);
        }
        let mut plan = |diffs: &unified::Diffs| match &diffs.omission {
            Some(line) => Err(Misfit::Other(
                UserError::at(&self.patch, format_args!("it leaves a file out: {line}"))
                    .hint("make it with `diff -ruN`"),
            )),
            None => with_progress(true, |progress| {
                plan_of_diffs(&self.old, diffs, (self.strip, destination.is_in_place), limits, &mut stamps, progress)
            }),
        };
        let (plan, caveats) = match unified::with_diffs(&patch, &mut plan) {
            Ok(Ok(planned)) => planned,
            Ok(Err(Misfit::Diff(path, error @ PatchError::Unsupported { .. }))) => {
                return Err(UserError::at(&path, error));
            }
            Ok(Err(Misfit::Diff(path, error))) => return Err(explain(error, &path, &self.patch)),
            Ok(Err(Misfit::Other(error))) => return Err(error),
            Err(PatchError::UnknownFormat) => return Err(not_for_folder(&self.old, &self.patch)),
            Err(error) => return Err(UserError::at(&self.patch, error)),
        };
        destination.update(plan, &stamps)?;
        caveats.into_iter().chain(patch.is_empty().then(|| unified::EMPTY_CAVEAT.into())).for_each(say);
        Ok(())
    }

    fn apply_archive(
        &self,
        patch: &[u8],
        destination: &Destination,
        stamps: &Stamps,
        limits: Limits,
    ) -> Result<(), UserError> {
        let old = Tree::scan(&self.old, Links::Keep)?;
        let archive = Archive::new(&old);
        archive.errors.first().cloned().map_or(Ok(()), Err)?;
        let applied = with_progress(true, |progress| format::apply(&archive.bytes, patch, limits, progress)).map_err(
            |error| {
                let is_result = |before| native::makes(patch, &Archive::new(&old).with_modes(before).bytes);
                let is_patched = error == PatchError::WrongDigest && (is_result(Some(&old)) || is_result(None));
                explain(if is_patched { PatchError::AlreadyPatched } else { error }, &self.old, &self.patch)
            },
        )?;
        let plan = Archive::plan(destination.is_in_place.then_some((&old, &archive)), &applied.bytes);
        destination.update(
            plan.ok_or_else(|| UserError::at(&self.patch, "it holds an unsafe path or a damaged tree"))?,
            stamps,
        )
    }
}

pub(super) fn not_for_folder(folder: &Path, patch: &Path) -> UserError {
    UserError::at(folder, format_args!("is a directory, but {} is not a patch of one", printable_path(patch)))
        .hint("name the one file that it is for")
}

/// Names whichever of the two files is at fault.
pub(super) fn explain(error: PatchError, old: &Path, patch: &Path) -> UserError {
    let name = printable_path(patch);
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
