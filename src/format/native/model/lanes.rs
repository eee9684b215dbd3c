//! How an encoder cuts up a block's commands, so that decoding is quick.

use crate::base::{Sides, matching};
use crate::delta::{Command, Source};

/// A changed byte takes about as long as this many unchanged ones.
const CHANGE_WORK: usize = 20;
/// With so much, four lanes cost next to nothing, and even out what two would share badly.
const MUCH_WORK: usize = 40 << 20;

/// The offset at which each lane starts, where a command is cut if need be.
/// A lane learns from nothing, so only more work than `least` is worth a second one.
pub(super) fn plan(commands: &mut Vec<Command>, files: Sides<&[u8]>, least: usize) -> Vec<usize> {
    let work = |command: &Command| match command.source {
        Source::Diff(from) => {
            let pairs = files.old[from..].iter().zip(&files.new[command.range()]);
            command.len + CHANGE_WORK * pairs.filter(|(old, new)| old != new).count()
        }
        _ => 0,
    };
    let works: Vec<usize> = commands.iter().map(work).collect();
    let total: usize = works.iter().sum();
    let count = if total > MUCH_WORK { 4 } else { 1 + usize::from(total > least) };
    let (mut starts, mut done, whole) = (vec![0], 0, std::mem::take(commands));
    for (mut rest, work) in whole.into_iter().zip(works) {
        let (start, len) = (rest.at, rest.len as u64);
        while let Some(share) =
            Some(total / count * starts.len()).filter(|&due| starts.len() < count && due < done + work)
        {
            let cut = start + (len * (share - done) as u64 / work as u64) as usize;
            commands.extend((rest.at < cut).then(|| rest.clipped(rest.at..cut)));
            rest = rest.clipped(cut..rest.end());
            starts.push(cut);
        }
        commands.push(rest);
        done += work;
    }
    starts
}

/// The model takes time for every byte of a diff command, so long exact runs become copies.
pub(super) fn skip_long_runs(commands: &[Command], files: Sides<&[u8]>, long: usize) -> Vec<Command> {
    let mut out = Vec::new();
    for command in commands {
        let Source::Diff(from) = command.source else {
            out.push(*command);
            continue;
        };
        let (mut start, mut at) = (command.at, command.at);
        while at < command.end() {
            let run = matching(&files.old[from + at - command.at..], &files.new[at..command.end()]);
            if run >= long {
                out.extend((start < at).then(|| command.stretched(start..at)));
                out.push(Command::copy(at, run, from + at - command.at));
                start = at + run;
            }
            at += run + 1;
        }
        out.extend((start < command.end()).then(|| command.stretched(start..command.end())));
    }
    out
}
