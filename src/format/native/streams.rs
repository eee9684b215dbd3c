//! The quick coder: like values go to one stream, and each stream is compressed on its own.
//!
//! A difference inside a copy is the little-endian word that starts there, minus the old word. An
//! address that moved by the same amount therefore gives the same bytes, whatever it carries.

use rayon::prelude::*;

use super::instruction::{self, Instruction, LAST, Placer};
use super::job::Job;
use super::packing::{Packed, is_worth_the_old_file, pack, pack_after};
use crate::base::reader::{Reader, unzigzag, write_number, write_step, zigzag};
use crate::base::{matching, repeat_within};
use crate::delta::{Command, Effort, Source};
use crate::format::account::Account;
use crate::format::meter::Meter;
use crate::format::{Options, PatchError};

const LITERALS: usize = 0;
/// The copied bytes between one difference and the next.
const GAPS: usize = 1;
const DIFFERENCES: usize = 2;
const ADDED: usize = 3;
const HEADS: usize = 4;
const DISTANCES: usize = 5;
const LENGTHS: usize = 6;
/// In place only: each copy's index, less that of the one before.
const ORDER: usize = 7;
const CONTEXT_BITS: [u32; 8] = [3, 3, 3, 1, 0, 1, 1, 0];
const WORD: usize = 4;

fn word(bytes: &[u8]) -> i32 {
    i32::from_le_bytes(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
}

/// Returns the version of the format that it needs.
pub(super) fn write(
    out: &mut Vec<u8>,
    commands: &[Command],
    order: Option<&[usize]>,
    new: &[u8],
    job: Job,
    options: &Options,
) -> Result<u8, PatchError> {
    let mut streams = vec![Vec::new(); ORDER + usize::from(order.is_some())];
    let (contents, instructions) = streams.split_at_mut(ADDED);
    rayon::join(|| write_contents(contents, commands, new, job), || write_instructions(instructions, commands));
    let mut before = 0;
    for &index in order.into_iter().flatten() {
        write_step(&mut streams[ORDER], before, index);
        before = index;
    }
    let Options { effort, version, .. } = *options;
    let reads_old = effort == Effort::Fast
        && version > 1
        && order.is_none()
        && is_worth_the_old_file(streams[LITERALS].len(), job.old);
    let pack = |(number, stream): (usize, &Vec<u8>)| match number {
        LITERALS if reads_old => pack_after(job.old, stream, effort),
        _ => pack(stream, CONTEXT_BITS[number], effort),
    };
    out.extend(streams.par_iter().with_max_len(1).enumerate().map(pack).collect::<Result<Vec<_>, _>>()?.concat());
    job.progress.advance(job.start + job.len, job.total)?;
    Ok(if reads_old { 2 } else { 1 })
}

/// `streams` starts at `ADDED`.
fn write_instructions(streams: &mut [Vec<u8>], commands: &[Command]) {
    for Instruction { added, head, distance, len, .. } in instruction::of_commands(commands) {
        write_number(&mut streams[0], added);
        streams[HEADS - ADDED].push(head);
        if head != LAST {
            write_number(&mut streams[DISTANCES - ADDED], distance);
            write_number(&mut streams[LENGTHS - ADDED], len);
        }
    }
}

fn write_contents(streams: &mut [Vec<u8>], commands: &[Command], new: &[u8], job: Job) {
    let mut gap = 0;
    for command in commands {
        let mut new = &new[command.range()];
        match command.source {
            Source::Add => streams[LITERALS].extend_from_slice(new),
            Source::Repeat(_) => {}
            Source::Copy(_) => gap += command.len,
            Source::Diff(from) => {
                let mut old = &job.old[from..from + command.len];
                loop {
                    let equal = matching(old, new);
                    gap += equal;
                    if equal == new.len() {
                        break;
                    }
                    write_number(&mut streams[GAPS], std::mem::take(&mut gap));
                    let difference = word(&new[equal..]).wrapping_sub(word(&old[equal..]));
                    write_number(&mut streams[DIFFERENCES], zigzag(difference as isize));
                    let done = new.len().min(equal + WORD);
                    (old, new) = (&old[done..], &new[done..]);
                }
            }
        }
    }
}

struct Streams<'a> {
    readers: Vec<Reader<'a>>,
    meters: Vec<Meter>,
    account: Option<&'a mut Account>,
}

pub(super) fn read(
    reader: &mut Reader,
    is_in_place: bool,
    job: Job,
    mut account: Option<&mut Account>,
) -> Result<(Vec<Command>, Vec<u8>), PatchError> {
    let packed = (0..ORDER + usize::from(is_in_place))
        .map(|_| Packed::read(reader, job.limits))
        .collect::<Result<Vec<_>, _>>()?;
    let plain = packed.par_iter().with_max_len(1).map(|packed| packed.unpack_after(job.old, 8 * job.len + 8));
    let plain = plain.collect::<Result<Vec<_>, _>>()?;
    let estimator = account.as_ref().map(|account| account.estimator);
    let meter = |stream: usize| Meter::new(&plain[stream], packed[stream].bytes.len(), estimator);
    let meters: Vec<Meter> = (0..plain.len()).map(meter).collect();
    account.iter_mut().for_each(|account| account.is_apportioned = meters.iter().any(Meter::is_estimate));
    let mut streams = Streams { readers: plain.iter().map(|plain| Reader(plain)).collect(), meters, account };
    let commands = streams.commands(job)?;
    let mut bytes = if is_in_place { streams.copy_in_place(&commands, job)? } else { copy(&commands, job)? };
    streams.finish(&commands, &mut bytes)?;
    job.progress.advance(job.start + job.len, job.total)?;
    if streams.readers.iter().all(Reader::is_empty) {
        Ok((commands, bytes))
    } else {
        Err(PatchError::damaged("a stream is too long"))
    }
}

