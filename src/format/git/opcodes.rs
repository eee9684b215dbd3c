//! git's own delta: both sizes, then copies whose zero bytes are left out, and short inserts.

use crate::base::Sides;
use crate::base::reader::{Reader, write_number};
use crate::delta::Delta;
use crate::format::PatchError;
use crate::format::target::Target;

const COPY: u8 = 0x80;
const LONGEST_INSERT: usize = 0x7f;
const LONGEST_COPY: usize = 0xff_ffff;
/// What a size of 0 stands for.
const USUAL_COPY: usize = 0x1_0000;

pub(super) fn write(delta: &Delta, files: Sides<&[u8]>) -> Vec<u8> {
    let mut out = Vec::new();
    [files.old.len(), files.new.len()].into_iter().for_each(|length| write_number(&mut out, length));
    for command in delta.copies_and_adds(files).commands() {
        let Some(source) = command.old_range() else {
            for insert in files.new[command.range()].chunks(LONGEST_INSERT) {
                out.push(insert.len() as u8);
                out.extend_from_slice(insert);
            }
            continue;
        };
        for from in source.clone().step_by(LONGEST_COPY) {
            let fields = (from as u64 | (LONGEST_COPY.min(source.end - from) as u64) << 32).to_le_bytes();
            out.push((0..7).fold(COPY, |opcode, bit| opcode | u8::from(fields[bit] != 0) << bit));
            out.extend(fields.into_iter().filter(|&byte| byte != 0));
        }
    }
    out
}

/// `stored` is what the delta took in the patch.
pub(super) fn read(delta: &[u8], stored: usize, target: &mut Target) -> Result<(), PatchError> {
    let (mut reader, mut meter) = (Reader(delta), target.meter(delta, stored));
    let (_, new_len) = (reader.number()?, reader.number()?);
    while !reader.is_empty() && target.len() <= new_len {
        match reader.byte()? {
            0 => return Err(PatchError::damaged("0 is not an opcode")),
            len @ ..COPY => {
                target.charge(meter.spent(&reader));
                target.add(reader.take(len.into())?, meter.taken(&reader), &meter)?;
            }
            opcode => {
                let mut fields = 0u64;
                for bit in (0..7).filter(|bit| opcode >> bit & 1 == 1) {
                    fields |= u64::from(reader.byte()?) << (8 * bit);
                }
                target.charge(meter.spent(&reader));
                let len = Some((fields >> 32) as usize).filter(|&len| len > 0).unwrap_or(USUAL_COPY);
                target.copy(fields as u32 as usize, len)?;
            }
        }
    }
    target.account.iter_mut().for_each(|account| account.is_apportioned = true);
    if target.len() == new_len {
        Ok(())
    } else {
        Err(PatchError::damaged("its delta has another length than it states"))
    }
}
