//! A run as steps for people: each with the cost so far and a sentence on why.

pub(crate) mod edits;
pub(crate) mod exchange;
pub(crate) mod glossary;
mod json;
mod narration;
mod recording;
mod sentence;
mod step;
#[cfg(test)]
mod tests;
mod trace;
mod track;

pub(crate) use narration::narrate;
pub(crate) use recording::Recording;
pub(crate) use sentence::{command_text, quoted};
pub(crate) use step::{Step, StepBuilder};
pub use trace::TracedStep;
pub(crate) use trace::trace;
pub(crate) use track::Track;
