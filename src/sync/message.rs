//! What passes between the two ends, and what it costs.

use super::Field;
use super::frame::framed_len;
use crate::base::{Side, Sides};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Message {
    pub bytes: Vec<u8>,
    /// Empty unless the run is observed.
    pub fields: Vec<Field>,
    /// Without padding, the files' lengths and their digests.
    pub payload_bits: usize,
    /// Whether it follows a digest that differed.
    pub is_repair: bool,
}

/// What each end has sent: `new` is the sender and `old` the receiver.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Cost {
    /// With framing and digests.
    pub bytes: Sides<usize>,
    pub payload_bits: Sides<usize>,
    pub messages: Sides<usize>,
    pub was_repaired: bool,
}

impl Cost {
    pub(crate) fn add(&mut self, from: Side, message: &Message) {
        self.bytes[from] += framed_len(message.bytes.len());
        self.payload_bits[from] += message.payload_bits;
        self.was_repaired |= message.is_repair;
        self.messages[from] += 1;
    }

    pub(crate) fn total_bytes(&self) -> usize {
        self.bytes.old + self.bytes.new
    }

    /// As the VT paper counts: a message and its answer, with the closing transmission left out.
    pub(crate) fn rounds(&self) -> usize {
        self.messages.new.saturating_sub(1).max(1)
    }
}
