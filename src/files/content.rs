//! A file's bytes for the commands that only pass over them. A large file is mapped instead of read,
//! so that it needs no heap.

use std::fs::{File, Permissions};
use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use super::UserError;
use super::load::{check_one_stream, is_descriptor, load};
use crate::base::Sides;

const LARGEST_READ: u64 = 64 << 20;

#[derive(Clone)]
pub(crate) enum Content {
    Read(Arc<Vec<u8>>),
    Mapped(Arc<Mmap>),
}

impl Deref for Content {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Content::Read(bytes) => bytes,
            Content::Mapped(map) => map,
        }
    }
}

impl Content {
    /// With the permissions of an ordinary file.
    fn open(path: &Path) -> Result<(Content, Option<Permissions>), UserError> {
        let large =
            path.metadata().ok().filter(|found| found.is_file() && found.len() > LARGEST_READ && !is_descriptor(path));
        let Some(metadata) = large else {
            return load(path).map(|input| (Content::Read(input.bytes), input.permissions));
        };
        #[allow(
            unsafe_code,
            reason = "mapping: if the file changes meanwhile, the checks fail or `shrinking` reports it, before any output is in place"
        )]
        let map = File::open(path).and_then(|file| unsafe { Mmap::map(&file) });
        let map = map.map_err(|error| UserError::io(path, "read", &error))?;
        #[cfg(unix)]
        super::shrinking::guard(&map, path);
        Ok((Content::Mapped(map.into()), Some(metadata.permissions())))
    }

    /// Also returns the permissions of the first.
    pub(crate) fn open_both(paths: Sides<&Path>) -> Result<(Sides<Content>, Option<Permissions>), UserError> {
        check_one_stream([paths.old, paths.new])?;
        let (old, new) = rayon::join(|| Content::open(paths.old), || Content::open(paths.new));
        let (old, permissions) = old?;
        Ok((Sides { old, new: new?.0 }, permissions))
    }
}
