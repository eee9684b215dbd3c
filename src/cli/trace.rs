//! `deltaview trace`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use super::SUCCESS;
use super::algorithm_flags::AnyAlgorithmFlags;
use crate::base::{Sides, Stopped};
use crate::files::{UserError, load_all};
use crate::print::output::printed;
use crate::print::progress::with_progress;
use crate::steps::{TracedStep, trace};

const EXAMPLES: &str = "\
Examples:
  deltaview trace old new --algorithm one-pass --set seed=4
  deltaview trace old new --json | grep tail-correction
  deltaview trace old new --algorithm vt --set symbol=bit";

/// Print each step of an algorithm's run, as the stepper shows it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Trace {
    /// The old file (- is stdin)
    old: PathBuf,
    /// The new file (- is stdin)
    new: PathBuf,
    /// Print one JSON object on each line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    algorithm: AnyAlgorithmFlags,
}

impl Trace {
    pub(super) fn run(self) -> Result<u8, UserError> {
        let choice = self.algorithm.choice()?;
        let inputs = load_all(&[self.old, self.new.clone()])?;
        let (files, mut out) =
            (Sides { old: &inputs[0], new: &inputs[1] }.map(|input| input.bytes.clone()), BufWriter::new(io::stdout()));
        let mut written = Ok(());
        let print = |step: &TracedStep| {
            written = writeln!(out, "{}", if self.json { step.json() } else { step.line() });
            if written.is_ok() { Ok(()) } else { Err(Stopped) }
        };
        // On a terminal the steps themselves show the progress.
        let outcome = with_progress(!io::IsTerminal::is_terminal(&io::stdout()), |progress| {
            trace(&choice, files, progress, print)
        });
        printed(written.and_then(|()| out.flush()))?;
        outcome
            .map(|()| SUCCESS)
            .map_err(|halt| UserError::at(&self.new, format_args!("{} {halt}", choice.algorithm.name)))
    }
}
