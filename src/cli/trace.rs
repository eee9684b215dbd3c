//! `deltaview trace`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use super::SUCCESS;
use super::algorithm_flags::AnyAlgorithmFlags;
use super::output::printed;
use super::progress_line::with_progress;
use crate::delta::{Command, Halt};
use crate::files::{Trouble, load_all};
use crate::steps::exchange::Told;
use crate::steps::{Accountant, Step, command_text};
use crate::sync::{Event, Fault, run_locally};
use crate::text::Sides;
use crate::trace::{Narrator, Recorder, StepNumber, Stopped};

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
    pub(super) fn run(self) -> Result<u8, Trouble> {
        let choice = self.algorithm.choice()?;
        let inputs = load_all(&[self.old, self.new.clone()])?;
        let shared = Sides { old: inputs[0].bytes.clone(), new: inputs[1].bytes.clone() };
        let files = shared.map(|bytes| bytes.as_slice());
        let (mut out, mut written) = (BufWriter::new(io::stdout()), Ok(()));
        let mut print = |line: String| {
            written = writeln!(out, "{line}");
            if written.is_ok() { Ok(()) } else { Err(Stopped) }
        };
        // On a terminal the steps themselves show the progress.
        let outcome = with_progress(!io::IsTerminal::is_terminal(&io::stdout()), |progress| match choice.protocol() {
            Some(protocol) => {
                let mut sink = |number, event: Event, _: &Verbatim| {
                    let told = Told { event: &event, files };
                    print(if self.json {
                        told.to_json(number).to_string()
                    } else {
                        numbered(number, told.kind_name(), &told.sentence())
                    })
                };
                let ran = run_locally(protocol, files, &mut Recorder::new(Verbatim, progress, &mut sink));
                ran.map(drop).map_err(|fault| {
                    if fault == Fault::Stopped { Halt::Stopped } else { Halt::Failed(format!("failed: {fault}")) }
                })
            }
            None => {
                let mut sink = |number, step: Step, _: &Accountant| {
                    print(if self.json {
                        step.to_json(number, files).to_string()
                    } else {
                        to_text(number, &step, files)
                    })
                };
                choice.run(files, &mut Recorder::new(Accountant::new(shared.clone()), progress, &mut sink)).map(drop)
            }
        });
        printed(written.and_then(|()| out.flush()))?;
        match outcome {
            Ok(()) | Err(Halt::Stopped) => Ok(SUCCESS),
            Err(halt) => Err(Trouble::at(&self.new, format_args!("{} {halt}", choice.algorithm.name))),
        }
    }
}

/// A sync's events already stand alone.
#[derive(Clone)]
struct Verbatim;

impl Narrator for Verbatim {
    type Event = Event;
    type Step = Event;

    fn narrate(&mut self, event: Event) -> Event {
        event
    }
}

fn numbered(number: StepNumber, kind: &str, sentence: &str) -> String {
    format!("{:>5} {kind:18} {sentence}", number.0 + 1)
}

fn to_text(number: StepNumber, step: &Step, files: Sides<&[u8]>) -> String {
    let line = numbered(number, step.kind_name(), &step.sentence(files));
    let Some(edit) = step.event.kind.edit().filter(|edit| !edit.after.is_empty()) else { return line };
    let listed =
        |commands: &[Command]| commands.iter().map(|&command| command_text(command)).collect::<Vec<_>>().join(", ");
    let before = if edit.before.is_empty() { String::new() } else { format!("{} → ", listed(&edit.before)) };
    format!("{line} [{before}{}; {} B]", listed(&edit.after), step.patch_size)
}
