//! Writes a delta as VCDIFF that xdelta3 accepts.

use std::ops::Range;

use rayon::prelude::*;

use super::address_cache::AddressCache;
use super::code_table::{CodeTable, Instruction, Kind, OPCODES};
use super::secondary::{LZMA, Packer};
use super::{HEADER_APPLICATION, HEADER_SECONDARY, LENGTH_HEADER, MAGIC, WINDOW_CHECKSUM, WINDOW_SOURCE, varint};
use crate::base::{Progress, Sides};
use crate::delta::{Command, Delta, Source};
use crate::format::{Options, PatchError};

/// xdelta3 refuses longer target windows.
const LONGEST_WINDOW: usize = 16 << 20;
const _: () = assert!(LONGEST_WINDOW.is_multiple_of(crate::delta::hybrid::REPEAT_WINDOW));
/// Decoders address the source segment and the target window together in 31 or 32 bits.
const LONGEST_SEGMENT: usize = (1 << 31) - 1 - LONGEST_WINDOW;
/// A shorter run of one byte is cheaper left inside its add.
const SHORTEST_RUN: usize = 8;

/// A stretch of the new file, and the stretch of the old file that its copies read.
struct Window {
    target: Range<usize>,
    segment: Option<Range<usize>>,
}

pub(in crate::format) fn write(
    delta: &Delta,
    files: Sides<&[u8]>,
    options: &Options,
    progress: &Progress,
) -> Result<Vec<u8>, PatchError> {
    let (delta, new) = (&delta.commands().iter().flat_map(|command| command.exact_parts(files)).collect(), files.new);
    let windows = plan_windows(delta);
    let states_length = !options.plain && windows.len() > 1;
    let indicator = (u8::from(options.lzma) * HEADER_SECONDARY) | (u8::from(states_length) * HEADER_APPLICATION);
    let mut out = [MAGIC, &[0, indicator]].concat();
    out.extend(options.lzma.then_some(LZMA));
    if states_length {
        let header = format!("{LENGTH_HEADER}{}", new.len());
        varint::write(&mut out, header.len());
        out.extend(header.as_bytes());
    }
    let mut packers: [Packer; 3] = Default::default();
    for window in &windows {
        progress.advance(window.target.start, new.len())?;
        let mut sections = Sections::new(window);
        for command in delta.overlapping(window.target.clone()) {
            sections.push(command.clipped(window.target.clone()), new);
        }
        let mut parts = [sections.data, encode_instructions(&sections.instructions), sections.addresses];
        let packed = if options.lzma { pack(&mut parts, &mut packers)? } else { 0 };
        write_window(&mut out, window, (&parts, packed), (!options.plain).then_some(&new[window.target.clone()]));
    }
    Ok(out)
}

/// Returns a bit for each section that is now compressed.
fn pack(parts: &mut [Vec<u8>; 3], packers: &mut [Packer; 3]) -> Result<u8, PatchError> {
    let pack_one = |(kind, (part, packer)): (usize, (&mut Vec<u8>, &mut Packer))| {
        Ok(packer.pack(part, kind)?.map(|packed| *part = packed).map_or(0, |()| 1 << kind))
    };
    parts.par_iter_mut().zip(packers).enumerate().map(pack_one).sum()
}

fn plan_windows(delta: &Delta) -> Vec<Window> {
    let mut windows = Vec::new();
    let mut current = Window { target: 0..0, segment: None };
    for command in delta.commands() {
        while current.target.end < command.end() {
            let part = command.clipped(current.target.end..current.target.start + LONGEST_WINDOW);
            let read = [current.segment.clone(), part.old_range()].into_iter().flatten();
            let segment = read.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            if part.len == 0 || segment.as_ref().is_some_and(|segment| segment.len() > LONGEST_SEGMENT) {
                windows.push(std::mem::replace(&mut current, Window { target: part.at..part.at, segment: None }));
            } else {
                current = Window { target: current.target.start..part.end(), segment };
            }
        }
    }
    windows.push(current);
    windows
}

