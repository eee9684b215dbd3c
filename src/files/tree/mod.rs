//! Directories: listing them, pairing their files, packing one into bytes that can be patched, and updating one.

mod archive;
mod diffs;
mod exclusions;
mod extent;
mod journal;
mod listing;
mod names;
mod outcome;
pub(super) mod own_files;
mod pairing;
pub(super) mod renames;
mod scan;
#[cfg(all(test, unix))]
mod tests;
mod update;

pub(crate) use archive::{Archive, Placed};
pub(crate) use diffs::{Misfit, plan_of_diffs};
pub(crate) use exclusions::Exclusions;
pub(crate) use extent::concerned;
pub(crate) use listing::{Listing, Misfits};
pub(crate) use outcome::Outcome;
pub(crate) use scan::{Kind, Links, Tree};
pub(crate) use update::{Destination, Prepared, check_names};
