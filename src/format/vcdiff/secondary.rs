//! xdelta3's LZMA sections. Each kind of section is one xz stream that runs on across the windows
//! and never ends.

use liblzma::stream::{Action, Check, Filters, LzmaOptions, Status, Stream};

use super::varint;
use crate::base::Limits;
use crate::base::reader::Reader;
use crate::format::PatchError;

pub(super) const LZMA: u8 = 2;

const LARGEST_DICTIONARY: usize = 8 << 20;
/// A shorter section cannot make up for the framing.
const SHORTEST_PACKED: usize = 32;

#[derive(Default)]
pub(super) struct Packer(Option<Stream>);

impl Packer {
    /// `None` if the section should stay as it is. `kind` is its place among a window's three.
    pub(super) fn pack(&mut self, plain: &[u8], kind: usize) -> Result<Option<Vec<u8>>, PatchError> {
        if plain.len() < SHORTEST_PACKED {
            return Ok(None);
        }
        let is_first = self.0.is_none();
        let stream = match &mut self.0 {
            Some(stream) => stream,
            None => self.0.insert(encoder(plain.len(), kind).map_err(PatchError::out_of_memory)?),
        };
        let (mut packed, start) = (Vec::new(), stream.total_in());
        varint::write(&mut packed, plain.len());
        loop {
            packed.reserve(plain.len() / 2 + 1024);
            let rest = &plain[(stream.total_in() - start) as usize..];
            if stream.process_vec(rest, &mut packed, Action::SyncFlush).map_err(PatchError::out_of_memory)?
                == Status::StreamEnd
            {
                break;
            }
        }
        // A stream that has begun cannot take a section back.
        Ok(if is_first && packed.len() >= plain.len() { self.0.take().and(None) } else { Some(packed) })
    }
}

fn encoder(length: usize, kind: usize) -> Result<Stream, liblzma::stream::Error> {
    let mut options = LzmaOptions::new_preset(6)?;
    options.dict_size((4 * length).clamp(1 << 16, LARGEST_DICTIONARY) as u32).position_bits(0);
    options.literal_context_bits(if length < 1 << 14 { [1, 0, 1] } else { [3, 3, 1] }[kind]);
    Stream::new_stream_encoder(Filters::new().lzma2(&options), Check::None)
}

#[derive(Default)]
pub(super) struct Unpacker(Option<Stream>);

impl Unpacker {
    pub(super) fn unpack(&mut self, section: &[u8], limits: Limits) -> Result<Vec<u8>, PatchError> {
        let damaged = || PatchError::damaged("an LZMA section cannot be unpacked");
        let stream = match &mut self.0 {
            Some(stream) => stream,
            None => self.0.insert(Stream::new_stream_decoder(1 << 28, 0).map_err(PatchError::out_of_memory)?),
        };
        let (mut reader, mut plain) = (Reader(section), Vec::new());
        let length = limits.declared(varint::read(&mut reader)?)?;
        // The spare byte lets the decoder take in all of its input.
        plain.try_reserve_exact(length.saturating_add(1)).map_err(PatchError::out_of_memory)?;
        let start = stream.total_in();
        stream.process_vec(reader.0, &mut plain, Action::Run).map_err(|_| damaged())?;
        let is_whole = plain.len() == length && stream.total_in() - start == reader.0.len() as u64;
        if is_whole { Ok(plain) } else { Err(damaged()) }
    }
}
