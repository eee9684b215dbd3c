//! BSDIFF40: three bzip2 streams. Each control triple adds differences to old bytes, appends extra
//! bytes, and seeks in the old file.

use std::io::Read;

use bzip2::Compression;
use bzip2::bufread::{BzDecoder, BzEncoder};

use super::PatchError;
use super::buffers::unpack;
use super::target::Target;
use crate::base::Sides;
use crate::base::reader::Reader;
use crate::delta::Delta;

pub(super) const MAGIC: &[u8] = b"BSDIFF40";

const TRIPLE: usize = 24;
const SIGN: u64 = 1 << 63;

pub(super) fn write(delta: &Delta, files: Sides<&[u8]>) -> Result<Vec<u8>, PatchError> {
    let (mut triples, mut differences, mut extra, mut old_at) = (vec![[0; 3]], Vec::new(), Vec::new(), 0);
    for command in delta.commands() {
        let (last, bytes) = (triples.len() - 1, &files.new[command.range()]);
        let Some(source) = command.old_range() else {
            triples[last][1] += command.len as i64;
            extra.extend_from_slice(bytes);
            continue;
        };
        triples[last][2] = source.start as i64 - old_at;
        triples.pop_if(|triple| *triple == [0; 3]);
        triples.push([command.len as i64, 0, 0]);
        old_at = source.end as i64;
        differences.extend(bytes.iter().zip(&files.old[source]).map(|(new, old)| new.wrapping_sub(*old)));
    }
    let control: Vec<u8> = triples.iter().flatten().flat_map(|&value| integer(value)).collect();
    let pack = |plain: &[u8]| {
        let mut packed = Vec::new();
        let outcome = BzEncoder::new(plain, Compression::best()).read_to_end(&mut packed);
        outcome.map(|_| packed).map_err(PatchError::out_of_memory)
    };
    let (differences, (control, extra)) = rayon::join(|| pack(&differences), || (pack(&control), pack(&extra)));
    let (control, differences) = (control?, differences?);
    let lengths = [control.len(), differences.len(), files.new.len()].map(|length| integer(length as i64));
    Ok([MAGIC, lengths.as_flattened(), &control, &differences, &extra?].concat())
}

/// Little-endian sign and magnitude.
fn integer(value: i64) -> [u8; 8] {
    (value.unsigned_abs() | if value < 0 { SIGN } else { 0 }).to_le_bytes()
}

fn read_integer(reader: &mut Reader) -> Result<i64, PatchError> {
    let bits = reader.little_endian(8)? as u64;
    Ok((bits & !SIGN) as i64 * if bits & SIGN == 0 { 1 } else { -1 })
}

fn read_length(reader: &mut Reader) -> Result<usize, PatchError> {
    usize::try_from(read_integer(reader)?).map_err(|_| PatchError::damaged("a length is negative"))
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let mut reader = Reader(&patch[MAGIC.len()..]);
    let (control_len, differences_len) = (read_length(&mut reader)?, read_length(&mut reader)?);
    let new_len = read_length(&mut reader)?;
    target.reserve(new_len)?;
    let limits = target.limits;
    let packed = [reader.take(control_len)?, reader.take(differences_len)?, reader.0];
    // A byte more than can be needed makes the decoder reach its stream's own checksum.
    let open = |stream: usize, most: usize| {
        let mut decoder = BzDecoder::new(packed[stream]);
        let plain = unpack(&mut decoder, most.saturating_add(1), limits)?;
        let is_whole = decoder.into_inner().is_empty();
        if is_whole { Ok(plain) } else { Err(PatchError::damaged("bytes follow one of its streams")) }
    };
    let most_control = new_len.saturating_add(1).saturating_mul(2 * TRIPLE);
    let (differences, (control, extra)) =
        rayon::join(|| open(1, new_len), || (open(0, most_control), open(2, new_len)));
    let plain = [control?, differences?, extra?];
    let [mut control_meter, mut difference_meter, mut extra_meter] =
        [0, 1, 2].map(|stream| target.meter(&plain[stream], packed[stream].len()));
    let [mut control, mut differences, mut extra] = plain.each_ref().map(|plain| Reader(plain));
    let mut old_at = 0i64;
    while target.len() < new_len {
        let (corrected, added, seek) =
            (read_length(&mut control)?, read_length(&mut control)?, read_integer(&mut control)?);
        if corrected.saturating_add(added) > new_len - target.len() {
            return Err(PatchError::damaged("it makes more bytes than it states"));
        }
        target.charge(control_meter.spent(&control));
        let (at, bytes) = (target.len(), differences.take(corrected)?);
        add_differences(target, old_at, bytes)?;
        if let Some(account) = &mut target.account {
            account.charge_differences(at, bytes, difference_meter.taken(&differences), &difference_meter);
        }
        target.add(extra.take(added)?, extra_meter.taken(&extra), &extra_meter)?;
        old_at = old_at.saturating_add(corrected as i64).saturating_add(seek);
    }
    target.lacks_checksum();
    Ok(())
}

/// bspatch reads zeros outside the old file. bsdiff never asks for that, so here it means a wrong file.
fn add_differences(target: &mut Target, old_at: i64, differences: &[u8]) -> Result<(), PatchError> {
    match usize::try_from(old_at) {
        _ if differences.is_empty() => Ok(()),
        Ok(from) => target.add_differences(from, differences),
        Err(_) => Err(PatchError::damaged("it reads before the start of the old file")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_sign_and_magnitude() {
        assert_eq!(integer(-2000), [0xd0, 7, 0, 0, 0, 0, 0, 0x80]);
        assert_eq!(read_integer(&mut Reader(&integer(-2000))), Ok(-2000));
    }
}
