//! The hunk of git's binary patch: a deflated delta or literal in base 85.

mod base85;
mod opcodes;

use std::io::Read;

use flate2::Compression;
use flate2::bufread::{ZlibDecoder, ZlibEncoder};

use super::PatchError;
use super::buffers::unpack;
use super::target::Target;
use crate::base::Sides;
use crate::delta::Delta;

pub(super) const MARK: &[u8] = b"GIT binary patch";

pub(super) fn recognises(patch: &[u8]) -> bool {
    let mut starts = memchr::memmem::find_iter(patch, MARK).filter(|&at| patch[..at].ends_with(b"\n"));
    starts.any(|at| matches!(patch.get(at + MARK.len()), Some(b'\n' | b'\r')))
}

pub(super) fn write(delta: &Delta, files: Sides<&[u8]>) -> Result<Vec<u8>, PatchError> {
    let hunk = |kind: &str, payload: &[u8]| {
        let (mut out, mut packed) = (format!("\n{kind} {}\n", payload.len()).into_bytes(), Vec::new());
        ZlibEncoder::new(payload, Compression::best()).read_to_end(&mut packed).map_err(PatchError::out_of_memory)?;
        base85::write(&mut out, &packed);
        Ok::<_, PatchError>(out)
    };
    let opcodes = opcodes::write(delta, files);
    // git refuses a delta that makes nothing.
    let body = if opcodes.len() < files.new.len() { hunk("delta", &opcodes) } else { hunk("literal", files.new) };
    Ok([MARK, &body?, b"\n"].concat())
}

/// `lines` run from the hunk's heading to its last digits, and `mark` lines of the patch come before its mark.
pub(super) fn read(lines: &[&[u8]], mark: usize, target: &mut Target) -> Result<(), PatchError> {
    let (heading, body) = lines.split_first().ok_or(PatchError::Truncated)?;
    let heading = String::from_utf8_lossy(heading.trim_ascii_end());
    let heading = heading.split_once(' ').and_then(|(kind, length)| Some((kind, length.parse::<usize>().ok()?)));
    let (kind, length) =
        heading.ok_or_else(|| PatchError::damaged(format!("line {} is not a hunk header", mark + 2)))?;
    let mut packed = Vec::new();
    for (line, number) in body.iter().zip(mark + 3..) {
        base85::read(&mut packed, line.trim_ascii_end())
            .ok_or_else(|| PatchError::damaged(format!("line {number} is not base 85")))?;
    }
    let payload = unpack(ZlibDecoder::new(&packed[..]), length.saturating_add(1), target.limits)?;
    let stored = body.iter().map(|line| line.len()).sum();
    match kind {
        _ if payload.len() != length => return Err(PatchError::damaged("its hunk has another length than it states")),
        "delta" => opcodes::read(&payload, stored, target)?,
        "literal" => target.add(&payload, 0..length, &target.meter(&payload, stored))?,
        _ => return Err(PatchError::damaged("its hunk is neither a delta nor a literal")),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digits_are_gits() {
        let (mut line, mut bytes) = (Vec::new(), Vec::new());
        base85::write(&mut line, b"\x78\x01\x03\0\0\0\0\x01");
        assert_eq!(line, b"HcmV?d00001\n");
        base85::read(&mut bytes, b"HcmV?d00001").unwrap();
        assert_eq!(bytes, b"\x78\x01\x03\0\0\0\0\x01");
    }
}
