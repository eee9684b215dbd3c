//! A directory as one run of bytes, which is what a native patch of directories is between. Matches
//! therefore reach across files, and a rename costs only its name.
//!
//! The old side leaves its modes out, so that a tree unpacked under another umask still takes the patch.

use std::ops::Range;
use std::path::PathBuf;

use rayon::prelude::*;

use super::scan::{Entry, Kind, Tree};
use super::unpack::{Member, parse};
use crate::files::Trouble;
use crate::text::Side;

pub(super) const END: u8 = b'.';
pub(super) const KINDS: [(Kind, u8); 3] = [(Kind::File, b'f'), (Kind::Folder, b'd'), (Kind::Link, b'l')];
/// Permissions only: a patch never sets the user or group of a process.
pub(super) const MODE_BITS: u32 = 0o777;
const BATCH: usize = 256;

pub(crate) struct Archive {
    pub bytes: Vec<u8>,
    /// Each entry's path and its bytes, with its name.
    pub members: Vec<(PathBuf, Range<usize>)>,
    /// Each names something that is left out.
    pub troubles: Vec<Trouble>,
}

impl Archive {
    pub(crate) fn new(tree: &Tree, side: Side) -> Archive {
        let troubles = tree.skipped.iter().map(|skipped| skipped.1.clone()).collect();
        let (mut archive, mut modes) = (Archive { bytes: Vec::new(), members: Vec::new(), troubles }, Vec::new());
        // If there is no room for it all at once, growing will say so.
        let _ = archive.bytes.try_reserve(tree.entries.iter().map(|entry| entry.len as usize + 128).sum());
        for entries in tree.entries.chunks(BATCH) {
            let contents: Vec<_> = entries.par_iter().map(|entry| tree.read(entry)).collect();
            for (entry, content) in entries.iter().zip(contents) {
                match content {
                    Ok(content) => archive.push(entry, &content),
                    Err(trouble) => {
                        archive.troubles.push(trouble);
                        continue;
                    }
                }
                modes.extend(((entry.mode & MODE_BITS) as u16).to_le_bytes());
            }
        }
        archive.bytes.push(END);
        archive.bytes.extend(modes.into_iter().filter(|_| side == Side::New));
        archive
    }

    /// The members of a new side's archive.
    pub(crate) fn members_of(bytes: &[u8]) -> Option<Vec<(PathBuf, Range<usize>)>> {
        let place = |start: &mut usize, member: Member| {
            let end = bytes.len() - member.rest;
            Some((member.path, std::mem::replace(start, end)..end))
        };
        Some(parse(bytes)?.into_iter().scan(0, place).collect())
    }

    fn push(&mut self, entry: &Entry, content: &[u8]) {
        let (start, parts) = (self.bytes.len(), entry.path.iter().map(|part| part.as_encoded_bytes()));
        self.bytes.extend(KINDS.iter().filter(|kind| kind.0 == entry.kind).map(|kind| kind.1));
        self.bytes.extend(parts.collect::<Vec<_>>().join(&b'/'));
        self.bytes.push(0);
        self.bytes.extend((content.len() as u64).to_le_bytes());
        self.bytes.extend_from_slice(content);
        self.members.push((entry.path.clone(), start..self.bytes.len()));
    }
}
