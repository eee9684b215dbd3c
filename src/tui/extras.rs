//! What the export dialog offers beside patches, depending on the lens in front.

use std::sync::Arc;

use super::pair::Pair;
use super::shared::Shared;
use super::{Launch, cast};
use crate::catalog::Family;
use crate::delta::Halt;
use crate::edit_log::to_json_lines;
use crate::files::{Input, Version};
use crate::trace::{Progress, StepNumber};

type Make = dyn Fn(&Progress) -> Result<Vec<u8>, Halt> + Send + Sync;

#[derive(Clone)]
pub(super) struct Extra {
    pub name: &'static str,
    pub extension: &'static str,
    pub summary: String,
    pub make: Arc<Make>,
}

/// The result of the subject, unless that is a patch.
pub(super) fn of_subject(shared: &Shared) -> Option<Extra> {
    match shared.subject {
        Family::Delta => None,
        Family::Edits => {
            let history = shared.edits.result()?.clone();
            let make = move |_: &Progress| Ok(to_json_lines(&history.ledger.normal.operations()).into_bytes());
            Some(Extra {
                name: "log",
                extension: "log",
                summary: "the edit log in normal form".into(),
                make: Arc::new(make),
            })
        }
        Family::Indels | Family::Chunks => {
            let exchange = shared.protocol().result()?.clone();
            let summary = format!("every step of {}, as JSON Lines", exchange.transcript.choice.algorithm.name);
            let make = move |progress: &Progress| {
                progress.begin("writing steps");
                let count = exchange.transcript.steps.len();
                let line = |step| {
                    progress
                        .advance(step, count)
                        .map(|()| format!("{}\n", exchange.told(StepNumber(step)).to_json(StepNumber(step))))
                };
                Ok((0..count).map(line).collect::<Result<String, _>>()?.into_bytes())
            };
            Some(Extra { name: "trace", extension: "jsonl", summary, make: Arc::new(make) })
        }
    }
}

/// `steps` is the current one and the last.
pub(super) fn recording(shared: &Shared, pair: &Pair, steps: (StepNumber, StepNumber)) -> Extra {
    let input =
        |version: &Version| Input { path: version.path.clone(), bytes: version.bytes.clone(), permissions: None };
    let chain = [&pair.versions.old].into_iter().chain(&pair.route.versions).chain([&pair.versions.new]);
    let launch = Launch {
        inputs: chain.map(input).collect(),
        encoding: pair.route.encoding,
        hex: shared.hex,
        algorithm: shared.choice().clone(),
        logs: pair.route.logs.as_deref().cloned(),
        lens: None,
    };
    let appearance = shared.appearance();
    let extent = if steps.1.0 < cast::MOST_STEPS {
        "the whole run".into()
    } else {
        format!("{} steps from here", cast::MOST_STEPS)
    };
    let make = move |progress: &Progress| cast::record(launch.clone(), appearance.clone(), steps, progress);
    Extra { name: "cast", extension: "cast", summary: format!("{extent}, for asciinema"), make: Arc::new(make) }
}
