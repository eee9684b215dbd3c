//! `deltaview patch`

use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::SUCCESS;
use super::algorithm_flags::DeltaFlags;
use super::output::{deliver, say};
use super::progress_line::with_progress;
use crate::catalog::{self, Choice};
use crate::files::{Input, Trouble, load_all};
use crate::format::{Format, Options, PatchError, unified};
use crate::text::Sides;
use crate::trace::Silent;

const EXAMPLES: &str = "\
Examples:
  deltaview patch app-1.0 app-1.1 -o update.vcdiff
  deltaview patch old.c new.c -o fix.patch
  deltaview patch old new --algorithm suffix-array --set seed=6 -o - | wc -c";

/// Write a patch that turns OLD into NEW
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Patch {
    /// The file that the receiver has (- is stdin)
    old: PathBuf,
    /// The file that the patch makes (- is stdin)
    new: PathBuf,
    /// Where to write the patch (- is stdout)
    #[arg(short, long, value_name = "PATCH")]
    output: PathBuf,
    /// [default: by the extension of PATCH, else vcdiff]
    #[arg(long)]
    format: Option<Format>,
    /// For vcdiff: leave out the checksum, for decoders that know only RFC 3284
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    algorithm: DeltaFlags,
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &Format::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.summary()))
    }
}

impl Patch {
    pub(super) fn run(self) -> Result<u8, Trouble> {
        let algorithm = self.algorithm.choice()?;
        let format = self.format.or_else(|| Format::for_path(&self.output)).unwrap_or(Format::DEFAULT);
        let inputs = load_all(&[self.old.clone(), self.new.clone()])?;
        let patch = encode(Sides { old: &inputs[0], new: &inputs[1] }, &algorithm, format, self.plain, &self.output)?;
        deliver(&self.output, &patch, None)?;
        if !format.uses_delta() && Choice::named(catalog::DEFAULT).is_some_and(|usual| usual != algorithm) {
            say(format_args!("{} patches are made from lines, so --algorithm and --set had no effect", format.name()));
        }
        format.advice(&inputs[0].bytes).into_iter().for_each(say);
        Ok(SUCCESS)
    }
}

/// `subject` is named if the format cannot hold the patch.
pub(super) fn encode(
    inputs: Sides<&Input>,
    algorithm: &Choice,
    format: Format,
    plain: bool,
    subject: &Path,
) -> Result<Vec<u8>, Trouble> {
    let files = inputs.map(|input| input.bytes.as_slice());
    let header = unified::Header::new(inputs.map(|input| input.path.as_path()));
    let options = Options { unified: unified::Options { header, context: unified::Options::USUAL_CONTEXT }, plain };
    let patch = with_progress(true, |progress| {
        format.encode(files, || algorithm.run(files, &mut Silent(progress)), &options, progress)
    });
    patch.map_err(|error| match error {
        PatchError::Halted(halt) => Trouble::at(&inputs.new.path, format_args!("{} {halt}", algorithm.algorithm.name)),
        _ => Trouble::at(subject, error),
    })
}
