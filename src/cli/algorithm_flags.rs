//! `--algorithm` and `--set`, wherever they are accepted.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::catalog::{self, Algorithm, Choice, Family};
use crate::files::Trouble;

pub(super) type DeltaFlags = AlgorithmFlags<true, false>;
pub(super) type ProtocolFlags = AlgorithmFlags<false, true>;
pub(super) type AnyAlgorithmFlags = AlgorithmFlags<true, true>;

/// Its parameters say which kinds of algorithm a command takes.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct AlgorithmFlags<const DELTA: bool, const SYNC: bool> {
    /// The algorithm that finds what the files share
    #[arg(long, value_name = "NAME", value_parser = names(DELTA, SYNC))]
    #[arg(default_value = if DELTA { catalog::DEFAULT } else { catalog::DEFAULT_PROTOCOL })]
    algorithm: String,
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
    pub(super) fn choice(&self) -> Result<Choice, Trouble> {
        let mut choice =
            Choice::named(&self.algorithm).ok_or_else(|| Trouble::new(&self.algorithm, "no such algorithm"))?;
        for setting in &self.settings {
            choice.set(setting).map_err(|cause| Trouble::new(&format!("--set {setting}"), cause))?;
        }
        Ok(choice)
    }
}
