//! What every algorithm produces: the new file, cut into commands.

use std::ops::Range;

use crate::base::{Side, Sides, common_prefix, ranges};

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
    /// From this earlier offset in the new file. It may overlap the bytes that it makes.
    Repeat(usize),
    /// From this offset in the old file, except for the bytes that differ, which the patch carries.
    Diff(usize),
}

impl Source {
    /// Scripts depend on these.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Source::Add => "add",
            Source::Copy(_) => "copy",
            Source::Repeat(_) => "repeat",
            Source::Diff(_) => "mend",
        }
    }
}

/// Inside an approximate match, a shorter run of equal bytes costs more as a copy than as an add.
const SHORTEST_EXACT_PART: usize = 4;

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
            Source::Add | Source::Repeat(_) => None,
            Source::Copy(from) | Source::Diff(from) => Some(from..from + self.len),
        }
    }

    /// The file and the bytes that it reads.
    pub(crate) fn origin(&self) -> Option<(Side, Range<usize>)> {
        match self.source {
            Source::Repeat(from) => Some((Side::New, from..from + self.len)),
            _ => Some((Side::Old, self.old_range()?)),
        }
    }

    /// Whether the patch itself has to supply this byte of the command.
    pub(crate) fn carries(&self, offset: usize, files: Sides<&[u8]>) -> bool {
        match self.source {
            Source::Add => true,
            Source::Diff(from) => files.old.get(from + offset - self.at) != files.new.get(offset),
            Source::Copy(_) | Source::Repeat(_) => false,
        }
    }

    /// The part of this command that makes `range`, which must overlap it.
    pub(crate) fn clipped(&self, range: Range<usize>) -> Command {
        self.stretched(self.at.max(range.start)..self.end().min(range.end))
    }

    /// The same alignment over other bytes of the new file.
    pub(crate) fn stretched(&self, range: Range<usize>) -> Command {
        let moved = |from: usize| from + range.start - self.at;
        let source = match self.source {
            Source::Add => Source::Add,
            Source::Copy(from) => Source::Copy(moved(from)),
            Source::Repeat(from) => Source::Repeat(moved(from)),
            Source::Diff(from) => Source::Diff(moved(from)),
        };
        Command { at: range.start, len: range.len(), source }
    }

    /// An approximate match as copies and adds, for formats that have nothing else; any other
    /// command as it is.
    pub(crate) fn exact_parts(self, files: Sides<&[u8]>) -> impl Iterator<Item = Command> {
        let mut at = self.at;
        std::iter::from_fn(move || {
            let rest = Some(self.stretched(at..self.end())).filter(|rest| rest.len > 0)?;
            let part = match rest.source {
                Source::Diff(from) => {
                    let (old, new) = (&files.old[from..], &files.new[rest.range()]);
                    let equal_from = |skip: usize| common_prefix(&old[skip..], &new[skip..]);
                    match (0..rest.len).find(|&skip| equal_from(skip) >= SHORTEST_EXACT_PART) {
                        Some(0) => Command::copy(at, equal_from(0), from),
                        skip => Command::add(at..at + skip.unwrap_or(rest.len)),
                    }
                }
                _ => rest,
            };
            at = part.end();
            Some(part)
        })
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
        ranges::overlapping(&self.commands, range, Command::range)
    }

    /// For formats that have neither approximate matches nor repeats.
    pub(crate) fn copies_and_adds(&self, files: Sides<&[u8]>) -> Delta {
        let parts = self.commands.iter().flat_map(|command| command.exact_parts(files));
        parts.map(|part| if part.old_range().is_some() { part } else { Command::add(part.range()) }).collect()
    }

    /// Runs the commands, taking only added bytes from `new`.
    #[cfg(test)]
    pub(crate) fn apply(&self, old: &[u8], new: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        for command in &self.commands {
            for part in command.exact_parts(Sides { old, new }) {
                match part.source {
                    Source::Repeat(from) => (from..from + part.len).for_each(|at| out.push(out[at])),
                    _ => out.extend(part.old_range().map_or(&new[part.range()], |range| &old[range])),
                }
            }
        }
        out
    }
}

impl FromIterator<Command> for Delta {
    fn from_iter<I: IntoIterator<Item = Command>>(commands: I) -> Delta {
        let mut delta = Delta::default();
        commands.into_iter().for_each(|command| delta.push(command));
        delta
    }
}
