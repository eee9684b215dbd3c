//! Deltas, and the algorithms that find them.

pub(crate) mod ajtai;
mod command;
mod event;
mod footprint;
mod lookback;

pub(crate) use command::{Command, Delta, Source};
pub(crate) use event::Event;
