//! librsync's delta: copies and literals with big-endian fields, without compression or a checksum.

use super::PatchError;
use super::target::Target;
use crate::base::Sides;
use crate::base::reader::Reader;
use crate::delta::Delta;

pub(super) const MAGIC: &[u8] = b"rs\x026";

const END: u8 = 0;
/// Up to here, the opcode is the literal's length.
const LONGEST_SHORT_LITERAL: u8 = 0x40;
const LITERAL: u8 = 0x41;
const COPY: u8 = 0x45;
const LAST_COPY: u8 = 0x54;

pub(super) fn write(delta: &Delta, files: Sides<&[u8]>) -> Vec<u8> {
    let mut out = MAGIC.to_vec();
    // 0 to 3, for a field of 1, 2, 4 or 8 bytes.
    let size = |value: usize| (0..3).find(|size| value as u64 >> (8 << size) == 0).unwrap_or(3u8);
    let field = |value: usize| (value as u64).to_be_bytes().into_iter().skip(8 - (1 << size(value)));
    for command in delta.copies_and_adds(files).commands() {
        if let Some(source) = command.old_range() {
            out.push(COPY + 4 * size(source.start) + size(command.len));
            out.extend(field(source.start).chain(field(command.len)));
            continue;
        }
        match u8::try_from(command.len) {
            Ok(len @ ..=LONGEST_SHORT_LITERAL) => out.push(len),
            _ => out.extend([LITERAL + size(command.len)].into_iter().chain(field(command.len))),
        }
        out.extend_from_slice(&files.new[command.range()]);
    }
    out.push(END);
    out
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let mut reader = Reader(&patch[MAGIC.len()..]);
    target.lacks_checksum();
    loop {
        let left = reader.0.len();
        let (from, len) = match reader.byte()? {
            END if reader.is_empty() => return Ok(()),
            END => return Err(PatchError::damaged("bytes follow its end")),
            len @ ..=LONGEST_SHORT_LITERAL => (None, len.into()),
            opcode @ LITERAL..COPY => (None, reader.integer(1 << (opcode - LITERAL))?),
            opcode @ COPY..=LAST_COPY => {
                (Some(reader.integer(1 << ((opcode - COPY) / 4))?), reader.integer(1 << ((opcode - COPY) % 4))?)
            }
            opcode => return Err(PatchError::damaged(format!("{opcode:#04x} is not an opcode"))),
        };
        target.charge((left - reader.0.len()) as f64);
        match from {
            Some(from) => target.copy(from, len)?,
            None => target.add_stored(reader.take(len)?)?,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::delta::Command;

    #[test]
    fn each_field_is_as_narrow_as_it_can_be() {
        let delta = [Command::add(0..2), Command::copy(2, 3, 300)].into_iter().collect();
        assert_eq!(write(&delta, Sides { old: &[0; 400], new: b"hi\0\0\0" }), b"rs\x026\x02hi\x49\x01\x2c\x03\0");
    }
}