/// The block with only its copies from the old file made.
pub(super) fn copy(commands: &[Command], job: Job) -> Result<Vec<u8>, PatchError> {
    const PART: usize = 1 << 20;
    let mut bytes = crate::format::buffers::zeros(job.len)?;
    bytes.par_chunks_mut(PART).enumerate().for_each(|(number, part)| {
        let range = number * PART..number * PART + part.len();
        for command in crate::base::ranges::overlapping(commands, range.clone(), Command::range) {
            let command = command.clipped(range.clone());
            if let Some(source) = command.old_range() {
                part[command.at - range.start..][..command.len].copy_from_slice(&job.old[source]);
            }
        }
    });
    Ok(bytes)
}

/// Makes one add from the stream of added bytes, which `meter` measures.
#[inline]
pub(super) fn add(
    bytes: &mut [u8],
    command: &Command,
    literals: &mut Reader,
    meter: &mut Meter,
    account: Option<&mut Account>,
) -> Result<(), PatchError> {
    bytes[command.range()].copy_from_slice(literals.take(command.len)?);
    if let Some(account) = account {
        account.charge_along(command.at, meter.taken(literals), meter);
    }
    Ok(())
}

impl Streams<'_> {
    fn charge(&mut self, at: usize, streams: &[usize]) {
        if let Some(account) = &mut self.account {
            account.charges.charge(at, streams.iter().map(|&n| self.meters[n].spent(&self.readers[n])).sum());
        }
    }

    fn commands(&mut self, job: Job) -> Result<Vec<Command>, PatchError> {
        let mut placer = Placer::new(job);
        loop {
            let (added, head) = (self.readers[ADDED].number()?, self.readers[HEADS].byte()?);
            let mut field = |stream: usize| if head == LAST { Ok(0) } else { self.readers[stream].number() };
            let instruction =
                Instruction { added, head, distance: field(DISTANCES)?, len: field(LENGTHS)?, is_diff: false };
            let at = placer.at;
            if !placer.take(instruction)? {
                return Ok(placer.commands);
            }
            self.charge(at + added, &[ADDED, HEADS, DISTANCES, LENGTHS]);
        }
    }

    /// One buffer starts as the old file, and nothing else is read.
    fn copy_in_place(&mut self, commands: &[Command], job: Job) -> Result<Vec<u8>, PatchError> {
        let (mut buffer, mut index) = (crate::format::buffers::zeros(job.len.max(job.old.len()))?, 0usize);
        buffer[..job.old.len()].copy_from_slice(job.old);
        let mut has_run = vec![false; commands.len()];
        while !self.readers[ORDER].is_empty() {
            index = index.wrapping_add_signed(unzigzag(self.readers[ORDER].number()?));
            let copy = commands.get(index).and_then(|command| Some((command.old_range()?, command.at)));
            let copy = copy.filter(|_| !std::mem::replace(&mut has_run[index], true));
            let (source, at) = copy.ok_or_else(|| PatchError::damaged("its order names no copy"))?;
            buffer.copy_within(source, at);
            self.charge(at, &[ORDER]);
        }
        buffer.truncate(job.len);
        Ok(buffer)
    }

    /// Corrects the copies, and makes the adds and repeats.
    fn finish(&mut self, commands: &[Command], bytes: &mut [u8]) -> Result<(), PatchError> {
        let next_gap = |gaps: &mut Reader| if gaps.is_empty() { Ok(usize::MAX) } else { gaps.number() };
        let mut gap = next_gap(&mut self.readers[GAPS])?;
        for command in commands {
            match command.source {
                Source::Add => {
                    let (literals, meter) = (&mut self.readers[LITERALS], &mut self.meters[LITERALS]);
                    add(bytes, command, literals, meter, self.account.as_deref_mut())?;
                }
                Source::Repeat(from) => repeat_within(bytes, from, command.range()),
                Source::Copy(_) | Source::Diff(_) => {
                    let mut at = command.at;
                    while gap < command.end() - at {
                        let place = at + gap;
                        at = command.end().min(place + WORD);
                        let difference = unzigzag(self.readers[DIFFERENCES].number()?) as i32;
                        let corrected = word(&bytes[place..at]).wrapping_add(difference).to_le_bytes();
                        bytes[place..at].copy_from_slice(&corrected[..at - place]);
                        self.charge(place, &[GAPS, DIFFERENCES]);
                        gap = next_gap(&mut self.readers[GAPS])?;
                    }
                    gap -= command.end() - at;
                }
            }
        }
        Ok(())
    }
}
