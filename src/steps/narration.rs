//! The kind and sentence of every step of a small run, whatever its algorithm.

use std::sync::Arc;

use super::edits::{LogHistory, Logs, Working};
use super::trace;
use crate::base::{Progress, Sides, Stopped};
use crate::catalog::{Choice, Family};
use crate::delta::Halt;

const MOST_STEPS: usize = 100_000;

/// `logs` is what leads from the old text to the new one, if that is known.
pub(crate) fn narrate(
    choice: &Choice,
    texts: Sides<&str>,
    logs: Option<&Logs>,
) -> Result<Vec<(&'static str, String)>, Halt> {
    let progress = &Progress::default();
    Ok(match choice.algorithm.family() {
        Family::Delta | Family::Indels | Family::Chunks => {
            let mut steps = Vec::new();
            trace(choice, texts.map(|text| Arc::new(text.as_bytes().into())), progress, |step| {
                steps.push((step.kind(), step.sentence()));
                if steps.len() < MOST_STEPS { Ok(()) } else { Err(Stopped) }
            })?;
            steps
        }
        Family::Edits => {
            let history = match logs {
                Some(logs) => LogHistory::of_logs(logs.clone(), texts.old, progress)?,
                None => LogHistory::of_chain(
                    &[texts.old, texts.new].map(|text| (String::new(), text.into())),
                    choice.grain(),
                    progress,
                )?,
            };
            Working::new(&history, progress)?
                .steps
                .iter()
                .map(|(step, _)| (step.kind_name(), step.sentence(&history)))
                .collect()
        }
    })
}
