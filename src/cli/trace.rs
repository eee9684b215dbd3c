//! `deltaview trace`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use super::SUCCESS;
use super::algorithm_flags::AnyAlgorithmFlags;
use super::appearance_flags::AppearanceFlags;
use crate::base::{Sides, Stopped};
use crate::files::{UserError, load_all};
use crate::print::output::{deliver_page, printed};
use crate::print::progress::with_progress;
use crate::steps::glossary::Introductions;
use crate::steps::{TracedStep, trace};
use crate::tui::{self, Launch};

const EXAMPLES: &str = "\
Examples:
  deltaview trace old new --algorithm one-pass --set seed=4
  deltaview trace old new --json | grep tail-correction
  deltaview trace old new --algorithm vt --set symbol=text --html run.html";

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
    /// Write one self-contained page that steps through the run, with its drawings
    #[arg(long, value_name = "FILE", conflicts_with = "json")]
    html: Option<PathBuf>,
    #[command(flatten)]
    algorithm: AnyAlgorithmFlags,
}

impl Trace {
    pub(super) fn run(self) -> Result<u8, UserError> {
        let choice = self.algorithm.choice()?;
        let inputs = load_all(&[self.old.clone(), self.new.clone()])?;
        let failed = |halt| UserError::at(&self.new, format_args!("{} {halt}", choice.algorithm.name));
        if let Some(path) = &self.html {
            let (launch, appearance) = (Launch::new(inputs, choice.clone()), AppearanceFlags::default().resolve()?);
            let page = with_progress(true, |progress| tui::run_page(launch, &appearance, progress)).map_err(failed)?;
            return deliver_page(path, &[&self.old, &self.new], &page).map(|()| SUCCESS);
        }
        let (files, mut out) =
            (Sides { old: &inputs[0], new: &inputs[1] }.map(|input| input.bytes.clone()), BufWriter::new(io::stdout()));
        let (mut written, mut introductions) = (Ok(()), Introductions::default());
        let print = |step: &TracedStep| {
            written = writeln!(out, "{}", if self.json { step.json() } else { step.line(&mut introductions) });
            if written.is_ok() { Ok(()) } else { Err(Stopped) }
        };
        // On a terminal the steps themselves show the progress.
        let outcome = with_progress(!io::IsTerminal::is_terminal(&io::stdout()), |progress| {
            trace(&choice, files, progress, print)
        });
        printed(written.and_then(|()| out.flush()))?;
        outcome.map(|()| SUCCESS).map_err(failed)
    }
}
