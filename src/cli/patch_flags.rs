//! The flags that decide a patch's bytes, which `patch` and `size` share.

use std::path::Path;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::values::one_of;
use crate::base::{Limits, Sides, parse_size};
use crate::catalog::{Choice, Recipe};
use crate::delta::Effort;
use crate::files::UserError;
use crate::format::native::LATEST_VERSION;
use crate::format::{Format, Options, PatchError};
use crate::print::output::say;

#[derive(Args, Default, PartialEq)]
#[command(about = None, long_about = None, next_help_heading = "The patch")]
pub(super) struct PatchFlags {
    /// The patch's format [default: by its extension, else native]
    #[arg(long, help_heading = None, value_parser = one_of(Format::ALL.map(|format| (PossibleValue::new(format.name()).help(format.summary()), format))))]
    format: Option<Format>,
    /// How much time to spend on a smaller patch [default: balanced]
    #[arg(long, help_heading = None, value_parser = one_of(Effort::ALL.map(|effort| (effort.name().into(), effort))))]
    effort: Option<Effort>,
    /// For native: order the commands so that the patch applies in the old file's own space
    #[arg(long)]
    in_place: bool,
    /// For native: write nothing that needs a later version of the format, for appliers that are already shipped
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=i64::from(LATEST_VERSION)))]
    format_version: Option<u8>,
    /// For vcdiff: compress the sections, as xdelta3 does [default: none]
    #[arg(long, value_name = "METHOD")]
    secondary: Option<Secondary>,
    /// For vcdiff: leave out the checksum, for decoders that know only RFC 3284
    #[arg(long)]
    plain: bool,
    /// Use only sparse matching where more would take over this much, as in 500MB [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Secondary {
    None,
    Lzma,
}

impl PatchFlags {
    /// `named` is the format that the output's name suggests.
    pub(super) fn recipe(&self, choice: Choice, named: Option<Format>) -> Result<Recipe, UserError> {
        let lzma = self.secondary == Some(Secondary::Lzma);
        let usual = if self.plain || self.secondary.is_some() { Format::Vcdiff } else { Format::default() };
        let format = self.format.or(named).unwrap_or(usual);
        if self.in_place && format != Format::Native {
            let cause = format!("a {} patch can only make the new file from left to right", format.name());
            return Err(UserError::new("--in-place", cause).hint("use --format native"));
        }
        if self.format_version.is_some() && format != Format::Native {
            return Err(UserError::new("--format-version", format_args!("is for native, not {}", format.name())));
        }
        if lzma && format != Format::Vcdiff {
            return Err(UserError::new("--secondary", format_args!("is for vcdiff, not {}", format.name())));
        }
        if self.plain && format != Format::Vcdiff {
            say(format_args!("--plain is for vcdiff, so it has no effect on a {} patch", format.name()));
        }
        let (effort, plain) = (self.effort.unwrap_or_default(), self.plain && format == Format::Vcdiff);
        let version = self.format_version.unwrap_or(LATEST_VERSION);
        let recipe = Recipe::new(
            choice,
            format,
            Options { plain, lzma, effort, version, in_place: self.in_place, ..Options::default() },
        );
        Ok(self.memory.into_iter().fold(recipe, Recipe::with_memory))
    }
}

/// Refuses files that are too large for the format before they are read.
pub(super) fn check_limits(format: Format, paths: Sides<&Path>, limits: Limits) -> Result<(), UserError> {
    let lengths = paths.map(|path| path.metadata().map_or(0, |found| found.len() as usize));
    let larger = if lengths.old >= lengths.new { paths.old } else { paths.new };
    format.check_limits(lengths, limits).map_err(|error| UserError::at(larger, error))
}

/// For a failure to make a patch of the file `new`.
pub(super) fn explain(error: PatchError, algorithm: &str, new: &Path) -> UserError {
    match error {
        PatchError::Halted(halt) => UserError::at(new, format_args!("{algorithm} {halt}")),
        _ => UserError::at(new, error),
    }
}
