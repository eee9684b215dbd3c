//! The coder of `--effort max`: arithmetic coding under a model that sees the old file.
//!
//! A block's commands need nothing else to be read. Its added bytes, and each lane of its corrected
//! bytes, need the commands and the old file but not each other, so they run side by side.
//! All arithmetic is on integers, which makes every machine decode alike.

mod addresses;
mod coder;
mod commands;
mod layout;
mod literals;
mod logistic;
mod mismatches;
mod predictor;
mod recall;
mod table;

use addresses::Alignment;
use coder::{Coder, Decoder};
use layout::Layout;
use rayon::prelude::*;

use super::instruction::{self, Placer};
use super::job::Job;
use crate::base::arithmetic::Encoder;
use crate::base::reader::{Reader, write_counted, write_number};
use crate::base::{Sides, matching, repeat_within};
use crate::delta::{Command, Source};
use crate::format::PatchError;
use crate::format::account::Account;

/// A changed byte takes about as long as this many unchanged ones.
const CHANGE_WORK: usize = 20;
/// Less work than this keeps to one lane.
const LANE_WORK: usize = 24 << 20;

/// The places of a block's coded parts.
const COMMANDS: usize = 0;
const LITERALS: usize = 1;
const FIRST_LANE: usize = 2;
const MOST_LANES: usize = 8;

pub(super) fn write(out: &mut Vec<u8>, commands: &[Command], new: &[u8], job: Job) -> Result<(), PatchError> {
    let layout = if job.len == job.total { Layout::of(Sides { old: job.old, new }) } else { Layout::default() };
    // In an executable the model foresees most changes, so it is worth its time across longer runs.
    let commands = &mut skip_long_runs(commands, new, job, if layout.is_known() { 16384 } else { 4096 });
    let (lanes, mut model) = (plan_lanes(commands, new, job), commands::Model::new());
    let mut coders: Vec<Encoder> = (0..FIRST_LANE + lanes.len()).map(|_| Encoder::default()).collect();
    model.code_layout(&mut coders[COMMANDS], &layout);
    instruction::of_commands(commands)
        .into_iter()
        .for_each(|instruction| _ = model.code(&mut coders[COMMANDS], instruction));
    code_bytes(&mut coders, (commands, &lanes), &layout, Some(new), job)?;
    [lanes.len()].iter().chain(&lanes[1..]).for_each(|&number| write_number(out, number));
    coders.into_iter().for_each(|coder| write_counted(out, &coder.finish()));
    Ok(())
}

/// The offset at which each lane starts, where a command is cut if need be. A lane learns from nothing, so only much work is worth a second one.
fn plan_lanes(commands: &mut Vec<Command>, new: &[u8], job: Job) -> Vec<usize> {
    let work = |command: &Command| match command.source {
        Source::Diff(from) => {
            let pairs = job.old[from..].iter().zip(&new[command.range()]);
            command.len + CHANGE_WORK * pairs.filter(|(old, new)| old != new).count()
        }
        _ => 0,
    };
    let works: Vec<usize> = commands.iter().map(work).collect();
    let total: usize = works.iter().sum();
    let mut left = total / 2;
    let middle = works.iter().position(|&work| left.checked_sub(work).map(|rest| left = rest).is_none());
    let Some(index) = middle.filter(|_| total > LANE_WORK) else { return vec![0] };
    let command = commands[index];
    let cut = command.at + (command.len as u64 * left as u64 / works[index] as u64) as usize;
    let halves = [command.clipped(command.at..cut), command.clipped(cut..command.end())];
    commands.splice(index..=index, halves.into_iter().filter(|half| half.len > 0));
    vec![0, cut]
}

/// The model's bytes mean nothing without the real old file, so then only the commands are read.
pub(super) fn read(
    reader: &mut Reader,
    job: Job,
    is_old_real: bool,
    account: Option<&mut Account>,
) -> Result<(Vec<Command>, Vec<u8>), PatchError> {
    let count = Some(reader.number()?).filter(|count| (1..=MOST_LANES).contains(count));
    let starts = (1..count.ok_or_else(|| PatchError::damaged("a block has too many lanes"))?).map(|_| reader.number());
    let lanes = [Ok(0)].into_iter().chain(starts).collect::<Result<Vec<_>, _>>()?;
    let parts = (0..FIRST_LANE + lanes.len()).map(|_| reader.counted()).collect::<Result<Vec<_>, _>>()?;
    let mut coders: Vec<Decoder> = parts.iter().map(|part| Decoder::new(part, account.is_some())).collect();
    let command_coder = &mut coders[COMMANDS];
    let (mut model, mut placer) = (commands::Model::new(), Placer::new(job));
    let layout = model.code_layout(command_coder, &Layout::default());
    command_coder.discard_cost();
    loop {
        let (instruction, at) = (model.code(command_coder, Default::default()), placer.at);
        if !placer.take(instruction)? {
            break;
        }
        command_coder.settle(at + instruction.added);
        command_coder.check_end()?;
    }
    let commands = placer.commands;
    let bytes = if is_old_real {
        code_bytes(&mut coders, (&commands, &lanes), &layout, None, job)?
    } else {
        crate::format::buffers::zeros(job.len)?
    };
    if let Some(account) = account {
        coders.iter().for_each(|coder| account.charges.absorb(&coder.charges, 0));
        if !is_old_real {
            apportion(
                account,
                &commands,
                [parts[LITERALS].len(), parts[FIRST_LANE..].iter().map(|part| part.len()).sum()],
            );
        }
    }
    Ok((commands, bytes))
}

