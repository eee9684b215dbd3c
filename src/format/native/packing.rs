//! One stream of a native patch, stored as it is or compressed by whichever method suits the effort.

use std::borrow::Cow;
use std::io::{Read, Write};

use liblzma::bufread::{XzDecoder, XzEncoder};
use liblzma::stream::{Filters, LzmaOptions, Stream};
use zstd::zstd_safe::CParameter;

use crate::base::Limits;
use crate::base::reader::{Reader, write_counted, write_number};
use crate::delta::Effort;
use crate::format::PatchError;
use crate::format::buffers::unpack;

const STORED: u8 = 0;
const ZSTD: u8 = 1;
const LZMA: u8 = 2;
/// It needs version 2.
const ZSTD_AFTER_OLD: u8 = 3;

const SHORTEST_PACKED: usize = 24;
/// LZMA is too slow for more.
const LONGEST_FOR_LZMA: usize = 16 << 20;
const LARGEST_WINDOW_LOG: u32 = 26;

/// `context_bits` of the byte before help to predict a byte.
pub(super) fn pack(plain: &[u8], context_bits: u32, effort: Effort) -> Result<Vec<u8>, PatchError> {
    let (method, packed) = match (effort, plain.len()) {
        (_, 0) => return Ok(vec![0]),
        (_, ..SHORTEST_PACKED) => (STORED, Ok(plain.to_vec())),
        (Effort::Fast, ..0x8000) => (ZSTD, with_zstd(plain, 8)),
        (Effort::Fast, _) => (ZSTD, with_zstd(plain, 3)),
        _ if is_noise(plain) => (ZSTD, with_zstd(plain, 1)),
        (_, ..=LONGEST_FOR_LZMA) => (LZMA, with_lzma(plain, context_bits)),
        _ => (ZSTD, with_zstd(plain, 12)),
    };
    Ok(framed(plain, method, &packed.map_err(PatchError::out_of_memory)?))
}

/// Whether so much is added that Zstandard's short matches in the old file are worth its time to index that.
pub(super) fn is_worth_the_old_file(added: usize, old: &[u8]) -> bool {
    added >= SHORTEST_PACKED && added > old.len() / 5 && (1..1 << (LARGEST_WINDOW_LOG - 1)).contains(&old.len())
}

/// As `pack`, but with Zstandard, and the stream may copy from these bytes of the old file.
pub(super) fn pack_after(old: &[u8], plain: &[u8], effort: Effort) -> Result<Vec<u8>, PatchError> {
    let compress = || {
        let mut encoder = zstd::Encoder::with_ref_prefix(Vec::new(), if effort == Effort::Fast { 3 } else { 19 }, old)?;
        encoder.set_pledged_src_size(Some(plain.len() as u64))?;
        encoder.include_contentsize(false)?;
        encoder.long_distance_matching(plain.len() > 8 << 20)?;
        encoder.window_log((old.len() + plain.len()).next_power_of_two().ilog2().clamp(10, LARGEST_WINDOW_LOG))?;
        encoder.write_all(plain)?;
        encoder.finish()
    };
    Ok(framed(plain, ZSTD_AFTER_OLD, &compress().map_err(PatchError::out_of_memory)?))
}

fn framed(plain: &[u8], method: u8, packed: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    write_number(&mut out, plain.len());
    if packed.len() + 3 < plain.len() {
        out.push(method);
        write_counted(&mut out, packed);
    } else {
        out.push(STORED);
        out.extend_from_slice(plain);
    }
    out
}

/// Roughly what a quick compressor would make of the bytes, judged by a few samples.
pub(super) fn estimate(plain: &[u8]) -> usize {
    const SAMPLE: usize = 1 << 15;
    let samples = plain.chunks((plain.len() / 8).max(SAMPLE)).map(|chunk| &chunk[..chunk.len().min(SAMPLE)]);
    let packed = |sample: &[u8]| zstd::bulk::compress(sample, 1).map_or(sample.len(), |packed| packed.len());
    let (taken, made) = samples.fold((0, 0), |(taken, made), sample| (taken + sample.len(), made + packed(sample)));
    (plain.len() as u128 * made as u128 / taken.max(1) as u128) as usize
}

