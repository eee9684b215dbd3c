//! Rebuilds a zstd frame bit for bit. The library's output changes between its releases, so it only unpacks.
//!
//! The recipe holds the frame's header and checksum, the guide, the coded matches, and each block's length and tables.

mod entropy;
mod frame;
mod literals;
mod sequences;

pub(crate) use frame::Block;
use frame::{Frame, RAW, RLE};
use literals::{Code, Form};
use sequences::{RepeatOffsets, Sequence, Tables};

use super::matches::{Bounds, Chance, Guide, Match, MatchCoder, OldStream};
use super::unpacking::{Fault, drain};
use crate::base::Progress;
use crate::base::arithmetic::{BitCoder, Decoder, Encoder};
use crate::base::reader::{Reader, write_counted, write_number};

pub(crate) const MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
const LARGEST_BLOCK: usize = 1 << 17;
pub(crate) const LARGEST_WINDOW_LOG: u32 = 31;

/// `None` if the frame is damaged.
pub(crate) fn for_each_block(frame: &[u8], mut visit: impl FnMut(&Block)) -> Option<()> {
    Frame::new(frame)?.walk(|block| {
        visit(&block);
        Some(())
    })
}

pub(super) fn measure(bytes: &[u8]) -> Option<usize> {
    zstd::zstd_safe::find_frame_compressed_size(bytes).ok()
}

pub(super) fn unpack(bytes: &[u8], room: &mut usize) -> Result<(Vec<u8>, usize), Fault> {
    let len = measure(bytes).ok_or(Fault::Damaged)?;
    let mut decoder = zstd::Decoder::with_buffer(&bytes[..len]).or(Err(Fault::TooLarge))?;
    decoder.window_log_max(LARGEST_WINDOW_LOG).or(Err(Fault::TooLarge))?;
    Ok((drain(decoder, room)?, len))
}

fn matches(block: &Block) -> impl Iterator<Item = Match> {
    block.placed().map(|(at, it)| Match { at: at as u32, len: it.len as u32, distance: it.distance as u32 })
}

pub(super) fn matches_of(frame: &[u8]) -> Option<Vec<Match>> {
    let mut all = Vec::new();
    for_each_block(frame, |block| all.extend(matches(block))).map(|()| all)
}

/// Codes a frame's sequences: their matches, and whether each distance is written as a recent one.
struct SequenceCoder<'a> {
    matches: MatchCoder<'a>,
    recent: RepeatOffsets,
    is_repeat_offset: [[Chance; 3]; 2],
}

impl<'a> SequenceCoder<'a> {
    fn new(plain: &'a [u8], window_log: u8, guide: &'a Guide<'a>) -> SequenceCoder<'a> {
        let bounds = Bounds { longest: LARGEST_BLOCK, furthest: 1 << LARGEST_WINDOW_LOG.min(window_log.into()) };
        let matches = MatchCoder::new(plain, bounds, guide);
        SequenceCoder { matches, recent: RepeatOffsets::default(), is_repeat_offset: [[Chance::EVEN; 3]; 2] }
    }

    /// An encoder's block has the sequences, and a decoder's has none.
    fn code(&mut self, coder: &mut impl BitCoder, block: &Block) -> Option<Vec<Sequence>> {
        let found = self.matches.code(coder, block.plain.clone(), &matches(block).collect::<Vec<_>>())?;
        let (mut done, mut given) = (block.plain.start, block.sequences.iter().map(|sequence| sequence.offset));
        let sequence = |Match { at, len, distance }| {
            let (literals, len, distance) = (at as usize - done, len as usize, distance as usize);
            let (chances, given) = (&mut self.is_repeat_offset[usize::from(literals == 0)], given.next());
            let mut fitting = (1..=3).filter(|&offset| { self.recent }.take(offset, literals) == distance);
            let short = fitting.find(|&offset| chances[offset - 1].code(coder, given == Some(offset)));
            let offset = short.unwrap_or(distance + 3);
            self.recent.take(offset, literals);
            done += literals + len;
            Sequence { literals, len, distance, offset, bits: 0 }
        };
        Some(found.into_iter().map(sequence).collect())
    }
}

pub(super) fn recipe(stream: &[u8], plain: &[u8], guide: &Guide, most: usize, progress: &Progress) -> Option<Vec<u8>> {
    let mut furthest = 1;
    for_each_block(stream, |block| furthest = block.sequences.iter().fold(furthest, |most, it| it.distance.max(most)))?;
    let window_log = furthest.next_power_of_two().ilog2() as u8;
    let (mut model, mut encoder) = (SequenceCoder::new(plain, window_log, guide), Encoder::default());
    let (mut frame, mut descriptions) = (Frame::new(stream)?, Vec::new());
    frame.walk(|block| {
        progress.step(block.plain.len() / 2).ok().filter(|()| descriptions.len() + encoder.len() <= most)?;
        descriptions.push(block.literals.form.0 << 3 | block.start);
        write_number(&mut descriptions, LARGEST_BLOCK.checked_sub(block.plain.len())?);
        if block.start >> 1 > RLE {
            write_counted(&mut descriptions, block.literals.tree);
            write_counted(&mut descriptions, block.tables);
            model.code(&mut encoder, &block)?;
        }
        Some(())
    })?;
    let mut out = vec![window_log];
    write_counted(&mut out, &frame.header[MAGIC.len()..]);
    write_counted(&mut out, frame.rest.0);
    guide.write(&mut out);
    write_counted(&mut out, &encoder.finish());
    Some([out, descriptions].concat())
}

pub(super) fn rebuild(plain: &[u8], recipe: &[u8], old: &[OldStream], progress: &Progress) -> Option<Vec<u8>> {
    let mut recipe = Reader(recipe);
    let (window_log, header, checksum) = (recipe.byte().ok()?, recipe.counted().ok()?, recipe.counted().ok()?);
    let guide = Guide::read(&mut recipe, old)?;
    let (mut model, mut decoder) =
        (SequenceCoder::new(plain, window_log, &guide), Decoder::new(recipe.counted().ok()?));
    let (mut out, mut at, mut code, mut tables) = ([MAGIC, header].concat(), 0, Code::default(), Tables::default());
    while let Ok(first) = recipe.byte() {
        let (start, len) = (first & 7, LARGEST_BLOCK.checked_sub(recipe.number().ok()?)?);
        let bytes = plain.get(at..at + len)?;
        let body = match start >> 1 {
            RAW => bytes.to_vec(),
            RLE => vec![*bytes.first()?],
            _ => {
                let (tree, description, mut body) = (recipe.counted().ok()?, recipe.counted().ok()?, Vec::new());
                let (literals, sequences) = Default::default();
                let block = Block { start, plain: at..at + len, literals, tables: description, sequences };
                let sequences = model.code(&mut decoder, &block)?;
                code.write(Form(first >> 3 & 15), tree, &literals_of(bytes, &sequences), &mut body)?;
                tables.write(description, &sequences, &mut body)?;
                body
            }
        };
        let size = if start >> 1 == RLE { len } else { body.len() };
        out.extend(&(size << 3 | usize::from(start)).to_le_bytes()[..3]);
        out.extend(body);
        at += len;
        progress.step(len / 2).ok()?;
    }
    out.extend(checksum);
    Some(out)
}

fn literals_of(mut block: &[u8], sequences: &[Sequence]) -> Vec<u8> {
    let mut literals = Vec::new();
    for sequence in sequences {
        literals.extend(&block[..sequence.literals]);
        block = &block[sequence.literals + sequence.len..];
    }
    [&literals, block].concat()
}
