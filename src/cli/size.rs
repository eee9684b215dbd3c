//! `deltaview size`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde_json::json;

use super::SUCCESS;
use super::algorithm_flags::AnyAlgorithmFlags;
use super::cost_report::{add_exchange, exchange_text, total_text};
use super::output::print;
use super::patch::encode;
use super::progress_line::with_progress;
use crate::files::{Trouble, load_all};
use crate::format::Format;
use crate::sync::{Cost, run_locally};
use crate::text::Sides;
use crate::trace::Silent;

const EXAMPLES: &str = "\
Examples:
  deltaview size app-1.0 app-1.1 --algorithm suffix-array
  deltaview size old new --algorithm rcds --set chunker=tttd --json";

/// Measure what it costs to turn OLD into NEW, by a patch or by a sync protocol
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Size {
    /// The file that the receiver has (- is stdin)
    old: PathBuf,
    /// The file that it should get (- is stdin)
    new: PathBuf,
    /// The patch format, for a delta algorithm [default: vcdiff]
    #[arg(long)]
    format: Option<Format>,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    algorithm: AnyAlgorithmFlags,
}

impl Size {
    pub(super) fn run(self) -> Result<u8, Trouble> {
        let choice = self.algorithm.choice()?;
        let inputs = load_all(&[self.old.clone(), self.new.clone()])?;
        let (inputs, start) = (Sides { old: &inputs[0], new: &inputs[1] }, Instant::now());
        let (format, bytes, cost) = match (choice.protocol(), self.format) {
            (Some(_), Some(_)) => {
                return Err(Trouble::new(
                    "--format",
                    format_args!("{} exchanges messages, and writes no patch", choice.algorithm.name),
                ));
            }
            (Some(protocol), None) => {
                let files = inputs.map(|input| input.bytes.as_slice());
                let cost = with_progress(true, |progress| run_locally(protocol, files, &mut Silent(progress)));
                let cost = cost.map_err(|fault| Trouble::at(&self.new, fault))?;
                ("sync", cost.total_bytes(), Some(cost))
            }
            (None, format) => {
                let format = format.unwrap_or(Format::DEFAULT);
                (format.name(), encode(inputs, &choice, format, false, &self.new)?.len(), None)
            }
        };
        let row = Row { algorithm: choice.algorithm.name, format, bytes, seconds: start.elapsed().as_secs_f64(), cost };
        let text =
            if self.json { format!("{:#}\n", json!([row.to_json()])) } else { row.to_text(inputs.new.bytes.len()) };
        print(text.as_bytes())?;
        Ok(SUCCESS)
    }
}

struct Row {
    algorithm: &'static str,
    format: &'static str,
    bytes: usize,
    seconds: f64,
    cost: Option<Cost>,
}

impl Row {
    fn to_json(&self) -> serde_json::Value {
        let mut row =
            json!({"algorithm": self.algorithm, "format": self.format, "bytes": self.bytes, "seconds": self.seconds});
        if let Some(cost) = self.cost {
            add_exchange(&mut row, cost);
            row["payload_bits"] = (cost.payload_bits.new + cost.payload_bits.old).into();
        }
        row
    }

    fn to_text(&self, new_length: usize) -> String {
        let exchange = self.cost.map_or(String::new(), |cost| exchange_text(cost) + "\n");
        format!("{}, {}: {}\n{exchange}", self.algorithm, self.format, total_text(self.bytes, new_length, self.seconds))
    }
}
