//! A large table of words that is read at random.

use std::alloc::{Layout, handle_alloc_error};

use memmap2::MmapMut;

/// A mapping starts on a cache line, and can have huge pages, which spare most of the address translation.
pub(super) struct Table {
    bytes: MmapMut,
    mask: usize,
}

impl Table {
    /// It holds 2 to this power zeros.
    pub(super) fn new(bits: u32) -> Table {
        let bytes = MmapMut::map_anon(4 << bits).unwrap_or_else(|_| handle_alloc_error(Layout::new::<u32>()));
        #[cfg(target_os = "linux")]
        let _ = bytes.advise(memmap2::Advice::HugePage);
        Table { bytes, mask: (1 << bits) - 1 }
    }

    /// The first `N` words, which need no check of their bounds.
    #[inline(always)]
    pub(super) fn first<const N: usize>(&mut self) -> &mut [i32; N] {
        wide::bytemuck::cast_slice_mut(&mut self.bytes).first_chunk_mut().expect("the table was made that large")
    }

    /// An index wraps around.
    #[inline(always)]
    pub(super) fn get(&self, index: u32) -> u32 {
        u32::from_ne_bytes(self.bytes.as_chunks().0[index as usize & self.mask])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, index: u32, word: u32) {
        self.bytes.as_chunks_mut().0[index as usize & self.mask] = word.to_ne_bytes();
    }
}
