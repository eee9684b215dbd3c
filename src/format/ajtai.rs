//! The codewords of the appendix of Ajtai et al.: one for each command, then a zero byte.
//!
//! The format has no header, so a patch is recognised by being nothing but whole codewords.

use super::PatchError;
use super::signature::has_signature;
use super::target::Target;
use crate::base::Sides;
use crate::base::reader::Reader;
use crate::delta::{Command, Delta};

const END: u8 = 0;
/// Up to here, the type is the add's length.
const LONGEST_SHORT_ADD: u8 = 246;
/// (type, bytes of the length)
const ADDS: [(u8, usize); 2] = [(247, 2), (248, 4)];
/// (type, bytes of the offset, bytes of the length), shortest first
const COPIES: [(u8, usize, usize); 7] =
    [(249, 2, 1), (250, 2, 2), (252, 4, 1), (251, 2, 4), (253, 4, 2), (254, 4, 4), (255, 8, 4)];
const LONGEST_COMMAND: usize = u32::MAX as usize;

pub(super) fn write(delta: &Delta, files: Sides<&[u8]>) -> Vec<u8> {
    let mut out = Vec::new();
    delta
        .commands()
        .iter()
        .for_each(|&command| write_command(command, files, &mut |bytes| out.extend_from_slice(bytes)));
    out.push(END);
    out
}

/// The length of a patch without commands.
pub(crate) const EMPTY_LEN: usize = 1;

/// The bytes that one command adds to a patch, counted by writing it.
pub(crate) fn encoded_len(command: Command, files: Sides<&[u8]>) -> usize {
    let mut length = 0;
    write_command(command, files, &mut |bytes| length += bytes.len());
    length
}

/// The length of the one codeword for a copy or an add.
pub(crate) fn codeword_len(command: Command) -> usize {
    head(command, false).count() + if command.old_range().is_some() { 0 } else { command.len }
}

/// A repeat has no codeword, so it is written as an add.
fn write_command(command: Command, files: Sides<&[u8]>, out: &mut impl FnMut(&[u8])) {
    for part in command.exact_parts(files) {
        for part in part.range().step_by(LONGEST_COMMAND).map(|at| part.clipped(at..at.saturating_add(LONGEST_COMMAND)))
        {
            let bytes = if part.old_range().is_some() { &[] } else { &files.new[part.range()] };
            let start = || [&[part.len as u8], &bytes[..bytes.len().min(16)]].concat();
            let mimics_another = part.at == 0 && has_signature(&start());
            head(part, mimics_another).for_each(|byte| out(&[byte]));
            out(bytes);
        }
    }
}

/// A codeword's type, offset and length.
fn head(command: Command, avoid_short_add: bool) -> impl Iterator<Item = u8> {
    let fits = |value: usize, width: usize| width == 8 || value as u64 >> (8 * width) == 0;
    let integer = |value: usize, width: usize| (value as u64).to_be_bytes().into_iter().skip(8 - width);
    let from = command.old_range().map(|source| source.start);
    let (kind, offset, length) = match from {
        Some(from) => {
            let fitting =
                COPIES.into_iter().find(|&(_, offset, length)| fits(from, offset) && fits(command.len, length));
            fitting.unwrap_or(COPIES[COPIES.len() - 1])
        }
        None if command.len <= usize::from(LONGEST_SHORT_ADD) && !avoid_short_add => (command.len as u8, 0, 0),
        None => {
            let (kind, length) = ADDS[usize::from(!fits(command.len, 2))];
            (kind, 0, length)
        }
    };
    [kind].into_iter().chain(integer(from.unwrap_or(0), offset)).chain(integer(command.len, length))
}

enum Codeword<'a> {
    Add(&'a [u8]),
    Copy { from: usize, len: usize },
    End,
}

fn read_codeword<'a>(reader: &mut Reader<'a>) -> Result<Codeword<'a>, PatchError> {
    let kind = reader.byte()?;
    if let Some(&(_, offset, length)) = COPIES.iter().find(|copy| copy.0 == kind) {
        return Ok(Codeword::Copy { from: reader.integer(offset)?, len: reader.integer(length)? });
    }
    let length = match ADDS.iter().find(|add| add.0 == kind) {
        Some(&(_, width)) => reader.integer(width)?,
        None if kind != END => kind.into(),
        None if reader.is_empty() => return Ok(Codeword::End),
        None => return Err(PatchError::damaged("bytes follow its end codeword")),
    };
    Ok(Codeword::Add(reader.take(length)?))
}

pub(super) fn recognises(patch: &[u8]) -> bool {
    let mut reader = Reader(patch);
    std::iter::from_fn(|| read_codeword(&mut reader).ok()).any(|codeword| matches!(codeword, Codeword::End))
}

/// Any file may pass for a few adds by chance, but hardly for more.
pub(super) fn has_copy(patch: &[u8]) -> bool {
    let mut reader = Reader(patch);
    let mut codewords = std::iter::from_fn(|| read_codeword(&mut reader).ok());
    recognises(patch) && codewords.any(|codeword| matches!(codeword, Codeword::Copy { .. }))
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let mut reader = Reader(patch);
    target.lacks_checksum();
    loop {
        let left = reader.0.len();
        match read_codeword(&mut reader)? {
            Codeword::End => return Ok(()),
            Codeword::Add(bytes) => {
                target.charge((left - reader.0.len() - bytes.len()) as f64);
                target.add_stored(bytes)?;
            }
            Codeword::Copy { from, len } => {
                target.charge((left - reader.0.len()) as f64);
                target.copy(from, len)?;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{apply, noise};

    #[test]
    fn the_bytes_of_the_appendix() {
        let patch = [3, 100, 101, 102, 250, 3, 120, 1, 232, 0];
        let old = noise(1, 2000);
        let new = [b"def", &old[888..888 + 488]].concat();
        let delta = [Command::add(0..3), Command::copy(3, 488, 888)].into_iter().collect();
        assert_eq!(write(&delta, Sides { old: &old, new: &new }), patch);
        assert_eq!(apply(&old, &patch).unwrap().bytes, new);
        assert!(matches!(apply(&old[..1000], &patch), Err(PatchError::WrongOld(_))));
        assert!((0..patch.len()).all(|cut| !recognises(&patch[..cut])));
    }

    #[test]
    fn each_command_takes_its_shortest_codeword() {
        let files = Sides { old: &[][..], new: &[1; 70_000] };
        let adds = [246, 247, 65_535, 65_536].map(|len| encoded_len(Command::add(0..len), files) - len);
        assert_eq!(adds, [1, 3, 3, 5]);
        let copies = [(0, 255), (0, 256), (1 << 16, 1), (0, 1 << 16), (1 << 16, 1 << 16), (1 << 32, 1), (0, 1 << 32)];
        assert_eq!(copies.map(|(from, len)| encoded_len(Command::copy(0, len, from), files)), [4, 5, 6, 7, 9, 13, 13]);
    }

    #[test]
    fn a_patch_never_looks_like_vcdiff() {
        let new = [&b"\xc3\xc4"[..], &[0; 0xd6 - 2]].concat();
        let patch = write(&[Command::add(0..new.len())].into_iter().collect(), Sides { old: b"", new: &new });
        assert_eq!(apply(b"", &patch).unwrap().bytes, new);
    }
}
