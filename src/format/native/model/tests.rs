use proptest::prelude::*;

use super::layout::Layout;
use super::machine::{Machine, Pages};
use super::program::Program;
use super::reference::Form;
use super::word_at;
use crate::base::{Progress, Sides, Silent};
use crate::catalog::Recipe;
use crate::delta::Effort;
use crate::delta::hybrid::{self, Goal, Settings};
use crate::format::{Format, Options};
use crate::testing::{apply, noise, seeded};

const PROCESSORS: [Machine; 5] = [Machine::Plain, Machine::Aarch64, Machine::Arm, Machine::Thumb, Machine::Wasm];
const FLASH: usize = 0x0800_4000;

/// Encoded without the code under test.
fn call(machine: Machine, here: usize, target: usize) -> Vec<u8> {
    let from = |ahead: usize| target.wrapping_sub(here + ahead) as u32;
    match machine {
        Machine::Aarch64 => (0x9400_0000 | from(0) >> 2 & 0x03ff_ffff).to_le_bytes().into(),
        Machine::Arm => (0xeb00_0000 | from(8) >> 2 & 0x00ff_ffff).to_le_bytes().into(),
        Machine::Thumb => [0xf000 | from(4) >> 12 & 0x7ff, 0xf800 | from(4) >> 1 & 0x7ff]
            .map(|half| (half as u16).to_le_bytes())
            .concat(),
        Machine::Wasm => vec![0x1a, 0x10, (target / 16) as u8 | 0x80, (target / 16 / 128) as u8],
        _ => [&[0x90, 0x90, 0x90, 0xe8][..], &from(8).to_le_bytes()].concat(),
    }
}

/// 500 functions that call each other and a table of their addresses, with `gap` bytes put in before every tenth.
fn program(machine: Machine, gap: usize) -> Vec<u8> {
    let start = |function: usize| 16 + function * 128 + (function / 10 + 1) * gap;
    let mut code = if machine == Machine::Wasm { b"\0asm".to_vec() } else { Vec::new() };
    for function in 0..500 {
        code.resize(start(function), 0);
        for random in noise(function as u64, 96).chunks(16) {
            code.extend(&random[..12]);
            let callees = if machine == Machine::Wasm { 100 } else { 500 };
            code.extend(call(
                machine,
                code.len(),
                start((usize::from(random[12]) << 8 | usize::from(random[13])) % callees),
            ));
        }
    }
    let pointer = |n: usize| ((FLASH + start(n * 37 % 500)) as u32).to_le_bytes();
    code.into_iter().chain((0..if machine.unit() > 1 { 500 } else { 0 }).flat_map(pointer)).collect()
}

fn make(effort: Effort, version: u8, files: Sides<&[u8]>) -> Vec<u8> {
    let recipe = Recipe::hybrid(Format::Native, Options { effort, version, ..Options::default() });
    let patch = recipe.make(files, &Progress::default()).unwrap();
    assert!(apply(files.old, &patch).unwrap().bytes == files.new);
    patch
}

#[test]
fn moved_addresses_are_foreseen_on_every_processor() {
    for machine in PROCESSORS {
        let files = Sides { old: &program(machine, 0)[..], new: &program(machine, 16)[..] };
        let plain = make(Effort::Balanced, 1, files).len();
        let sizes = [Effort::Balanced, Effort::Max].map(|effort| make(effort, 2, files).len());
        assert!(sizes.iter().all(|size| size * 2 < plain), "{machine:?}: {sizes:?} against {plain}");
    }
}

#[test]
fn the_processor_and_the_load_address_of_a_raw_image_are_found() {
    for machine in PROCESSORS {
        let files = Sides { old: &program(machine, 0)[..], new: &program(machine, 16)[..] };
        let settings = Settings { seed: 8, effort: Effort::Max, goal: Goal::Native, memory: usize::MAX };
        let delta = hybrid::run(files, settings, &mut Silent(&Progress::default())).unwrap();
        let found = Program::of(files, Layout::default(), delta.commands());
        assert_eq!((found.machine, found.layout.base as usize), (machine, if machine.unit() > 1 { FLASH } else { 0 }));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, ..seeded() })]

    #[test]
    fn a_reference_that_is_pointed_at_its_own_target_stays_the_same(seed: u64) {
        let bytes = noise(seed, 4096);
        for (machine, from) in PROCESSORS.into_iter().flat_map(|machine| (4..4092).step_by(4).map(move |from| (machine, from))) {
            let (word, here) = (word_at(&bytes, from), 0x10_0000 + from as u32);
            if let Some((form, near)) = machine.form(&bytes, from, (bytes[from - 1], word), &Pages::default()) {
                // An `adrp` reaches further than the 32 bits that addresses are kept to.
                let beyond = u32::from(matches!(form, Form::Page { .. })) << 23;
                prop_assert_eq!(form.pointing_at(word, here, form.target(word, here, near)) | beyond, word | beyond);
            }
        }
    }

    #[test]
    fn programs_with_edits_at_any_alignment_apply_and_damage_is_only_an_error(machine in 0..5usize, seed: u64) {
        let (old, mut new) = (program(PROCESSORS[machine], 0), program(PROCESSORS[machine], 16));
        let random = noise(seed, 4 * 300);
        let mut numbers = random.as_chunks().0.iter().map(|bytes| u32::from_le_bytes(*bytes) as usize);
        for number in numbers.by_ref().take(280) {
            let at = number % (new.len() - 8);
            if number >> 24 < 240 { new[at] = (number >> 20) as u8 } else { _ = new.drain(at..at + number % 7) }
        }
        for effort in [Effort::Balanced, Effort::Max] {
            let patch = make(effort, 2, Sides { old: &old, new: &new });
            for number in numbers.by_ref().take(10) {
                let mut damaged = patch.clone();
                damaged[44 + number % (patch.len() - 44)] ^= 1 << (number >> 29);
                prop_assert!(apply(&old, &damaged).ok().is_none_or(|applied| applied.bytes == new));
            }
        }
    }
}
