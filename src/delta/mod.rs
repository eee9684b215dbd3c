//! Deltas, and the algorithms that find them.

pub(crate) mod ajtai;
mod command;
mod disagreement;
mod event;
mod footprint;
pub(crate) mod hybrid;
pub(crate) mod in_place;
mod lookback;
mod misses;
mod run;
mod suffixes;
pub(crate) mod survey;

pub(crate) use command::{Command, Delta, Source};
pub(crate) use disagreement::{Disagreement, disagreements};
pub(crate) use event::{
    Correlation, Edit, Event, Frontier, Kind, Outcome, PricedMatch, Probe, Refusal, Structure, Suffixes, Tally,
};
pub(crate) use hybrid::Goal;
pub(crate) use run::Halt;

/// An algorithm's steps as (label, what it does). Events name their step by its label.
pub(crate) type Outline = &'static [(&'static str, &'static str)];
pub use hybrid::Effort;
