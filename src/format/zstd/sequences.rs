//! The matches of a zstd patch as commands, with what each costs.

use crate::container::zstd::for_each_block;
use crate::delta::{Command, Source};
use crate::format::PatchError;
use crate::format::account::Account;

fn damaged() -> PatchError {
    PatchError::damaged("a block of its frame cannot be read")
}

/// How far the frame reads before its own start.
pub(super) fn reach(frame: &[u8]) -> Result<usize, PatchError> {
    let mut reach = 0;
    for_each_block(frame, |block| {
        reach = block.placed().fold(reach, |most, (at, it)| it.distance.saturating_sub(at).max(most))
    })
    .ok_or_else(damaged)?;
    Ok(reach)
}

/// The frame must already have been decoded against an old file of this length.
pub(super) fn list(frame: &[u8], old_len: usize, account: &mut Account) -> Result<(), PatchError> {
    account.is_apportioned = true;
    let listed = for_each_block(frame, |block| {
        let rate = block.literals.stored as f64 / block.literals.count.max(1) as f64;
        let add_until = |end: usize, account: &mut Account| {
            let literals = account.delta.new_len()..end;
            account.charges.spread(literals.clone(), rate * literals.len() as f64);
            account.delta.push(Command::add(literals));
        };
        let table_share = block.tables.len() as f64 / block.sequences.len() as f64;
        for (at, sequence) in block.placed() {
            add_until(at, account);
            account.charges.charge(at, table_share + sequence.bits as f64 / 8.0);
            let in_old = sequence.distance.saturating_sub(at).min(sequence.len);
            account.delta.push(Command::copy(at, in_old, (old_len + at).saturating_sub(sequence.distance)));
            let source = Source::Repeat((at + in_old).saturating_sub(sequence.distance));
            account.delta.push(Command { at: at + in_old, len: sequence.len - in_old, source });
        }
        add_until(block.plain.end, account);
    });
    listed.ok_or_else(damaged)
}
