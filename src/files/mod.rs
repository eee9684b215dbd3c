//! Everything that touches the file system: loading, watching and writing.

mod history;
mod load;
pub(crate) mod toml_file;
mod trouble;
mod watch;
mod write;

pub(crate) use history::{History, Version, VersionId};
pub(crate) use load::{Input, is_standard_stream, load, load_all, typed_path};
pub(crate) use trouble::Trouble;
pub(crate) use watch::{Change, watch};
pub(crate) use write::write_atomically;
