//! `deltaview apply`

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use clap::Args;

use super::SUCCESS;
use crate::base::{Limits, Sides};
use crate::files::applying::{Failure, patch_folder, writing_parts, wrong_kind};
use crate::files::tree::{Destination, Misfit, Prepared, plan_of_diffs};
use crate::files::{Content, ModeChange, Stamps, UserError, is_standard_stream, load};
use crate::format::{self, Format, PatchError, native, unified};
use crate::print::output::{Delivery, say};
use crate::print::progress::with_progress;
use crate::text::glyph::printable_path;

const EXAMPLES: &str = "\
Examples:
  deltaview apply app-1.0 update.dv -o app-1.1
  deltaview apply release-1/ update.dv -o release-2/
  deltaview apply installed/ update.dv --check
  deltaview apply main.c fix.patch -o main.c
  deltaview apply . series.patch.gz -o .";

/// Apply a patch of any format to OLD
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Apply {
    /// The file or directory that the patch was made from (- is stdin)
    old: PathBuf,
    /// The patch (- is stdin)
    patch: PathBuf,
    /// Where to write the result, which may be OLD itself (- is stdout)
    #[arg(short, long, value_name = "NEW", required_unless_present = "check")]
    output: Option<PathBuf>,
    /// Only verify that the patch applies, and write nothing
    #[arg(long)]
    check: bool,
    /// For a diff of several files: leave out this many leading folders of each name [default: detected]
    #[arg(short = 'p', long, value_name = "N")]
    strip: Option<usize>,
    /// Take a zstd file for the patch itself, even if it holds another patch
    #[arg(long)]
    no_unwrap: bool,
}

impl Apply {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        let output = self.output.as_deref().filter(|_| !self.check);
        if self.old.is_dir() { self.patch_tree(output, limits) } else { self.patch_file(output, limits) }?;
        if self.check {
            say(format_args!("{} applies to {}", printable_path(&self.patch), printable_path(&self.old)));
        }
        Ok(SUCCESS)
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

    fn patch_file(&self, output: Option<&Path>, limits: Limits) -> Result<(), UserError> {
        let stamps = Stamps::of([&self.old, &self.patch]);
        let (Sides { old, new: file }, permissions) = Content::open_both(Sides { old: &self.old, new: &self.patch })?;
        let patch = self.unwrapped(&file, limits)?;
        if native::is_for_tree(&patch) {
            return Err(wrong_kind(&self.old, &self.patch));
        }
        // A patched executable should still be one.
        let mut delivery = output.map(|path| Delivery::new(path, permissions.as_ref()));
        let applied = with_progress(true, |progress| {
            let write = |part: &[u8]| delivery.as_mut().map_or(Ok(()), |delivery| delivery.write(part));
            writing_parts(write, |sink| format::apply_in_parts(&old, &patch, sink, limits, progress))
        });
        stamps.check()?;
        let is_unwrapped_zstd = matches!(patch, Cow::Owned(_)) && Format::for_path(&self.patch) == Some(Format::Zstd);
        let applied = applied.map_err(|failure| match failure {
            Failure::Patch(error) if is_unwrapped_zstd => explain(error, &self.old, &self.patch)
                .hint("it holds a patch; if that is the new file, give --no-unwrap"),
            failure => failure.explain(&self.old, &self.patch),
        })?;
        // Windows cannot remove a file that is still mapped.
        drop(old);
        delivery.map_or(Ok(()), Delivery::finish)?;
        if let Some(output) = output.filter(|output| output.is_file() && !is_standard_stream(output)) {
            let changed = ModeChange::from(applied.executable).apply(output);
            changed.map_err(|error| UserError::io(output, "change its mode", &error))?;
        }
        applied.caveat.into_iter().for_each(say);
        Ok(())
    }

    fn patch_tree(&self, output: Option<&Path>, limits: Limits) -> Result<(), UserError> {
        if output.is_some_and(is_standard_stream) {
            return Err(UserError::new("-o -", "a directory cannot go to standard output"));
        }
        let (mut stamps, file) = (Stamps::of([&self.patch]), load(&self.patch)?);
        let patch = self.unwrapped(&file.bytes, limits)?;
        let destination = match Destination::prepare(output, &self.old, &patch)? {
            Prepared::Finished => {
                say(format_args!(
                    "{}: finished the update that was cut off",
                    printable_path(output.unwrap_or(&self.old))
                ));
                return Ok(());
            }
            Prepared::Ready(destination) => destination,
        };
        if native::is_for_tree(&patch) {
            let applied = with_progress(true, |progress| {
                patch_folder(&self.old, &patch, (destination.as_ref(), stamps), limits, progress)
            });
            return applied.map_err(|failure| failure.explain(&self.old, &self.patch));
        }
        let is_in_place = destination.as_ref().is_none_or(|destination| destination.is_in_place);
        let mut plan = |diffs: &unified::Diffs| match &diffs.omission {
            Some(line) => Err(Misfit::Other(
                UserError::at(&self.patch, format_args!("it leaves a file out: {line}"))
                    .hint("make it with `diff -ruN`"),
            )),
            None => with_progress(true, |progress| {
                plan_of_diffs(&self.old, diffs, (self.strip, is_in_place), limits, &mut stamps, progress)
            }),
        };
        let (plan, caveats) = match unified::with_diffs(&patch, &mut plan) {
            Ok(Ok(planned)) => planned,
            Ok(Err(Misfit::Diff(path, error @ PatchError::Unsupported { .. }))) => {
                return Err(UserError::at(&path, error));
            }
            Ok(Err(Misfit::Diff(path, error))) => return Err(explain(error, &path, &self.patch)),
            Ok(Err(Misfit::Other(error))) => return Err(error),
            Err(PatchError::UnknownFormat) => return Err(wrong_kind(&self.old, &self.patch)),
            Err(error) => return Err(UserError::at(&self.patch, error)),
        };
        destination.map_or(Ok(()), |destination| destination.update(plan, &stamps))?;
        caveats.into_iter().chain(patch.is_empty().then(|| unified::EMPTY_CAVEAT.into())).for_each(say);
        Ok(())
    }
}

fn explain(error: PatchError, old: &Path, patch: &Path) -> UserError {
    Failure::Patch(error).explain(old, patch)
}
