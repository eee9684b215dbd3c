//! How a run reports to whoever started it: events, progress and cancellation.

mod observer;
mod progress;

pub(crate) use observer::{Observer, Silent};
pub(crate) use progress::{Progress, Stopped};
