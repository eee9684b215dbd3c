//! How the chunk protocols cut a file and name its chunks.

use std::ops::Range;

use twox_hash::XxHash3_64;

use crate::chunk::{Chunk, Chunker, Minima, Rolling, Values, Windows};

pub(super) fn hash(bytes: &[u8], salt: u64) -> u64 {
    XxHash3_64::oneshot_with_seed(salt, bytes)
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Chunking {
    pub chunker: Chunker,
    /// The mean size of the smallest chunks. `None` fits it to the file.
    pub size: Option<usize>,
    /// The bytes that each position's value is a hash of.
    pub window: usize,
}

pub(super) struct Cutter {
    chunker: Chunker,
    rolling: Rolling,
    pub size: usize,
}

impl Chunking {
    /// What its chunker sees at the first `count` positions.
    pub(crate) fn values(self, bytes: &[u8], count: usize) -> Vec<u32> {
        Windows { bytes, rolling: &Rolling::new(self.window, 0) }.starting_at(0).take(count).collect()
    }

    pub(super) fn cutter(self, new_length: usize) -> Cutter {
        // Below 64 bytes a chunk's fingerprint costs more than the bytes it saves.
        let size = self.size.unwrap_or(new_length.isqrt().clamp(64, 256)).max(2);
        Cutter { chunker: self.chunker, rolling: Rolling::new(self.window, 0), size }
    }
}

impl Cutter {
    /// What cuts any part of this file to any size.
    pub(super) fn for_file<'a>(&'a self, file: &'a [u8]) -> impl Fn(Range<usize>, usize) -> Vec<Chunk> {
        let minima = (self.chunker == Chunker::LocalMinimum).then(|| Minima::new(file, &self.rolling));
        move |within, size| {
            let mut chunks = match &minima {
                Some(minima) => self.chunker.chunks(&minima.within(within.clone()), size),
                None => self.chunker.chunks(&Windows { bytes: &file[within.clone()], rolling: &self.rolling }, size),
            };
            for Chunk { range, .. } in &mut chunks {
                *range = within.start + range.start..within.start + range.end;
            }
            chunks
        }
    }
}
