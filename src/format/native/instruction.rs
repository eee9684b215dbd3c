//! A block's commands as small numbers: an add, then a match placed relative to a recent one.

use super::job::Job;
use crate::base::reader::{unzigzag, zigzag};
use crate::delta::{Command, Source};
use crate::format::PatchError;

const REMEMBERED: usize = 16;
/// Heads below this are twice the age of a remembered match, plus 1 if the distance counts from its end.
pub(super) const REPEAT: u8 = 2 * REMEMBERED as u8;
/// The block ends with this instruction's add.
pub(super) const LAST: u8 = REPEAT + 1;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Instruction {
    pub added: usize,
    pub head: u8,
    pub distance: usize,
    pub len: usize,
    /// Only the model tells the two kinds of copy apart.
    pub is_diff: bool,
}

/// The latest matches of distinct diagonals, as (old offset minus new offset, old end).
#[derive(Default)]
struct Recent([(isize, isize); REMEMBERED]);

impl Recent {
    fn base(&self, head: u8, at: usize) -> isize {
        let (shift, end) = self.0[usize::from(head / 2)];
        if head.is_multiple_of(2) { at.cast_signed() + shift } else { end }
    }

    fn remember(&mut self, at: usize, from: usize, len: usize) {
        let shift = from.cast_signed() - at.cast_signed();
        let age = self.0.iter().position(|recent| recent.0 == shift).unwrap_or(REMEMBERED - 1);
        self.0.copy_within(..age, 1);
        self.0[0] = (shift, (from + len).cast_signed());
    }
}

/// Offsets in the new file count from the block's start, here and in `Placer`.
pub(super) fn of_commands(commands: &[Command]) -> Vec<Instruction> {
    let (mut instructions, mut recent, mut added) = (Vec::new(), Recent::default(), 0);
    for &Command { at, len, source } in commands {
        let (head, distance) = match source {
            Source::Add => {
                added += len;
                continue;
            }
            Source::Repeat(from) => (REPEAT, at - from - 1),
            Source::Copy(from) | Source::Diff(from) => {
                let options = (0..REPEAT).map(|head| (head, zigzag(from.cast_signed() - recent.base(head, at))));
                let price = |&(head, distance): &(u8, usize)| {
                    2 * u32::from(head / 2 + 1).ilog2() + distance.checked_ilog2().map_or(0, |bits| bits + 4)
                };
                let cheapest = options.min_by_key(price).unwrap_or_default();
                recent.remember(at, from, len);
                cheapest
            }
        };
        let is_diff = matches!(source, Source::Diff(_));
        instructions.push(Instruction { added: std::mem::take(&mut added), head, distance, len, is_diff });
    }
    instructions.push(Instruction { added, head: LAST, ..Instruction::default() });
    instructions
}

/// Turns instructions back into commands, all of which lie within their files.
pub(super) struct Placer {
    pub commands: Vec<Command>,
    pub at: usize,
    lengths: (usize, usize),
    recent: Recent,
}

impl Placer {
    pub(super) fn new(job: Job) -> Placer {
        Placer { commands: Vec::new(), at: 0, lengths: (job.old.len(), job.len), recent: Recent::default() }
    }

    /// Returns whether more follow.
    pub(super) fn take(&mut self, instruction: Instruction) -> Result<bool, PatchError> {
        let (Instruction { added, head, distance, len, is_diff }, (old_len, new_len)) = (instruction, self.lengths);
        let (at, damaged) = (self.at + added, || PatchError::damaged("a command lies outside its file"));
        if at + len > new_len || (head == LAST && at < new_len) || head > LAST || (head < LAST && len == 0) {
            return Err(damaged());
        }
        self.commands.try_reserve(2).map_err(PatchError::out_of_memory)?;
        self.commands.extend((added > 0).then(|| Command::add(self.at..at)));
        let source = match head {
            LAST => return Ok(false),
            REPEAT => Source::Repeat(at.checked_sub(distance + 1).ok_or_else(damaged)?),
            _ => {
                let from = usize::try_from(self.recent.base(head, at) + unzigzag(distance)).ok();
                let from = from.filter(|from| from + len <= old_len).ok_or_else(damaged)?;
                self.recent.remember(at, from, len);
                if is_diff { Source::Diff(from) } else { Source::Copy(from) }
            }
        };
        self.commands.push(Command { at, len, source });
        self.at = at + len;
        Ok(true)
    }
}
