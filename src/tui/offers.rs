//! What the export dialog offers: patches, and whatever else the lens in front has made.

use std::sync::Arc;

use super::pair::Pair;
use super::shared::Shared;
use super::{Launch, cast};
use crate::catalog::{Family, Recipe};
use crate::edit_log::to_json_lines;
use crate::files::{Input, Version};
use crate::format::{Format, PatchError};
use crate::size::Subject;
use crate::trace::{Progress, StepNumber};

/// Up to this many bytes in both files, every format is made at once.
const LARGEST_QUICK: usize = 4 << 20;

type Make = dyn Fn(&Progress) -> Result<Vec<u8>, PatchError> + Send + Sync;

#[derive(Clone)]
pub(super) struct Offer {
    pub name: &'static str,
    /// The usual one first.
    pub extensions: &'static [&'static str],
    pub summary: String,
    /// Shown while it is selected.
    pub remark: String,
    /// What a patch's size is a share of.
    pub new_len: Option<usize>,
    /// Otherwise it is made only while it is selected.
    pub is_quick: bool,
    pub make: Arc<Make>,
}

impl Offer {
    fn other(name: &'static str, extensions: &'static [&'static str], summary: String, make: Arc<Make>) -> Offer {
        let remark = "The other rows are patches.".into();
        Offer { name, extensions, summary, remark, new_len: None, is_quick: false, make }
    }

    pub(super) fn patch(
        recipe: Recipe,
        subject: impl Fn() -> Result<Subject, PatchError> + Send + Sync + 'static,
    ) -> Offer {
        let maker = format!("{} {}", recipe.algorithm_name(), recipe.variant());
        Offer {
            name: recipe.format.name(),
            extensions: recipe.format.extensions(),
            summary: recipe.format.summary().into(),
            remark: format!("Matched by {}, then applied and checked.", maker.trim_end()),
            new_len: None,
            is_quick: false,
            make: Arc::new(move |progress| {
                let subject = subject()?;
                subject.patch(&recipe.clone().with_ids(|| crate::git::object_format(&subject.old_path)), progress)
            }),
        }
    }
}

/// The recipe's own patch, and the same algorithm in every other format.
pub(super) fn patches(subject: &Subject, recipe: &Recipe, is_binary: bool) -> Vec<Offer> {
    let files = subject.files();
    let offer = |format: Format| {
        let subject = subject.clone();
        let offer = Offer::patch(recipe.in_format(format), move || Ok(subject.clone()));
        Offer {
            remark: format.advice(files).map_or(offer.remark, |advice| format!("Note: {advice}.")),
            new_len: Some(files.new.len()),
            is_quick: files.old.len() + files.new.len() <= LARGEST_QUICK && !(is_binary && format == Format::Unified),
            ..offer
        }
    };
    Format::ALL.map(offer).into()
}

/// The result of the subject, unless that is a patch.
pub(super) fn of_subject(shared: &Shared) -> Option<Offer> {
    match shared.subject {
        Family::Delta => None,
        Family::Edits => {
            let history = shared.edits.result()?.clone();
            let make = move |_: &Progress| Ok(to_json_lines(&history.ledger.normal.operations()).into_bytes());
            Some(Offer::other("log", &["log"], "the edit log in normal form".into(), Arc::new(make)))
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
            Some(Offer::other("trace", &["jsonl"], summary, Arc::new(make)))
        }
    }
}

/// `steps` is the current one and the last.
pub(super) fn recording(shared: &Shared, pair: &Pair, steps: (StepNumber, StepNumber)) -> Offer {
    let input = |version: &Version| Input::unsaved(&version.path, version.bytes.clone());
    let chain = [&pair.versions.old].into_iter().chain(&pair.route.versions).chain([&pair.versions.new]);
    let launch = Launch {
        encoding: pair.route.encoding,
        hex: shared.hex,
        logs: pair.route.logs.as_deref().cloned(),
        ..Launch::new(chain.map(input).collect(), shared.choice().clone())
    };
    let appearance = shared.appearance();
    let extent = if steps.1.0 < cast::MOST_STEPS {
        "the whole run".into()
    } else {
        format!("{} steps from here", cast::MOST_STEPS)
    };
    let make = move |progress: &Progress| Ok(cast::record(launch.clone(), appearance.clone(), steps, progress)?);
    Offer::other("cast", &["cast"], format!("{extent}, for asciinema"), Arc::new(make))
}
