//! A sync between two endpoints, as steps for people and as a picture of both files.

mod bound;
mod figures;
mod json;
mod outcome;
mod sentence;
#[cfg(test)]
mod tests;
mod transcript;
mod tree;
mod wording;

pub(crate) use outcome::{Fate, Part};
pub(crate) use transcript::Transcript;
pub(crate) use tree::Mark;
pub(crate) use wording::Narration;
