//! The parts that each of the three models is put together from.

use super::alignment::Alignment;
use super::coder::Coder;
use super::layout::Layout;
use super::literals::{self, Priming};
use super::machine::Machine;
use super::mixer::Mixer;
use super::numbers::{CodeNumber, Numbers};
use super::program::Program;
use super::strength::Strength;
use super::{Pace, changes, first, packed_literals};
use crate::base::Sides;
use crate::delta::Command;
use crate::format::PatchError;
use crate::format::account::Account;

const PRIMING: Priming =
    Priming { studied: (6, [1 << 14, 1 << 17]), indexed: (64, [1 << 18, 1 << 19]), least_study: 128, table_bits: 20 };
const FIRST_PRIMING: Priming =
    Priming { studied: (32, [1 << 16, 2 << 20]), indexed: (256, [1 << 20, 4 << 20]), least_study: 0, table_bits: 22 };

type Changed = Result<Vec<(u32, u8)>, PatchError>;

pub(super) trait Variant {
    type Alignment<'a>: Sync;
    /// The coded parts of each lane.
    const LANE_PARTS: usize;

    fn program(files: Sides<&[u8]>, layout: Layout, commands: &[Command]) -> Program;
    fn code_program(program: &Program, number: &mut dyn FnMut(usize) -> usize) -> Program;
    /// A run without a change that is this long is not worth the model's time.
    fn longest_run(program: &Program) -> usize;
    /// Less work than this keeps to one lane.
    fn lane_work(commands: &[Command]) -> usize;
    fn numbers(block_len: usize) -> impl CodeNumber + Send;
    fn align<'a>(commands: &[Command], program: &'a Program, old_len: usize) -> Self::Alignment<'a>;
    fn write_literals(commands: &[Command], added: &[u8], pace: Pace) -> Result<Vec<u8>, PatchError>;
    /// Returns the block, with its diff commands still as plain copies.
    fn read_literals(
        part: &[u8],
        commands: &[Command],
        pace: Pace,
        account: Option<&mut Account>,
    ) -> Result<Vec<u8>, PatchError>;
    /// Returns the changed bytes with their offsets.
    fn code_changes(
        coders: &mut [impl Coder],
        commands: &[Command],
        known: (&Program, &Self::Alignment<'_>),
        truth: Option<&[u8]>,
        pace: Pace,
    ) -> Changed;
}

impl<S: Strength> Variant for S {
    type Alignment<'a> = Alignment;
    const LANE_PARTS: usize = 2;

    fn program(files: Sides<&[u8]>, layout: Layout, commands: &[Command]) -> Program {
        Program::of(files, layout, commands)
    }

    fn code_program(program: &Program, number: &mut dyn FnMut(usize) -> usize) -> Program {
        program.code(number)
    }

    fn longest_run(program: &Program) -> usize {
        if program.machine == Machine::Text { 4096 } else { 32768 }
    }

    /// Many commands mean a large patch, in which a second lane's learning is a small share.
    fn lane_work(commands: &[Command]) -> usize {
        match (S::IS_FULL, commands.len()) {
            (true, ..1000) => 24 << 20,
            (true, _) | (false, ..1000) => 1 << 20,
            (false, _) => 1 << 19,
        }
    }

    fn numbers(block_len: usize) -> impl CodeNumber + Send {
        Numbers::<S>::new(block_len / 256)
    }

    fn align(commands: &[Command], program: &Program, old_len: usize) -> Alignment {
        Alignment::new(commands, &program.layout, old_len)
    }

    fn write_literals(commands: &[Command], added: &[u8], pace: Pace) -> Result<Vec<u8>, PatchError> {
        if S::IS_FULL {
            literals::write::<Mixer<{ literals::CONTEXTS }>>(PRIMING, commands, added, pace)
        } else {
            packed_literals::write(commands, added, pace)
        }
    }

    fn read_literals(
        part: &[u8],
        commands: &[Command],
        pace: Pace,
        account: Option<&mut Account>,
    ) -> Result<Vec<u8>, PatchError> {
        if S::IS_FULL {
            literals::read::<Mixer<{ literals::CONTEXTS }>>(PRIMING, part, commands, pace, account)
        } else {
            packed_literals::read(part, commands, pace, account)
        }
    }

    fn code_changes(
        coders: &mut [impl Coder],
        commands: &[Command],
        known: (&Program, &Alignment),
        truth: Option<&[u8]>,
        pace: Pace,
    ) -> Changed {
        changes::code::<S, _>(&mut coders.as_chunks_mut().0[0], commands, known, truth, pace)
    }
}

/// Of `--effort max` in version 1 of the format.
pub(in crate::format::native) struct First;

impl Variant for First {
    type Alignment<'a> = first::Alignment<'a>;
    const LANE_PARTS: usize = 1;

    fn program(_: Sides<&[u8]>, layout: Layout, _: &[Command]) -> Program {
        Program { layout, ..Program::default() }
    }

    fn code_program(program: &Program, number: &mut dyn FnMut(usize) -> usize) -> Program {
        Program { layout: program.layout.code(number), ..Program::default() }
    }

    fn longest_run(program: &Program) -> usize {
        if program.layout.is_known() { 16384 } else { 4096 }
    }

    fn lane_work(_: &[Command]) -> usize {
        24 << 20
    }

    fn numbers(_: usize) -> impl CodeNumber + Send {
        first::Numbers::default()
    }

    fn align<'a>(commands: &[Command], program: &'a Program, old_len: usize) -> first::Alignment<'a> {
        first::Alignment::new(commands, &program.layout, old_len)
    }

    fn write_literals(commands: &[Command], added: &[u8], pace: Pace) -> Result<Vec<u8>, PatchError> {
        literals::write::<first::Predictor<{ literals::CONTEXTS }>>(FIRST_PRIMING, commands, added, pace)
    }

    fn read_literals(
        part: &[u8],
        commands: &[Command],
        pace: Pace,
        account: Option<&mut Account>,
    ) -> Result<Vec<u8>, PatchError> {
        literals::read::<first::Predictor<{ literals::CONTEXTS }>>(FIRST_PRIMING, part, commands, pace, account)
    }

    fn code_changes(
        coders: &mut [impl Coder],
        commands: &[Command],
        known: (&Program, &first::Alignment),
        truth: Option<&[u8]>,
        pace: Pace,
    ) -> Changed {
        first::code_mismatches(&mut coders[0], commands, known.1, truth, pace)
    }
}
