//! The files that need merging in a repository, a synced folder or three folders. All become one list of cases.

mod bases;
mod case;
mod copies;
mod copy_names;
mod index;
mod trees;
mod unfinished;

pub(crate) use case::{Case, Merged, Standing, Version};
pub(crate) use copies::{Retirement, conflict_copies, retire};
pub(crate) use index::unmerged_files;
pub(crate) use trees::merge_trees;
