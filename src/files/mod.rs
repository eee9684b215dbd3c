//! Everything that touches the file system: loading, watching and writing.

mod attributes;
mod content;
mod draft;
mod history;
mod load;
mod paths;
#[cfg(unix)]
mod shrinking;
mod stamps;
pub(crate) mod toml_file;
pub(crate) mod tree;
mod trouble;
mod watch;
mod write;

pub(crate) use attributes::ModeChange;
pub(crate) use content::Content;
pub(crate) use history::{History, Version, VersionId};
pub(crate) use load::{Input, is_standard_stream, load, load_all, typed_path};
pub(crate) use stamps::Stamps;
pub(crate) use trouble::Trouble;
pub(crate) use watch::{Change, Watch, watch, watch_trees};
pub(crate) use write::{Replacement, write_atomically};
