//! Arithmetic coding under a model that sees the old file.
//!
//! A block's commands need nothing else to be read. Its added bytes, and each lane of its corrected
//! bytes, need the commands and the old file but not each other, so they run side by side.

mod addresses;
mod alignment;
mod changes;
mod coder;
mod commands;
mod first;
mod lanes;
mod layout;
mod literals;
mod logistic;
mod logit_sum;
mod machine;
mod match_model;
mod mixer;
mod numbers;
mod packed_literals;
mod predict;
mod program;
mod reference;
mod strength;
mod table;
#[cfg(test)]
mod tests;
mod variant;

use coder::{Coder, Decoder};
use layout::Layout;
use program::Program;
use rayon::prelude::*;
use variant::Variant;

use super::instruction::{self, Placer};
use super::job::Job;
use crate::base::arithmetic::Encoder;
use crate::base::reader::{Reader, write_counted, write_number};
use crate::base::{Sides, repeat_within};
use crate::delta::{Command, Source};
use crate::format::PatchError;
use crate::format::account::Account;

pub(super) use strength::{Full, Light};
pub(super) use variant::First;

/// The places of a block's coded parts.
const COMMANDS: usize = 0;
const LITERALS: usize = 1;
const FIRST_LANE: usize = 2;
const MOST_LANES: usize = 8;

/// `added` is the bytes of all the adds, joined.
#[expect(private_bounds, reason = "a caller only names the variant")]
pub(super) fn write<V: Variant>(
    out: &mut Vec<u8>,
    commands: &[Command],
    new: &[u8],
    added: &[u8],
    job: Job,
) -> Result<(), PatchError> {
    let files = Sides { old: job.old, new };
    let program = V::program(files, if job.len == job.total { Layout::of(files) } else { Layout::default() }, commands);
    let commands = &mut lanes::skip_long_runs(commands, files, V::longest_run(&program));
    let least = V::lane_work(commands);
    let lanes = lanes::plan(commands, files, least);
    let (pace, mut coders) = (Pace::new(commands, job), Vec::new());
    coders.resize_with(V::LANE_PARTS * lanes.len(), Encoder::default);
    let write_commands = || {
        let (mut coder, mut model) = (Encoder::default(), commands::Model::new(V::numbers(job.len)));
        V::code_program(&program, &mut model.fields(&mut coder));
        instruction::of_commands(commands).into_iter().for_each(|instruction| _ = model.code(&mut coder, instruction));
        coder.finish()
    };
    let (changes, (literals, instructions)) = rayon::join(
        || code_lanes::<V>(&mut coders, (commands, &lanes), &program, Some(new), pace),
        || rayon::join(|| V::write_literals(commands, added, pace), write_commands),
    );
    changes?;
    [lanes.len()].iter().chain(&lanes[1..]).for_each(|&number| write_number(out, number));
    let parts = [instructions, literals?].into_iter().chain(coders.into_iter().map(Encoder::finish));
    parts.for_each(|part| write_counted(out, &part));
    Ok(())
}

/// The model's bytes mean nothing without the real old file, so then only the commands are read.
#[expect(private_bounds, reason = "a caller only names the variant")]
pub(super) fn read<V: Variant>(
    reader: &mut Reader,
    job: Job,
    is_old_real: bool,
    mut account: Option<&mut Account>,
) -> Result<(Vec<Command>, Vec<u8>), PatchError> {
    let count = Some(reader.number()?).filter(|count| (1..=MOST_LANES).contains(count));
    let starts = (1..count.ok_or_else(|| PatchError::damaged("a block has too many lanes"))?).map(|_| reader.number());
    let lanes = [Ok(0)].into_iter().chain(starts).collect::<Result<Vec<_>, _>>()?;
    let parts =
        (0..FIRST_LANE + V::LANE_PARTS * lanes.len()).map(|_| reader.counted()).collect::<Result<Vec<_>, _>>()?;
    let decoder = |part| Decoder::new(part, account.is_some());
    let (command_coder, mut coders) =
        (&mut decoder(parts[COMMANDS]), Vec::from_iter(parts[FIRST_LANE..].iter().copied().map(decoder)));
    let (mut model, mut placer) = (commands::Model::new(V::numbers(job.len)), Placer::new(job));
    let program = V::code_program(&Program::default(), &mut model.fields(command_coder));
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
        let pace = Pace::new(&commands, job);
        let (changed, draft) = rayon::join(
            || code_lanes::<V>(&mut coders, (&commands, &lanes), &program, None, pace),
            || V::read_literals(parts[LITERALS], &commands, pace, account.as_deref_mut()),
        );
        finish(draft?, changed?, &commands)
    } else {
        crate::format::buffers::zeros(job.len)?
    };
    if let Some(account) = account {
        [&*command_coder].into_iter().chain(&coders).for_each(|coder| account.charges.absorb(&coder.charges, 0));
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

/// `truth` is the block, for an encoder. Returns each lane's changed bytes, for a decoder.
fn code_lanes<V: Variant>(
    coders: &mut [impl Coder],
    (commands, lanes): (&[Command], &[usize]),
    program: &Program,
    truth: Option<&[u8]>,
    pace: Pace,
) -> Result<Vec<Vec<(u32, u8)>>, PatchError> {
    let alignment = V::align(commands, program, pace.job.old.len());
    let start =
        |lane: usize| commands.partition_point(|command| lanes.get(lane).is_none_or(|&start| command.at < start));
    let run = |(lane, coders)| {
        let own = commands.get(start(lane)..start(lane + 1));
        let own = own.ok_or_else(|| PatchError::damaged("its lanes are out of order"))?;
        V::code_changes(coders, own, (program, &alignment), truth, pace)
    };
    coders.par_chunks_mut(V::LANE_PARTS).enumerate().map(run).collect()
}

/// Corrects the draft's copies, and makes its repeats from the corrected bytes.
fn finish(mut draft: Vec<u8>, changed: Vec<Vec<(u32, u8)>>, commands: &[Command]) -> Vec<u8> {
    changed.into_iter().flatten().for_each(|(at, byte)| draft[at as usize] = byte);
    for command in commands {
        if let Source::Repeat(from) = command.source {
            repeat_within(&mut draft, from, command.range());
        }
    }
    draft
}

/// Reports the progress of both passes as one.
#[derive(Clone, Copy)]
struct Pace<'a> {
    job: Job<'a>,
    total: usize,
}

impl<'a> Pace<'a> {
    const STRIDE: usize = 1 << 16;

    fn new(commands: &[Command], job: Job<'a>) -> Pace<'a> {
        let work = |command: &Command| match command.source {
            Source::Add => command.len * literals::WORK,
            Source::Diff(_) => command.len,
            _ => 0,
        };
        Pace { job, total: commands.iter().map(work).sum::<usize>().saturating_mul(job.total.div_ceil(job.len)) }
    }

    fn count(&self, work: usize, coder: &impl Coder) -> Result<(), PatchError> {
        self.job.progress.count(work, self.total)?;
        coder.check_end()
    }
}

/// Mixes values into the hash of a context. Swapping it for `predict::context` anywhere would change the format.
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
