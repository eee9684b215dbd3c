//! The blocks of an xz stream are packed again by liblzma, whose version is pinned.
//!
//! The recipe holds each block's length and preset, and all that lies around the packed data as it is.

use liblzma::bufread::XzDecoder;
use liblzma::stream::{Action, Filters, LzmaOptions, PRESET_EXTREME, Status, Stream};
use rayon::prelude::*;

use super::unpacking::{Fault, drain};
use crate::base::Progress;
use crate::base::reader::{ReadError, Reader, write_counted, write_number};

pub(super) const MAGIC: &[u8] = b"\xfd7zXZ\0";
/// Of a stream's header, and of its footer.
const END_LEN: usize = 12;
/// Four times that of `xz -9`. Packing takes about ten times as much memory.
const LARGEST_DICTIONARY: u32 = 1 << 28;
const EXTREME: u8 = 16;
/// The other presets differ from these only in their dictionary, which a block states. The usual ones come first.
const PRESETS: [u8; 9] = [6, 6 + EXTREME, 2, 1, 3, 0, 5, 4, 3 + EXTREME];

struct Block<'a> {
    /// The stream's header, or the check of the block before.
    before: &'a [u8],
    header: &'a [u8],
    plain_len: usize,
    /// LZMA's counts of context and position bits, in its own coding.
    properties: u8,
}

struct Layout<'a> {
    /// Each with its packed data.
    blocks: Vec<(Block<'a>, &'a [u8])>,
    /// The last check, the index and the footer.
    after: &'a [u8],
    len: usize,
}

fn layout(bytes: &[u8]) -> Result<Layout<'_>, ReadError> {
    let (mut reader, mut blocks, mut done) = (Reader(bytes), Vec::new(), 0);
    let offset = |reader: &Reader| bytes.len() - reader.0.len();
    let check_len = (reader.take(END_LEN)?[7] & 15).checked_sub(1).map_or(0, |kind| 4 << (kind / 3));
    while let Some(&words @ 1..) = reader.0.first() {
        let (before, header) = (&bytes[done..offset(&reader)], reader.take(4 * (usize::from(words) + 1))?);
        let (start, (plain_len, properties)) = (offset(&reader), skip_chunks(&mut reader)?);
        done = offset(&reader);
        blocks.push((Block { before, header, plain_len, properties }, &bytes[start..done]));
        reader.take(done.wrapping_neg() % 4 + check_len)?;
    }
    reader.byte()?;
    for _ in 0..2 * reader.number()? {
        reader.number()?;
    }
    reader.take(offset(&reader).wrapping_neg() % 4 + 4 + END_LEN)?;
    Ok(Layout { blocks, after: &bytes[done..offset(&reader)], len: offset(&reader) })
}

/// Returns the plain length of some LZMA2 data, and its properties.
fn skip_chunks(reader: &mut Reader) -> Result<(usize, u8), ReadError> {
    const USUAL_PROPERTIES: u8 = 0x5d;
    let (mut plain_len, mut properties) = (0, USUAL_PROPERTIES);
    loop {
        let control = reader.byte()?;
        if control == 0 {
            return Ok((plain_len, properties));
        }
        let mut len = reader.integer(2)? + 1;
        plain_len += len;
        if control >= 0x80 {
            plain_len += usize::from(control & 0x1f) << 16;
            len = reader.integer(2)? + 1;
        }
        if control >= 0xc0 {
            properties = reader.byte()?;
        }
        reader.take(len)?;
    }
}

pub(super) fn measure(bytes: &[u8]) -> Option<usize> {
    layout(bytes).ok().map(|layout| layout.len).filter(|&len| bytes[..len].ends_with(b"YZ"))
}

pub(super) fn unpack(bytes: &[u8], room: &mut usize) -> Result<(Vec<u8>, usize), Fault> {
    let Layout { blocks, len, .. } = layout(bytes).or(Err(Fault::Damaged))?;
    if blocks.iter().map(|block| block.0.plain_len).sum::<usize>() > *room {
        return Err(Fault::TooLarge);
    }
    let decoder = Stream::new_stream_decoder(u64::MAX, 0).or(Err(Fault::TooLarge))?;
    Ok((drain(XzDecoder::new_stream(&bytes[..len], decoder), room)?, len))
}

pub(super) fn recipe(stream: &[u8], mut plain: &[u8], progress: &Progress) -> Option<Vec<u8>> {
    let Layout { blocks, after, len } = layout(stream).ok()?;
    let parts = blocks.iter().map(|block| plain.split_off(..block.0.plain_len)).collect::<Option<Vec<_>>>()?;
    let preset_of = |((block, packed), plain): (&(Block, &[u8]), &[u8])| {
        let is_on_course = |so_far: &[u8]| packed.starts_with(so_far);
        PRESETS
            .into_iter()
            .find(|&preset| block.pack(plain, preset, is_on_course, progress).is_some_and(|it| it == *packed))
    };
    let presets = blocks.par_iter().zip(parts).map(preset_of).collect::<Option<Vec<u8>>>()?;
    let mut out = Vec::new();
    write_counted(&mut out, after);
    for ((block, _), preset) in blocks.iter().zip(presets) {
        write_counted(&mut out, block.before);
        write_counted(&mut out, block.header);
        write_number(&mut out, block.plain_len);
        out.extend([block.properties, preset]);
    }
    (plain.is_empty() && len == stream.len()).then_some(out)
}

