//! Everything that touches the file system: loading, comparing and writing.

pub(crate) mod applying;
mod attributes;
pub(crate) mod backup;
mod change_set;
mod content;
mod draft;
mod error;
mod history;
mod in_use;
mod load;
mod packages;
pub(crate) mod paths;
#[cfg(unix)]
mod shrinking;
mod slot;
mod stamps;
pub(crate) mod toml_file;
pub(crate) mod tree;
mod write;

pub(crate) use attributes::{ModeChange, mode_of, permission_bits, permissions_of};
pub(crate) use change_set::{ChangeSet, ChangedFile, FileVersion, Item, Status, Stored};
pub(crate) use content::Content;
pub(crate) use error::UserError;
pub(crate) use history::{History, Version, VersionId};
pub(crate) use load::{Input, is_standard_input_fed, is_standard_stream, load, load_all, typed_path};
pub(crate) use slot::{Held, Slot, Slots, Writes, file_slot};
pub(crate) use stamps::Stamps;
pub(crate) use write::{Replacement, write_atomically};