/// Shares the sizes of the added and of the corrected bytes out evenly.
fn apportion(account: &mut Account, commands: &[Command], sizes: [usize; 2]) {
    let kinds: [fn(&&Command) -> bool; 2] = [|c| c.source == Source::Add, |c| matches!(c.source, Source::Diff(_))];
    for (is_of_kind, size) in kinds.into_iter().zip(sizes) {
        let rate = size as f64 / commands.iter().filter(is_of_kind).map(|command| command.len).sum::<usize>() as f64;
        commands.iter().filter(is_of_kind).for_each(|c| account.charges.spread(c.range(), rate * c.len as f64));
    }
    account.is_apportioned = true;
}

/// `truth` is the block, for an encoder. Returns the block, for a decoder.
fn code_bytes<C: Coder>(
    coders: &mut [C],
    (commands, lanes): (&[Command], &[usize]),
    layout: &Layout,
    truth: Option<&[u8]>,
    job: Job,
) -> Result<Vec<u8>, PatchError> {
    let is_coded = |command: &&Command| matches!(command.source, Source::Add | Source::Diff(_));
    let work =
        commands.iter().filter(is_coded).map(|c| c.len * if c.source == Source::Add { literals::WORK } else { 1 });
    let pace = Pace { job, total: work.sum::<usize>().saturating_mul(job.total.div_ceil(job.len)) };
    let (others, lane_coders) = coders.split_at_mut(FIRST_LANE);
    let diff = || {
        let alignment = Alignment::new(commands, layout, job.old.len());
        let start =
            |lane: usize| commands.partition_point(|command| lanes.get(lane).is_none_or(|&start| command.at < start));
        let run = |(lane, coder)| {
            let own = commands
                .get(start(lane)..start(lane + 1))
                .ok_or_else(|| PatchError::damaged("its lanes are out of order"))?;
            mismatches::code(coder, own, &alignment, truth, pace)
        };
        lane_coders.par_iter_mut().enumerate().map(run).collect::<Result<Vec<_>, _>>()
    };
    let (corrected, draft) = rayon::join(diff, || literals::code(&mut others[LITERALS], commands, truth, pace));
    let (mut bytes, corrected) = (draft?, corrected?);
    corrected.into_iter().flatten().for_each(|(at, byte)| bytes[at as usize] = byte);
    for command in commands {
        if let Source::Repeat(from) = command.source {
            repeat_within(&mut bytes, from, command.range());
        }
    }
    Ok(bytes)
}

/// Reports the progress of both passes as one.
#[derive(Clone, Copy)]
struct Pace<'a> {
    job: Job<'a>,
    total: usize,
}

impl Pace<'_> {
    const STRIDE: usize = 1 << 16;

    fn count(&self, work: usize, coder: &impl Coder) -> Result<(), PatchError> {
        self.job.progress.count(work, self.total)?;
        coder.check_end()
    }
}

/// The model takes time for every byte of a diff command, so long exact runs become copies.
fn skip_long_runs(commands: &[Command], new: &[u8], job: Job, long: usize) -> Vec<Command> {
    let mut out = Vec::new();
    for command in commands {
        let Source::Diff(from) = command.source else {
            out.push(*command);
            continue;
        };
        let (mut start, mut at) = (command.at, command.at);
        while at < command.end() {
            let run = matching(&job.old[from + at - command.at..], &new[at..command.end()]);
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

/// Mixes values into the hash of a context.
#[inline(always)]
fn hash<const N: usize>(values: [u32; N]) -> u32 {
    values.into_iter().fold(0x1234_5679, |hash: u32, value| {
        let mixed = (hash ^ value).wrapping_mul(0x9e37_79b1);
        mixed ^ mixed >> 15
    })
}

/// A little-endian word. Bytes outside the file are zeros.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u32 {
    match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(word) => u32::from_le_bytes(*word),
        None => u32::from_le_bytes(std::array::from_fn(|n| bytes.get(at.wrapping_add(n)).copied().unwrap_or(0))),
    }
}

/// The four bytes before an offset, with the nearest lowest.
#[inline(always)]
fn word_before(bytes: &[u8], at: usize) -> u32 {
    word_at(bytes, at.wrapping_sub(4)).swap_bytes()
}

/// 0 for 0, and otherwise the number of binary digits.
#[inline(always)]
fn magnitude(value: usize) -> u32 {
    usize::BITS - value.leading_zeros()
}
