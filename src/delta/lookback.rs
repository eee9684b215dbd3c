//! The encoding lookback buffer (Ajtai et al., section 5): recent commands that may still be corrected.
//!
//! ```text
//! before  │ add 4 │ copy 3 │ add 1 │ copy 9 │
//! match        ├───────────────────┤
//! after   │ add 2 │ copy 6 │ dummy │ copy 9 │
//! ```

use std::collections::VecDeque;
use std::ops::Range;

use super::{Command, Delta, Edit, Refusal, Source};

pub(super) struct Lookback {
    /// A circular queue; a command that falls out of it is final. One of length 0 is a dummy.
    queue: VecDeque<Command>,
    capacity: usize,
    committed: Delta,
    /// Without its context, which is only looked up on request.
    edit: Edit,
}

impl Lookback {
    pub(super) fn new(capacity: usize) -> Lookback {
        Lookback { queue: VecDeque::new(), capacity, committed: Delta::default(), edit: Edit::default() }
    }

    /// The first offset of the new file that a correction can still change.
    pub(super) fn reach(&self) -> usize {
        self.committed.new_len()
    }

    pub(super) fn encoded(&self) -> usize {
        self.queue.back().map_or(self.reach(), Command::end)
    }

    /// Appends a command, after an add for any gap before it.
    pub(super) fn encode(&mut self, command: Command) {
        let (encoded, tail) = (self.encoded(), self.queue.len());
        self.replace(tail..tail, [Command::add(encoded..command.at), command], encoded..command.end());
    }

    /// Appends a copy that starts in the encoded prefix. It absorbs whole commands and part of an add.
    /// Returns whether it absorbed anything.
    pub(super) fn correct_tail(&mut self, copy: Command) -> bool {
        let (encoded, (first, kept)) = (self.encoded(), self.absorbable_from(copy.at));
        let copy = copy.clipped(kept.end()..copy.end());
        self.replace(first..self.queue.len(), [kept, copy], copy.range());
        copy.at < encoded
    }

    /// Re-encodes part of the encoded prefix as `copy`, if that is cheaper and needs no insertion
    /// in the middle of the queue.
    pub(super) fn correct_within(&mut self, copy: Command, price: fn(Command) -> usize) -> Result<(), Refusal> {
        if copy.end() <= self.reach() {
            return Err(Refusal::Committed);
        }
        let ((first, left), (last, right)) = (self.absorbable_from(copy.at), self.absorbable_until(copy.end()));
        if left.end() >= right.at {
            return Err(Refusal::NoGain);
        }
        let copy = copy.clipped(left.end()..right.at);
        let cost = |command: &Command| if command.len > 0 { price(*command) } else { 0 };
        if [left, copy, right].iter().map(cost).sum::<usize>() >= self.queue.range(first..last).map(cost).sum() {
            return Err(Refusal::NoGain);
        }
        let needed = [left, copy, right].iter().filter(|command| command.len > 0).count();
        if needed > last - first && first > 0 && last < self.queue.len() {
            return Err(Refusal::NoRoom);
        }
        self.replace(first..last, [left, copy, right], copy.range());
        Ok(())
    }

    /// The first entry that a match starting at `start` may rewrite, and what remains of it as an add.
    fn absorbable_from(&self, start: usize) -> (usize, Command) {
        let first = self.queue.partition_point(|entry| entry.at < start);
        match self.queue.get(first.wrapping_sub(1)) {
            Some(cut) if cut.source == Source::Add && cut.end() > start => {
                let dummies = self.queue.range(..first - 1).rev().take_while(|entry| entry.len == 0).count();
                (first - 1 - dummies, Command::add(cut.at..start))
            }
            before => {
                let start = before.map_or(self.reach(), Command::end);
                (first, Command::add(start..start))
            }
        }
    }

    /// The entry after the last that a match ending at `end` may rewrite, and what remains of that one.
    fn absorbable_until(&self, end: usize) -> (usize, Command) {
        let last = self.queue.partition_point(|entry| entry.end() <= end);
        match self.queue.get(last) {
            Some(cut) if cut.source == Source::Add && cut.at < end => {
                (self.queue.partition_point(|entry| entry.end() <= cut.end()), Command::add(end..cut.end()))
            }
            after => {
                let end = after.map_or(end, |entry| entry.at);
                (last, Command::add(end..end))
            }
        }
    }

