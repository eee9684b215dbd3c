//! The copy that is being corrected, and where its changes have been.

use crate::base::matching;
use crate::format::native::model::word_at;

/// A copy that is being corrected: new bytes up to `done`, and old ones from there on.
pub(super) struct Span<'a> {
    pub from: usize,
    pub at: usize,
    pub bytes: &'a mut [u8],
    /// For an encoder.
    pub truth: Option<&'a [u8]>,
    pub done: usize,
    /// The encoder has found no change before this.
    pub agrees_until: usize,
}

impl Span<'_> {
    pub(super) fn left(&self) -> usize {
        self.bytes.len() - self.done
    }

    /// For an encoder, the word that starts here.
    #[inline(always)]
    pub(super) fn actual(&self) -> u32 {
        self.truth.map_or(0, |truth| word_at(truth, self.done))
    }

    /// For an encoder, the bytes from here to the next change.
    #[inline(always)]
    pub(super) fn unchanged(&mut self) -> Option<usize> {
        let truth = self.truth?;
        if self.agrees_until <= self.done {
            self.agrees_until = self.done + matching(&self.bytes[self.done..], &truth[self.done..]);
        }
        Some(self.agrees_until - self.done)
    }
}

/// Where the changes have been.
#[derive(Default)]
pub(super) struct Past {
    /// A bit for each recent byte: whether a change started there.
    pub history: u64,
    /// The bytes since the last change, and between the ones before.
    pub gaps: [u32; 3],
    /// The bytes since a change had to be spelt out.
    pub calm: u32,
}

impl Past {
    #[inline(always)]
    pub(super) fn pass(&mut self, len: usize) {
        self.history = self.history.unbounded_shl(len as u32);
        (self.gaps[0], self.calm) = (self.gaps[0].saturating_add(len as u32), self.calm.saturating_add(len as u32));
    }

    #[inline(always)]
    pub(super) fn change(&mut self) {
        (self.history, self.gaps) = (self.history | 1, [0, self.gaps[0], self.gaps[1]]);
    }
}
