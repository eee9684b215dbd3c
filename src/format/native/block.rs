//! One block of the new file, and the choice of its coder.

use super::job::Job;
use super::{model, packing, streams};
use crate::base::reader::Reader;
use crate::delta::{Command, Delta, Effort, Source, in_place};
use crate::format::account::Account;
use crate::format::{Options, PatchError};

const STREAMS: u8 = 0;
const STREAMS_IN_PLACE: u8 = 1;
const MODEL: u8 = 2;

pub(super) fn write(
    out: &mut Vec<u8>,
    delta: &Delta,
    new: &[u8],
    job: Job,
    options: &Options,
) -> Result<(), PatchError> {
    if options.in_place {
        let order = in_place::order(delta).ok_or(PatchError::FailedCheck)?;
        out.push(STREAMS_IN_PLACE);
        return streams::write(out, delta.commands(), Some(&order), new, job, options.effort);
    }
    let commands = within(delta, job);
    let encode = |commands: &[Command]| {
        let added = commands.iter().filter(|command| command.source == Source::Add);
        let is_noise = || packing::is_noise(&added.map(|add| &new[add.range()]).collect::<Vec<_>>().concat());
        let mut out = vec![if options.effort == Effort::Max && !is_noise() { MODEL } else { STREAMS }];
        match out[0] {
            MODEL => model::write(&mut out, commands, new, job)?,
            _ => streams::write(&mut out, commands, None, new, job, options.effort)?,
        }
        Ok::<_, PatchError>(out)
    };
    let mut best = encode(commands.commands())?;
    // Between barely related files, the matches can cost more than they save.
    if commands.commands().len() * 100 > best.len() && best.len() * 2 > packing::estimate(new) {
        best = std::cmp::min_by_key(best, encode(&[Command::add(0..new.len())])?, Vec::len);
    }
    out.extend(best);
    Ok(())
}

/// The block's commands, counted from its start. What a repeat would read before that is added.
fn within(delta: &Delta, job: Job) -> Delta {
    let (block, mut commands) = (job.start..job.start + job.len, Delta::default());
    for command in delta.overlapping(block.clone()).iter().map(|command| command.clipped(block.clone())) {
        let moved = Command { at: command.at - job.start, ..command };
        if let Source::Repeat(from) = command.source {
            let outside = job.start.saturating_sub(from).min(command.len);
            let source = Source::Repeat(from.saturating_sub(job.start));
            commands.push(Command::add(moved.at..moved.at + outside));
            commands.push(Command { at: moved.at + outside, len: command.len - outside, source });
        } else {
            commands.push(moved);
        }
    }
    commands
}

pub(super) fn read(
    reader: &mut Reader,
    job: Job,
    is_old_real: bool,
    account: Option<&mut Account>,
) -> Result<Vec<u8>, PatchError> {
    let mut own = account.as_ref().map(|account| Account::new(account.gauge));
    let (commands, bytes) = match reader.byte()? {
        STREAMS => streams::read(reader, false, job, own.as_mut())?,
        STREAMS_IN_PLACE => streams::read(reader, true, job, own.as_mut())?,
        MODEL => model::read(reader, job, is_old_real, own.as_mut())?,
        _ => return Err(PatchError::damaged("a block names no known coder")),
    };
    if let Some((account, own)) = account.zip(own) {
        for command in commands {
            let source = match command.source {
                Source::Repeat(from) => Source::Repeat(job.start + from),
                Source::Copy(from) | Source::Diff(from)
                    if job.old[from..from + command.len] != bytes[command.range()] =>
                {
                    Source::Diff(from)
                }
                source => source,
            };
            account.delta.push(Command { at: job.start + command.at, source, ..command });
        }
        account.charges.absorb(&own.charges, job.start);
        account.is_apportioned |= own.is_apportioned;
    }
    Ok(bytes)
}
