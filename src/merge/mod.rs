//! Three-way merges, for any number of sides. A conflict is data; markers and screens are renderings of it.

mod draft;
pub(crate) mod markers;
mod overlay;
mod proposals;
mod ranking;
mod regions;
#[cfg(test)]
mod tests;
mod versions;

pub(crate) use draft::Draft;
pub(crate) use proposals::Proposal;
pub(crate) use regions::{Conflict, Merge, Method, Region};
pub(crate) use versions::{Inputs, Unmergeable, Versions};
