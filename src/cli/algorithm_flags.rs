//! `--algorithm` and `--set`, wherever they are accepted.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::catalog::{self, Algorithm, Choice, Family};
use crate::files::UserError;
use crate::print::output::say;

pub(super) type DeltaFlags = AlgorithmFlags<true, false>;
pub(super) type ProtocolFlags = AlgorithmFlags<false, true>;
pub(super) type AnyAlgorithmFlags = AlgorithmFlags<true, true>;

/// Its parameters say which kinds of algorithm a command takes.
#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Algorithm")]
pub(super) struct AlgorithmFlags<const DELTA: bool, const SYNC: bool> {
    /// What finds the matches [default: hybrid for patches, auto for sync, else correcting-1.5-pass]
    #[arg(long, value_name = "NAME", value_parser = names(DELTA, SYNC))]
    algorithm: Option<String>,
    /// Set one of the parameters that `deltaview algorithms` lists (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

fn names(delta: bool, sync: bool) -> PossibleValuesParser {
    let is_offered = |entry: &&Algorithm| if entry.family() == Family::Delta { delta } else { sync };
    PossibleValuesParser::new(
        catalog::all().filter(is_offered).map(|entry| PossibleValue::new(entry.name).help(entry.summary)),
    )
}

impl<const DELTA: bool, const SYNC: bool> AlgorithmFlags<DELTA, SYNC> {
    pub(super) fn choice(&self) -> Result<Choice, UserError> {
        self.choice_or(if DELTA { catalog::DEFAULT } else { catalog::DEFAULT_PROTOCOL })
    }

    /// Scripts that set the parameters of an earlier default without naming it still get that algorithm.
    pub(super) fn choice_for_patch(&self) -> Result<Choice, UserError> {
        self.choice_or(catalog::HYBRID).or_else(|error| {
            let earlier = self.choice().map_err(|_| error)?;
            say(format_args!("hybrid does not take those settings, so {} is used", earlier.algorithm.name));
            Ok(earlier)
        })
    }

    pub(super) fn is_given(&self) -> bool {
        self.algorithm.is_some() || !self.settings.is_empty()
    }

    fn choice_or(&self, usual: &str) -> Result<Choice, UserError> {
        let name = self.algorithm.as_deref().unwrap_or(usual);
        let mut choice = Choice::named(name).ok_or_else(|| UserError::new(name, "no such algorithm"))?;
        for setting in &self.settings {
            choice.set(setting).map_err(|cause| UserError::new(&format!("--set {setting}"), cause))?;
        }
        Ok(choice)
    }
}
