//! Three-way merges, for any number of sides. A conflict is data; markers and screens are renderings of it.

mod candidate;
mod circumstances;
mod converge;
mod draft;
mod hand_edits;
mod inputs;
mod jujutsu;
pub(crate) mod markers;
mod no_base;
mod overlay;
mod proposals;
mod ranking;
mod read_markers;
mod regions;
mod structure;
mod surroundings;
#[cfg(test)]
mod tests;
mod three_way;
mod traits;
mod version_number;
mod words;

pub(crate) use draft::Draft;
pub(crate) use hand_edits::HandEdits;
pub(crate) use inputs::{Inputs, Settings, Unmergeable};
pub(crate) use no_base::shared_lines;
pub(crate) use overlay::first_dispute;
pub(crate) use proposals::{Proposal, all_sides};
pub(crate) use ranking::{Check, Ranker};
pub(crate) use read_markers::BadMarkers;
pub(crate) use regions::{Conflict, Merge, Region, Versions};
pub(crate) use three_way::{Basis, Method};
