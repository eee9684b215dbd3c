//! Three-way merges, for any number of sides. A conflict is data; markers and screens are renderings of it.

mod converge;
mod draft;
mod hand_edits;
pub(crate) mod markers;
mod overlay;
mod proposals;
mod ranking;
mod read_markers;
mod regions;
#[cfg(test)]
mod tests;
mod versions;
mod words;

pub(crate) use draft::Draft;
pub(crate) use hand_edits::HandEdits;
pub(crate) use proposals::Proposal;
pub(crate) use read_markers::BadMarkers;
pub(crate) use regions::{Conflict, Merge, Method, Region};
pub(crate) use versions::{Inputs, Settings, Unmergeable, Versions};
