//! A differencing run as steps for people: each with the patch size so far and a sentence on why.

mod json;
mod recording;
mod sentence;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use recording::Recording;
pub(crate) use sentence::{command_text, quoted};
pub(crate) use step::{Accountant, Step};
