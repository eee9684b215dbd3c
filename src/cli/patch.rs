//! `deltaview patch`

use std::path::PathBuf;

use clap::Args;

use super::SUCCESS;
use super::algorithm_flags::DeltaFlags;
use super::diff_flags::ExclusionFlags;
use super::patch_flags::{PatchFlags, check_limits, explain};
use crate::base::{Limits, Sides, grouped, share};
use crate::catalog::Recipe;
use crate::files::tree::Links;
use crate::files::{Stamps, UserError};
use crate::format::{Format, Made};
use crate::git;
use crate::print::cost::left_packed_lines;
use crate::print::output::{deliver, say};
use crate::print::progress::with_progress;
use crate::size::Subject;

const EXAMPLES: &str = "\
Examples:
  deltaview patch app-1.0 app-1.1 -o update.dv --effort max
  deltaview patch app-1.0 app-1.1 -o update.vcdiff --secondary lzma
  deltaview patch release-1/ release-2/ -o update.dv
  deltaview patch firmware-1 firmware-2 -o update.dv --in-place
  deltaview patch old.c new.c -o fix.patch";

/// Write a patch that turns OLD into NEW
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Patch {
    /// The file or directory that the receiver has (- is stdin)
    old: PathBuf,
    /// The file or directory that the patch makes (- is stdin)
    new: PathBuf,
    /// Where to write the patch (- is stdout)
    #[arg(short, long, value_name = "PATCH")]
    output: PathBuf,
    #[command(flatten)]
    flags: PatchFlags,
    #[command(flatten)]
    algorithm: DeltaFlags,
    #[command(flatten)]
    exclusions: ExclusionFlags,
}

impl Patch {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        let recipe = self.flags.recipe(self.algorithm.choice_for_patch()?, Format::for_path(&self.output))?;
        let recipe = recipe.with_ids(|| git::object_format(&self.old));
        let paths = Sides { old: self.old.as_path(), new: self.new.as_path() };
        check_limits(recipe.format, paths, limits)?;
        // A patch that lists its files notes only those, so that each tree is scanned once.
        let lists_files = recipe.format == Format::Native && recipe.options.version > 1;
        let stamps = Stamps::of([paths.old, paths.new].into_iter().filter(|path| !(lists_files && path.is_dir())));
        let mut subject = Subject::load(paths, Links::Keep, limits)?.whole()?;
        subject.exclusions = self.exclusions.exclusions();
        if subject.is_tree() && recipe.format == Format::Native && subject.exclusions != Default::default() {
            let error = UserError::at(
                &self.new,
                "a native patch has to make the whole directory, so it cannot leave files out",
            );
            return Err(error.hint("use --format git"));
        }
        recipe.fallback(subject.files().map(|file| file.len())).into_iter().for_each(say);
        let make = |recipe: &Recipe| {
            let patch = with_progress(true, |progress| subject.patch(recipe, progress));
            stamps.check().and_then(|()| subject.check_is_unchanged())?;
            patch.map_err(|error| explain(error, recipe.algorithm_name(), &self.new))
        };
        let Made { patch, left_packed } = make(&recipe)?;
        let ordinary = recipe.options.in_place.then(|| make(&recipe.out_of_place())).transpose()?;
        deliver(&self.output, &patch, None)?;
        if let Some(ordinary) = ordinary {
            say(cost_of_place(patch.len(), ordinary.patch.len()));
        }
        left_packed_lines(&left_packed).for_each(say);
        if recipe.format.own_matcher().is_some() && self.algorithm.is_given() {
            say(format_args!(
                "the {} format finds its own matches, so --algorithm and --set had no effect",
                recipe.format.name()
            ));
        }
        if subject.is_tree() && recipe.format != Format::Native {
            say(format_args!(
                "a {} patch leaves out empty folders, and all of a mode but the right to execute",
                recipe.format.name()
            ));
        }
        recipe.format.advice(subject.files()).into_iter().for_each(say);
        Ok(SUCCESS)
    }
}

fn cost_of_place(in_place: usize, ordinary: usize) -> String {
    let (difference, of_ordinary) = (in_place.abs_diff(ordinary), share(in_place.abs_diff(ordinary), ordinary));
    let (verb, relation) = if in_place < ordinary { ("is", "under") } else { ("costs", "over") };
    format!(
        "in place, the patch is {} B, which {verb} {} B ({of_ordinary}) {relation} the ordinary {} B; it was checked in a single buffer",
        grouped(in_place),
        grouped(difference),
        grouped(ordinary)
    )
}
