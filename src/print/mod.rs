//! Diffs, costs, progress and recorded runs as text or a page, and where that goes.

pub(crate) mod cost;
pub(crate) mod diff;
pub(crate) mod html;
pub(crate) mod output;
pub(crate) mod page;
pub(crate) mod progress;
pub(crate) mod size;
pub(crate) mod size_page;
