//! `zstd --patch-from`: an ordinary frame whose history starts with the old file.
//!
//! The library finds its own matches, so no algorithm of ours takes part.

mod sequences;

use std::io::{self, Write};

use zstd::zstd_safe::{CParameter, find_frame_compressed_size, get_frame_content_size};

use super::PatchError;
use super::buffers::{unpack, zeros};
use super::target::Target;
use crate::base::reader::Reader;
use crate::base::{Limits, Progress, Sides};
use crate::container::zstd::{LARGEST_WINDOW_LOG, MAGIC};
use crate::delta::Effort;

const HAS_CHECKSUM: u8 = 4;
pub(super) const LARGEST_FILE: usize = 1 << LARGEST_WINDOW_LOG;
/// Beyond this and the old file's size, the tool wants a flag.
pub(super) const USUAL_WINDOW: usize = 128 << 20;

pub(super) fn recognises(patch: &[u8]) -> bool {
    patch.starts_with(MAGIC) || is_skippable(patch)
}

fn is_skippable(frame: &[u8]) -> bool {
    matches!(frame, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

pub(super) fn write(files: Sides<&[u8]>, effort: Effort, progress: &Progress) -> Result<Vec<u8>, PatchError> {
    let start = || -> io::Result<_> {
        let mut encoder = zstd::Encoder::with_ref_prefix(Vec::new(), [3, 9, 22][effort as usize], files.old)?;
        encoder.set_pledged_src_size(Some(files.new.len() as u64))?;
        encoder.include_checksum(true)?;
        encoder.long_distance_matching(true)?;
        encoder.set_parameter(CParameter::LdmMinMatch(32))?;
        encoder.set_parameter(CParameter::LdmHashRateLog(4))?;
        let reach = (files.old.len() + files.new.len()).next_power_of_two();
        encoder.window_log(reach.ilog2().clamp(10, LARGEST_WINDOW_LOG))?;
        encoder.set_parameter(CParameter::LdmHashLog(reach.ilog2().clamp(14, 28) - 4))?;
        Ok(encoder)
    };
    let mut encoder = start().map_err(PatchError::out_of_memory)?;
    for chunk in files.new.chunks(1 << 20) {
        encoder.write_all(chunk).map_err(PatchError::out_of_memory)?;
        progress.count(chunk.len(), files.new.len())?;
    }
    encoder.finish().map_err(PatchError::out_of_memory)
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let (mut reader, mut frames) = (Reader(patch), Vec::new());
    while !reader.is_empty() {
        let frame = reader.take(find_frame_compressed_size(reader.0).map_err(|_| PatchError::Truncated)?)?;
        frames.extend(Some(frame).filter(|frame| !is_skippable(frame)));
    }
    let [frame] = frames[..] else {
        let remedy = "make it with one run of `zstd --patch-from`";
        return Err(PatchError::Unsupported { feature: "a zstd patch that is not one frame", remedy });
    };
    target.limits.declared(get_frame_content_size(frame).ok().flatten().unwrap_or(0) as usize)?;
    let bytes = match target.old {
        Some(old) => decompress(frame, old, target.limits)?,
        None => {
            let stand_in = zeros(target.limits.declared(sequences::reach(frame)?)?)?;
            decompress_blindly(frame, target.stand_in.insert(stand_in), target.limits)?
        }
    };
    if let Some(account) = &mut target.account {
        sequences::list(frame, target.old.or(target.stand_in.as_deref()).map_or(0, <[u8]>::len), account)?;
    }
    if frame[MAGIC.len()] & HAS_CHECKSUM == 0 {
        target.lacks_checksum();
    }
    target.bytes = bytes;
    Ok(())
}

pub(super) fn decoder<'a>(frames: &'a [u8], old: &'a [u8]) -> Result<impl io::Read + 'a, PatchError> {
    let mut decoder = zstd::Decoder::with_ref_prefix(frames, old).map_err(PatchError::out_of_memory)?;
    decoder.window_log_max(LARGEST_WINDOW_LOG).map_err(PatchError::out_of_memory)?;
    Ok(decoder)
}

fn decompress(frame: &[u8], old: &[u8], limits: Limits) -> Result<Vec<u8>, PatchError> {
    unpack(decoder(frame, old)?, usize::MAX, limits).map_err(|error| match error {
        PatchError::Damaged(_) => PatchError::WrongOld("the frame does not decode to what its checksum says".into()),
        other => other,
    })
}

/// Without the checksum, which cannot hold for a stand-in.
fn decompress_blindly(frame: &[u8], stand_in: &[u8], limits: Limits) -> Result<Vec<u8>, PatchError> {
    let mut frame = frame[..frame.len() - usize::from(frame[MAGIC.len()] & HAS_CHECKSUM)].to_vec();
    frame[MAGIC.len()] &= !HAS_CHECKSUM;
    decompress(&frame, stand_in, limits)
}
