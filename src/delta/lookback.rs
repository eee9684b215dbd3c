//! The encoding lookback buffer (Ajtai et al., section 5): recent commands that may still be corrected.
//!
//! ```text
//! before  │ add 4 │ copy 3 │ add 1 │
//! match        ├──────────────────────────┤
//! after   │ add 2 │ copy 12               │
//! ```

use std::collections::VecDeque;

use super::{Command, Delta, Source};

pub(super) struct Lookback {
    /// A circular queue; a command that falls out of it is final.
    queue: VecDeque<Command>,
    capacity: usize,
    committed: Delta,
}

impl Lookback {
    pub(super) fn new(capacity: usize) -> Lookback {
        Lookback { queue: VecDeque::new(), capacity, committed: Delta::default() }
    }

    /// The first offset of the new file that a correction can still change.
    pub(super) fn reach(&self) -> usize {
        self.committed.new_len()
    }

    /// Where the unencoded suffix starts: the paper's `v_s`.
    pub(super) fn encoded(&self) -> usize {
        self.queue.back().map_or(self.reach(), Command::end)
    }

    /// Appends a copy, after an add for any gap before it.
    pub(super) fn encode(&mut self, copy: Command) {
        self.push(Command::add(self.encoded()..copy.at));
        self.push(copy);
    }

    /// Appends a copy that starts in the encoded prefix. It absorbs whole commands and part of an add.
    /// Returns whether it absorbed anything.
    pub(super) fn correct_tail(&mut self, copy: Command) -> bool {
        let encoded = self.encoded();
        while self.queue.back().is_some_and(|last| last.at >= copy.at) {
            self.queue.pop_back();
        }
        if let Some(last) = self.queue.back_mut().filter(|last| last.source == Source::Add) {
            last.len = last.len.min(copy.at - last.at);
        }
        let start = self.encoded();
        self.push(copy.clipped(start..copy.end()));
        start < encoded
    }

    fn push(&mut self, command: Command) {
        if command.len > 0 {
            self.queue.push_back(command);
        }
        if self.queue.len() > self.capacity
            && let Some(oldest) = self.queue.pop_front()
        {
            self.committed.push(oldest);
        }
    }

    /// Flushes the buffer and adds whatever is still unencoded.
    pub(super) fn finish(mut self, new_len: usize) -> Delta {
        let rest = Command::add(self.encoded()..new_len);
        self.queue.into_iter().chain([rest]).for_each(|command| self.committed.push(command));
        self.committed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(capacity: usize) -> Lookback {
        let mut buffer = Lookback::new(capacity);
        buffer.encode(Command::copy(4, 3, 50));
        buffer.encode(Command::copy(8, 4, 70));
        buffer
    }

    #[test]
    fn tail_correction_takes_whole_commands_and_part_of_an_add() {
        let mut buffer = filled(8);
        assert!(buffer.correct_tail(Command::copy(2, 14, 100)));
        assert_eq!(buffer.finish(16).commands(), [Command::add(0..2), Command::copy(2, 14, 100)]);
    }

    #[test]
    fn a_partly_covered_copy_is_left_alone() {
        let mut buffer = filled(8);
        assert!(!buffer.correct_tail(Command::copy(10, 6, 100)));
        assert_eq!(buffer.finish(16).commands()[3..], [Command::copy(8, 4, 70), Command::copy(12, 4, 102)]);
    }

    #[test]
    fn commands_that_left_the_buffer_are_final() {
        let mut buffer = filled(1);
        buffer.correct_tail(Command::copy(2, 14, 100));
        assert_eq!(buffer.finish(16).commands()[2..], [Command::add(7..8), Command::copy(8, 8, 106)]);
    }
}