/// What follows the last block, and each block with its preset.
type Recipe<'a> = (&'a [u8], Vec<(Block<'a>, u8)>);

fn read_recipe(recipe: &[u8]) -> Result<Recipe<'_>, ReadError> {
    let (mut recipe, mut blocks) = (Reader(recipe), Vec::new());
    let after = recipe.counted()?;
    while !recipe.is_empty() {
        let (before, header, plain_len) = (recipe.counted()?, recipe.counted()?, recipe.number()?);
        blocks.push((Block { before, header, plain_len, properties: recipe.byte()? }, recipe.byte()?));
    }
    Ok((after, blocks))
}

pub(super) fn rebuild(mut plain: &[u8], recipe: &[u8], progress: &Progress) -> Option<Vec<u8>> {
    let (after, blocks) = read_recipe(recipe).ok()?;
    let parts = blocks.iter().map(|block| plain.split_off(..block.0.plain_len)).collect::<Option<Vec<_>>>()?;
    let pack = |((block, preset), plain): (&(Block, u8), &[u8])| {
        Some([block.before, block.header, &block.pack(plain, *preset, |_| true, progress)?].concat())
    };
    let mut parts = blocks.par_iter().zip(parts).map(pack).collect::<Option<Vec<_>>>()?;
    parts.push(after.into());
    Some(parts.concat())
}

/// The match finder's hash table is as large as the dictionary asks, and the rest is used only as far as the block goes.
pub(super) fn working_memory(recipe: &[u8]) -> Option<usize> {
    let of_block = |(block, preset): &(Block, u8)| {
        let dictionary = block.filters(*preset)?.1;
        Some(2 * dictionary + 19 * block.plain_len.min(dictionary) / 2)
    };
    read_recipe(recipe).ok()?.1.iter().take(rayon::current_num_threads()).map(of_block).sum()
}

impl Block<'_> {
    /// It gives up as soon as the output is off course.
    fn pack(
        &self,
        plain: &[u8],
        preset: u8,
        is_on_course: impl Fn(&[u8]) -> bool,
        progress: &Progress,
    ) -> Option<Vec<u8>> {
        const STEP: usize = 1 << 17;
        let (mut encoder, mut out) = (Stream::new_raw_encoder(&self.filters(preset)?.0).ok()?, Vec::new());
        loop {
            let read = encoder.total_in() as usize;
            let rest = &plain[read..];
            let action = if rest.is_empty() { Action::Finish } else { Action::Run };
            out.reserve(STEP);
            let status = encoder.process_vec(&rest[..rest.len().min(STEP)], &mut out, action).ok()?;
            progress.step(encoder.total_in() as usize - read).ok().filter(|()| is_on_course(&out))?;
            if status == Status::StreamEnd {
                return Some(out);
            }
        }
    }

    /// Also gives the size of the dictionary.
    fn filters(&self, preset: u8) -> Option<(Filters, usize)> {
        let (mut header, mut filters) = (Reader(self.header.get(1..)?), Filters::new());
        let flags = header.byte().ok()?;
        for _stated_size in 0..(flags >> 6).count_ones() {
            header.number().ok()?;
        }
        for _ in 0..=flags & 3 {
            let (id, properties) = (header.number().ok()?, header.counted().ok()?);
            let add = match id {
                0x03 => Filters::delta_properties,
                0x04 => Filters::x86_properties,
                0x05 => Filters::powerpc_properties,
                0x06 => Filters::ia64_properties,
                0x07 => Filters::arm_properties,
                0x08 => Filters::arm_thumb_properties,
                0x09 => Filters::sparc_properties,
                0x0a => Filters::arm64_properties,
                0x0b => Filters::riscv_properties,
                0x21 => {
                    let code = properties.first().filter(|&&code| code < 40)?;
                    let dictionary = Some((2 | u32::from(code & 1)) << (code / 2 + 11))
                        .filter(|&size| size <= LARGEST_DICTIONARY)?;
                    filters.lzma2(&self.options(preset, dictionary)?);
                    return Some((filters, dictionary as usize));
                }
                _ => return None,
            };
            add(&mut filters, properties).ok()?;
        }
        None
    }

    fn options(&self, preset: u8, dictionary: u32) -> Option<LzmaOptions> {
        let extreme = if preset >= EXTREME { PRESET_EXTREME } else { 0 };
        let mut options = LzmaOptions::new_preset(u32::from(preset % EXTREME) | extreme).ok()?;

        let properties = u32::from(self.properties);
        options.dict_size(dictionary);
        options
            .literal_context_bits(properties % 9)
            .literal_position_bits(properties / 9 % 5)
            .position_bits(properties / 45);
        Some(options)
    }
}
