//! How a run reports to whoever started it: events, their timeline, progress and cancellation.

mod observer;
mod progress;
mod timeline;

pub(crate) use observer::{Collector, Observer, Silent};
pub(crate) use progress::{Progress, Stopped};
pub(crate) use timeline::{Narrator, Recorder, StepNumber, Timeline, Window};
