//! What every layer uses: sides, ranges, limits, buffers, and how a run reports to whoever started it.

pub(crate) mod arithmetic;
mod bytes;
mod coverage;
mod limits;
pub(crate) mod memory;
mod observer;
mod progress;
mod quantity;
pub(crate) mod ranges;
pub(crate) mod reader;
mod sides;
mod timeline;

pub(crate) use bytes::{common_prefix, common_suffix, looks_like_text, matching, repeat_within, seed_hash};
pub(crate) use coverage::Coverage;
pub(crate) use limits::Exceeded;
pub use limits::Limits;
pub(crate) use observer::{Collector, Observer, Silent};
pub(crate) use progress::{Progress, Stopped};
pub(crate) use quantity::{counted, grouped, parse_size, share, size};
pub(crate) use sides::{Side, Sides};
pub(crate) use timeline::{Narrator, Recorder, StepNumber, Timeline, Window};
