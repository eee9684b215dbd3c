//! `deltaview patch`

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::SUCCESS;
use super::algorithm_flags::AlgorithmFlags;
use super::output::{deliver, say};
use super::progress_line::with_progress;
use crate::catalog::{self, Choice};
use crate::files::{Trouble, load_all};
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
    algorithm: AlgorithmFlags,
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
        let files = Sides { old: inputs[0].bytes.as_slice(), new: inputs[1].bytes.as_slice() };
        let header = unified::Header::new(Sides { old: &self.old, new: &self.new });
        let options = Options {
            unified: unified::Options { header, context: unified::Options::USUAL_CONTEXT },
            plain: self.plain,
        };
        let patch = with_progress(true, |progress| {
            format.encode(files, || algorithm.run(files, &mut Silent(progress)), &options, progress)
        });
        let patch = patch.map_err(|error| match error {
            PatchError::Halted(halt) => Trouble::at(&self.new, format_args!("{} {halt}", algorithm.algorithm.name)),
            _ => Trouble::at(&self.output, error),
        })?;
        deliver(&self.output, &patch, None)?;
        if !format.uses_delta() && Choice::named(catalog::DEFAULT).is_some_and(|usual| usual != algorithm) {
            say(format_args!("{} patches are made from lines, so --algorithm and --set had no effect", format.name()));
        }
        format.advice(files.old).into_iter().for_each(say);
        Ok(SUCCESS)
    }
}