    /// Only the ends of the queue can shrink or grow. In the middle, spare entries become dummies.
    fn replace<const N: usize>(&mut self, entries: Range<usize>, commands: [Command; N], settled: Range<usize>) {
        let Edit { before, after, .. } = &mut self.edit;
        before.clear();
        after.clear();
        before.extend(self.queue.range(entries.clone()));
        after.extend(commands.into_iter().filter(|command| command.len > 0));
        if entries.end == self.queue.len() {
            self.queue.truncate(entries.start);
            self.queue.extend(after.iter());
        } else {
            let end = commands[N - 1].end();
            after.resize(after.len().max(before.len()), Command::add(end..end));
            let (at_head, in_place) = after.split_at(after.len() - before.len());
            self.queue.range_mut(entries).zip(in_place).for_each(|(entry, command)| *entry = *command);
            at_head.iter().rev().for_each(|&command| self.queue.push_front(command));
        }
        self.edit.settled = settled;
        while self.queue.len() > self.capacity
            && let Some(oldest) = self.queue.pop_front()
        {
            self.committed.push(oldest);
        }
    }

    pub(super) fn last_edit(&self) -> Box<Edit> {
        let start = self.edit.after.first().map_or(self.encoded(), |command| command.at);
        let queued = self.queue.range(..self.queue.partition_point(|entry| entry.at < start));
        let earlier = self.committed.overlapping(0..start).iter().chain(queued);
        let mut context: Vec<Command> = earlier.rev().take(Edit::CONTEXT).copied().collect();
        context.reverse();
        Box::new(Edit { context, ..self.edit.clone() })
    }

    pub(super) fn into_delta(mut self) -> Delta {
        self.queue.into_iter().for_each(|command| self.committed.push(command));
        self.committed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn simple_cost(command: Command) -> usize {
        if command.source == Source::Add { command.len } else { 1 }
    }

    /// add 0..4, copy 4..7, add 7..8, copy 8..12, add 12..30, copy 30..34
    fn filled(capacity: usize) -> Lookback {
        let mut buffer = Lookback::new(capacity);
        [(4, 3, 50), (8, 4, 70), (30, 4, 90)]
            .into_iter()
            .for_each(|(at, len, from)| buffer.encode(Command::copy(at, len, from)));
        buffer
    }

    #[test]
    fn tail_correction_takes_whole_commands_and_part_of_an_add() {
        let mut buffer = filled(8);
        assert!(buffer.correct_tail(Command::copy(2, 40, 100)));
        assert_eq!(buffer.into_delta().commands(), [Command::add(0..2), Command::copy(2, 40, 100)]);
    }

    #[test]
    fn a_partly_covered_copy_is_left_alone() {
        let mut buffer = filled(8);
        assert!(!buffer.correct_tail(Command::copy(32, 6, 100)));
        assert_eq!(buffer.into_delta().commands()[5..], [Command::copy(30, 4, 90), Command::copy(34, 4, 102)]);
    }

    #[test]
    fn commands_that_left_the_buffer_are_final() {
        let mut buffer = filled(1);
        assert_eq!(buffer.correct_within(Command::copy(2, 20, 100), simple_cost), Err(Refusal::Committed));
        buffer.correct_tail(Command::copy(2, 40, 100));
        assert_eq!(buffer.into_delta().commands()[4..], [Command::add(12..30), Command::copy(30, 12, 128)]);
    }

    #[test]
    fn general_correction_leaves_a_dummy_as_in_figure_6() {
        let mut buffer = filled(8);
        buffer.correct_within(Command::copy(2, 8, 100), simple_cost).unwrap();
        assert_eq!(buffer.last_edit().after, [Command::add(0..2), Command::copy(2, 6, 100), Command::add(8..8)]);
        assert_eq!(buffer.into_delta().commands()[2], Command::copy(8, 4, 70));
    }

    #[test]
    fn an_add_in_the_middle_is_split_only_beside_a_dummy() {
        let mut buffer = filled(8);
        assert_eq!(buffer.correct_within(Command::copy(20, 10, 200), simple_cost), Err(Refusal::NoRoom));
        buffer.correct_within(Command::copy(4, 8, 100), simple_cost).unwrap();
        buffer.correct_within(Command::copy(15, 10, 200), simple_cost).unwrap();
        let expected = [Command::add(12..15), Command::copy(15, 10, 200), Command::add(25..30)];
        assert_eq!(buffer.into_delta().commands()[2..5], expected);
    }

    #[test]
    fn an_add_at_the_head_can_be_split_and_a_copy_is_not_swapped_for_another() {
        let mut buffer = filled(8);
        assert_eq!(buffer.correct_within(Command::copy(8, 4, 200), simple_cost), Err(Refusal::NoGain));
        buffer.correct_within(Command::copy(1, 2, 200), simple_cost).unwrap();
        assert_eq!(
            buffer.into_delta().commands()[..3],
            [Command::add(0..1), Command::copy(1, 2, 200), Command::add(3..4)]
        );
    }
}
