//! git's binary patch: the ids of both files, and a deflated delta or literal in base 85.

mod base85;
mod opcodes;

use std::io::Read;

use flate2::Compression;
use flate2::bufread::{ZlibDecoder, ZlibEncoder};
use sha1::{Digest, Sha1};
use sha2::Sha256;

use super::PatchError;
use super::reader::unpack;
use super::target::Target;
use super::unified::{Header, lines};
use crate::delta::Delta;
use crate::text::{Side, Sides};

const MARK: &[u8] = b"GIT binary patch";
const SHA_1_DIGITS: usize = 40;

pub(super) fn recognises(patch: &[u8]) -> bool {
    let mut starts = memchr::memmem::find_iter(patch, MARK).filter(|&at| patch[..at].ends_with(b"\n"));
    starts.any(|at| matches!(patch.get(at + MARK.len()), Some(b'\n' | b'\r')))
}

pub(super) fn write(delta: &Delta, files: Sides<&[u8]>, header: &Header) -> Result<Vec<u8>, PatchError> {
    let hunk = |kind: &str, payload: &[u8]| {
        let (mut out, mut packed) = (format!("\n{kind} {}\n", payload.len()).into_bytes(), Vec::new());
        ZlibEncoder::new(payload, Compression::best()).read_to_end(&mut packed).map_err(PatchError::out_of_memory)?;
        base85::write(&mut out, &packed);
        Ok::<_, PatchError>(out)
    };
    let opcodes = opcodes::write(delta, files);
    // git refuses a delta that makes nothing.
    let body = if opcodes.len() < files.new.len() { hunk("delta", &opcodes) } else { hunk("literal", files.new) };
    let mut out = Vec::new();
    header.write_for_git(&mut out);
    out.extend(index_line(header, files));
    Ok([&out, MARK, &body?, b"\n"].concat())
}

pub(super) fn index_line(header: &Header, files: Sides<&[u8]>) -> Vec<u8> {
    let id = |side: Side| if header.exists(side) { blob_id::<Sha1>(files[side]) } else { "0".repeat(SHA_1_DIGITS) };
    format!("index {}..{}\n", id(Side::Old), id(Side::New)).into()
}

fn blob_id<Hash: Digest>(bytes: &[u8]) -> String {
    let digest = Hash::new().chain_update(format!("blob {}\0", bytes.len())).chain_update(bytes).finalize();
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn has_id(bytes: &[u8], id: &str) -> bool {
    match id.len() {
        _ if id.bytes().all(|digit| digit == b'0') => bytes.is_empty(),
        ..=SHA_1_DIGITS => blob_id::<Sha1>(bytes) == id,
        _ => blob_id::<Sha256>(bytes) == id,
    }
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let lines: Vec<&[u8]> = lines(patch).into_iter().map(<[u8]>::trim_ascii_end).collect();
    if lines.iter().filter(|line| line.starts_with(b"diff --git ")).count() > 1 {
        return Err(PatchError::Unsupported {
            feature: "a patch for several files",
            remedy: "apply it with `git apply`",
        });
    }
    let mark = lines.iter().position(|&line| line == MARK).ok_or(PatchError::UnknownFormat)?;
    let index = lines[..mark].iter().rev().find_map(|line| str::from_utf8(line.strip_prefix(b"index ")?).ok());
    let ids = index.and_then(|index| index.split(' ').next()?.split_once(".."));
    let (old_id, new_id) = ids.ok_or_else(|| PatchError::damaged("it has no index line"))?;
    match target.old {
        Some(old) if has_id(old, old_id) => {}
        Some(old) if has_id(old, new_id) => return Err(PatchError::AlreadyPatched),
        Some(_) => return Err(PatchError::WrongDigest),
        None => {}
    }
    let heading = String::from_utf8_lossy(lines.get(mark + 1).ok_or(PatchError::Truncated)?);
    let heading = heading.split_once(' ').and_then(|(kind, length)| Some((kind, length.parse::<usize>().ok()?)));
    let (kind, length) =
        heading.ok_or_else(|| PatchError::damaged(format!("line {} is not a hunk header", mark + 2)))?;
    let body = &lines[mark + 2..];
    let body = &body[..body.iter().position(|line| line.is_empty()).ok_or(PatchError::Truncated)?];
    let mut packed = Vec::new();
    for (line, number) in body.iter().zip(mark + 3..) {
        base85::read(&mut packed, line).ok_or_else(|| PatchError::damaged(format!("line {number} is not base 85")))?;
    }
    let payload = unpack(ZlibDecoder::new(&packed[..]), length.saturating_add(1))?;
    let stored = body.iter().map(|line| line.len() + 1).sum();
    match kind {
        _ if payload.len() != length => return Err(PatchError::damaged("its hunk has another length than it states")),
        "delta" => opcodes::read(&payload, stored, target)?,
        "literal" => target.add(&payload, 0..length, &target.meter(&payload, stored))?,
        _ => return Err(PatchError::damaged("its hunk is neither a delta nor a literal")),
    }
    if target.old.is_some() && !has_id(&target.bytes, new_id) {
        return Err(PatchError::damaged("the result does not have the id that it states"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_and_digits_are_gits() {
        assert_eq!(blob_id::<Sha1>(b""), "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391");
        let (mut line, mut bytes) = (Vec::new(), Vec::new());
        base85::write(&mut line, b"\x78\x01\x03\0\0\0\0\x01");
        assert_eq!(line, b"HcmV?d00001\n");
        base85::read(&mut bytes, b"HcmV?d00001").unwrap();
        assert_eq!(bytes, b"\x78\x01\x03\0\0\0\0\x01");
    }
}