/// `checked` is the window's bytes, if it gets a checksum.
fn write_window(out: &mut Vec<u8>, window: &Window, (parts, packed): (&[Vec<u8>; 3], u8), checked: Option<&[u8]>) {
    let mut head = Vec::new();
    varint::write(&mut head, window.target.len());
    head.push(packed);
    parts.iter().for_each(|part| varint::write(&mut head, part.len()));
    head.extend(checked.into_iter().flat_map(|bytes| adler2::adler32_slice(bytes).to_be_bytes()));
    out.push(if window.segment.is_some() { WINDOW_SOURCE } else { 0 } | checked.map_or(0, |_| WINDOW_CHECKSUM));
    if let Some(segment) = &window.segment {
        varint::write(out, segment.len());
        varint::write(out, segment.start);
    }
    varint::write(out, head.len() + parts.iter().map(|part| part.len()).sum::<usize>());
    out.extend(head);
    parts.iter().for_each(|part| out.extend_from_slice(part));
}

struct Sections {
    segment: Range<usize>,
    target_start: usize,
    cache: AddressCache,
    data: Vec<u8>,
    instructions: Vec<Instruction>,
    addresses: Vec<u8>,
}

impl Sections {
    fn new(window: &Window) -> Self {
        let table = CodeTable::default();
        Sections {
            segment: window.segment.clone().unwrap_or_default(),
            target_start: window.target.start,
            cache: AddressCache::of_sizes(table.near, table.same),
            data: Vec::new(),
            instructions: Vec::new(),
            addresses: Vec::new(),
        }
    }

    fn push(&mut self, command: Command, new: &[u8]) {
        match command.source {
            Source::Copy(from) => self.push_copy(command, from - self.segment.start),
            // A repeat cannot reach into an earlier window, so what it would read there is added.
            Source::Repeat(from) if from + command.len > self.target_start => {
                let inside = command.at + self.target_start.saturating_sub(from);
                self.push_literal(&new[command.at..inside]);
                let address = self.segment.len() + from.saturating_sub(self.target_start);
                self.push_copy(command.clipped(inside..command.end()), address);
            }
            Source::Add | Source::Repeat(_) | Source::Diff(_) => self.push_literal(&new[command.range()]),
        }
    }

    fn push_copy(&mut self, command: Command, address: usize) {
        let here = self.segment.len() + command.at - self.target_start;
        let mode = self.cache.write(&mut self.addresses, address, here);
        self.instructions.push((Kind::Copy { mode }, command.len));
    }

    fn push_literal(&mut self, bytes: &[u8]) {
        for run in bytes.chunk_by(|a, b| a == b) {
            if run.len() >= SHORTEST_RUN {
                self.data.push(run[0]);
                self.instructions.push((Kind::Run, run.len()));
                continue;
            }
            self.data.extend_from_slice(run);
            match self.instructions.last_mut() {
                Some((Kind::Add, size)) => *size += run.len(),
                _ => self.instructions.push((Kind::Add, run.len())),
            }
        }
    }
}

fn encode_instructions(instructions: &[Instruction]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut rest = instructions.iter().copied().peekable();
    while let Some(first) = rest.next() {
        if let Some(&opcode) = rest.peek().and_then(|&second| OPCODES.get(&(first, Some(second)))) {
            out.push(opcode);
            rest.next();
        } else if let Some(&opcode) = OPCODES.get(&(first, None)) {
            out.push(opcode);
        } else {
            out.push(OPCODES[&((first.0, 0), None)]);
            varint::write(&mut out, first.1);
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_far_apart_in_a_huge_old_file_get_separate_windows() {
        let mut delta = Delta::default();
        delta.push(Command::copy(0, 10, 0));
        delta.push(Command::copy(10, 10, 5 << 30));
        let segments: Vec<_> = plan_windows(&delta).into_iter().map(|window| window.segment).collect();
        assert_eq!(segments, [Some(0..10), Some(5 << 30..(5 << 30) + 10)]);
    }
}
