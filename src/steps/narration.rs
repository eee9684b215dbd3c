//! The kind and sentence of every step of a small run, whatever its algorithm.

use std::sync::Arc;

use super::Recording;
use super::edits::{Ledger, Logs, Working};
use super::exchange::{Told, Transcript};
use crate::catalog::{Choice, Family};
use crate::delta::Halt;
use crate::text::Sides;
use crate::trace::{Progress, StepNumber};

const MOST_STEPS: usize = 100_000;

/// `logs` is what leads from the old text to the new one, if that is known.
pub(crate) fn narrate(
    choice: &Choice,
    texts: Sides<&str>,
    logs: Option<&Logs>,
) -> Result<Vec<(&'static str, String)>, Halt> {
    let (files, progress) = (texts.map(|text| text.as_bytes()), &Progress::default());
    Ok(match choice.algorithm.family() {
        Family::Delta => {
            let (_, window) =
                Recording::new(choice.clone(), files.map(|bytes| Arc::new(bytes.to_vec())), MOST_STEPS, progress)?;
            let steps = window.range().filter_map(|number| window.get(StepNumber(number)));
            steps.map(|step| (step.kind_name(), step.sentence(files))).collect()
        }
        Family::Indels | Family::Chunks => {
            let transcript = Transcript::new(choice.clone(), files, progress)?;
            let steps = transcript.steps.iter().take(MOST_STEPS).map(|event| Told { event, files });
            steps.map(|told| (told.kind_name(), told.sentence())).collect()
        }
        Family::Edits => {
            let ledger = match logs {
                Some(logs) => Ledger::of_logs(logs.clone(), texts.old, progress)?,
                None => Ledger::of_chain(
                    &[texts.old, texts.new].map(|text| (String::new(), text.into())),
                    choice.grain(),
                    progress,
                )?,
            };
            Working::new(&ledger, progress)?
                .steps
                .iter()
                .map(|(step, _)| (step.kind_name(), step.sentence(&ledger)))
                .collect()
        }
    })
}
