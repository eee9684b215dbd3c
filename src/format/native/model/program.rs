//! What the encoder has found out about the two files. The patch carries it, so a decoder finds out nothing.

use std::cell::LazyCell;

use super::alignment::Alignment;
use super::layout::Layout;
use super::machine::Machine;
use super::word_at;
use crate::base::{Sides, looks_like_text, matching};
use crate::delta::{Command, Source};

/// About this many changes are looked at.
const SAMPLES: usize = 4096;
/// Firmware is loaded at a multiple of this.
const BASE_STEP: u32 = 0x400;

#[derive(Default)]
pub(super) struct Program {
    pub layout: Layout,
    pub machine: Machine,
}

impl Program {
    pub(super) fn of(files: Sides<&[u8]>, mut layout: Layout, commands: &[Command]) -> Program {
        let changes = LazyCell::new(|| sample_of_changes(files, commands));
        let machine = if layout.is_arm {
            Machine::Aarch64
        } else if files.old.starts_with(b"\0asm") {
            Machine::Wasm
        } else if let Some(machine) = machine_by_calls(files.old, &changes) {
            machine
        } else if !layout.is_known() && looks_like_text(files.new) {
            Machine::Text
        } else {
            Machine::Plain
        };
        if !layout.is_known() && machine.unit() > 1 {
            layout.base = load_address(files, machine, &changes, &Alignment::new(commands, &layout, files.old.len()));
        }
        Program { layout, machine }
    }

    /// Passes every field through `number`, which writes what it is given or returns what it reads.
    pub(super) fn code(&self, number: &mut dyn FnMut(usize) -> usize) -> Program {
        let machine = Machine::ALL.get(number(self.machine as usize)).copied().unwrap_or_default();
        let mut layout = self.layout.code(number);
        if !layout.is_known() && machine.unit() > 1 {
            layout.base = number(self.layout.base as usize) as u32;
        }
        Program { layout, machine }
    }
}

/// The processor whose calls are most common in a sample of the old file, if they are too common for chance.
fn machine_by_calls(old: &[u8], changes: &[Sides<usize>]) -> Option<Machine> {
    // A machine's code may be a small part of the file, or of the changes, but hardly of both.
    let spread = (0..old.len()).step_by((old.len() / (4 * SAMPLES)) | 3);
    let places: Vec<usize> = changes.iter().map(|change| change.old).chain(spread).collect();
    let calls = |machine: Machine| {
        let starts = |from: usize| (from.saturating_sub(3)..=from).filter(move |start| start % machine.unit() == 0);
        places.iter().filter(|&&from| starts(from).any(|at| machine.is_call(word_at(old, at)))).count()
    };
    let counts = [Machine::Aarch64, Machine::Arm, Machine::Thumb].map(|machine| (machine, calls(machine)));
    let (machine, calls) = counts.into_iter().max_by_key(|each| each.1)?;
    (calls * 200 > places.len() && calls > 8).then_some(machine)
}

/// Offsets at which a copy differs from its source, spread over the block.
fn sample_of_changes(files: Sides<&[u8]>, commands: &[Command]) -> Vec<Sides<usize>> {
    let (mut changes, mut at) = (Vec::new(), 0);
    for command in commands {
        let Source::Diff(from) = command.source else { continue };
        at = at.max(command.at);
        while at < command.end() {
            at += matching(&files.old[from + at - command.at..], &files.new[at..command.end()]);
            if at < command.end() {
                changes.push(Sides { old: from + at - command.at, new: at });
                at += 4 + files.new.len() / SAMPLES;
            }
        }
    }
    changes
}

/// The address of a raw image at which the most changed words moved as the places that they would point to did.
fn load_address(files: Sides<&[u8]>, machine: Machine, changes: &[Sides<usize>], alignment: &Alignment) -> u32 {
    let words = |at: &Sides<usize>| Sides::from_fn(|side| word_at(files[side], at[side].wrapping_sub(at.old % 4)));
    let is_pointer = |word: &Sides<u32>| word.old.abs_diff(word.new) < 1 << 15 && !machine.is_call(word.old);
    let mut pointers: Vec<_> = changes.iter().map(words).filter(is_pointer).collect();
    pointers.sort_by_key(|word| word.old);
    let len = files.old.len().min(1 << 24) as u32;
    let crowd = |first: usize| pointers[first..].partition_point(|word| word.old - pointers[first].old < len);
    let Some(first) = (0..pointers.len()).max_by_key(|&first| crowd(first)) else { return 0 };
    let crowd = &pointers[first..first + crowd(first)];
    let middle = crowd[crowd.len() / 2].old;
    let explained = |base: &u32| {
        let sample = crowd.iter().step_by(crowd.len().div_ceil(256));
        sample
            .filter(|word| alignment.shift(word.old.wrapping_sub(*base)) == Some(word.new.wrapping_sub(word.old)))
            .count()
    };
    let bases = (middle.saturating_sub(len) / BASE_STEP..=middle / BASE_STEP).map(|step| step * BASE_STEP);
    bases.max_by_key(|base| (explained(base), base.trailing_zeros())).unwrap_or(0)
}
