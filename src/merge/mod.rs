//! Three-way merges, for any number of sides. A conflict is data; markers and screens are renderings of it.

mod candidate;
mod converge;
mod draft;
mod hand_edits;
mod inputs;
pub(crate) mod markers;
mod overlay;
mod proposals;
mod ranking;
mod read_markers;
mod regions;
#[cfg(test)]
mod tests;
mod three_way;
mod words;

pub(crate) use draft::Draft;
pub(crate) use hand_edits::HandEdits;
pub(crate) use inputs::{Inputs, Settings, Unmergeable};
pub(crate) use proposals::Proposal;
pub(crate) use read_markers::BadMarkers;
pub(crate) use regions::{Conflict, Merge, Region, Versions};
pub(crate) use three_way::Method;
