//! `--algorithm` and `--set`, wherever they are accepted.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::catalog::{self, ALGORITHMS, Choice};
use crate::files::Trouble;

#[derive(Args)]
pub(super) struct AlgorithmFlags {
    /// The algorithm that finds copies
    #[arg(long, value_name = "NAME", default_value = catalog::DEFAULT, value_parser = names())]
    algorithm: String,
    /// Set one of the algorithm's parameters, as in seed=8 (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(ALGORITHMS.iter().map(|entry| PossibleValue::new(entry.name).help(entry.summary)))
}

impl AlgorithmFlags {
    pub(super) fn choice(&self) -> Result<Choice, Trouble> {
        let mut choice =
            Choice::named(&self.algorithm).ok_or_else(|| Trouble::new(&self.algorithm, "no such algorithm"))?;
        for setting in &self.settings {
            choice.set(setting).map_err(|cause| Trouble::new(&format!("--set {setting}"), cause))?;
        }
        Ok(choice)
    }
}
