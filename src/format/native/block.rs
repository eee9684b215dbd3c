//! One block of the new file, and the choice of its coder.

use super::job::Job;
use super::{model, packing, streams};
use crate::base::reader::Reader;
use crate::delta::{Command, Delta, Effort, Source, in_place};
use crate::format::account::Account;
use crate::format::{Options, PatchError};

const STREAMS: u8 = 0;
const STREAMS_IN_PLACE: u8 = 1;
const FIRST_MODEL: u8 = 2;
/// These need version 2.
const LIGHT_MODEL: u8 = 3;
const FULL_MODEL: u8 = 4;

/// Returns the version of the format that it needs.
pub(super) fn write(
    out: &mut Vec<u8>,
    delta: &Delta,
    new: &[u8],
    job: Job,
    options: &Options,
) -> Result<u8, PatchError> {
    if options.in_place {
        let order = in_place::order(delta).ok_or(PatchError::FailedCheck)?;
        out.push(STREAMS_IN_PLACE);
        return streams::write(out, delta.commands(), Some(&order), new, job, options);
    }
    let commands = within(delta, job);
    let mut best = encode(commands.commands(), new, job, options)?;
    // Between barely related files, the matches can cost more than they save.
    let is_in_doubt = |len: usize| commands.commands().len() * 100 > len && 3 * len > 2 * packing::estimate(new);
    if is_in_doubt(best.0.len()) {
        let all_added = encode(&[Command::add(0..new.len())], new, job, options)?;
        best = std::cmp::min_by_key(best, all_added, |coded| coded.0.len());
    }
    out.extend(best.0);
    Ok(best.1)
}

/// The coded block, and the version of the format that it needs.
fn encode(commands: &[Command], new: &[u8], job: Job, options: &Options) -> Result<(Vec<u8>, u8), PatchError> {
    let coder = match (options.effort, options.version) {
        (Effort::Fast, _) | (Effort::Balanced, 1) => STREAMS,
        (Effort::Balanced, _) => LIGHT_MODEL,
        (Effort::Max, 1) => FIRST_MODEL,
        (Effort::Max, _) => FULL_MODEL,
    };
    let adds = commands.iter().filter(|command| command.source == Source::Add);
    let added = (coder != STREAMS).then(|| adds.map(|add| &new[add.range()]).collect::<Vec<_>>().concat());
    let Some(added) = added.filter(|added| !packing::is_noise(added)) else {
        let mut out = vec![STREAMS];
        return streams::write(&mut out, commands, None, new, job, options).map(|version| (out, version));
    };
    let mut out = vec![coder];
    let version = match coder {
        FIRST_MODEL => model::write::<model::First>(&mut out, commands, new, &added, job).map(|()| 1),
        LIGHT_MODEL => model::write::<model::Light>(&mut out, commands, new, &added, job).map(|()| 2),
        _ => model::write::<model::Full>(&mut out, commands, new, &added, job).map(|()| 2),
    };
    version.map(|version| (out, version))
}

/// About what a block's coder needs beyond the block: its tables, and a list of corrections.
pub(super) fn working_memory(mut blocks: Reader, block_len: usize) -> usize {
    let tables = match blocks.byte() {
        Ok(LIGHT_MODEL) => 16 << 20,
        Ok(FULL_MODEL) => 56 << 20,
        Ok(FIRST_MODEL) => 64 << 20,
        _ => return 0,
    };
    (64 * block_len).min(tables) + (16 * blocks.0.len()).min(8 * block_len)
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
    let mut own = account.as_ref().map(|account| Account::new(account.estimator));
    let (commands, bytes) = match reader.byte()? {
        STREAMS => streams::read(reader, false, job, own.as_mut())?,
        STREAMS_IN_PLACE => streams::read(reader, true, job, own.as_mut())?,
        FIRST_MODEL => model::read::<model::First>(reader, job, is_old_real, own.as_mut())?,
        LIGHT_MODEL => model::read::<model::Light>(reader, job, is_old_real, own.as_mut())?,
        FULL_MODEL => model::read::<model::Full>(reader, job, is_old_real, own.as_mut())?,
        _ => {
            let remedy = "apply it with a newer deltaview, or fetch it again if it is damaged";
            return Err(PatchError::Unsupported { feature: "the coder that a block names", remedy });
        }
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
