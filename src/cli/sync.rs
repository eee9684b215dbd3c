//! `deltaview sync` and `deltaview serve`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::json;

use super::algorithm_flags::ProtocolFlags;
use super::{SUCCESS, TROUBLE};
use crate::base::{Limits, Progress};
use crate::command_line::CommandLine;
use crate::files::UserError;
use crate::print::cost::{add_exchange, exchange_text, total_text};
use crate::print::output::{deliver, print};
use crate::print::progress::with_progress_once;
use crate::remote::{self, Address, Summary, Transport};
use crate::text::glyph::printable_path;

const EXAMPLES: &str = "\
Examples:
  deltaview sync app.db backup:app.db
  deltaview sync server:/srv/disk.img . --rsh 'ssh -p 2222'
  deltaview sync draft.txt laptop:draft.txt --algorithm vt";

/// Make DEST a copy of SOURCE, sending little but what differs
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Sync {
    /// The file to copy (- is stdin)
    #[arg(value_name = "[HOST:]SOURCE")]
    source: PathBuf,
    /// The file to update, or a folder to put it in (- is stdout)
    #[arg(value_name = "[HOST:]DEST")]
    destination: PathBuf,
    /// The remote shell, which is run as COMMAND HOST deltaview serve
    #[arg(long, value_name = "COMMAND", default_value = "ssh")]
    rsh: String,
    /// Give up when nothing has passed for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 600, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    timeout: u64,
    /// Print the summary as a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    algorithm: ProtocolFlags,
}

impl Sync {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        let choice = self.algorithm.choice()?;
        let protocol =
            choice.protocol().ok_or_else(|| UserError::new(choice.algorithm.name, "not a sync algorithm"))?;
        let (source, destination) = (Address::parse(&self.source)?, Address::parse(&self.destination)?);
        let command = CommandLine::parse(&self.rsh)
            .ok_or_else(|| UserError::new("--rsh", "expected a command, with its quotes closed"))?;
        let transport = Transport {
            command,
            limits,
            timeout: Duration::from_secs(self.timeout),
            relay: |text| _ = write!(io::stderr(), "{text}"),
        };
        // Until the other end answers, the terminal belongs to the remote shell and its questions.
        let is_local = source.host.is_none() && destination.host.is_none();
        let (start, is_connected) = (Instant::now(), |progress: &Progress| is_local || progress.bytes() > 0);
        let summary = with_progress_once(is_connected, |progress| {
            remote::synchronize(&source, &destination, (&choice, protocol), &transport, progress)
        })?;
        let line = self.describe(&summary, choice.algorithm.name, start.elapsed().as_secs_f64());
        match summary.to_print {
            Some(file) => deliver(&self.destination, &file, None).map(|()| _ = writeln!(io::stderr(), "{line}"))?,
            None => print(format!("{line}\n").as_bytes())?,
        }
        Ok(SUCCESS)
    }

    fn describe(&self, summary: &Summary, algorithm: &str, seconds: f64) -> String {
        let Summary { length, is_changed, cost, .. } = *summary;
        if self.json {
            let mut object = json!({"algorithm": algorithm, "changed": is_changed, "file_bytes": length, "bytes": cost.total_bytes(), "seconds": seconds});
            add_exchange(&mut object, cost);
            return object.to_string();
        }
        let verb = if is_changed { "copied to" } else { "is already at" };
        let (source, destination) = (printable_path(&self.source), printable_path(&self.destination));
        format!(
            "{source} {verb} {destination}\n{algorithm}: {}\n{}",
            total_text(cost.total_bytes(), length, seconds),
            exchange_text(cost)
        )
    }
}

/// Be the far end of a sync; sync starts this itself
#[derive(Args)]
#[command(after_help = "Example:\n  deltaview sync notes.md host:notes.md   # runs: ssh host deltaview serve")]
pub(super) struct Serve {}

impl Serve {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        if io::stdin().is_terminal() || io::stdout().is_terminal() {
            let error = UserError::new("serve", "this is a terminal, not a connection from deltaview sync");
            return Err(error.hint("run deltaview sync; a remote shell must not allocate a terminal (no ssh -t)"));
        }
        Ok(if remote::serve(limits)? { SUCCESS } else { TROUBLE })
    }
}
