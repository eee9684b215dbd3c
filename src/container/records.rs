//! Intel HEX and Motorola S-records. The plain bytes are those of the data records, one after the other.
//!
//! The recipe gives the spelling, and then the records in runs of one kind and length at consecutive addresses.

use super::unpacking::{Fault, spend};
use crate::base::reader::{Reader, write_number, write_step};

/// Fewer lines are not worth opening, and could be part of any text.
const FEWEST_RECORDS: usize = 8;

#[derive(Clone, Copy)]
struct Spelling {
    is_intel: bool,
    is_lower_case: bool,
    has_returns: bool,
}

struct Record {
    kind: u8,
    address: usize,
    bytes: Vec<u8>,
}

impl Spelling {
    fn of_bits(bits: u8) -> Spelling {
        Spelling { is_intel: bits & 1 != 0, is_lower_case: bits & 2 != 0, has_returns: bits & 4 != 0 }
    }

    fn is_data(self, kind: u8) -> bool {
        if self.is_intel { kind == 0 } else { (1..=3).contains(&kind) }
    }

    fn address_len(self, kind: u8) -> Option<usize> {
        if self.is_intel { Some(2) } else { [2, 2, 3, 4, 2, 2, 3, 4, 3, 2].get(usize::from(kind)).copied() }
    }

    fn write(self, Record { kind, address, bytes }: &Record, out: &mut Vec<u8>) -> Option<()> {
        let address = &(*address as u64).to_be_bytes()[8 - self.address_len(*kind)?..];
        let mut fields = if self.is_intel {
            out.push(b':');
            [&[u8::try_from(bytes.len()).ok()?], address, &[*kind], bytes].concat()
        } else {
            out.extend([b'S', b'0' + kind]);
            [&[u8::try_from(address.len() + bytes.len() + 1).ok()?], address, bytes].concat()
        };
        let sum = fields.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte));
        fields.push(if self.is_intel { sum.wrapping_neg() } else { !sum });
        let digits = if self.is_lower_case { b"0123456789abcdef" } else { b"0123456789ABCDEF" };
        out.extend(fields.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(|digit| digits[usize::from(digit)]));
        out.extend(if self.has_returns { &b"\r\n"[..] } else { b"\n" });
        Some(())
    }

    /// Only a line that is spelled as `write` would spell it.
    fn read(self, text: &mut &[u8]) -> Option<Record> {
        let digit = |at: usize| char::from(*text.get(at)?).to_digit(16).map(|digit| digit as u8);
        let start = if self.is_intel { 1 } else { 2 };
        let field = |index: usize| Some(digit(start + 2 * index)? << 4 | digit(start + 2 * index + 1)?);
        let (count, kind) = (usize::from(field(0)?), if self.is_intel { field(3)? } else { digit(1)? });
        let address_end = 1 + self.address_len(kind)?;
        let address = (1..address_end).try_fold(0, |address, index| Some(address << 8 | usize::from(field(index)?)))?;
        let bytes = if self.is_intel { 4..4 + count } else { address_end..count }.map(field).collect::<Option<_>>()?;
        let (record, mut line) = (Record { kind, address, bytes }, Vec::new());
        self.write(&record, &mut line)?;
        *text = text.strip_prefix(&line[..])?;
        Some(record)
    }
}

/// The records that the text starts with, in the spelling that fits the most. Also returns that, and their length.
fn parse(text: &[u8]) -> Option<(u8, Vec<Record>, usize)> {
    let in_spelling = |bits: u8| {
        let mut rest = text;
        let records: Vec<Record> = std::iter::from_fn(|| Spelling::of_bits(bits).read(&mut rest)).collect();
        (bits, records, text.len() - rest.len())
    };
    (0..8).map(in_spelling).max_by_key(|parsed| parsed.2).filter(|parsed| parsed.1.len() >= FEWEST_RECORDS)
}

pub(super) fn measure(text: &[u8]) -> Option<usize> {
    parse(text).map(|parsed| parsed.2)
}

pub(super) fn unpack(text: &[u8], room: &mut usize) -> Result<(Vec<u8>, usize), Fault> {
    let (bits, records, len) = parse(text).ok_or(Fault::Damaged)?;
    let data = records.into_iter().filter(|record| Spelling::of_bits(bits).is_data(record.kind));
    let plain: Vec<u8> = data.flat_map(|record| record.bytes).collect();
    spend(room, plain.len()).map(|()| (plain, len))
}

pub(super) fn recipe(text: &[u8]) -> Option<Vec<u8>> {
    let (bits, records, _) = parse(text)?;
    let (spelling, mut out, mut expected) = (Spelling::of_bits(bits), vec![bits], 0);
    let is_data = |record: &Record| spelling.is_data(record.kind) && !record.bytes.is_empty();
    let continues = |a: &Record, b: &Record| {
        is_data(a) && (a.kind, a.bytes.len(), a.address + a.bytes.len()) == (b.kind, b.bytes.len(), b.address)
    };
    for run in records.chunk_by(continues) {
        let Record { kind, address, bytes } = &run[0];
        out.extend([*kind, bytes.len() as u8]);
        write_step(&mut out, expected, *address);
        expected = address + run.len() * bytes.len();
        if is_data(&run[0]) { write_number(&mut out, run.len()) } else { out.extend(bytes) }
    }
    Some(out)
}

pub(super) fn rebuild(mut plain: &[u8], recipe: &[u8]) -> Option<Vec<u8>> {
    let mut recipe = Reader(recipe);
    let (spelling, mut out, mut address) = (Spelling::of_bits(recipe.byte().ok()?), Vec::new(), 0);
    while let Ok(&[kind, len]) = recipe.take(2) {
        let (is_data, len) = (spelling.is_data(kind) && len > 0, usize::from(len));
        address = recipe.step_from(address).ok().filter(|&address| u32::try_from(address).is_ok())?;
        for _ in 0..if is_data { recipe.number().ok()? } else { 1 } {
            let bytes = if is_data { plain.split_off(..len)? } else { recipe.take(len).ok()? };
            spelling.write(&Record { kind, address, bytes: bytes.into() }, &mut out)?;
            address += len;
        }
    }
    Some(out)
}
