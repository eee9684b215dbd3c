//! Directories: listing them, pairing their files, and packing one into bytes that can be patched.

mod archive;
mod pairing;
mod renames;
mod scan;
#[cfg(all(test, unix))]
mod tests;
mod unpack;
mod watch;

pub(crate) use archive::Archive;
pub(crate) use pairing::{Comparison, Difference, Status};
pub(crate) use scan::{Links, Tree};
pub(crate) use unpack::{check_destination, unpack};
pub(crate) use watch::watch_trees;
