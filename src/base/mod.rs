//! What every layer uses: sides, ranges, limits, buffers, and how a run reports to whoever started it.

pub(crate) mod bytes;
mod coverage;
mod limits;
pub(crate) mod memory;
mod observer;
mod progress;
pub(crate) mod quantity;
pub(crate) mod ranges;
pub(crate) mod reader;
mod sides;
mod timeline;

pub(crate) use coverage::Coverage;
pub(crate) use limits::Exceeded;
pub use limits::Limits;
pub(crate) use observer::{Collector, Observer, Silent};
pub(crate) use progress::{Progress, Stopped};
pub(crate) use sides::{Side, Sides};
pub(crate) use timeline::{Narrator, Recorder, StepNumber, Timeline, Window};
