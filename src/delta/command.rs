//! What every algorithm produces: the new file, cut into commands.

use std::ops::Range;

/// Makes `len` bytes of the new file, starting at `at`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Command {
    pub at: usize,
    pub len: usize,
    pub source: Source,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// The patch carries the bytes. They stay in the new file until a format writes them.
    Add,
    /// From this offset in the old file.
    Copy(usize),
}

impl Command {
    pub(crate) fn add(range: Range<usize>) -> Command {
        Command { at: range.start, len: range.len(), source: Source::Add }
    }

    pub(crate) fn copy(at: usize, len: usize, from: usize) -> Command {
        Command { at, len, source: Source::Copy(from) }
    }

    pub(crate) fn end(&self) -> usize {
        self.at + self.len
    }

    pub(crate) fn range(&self) -> Range<usize> {
        self.at..self.end()
    }

    /// The bytes of the old file that it reads.
    pub(crate) fn old_range(&self) -> Option<Range<usize>> {
        match self.source {
            Source::Add => None,
            Source::Copy(from) => Some(from..from + self.len),
        }
    }

    /// The part of this command that makes `range`, which must overlap it.
    pub(crate) fn clipped(&self, range: Range<usize>) -> Command {
        let (at, end) = (self.at.max(range.start), self.end().min(range.end));
        let source = match self.source {
            Source::Add => Source::Add,
            Source::Copy(from) => Source::Copy(from + at - self.at),
        };
        Command { at, len: end - at, source }
    }
}

/// Commands that cover the new file from left to right, none of them empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Delta {
    commands: Vec<Command>,
}

impl Delta {
    pub(crate) fn push(&mut self, command: Command) {
        debug_assert_eq!(command.at, self.new_len());
        match self.commands.last_mut() {
            _ if command.len == 0 => {}
            Some(last) if last.source == Source::Add && command.source == Source::Add => last.len += command.len,
            _ => self.commands.push(command),
        }
    }

    pub(crate) fn commands(&self) -> &[Command] {
        &self.commands
    }

    pub(crate) fn new_len(&self) -> usize {
        self.commands.last().map_or(0, Command::end)
    }

    /// The index of the command that makes this byte; the last one for offsets past the end.
    pub(crate) fn index_at(&self, offset: usize) -> usize {
        self.commands.partition_point(|command| command.at <= offset).saturating_sub(1)
    }

    pub(crate) fn overlapping(&self, range: Range<usize>) -> &[Command] {
        let rest = &self.commands[self.commands.partition_point(|command| command.end() <= range.start)..];
        &rest[..rest.partition_point(|command| command.at < range.end)]
    }

    /// Runs the commands, taking only added bytes from `new`.
    #[cfg(test)]
    pub(crate) fn apply(&self, old: &[u8], new: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        for command in &self.commands {
            out.extend(command.old_range().map_or(&new[command.range()], |range| &old[range]));
        }
        out
    }
}