/// So much incompressible data is not worth a slow coder's time.
pub(super) fn is_noise(plain: &[u8]) -> bool {
    plain.len() > 1 << 20 && estimate(plain) >= plain.len() - plain.len() / 200
}

fn with_zstd(plain: &[u8], level: i32) -> std::io::Result<Vec<u8>> {
    let mut compressor = zstd::bulk::Compressor::new(level)?;
    if plain.len() > 8 << 20 {
        compressor.long_distance_matching(true)?;
        compressor.window_log(LARGEST_WINDOW_LOG)?;
    }
    compressor.set_parameter(CParameter::ContentSizeFlag(false))?;
    compressor.compress(plain)
}

fn lzma_options(plain_len: usize) -> Result<LzmaOptions, liblzma::stream::Error> {
    let mut options = LzmaOptions::new_preset(6)?;
    options.dict_size(plain_len.clamp(1 << 12, LONGEST_FOR_LZMA) as u32);
    Ok(options)
}

fn with_lzma(plain: &[u8], context_bits: u32) -> std::io::Result<Vec<u8>> {
    let (mut options, mut packed) = (lzma_options(plain.len())?, Vec::new());
    options.position_bits(0).literal_context_bits(if plain.len() < 1 << 12 { 0 } else { context_bits });
    XzEncoder::new_stream(plain, Stream::new_raw_encoder(Filters::new().lzma2(&options))?).read_to_end(&mut packed)?;
    Ok(packed)
}

pub(super) struct Packed<'a> {
    method: u8,
    plain_len: usize,
    pub bytes: &'a [u8],
}

impl<'a> Packed<'a> {
    pub(super) fn read(reader: &mut Reader<'a>, limits: Limits) -> Result<Packed<'a>, PatchError> {
        let plain_len = limits.declared(reader.number()?)?;
        let method = if plain_len == 0 { STORED } else { reader.byte()? };
        Ok(Packed {
            method,
            plain_len,
            bytes: if method == STORED { reader.take(plain_len)? } else { reader.counted()? },
        })
    }

    /// Whether `unpack_after` needs the old bytes.
    pub(super) fn reads_old(&self) -> bool {
        self.method == ZSTD_AFTER_OLD
    }

    /// `most` is the length that the stream can need.
    pub(super) fn unpack(&self, most: usize) -> Result<Cow<'a, [u8]>, PatchError> {
        self.unpack_after(&[], most)
    }

    pub(super) fn unpack_after(&self, old: &[u8], most: usize) -> Result<Cow<'a, [u8]>, PatchError> {
        let plain = match self.method {
            _ if self.plain_len > most => return Err(PatchError::damaged("a stream is longer than it can need to be")),
            STORED => return Ok(self.bytes.into()),
            ZSTD => {
                let mut plain = Vec::new();
                plain.try_reserve_exact(self.plain_len).map_err(PatchError::out_of_memory)?;
                zstd::zstd_safe::decompress(&mut plain, self.bytes).map(|_| plain).unwrap_or_default()
            }
            ZSTD_AFTER_OLD => unpack(crate::format::zstd::decoder(self.bytes, old)?, self.plain_len, Limits::NONE)?,
            LZMA => {
                let start = |options| Stream::new_raw_decoder(Filters::new().lzma2(&options));
                let stream = lzma_options(self.plain_len).and_then(start).map_err(PatchError::out_of_memory)?;
                unpack(XzDecoder::new_stream(self.bytes, stream), self.plain_len, Limits::NONE)?
            }
            _ => Vec::new(),
        };
        if plain.len() == self.plain_len {
            Ok(plain.into())
        } else {
            Err(PatchError::damaged("a stream cannot be unpacked"))
        }
    }
}
