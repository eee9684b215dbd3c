//! Runs a decompressor within the room that it is given.

use std::io::{ErrorKind, Read};

use flate2::{Decompress, FlushDecompress, Status};

/// Why a stream cannot be unpacked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    Damaged,
    TooLarge,
}

/// A damaged stream takes from the room too, which bounds the work on headers that lead nowhere.
pub(super) fn drain(decompressor: impl Read, room: &mut usize) -> Result<Vec<u8>, Fault> {
    let mut plain = Vec::new();
    let outcome = decompressor.take((*room as u64).saturating_add(1)).read_to_end(&mut plain);
    spend(room, plain.len())?;
    match outcome.map_err(|error| error.kind()) {
        Ok(_) => Ok(plain),
        Err(ErrorKind::OutOfMemory) => Err(Fault::TooLarge),
        Err(_) => Err(Fault::Damaged),
    }
}

pub(super) fn spend(room: &mut usize, len: usize) -> Result<(), Fault> {
    let fits = len <= *room;
    *room = room.saturating_sub(len);
    if fits { Ok(()) } else { Err(Fault::TooLarge) }
}

pub(super) fn inflate(bytes: &[u8], room: &mut usize) -> Result<(Vec<u8>, usize), Fault> {
    let (mut inflater, mut buffer, mut out) = (Decompress::new(false), vec![0; 1 << 15], Vec::new());
    loop {
        let read = inflater.total_in() as usize;
        let status = inflater.decompress(&bytes[read..], &mut buffer, FlushDecompress::None).or(Err(Fault::Damaged))?;
        let plain = &buffer[..inflater.total_out() as usize - out.len()];
        spend(room, plain.len())?;
        out.try_reserve(plain.len()).or(Err(Fault::TooLarge))?;
        out.extend_from_slice(plain);
        match status {
            Status::StreamEnd => return Ok((out, inflater.total_in() as usize)),
            _ if plain.is_empty() && inflater.total_in() as usize == read => return Err(Fault::Damaged),
            _ => {}
        }
    }
}
