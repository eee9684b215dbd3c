//! Everything that touches the file system: loading, comparing and writing.

mod attributes;
mod change_set;
mod content;
mod draft;
mod error;
mod history;
mod load;
pub(crate) mod paths;
#[cfg(unix)]
mod shrinking;
mod stamps;
pub(crate) mod toml_file;
pub(crate) mod tree;
mod write;

pub(crate) use attributes::ModeChange;
pub(crate) use change_set::{ChangeSet, ChangedFile, FileVersion, Status};
pub(crate) use content::Content;
pub(crate) use error::UserError;
pub(crate) use history::{History, Version, VersionId};
pub(crate) use load::{Input, is_standard_stream, load, load_all, typed_path};
pub(crate) use stamps::Stamps;
pub(crate) use write::{Replacement, write_atomically};
