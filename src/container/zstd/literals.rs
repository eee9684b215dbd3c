//! A block's literals and their Huffman code (RFC 8878, sections 3.1.1.3.1 and 4.2).

use super::entropy::{BackwardsReader, BackwardsWriter, Table};
use crate::base::reader::Reader;

const RAW: u8 = 0;
const RLE: u8 = 1;
const WITH_TREE: u8 = 2;
const LONGEST_WORD: u32 = 12;

/// The lowest four bits of the section: its kind, and the format of its sizes.
#[derive(Clone, Copy, Default)]
pub(super) struct Form(pub u8);

impl Form {
    fn kind(self) -> u8 {
        self.0 & 3
    }

    /// The header's bytes, the bits before its sizes, and the bits of each size.
    fn header(self) -> (usize, u32, u32) {
        let plain = [(1, 3, 5), (2, 4, 12), (1, 3, 5), (3, 4, 20)];
        let coded = [(3, 4, 10), (3, 4, 10), (4, 4, 14), (5, 4, 18)];
        (if self.kind() < WITH_TREE { plain } else { coded })[usize::from(self.0 >> 2 & 3)]
    }
}

#[derive(Default)]
pub(crate) struct Literals<'a> {
    pub(super) form: Form,
    /// Its description, if the block has a code of its own.
    pub(super) tree: &'a [u8],
    pub count: usize,
    /// The bytes of the whole section.
    pub stored: usize,
}

impl<'a> Literals<'a> {
    pub(super) fn skip(block: &mut Reader<'a>) -> Option<Literals<'a>> {
        let form = Form(block.0.first()? & 15);
        let (header_len, skipped, width) = form.header();
        let sizes = block.little_endian(header_len).ok()? >> skipped;
        let count = sizes & ((1 << width) - 1);
        let body = block.take([count, 1, sizes >> width, sizes >> width][usize::from(form.kind())]).ok()?;
        let tree = match body.first().filter(|_| form.kind() == WITH_TREE).map(|&first| usize::from(first)) {
            Some(len @ ..128) => body.get(..=len)?,
            Some(first) => body.get(..=(first - 127).div_ceil(2))?,
            None => &[],
        };
        Some(Literals { form, tree, count, stored: header_len + body.len() })
    }
}

/// Each byte's word and its length. It lasts from block to block.
#[derive(Default)]
pub(super) struct Code(Vec<(usize, u32)>);

impl Code {
    fn of_tree(tree: &[u8]) -> Option<Code> {
        let mut weights = match tree.split_first()? {
            (&first @ 128.., pairs) => {
                let halves = pairs.iter().flat_map(|pair| [pair >> 4, pair & 15]);
                halves.map(u32::from).take(usize::from(first) - 127).collect()
            }
            (_, coded) => coded_weights(coded)?,
        };
        // The last weight is what fills the sum to a power of two.
        let sum =
            weights.iter().map(|&weight| (weight <= LONGEST_WORD).then(|| 1 << weight >> 1)).sum::<Option<u32>>()?;
        let longest = Some(sum.checked_ilog2()? + 1).filter(|&longest| longest <= LONGEST_WORD)?;
        weights.push(((1 << longest) - sum).ilog2() + 1);
        let (mut words, mut next) = (vec![(0, 0); weights.len()], 0);
        for weight in 1..=longest {
            for (word, _) in words.iter_mut().zip(&weights).filter(|symbol| *symbol.1 == weight) {
                *word = (next >> (weight - 1), longest + 1 - weight);
                next += 1 << (weight - 1);
            }
        }
        Some(Code(words))
    }

    fn stream(&self, literals: &[u8]) -> Option<Vec<u8>> {
        let mut out = BackwardsWriter::default();
        for &byte in literals.iter().rev() {
            let &(word, len) = self.0.get(usize::from(byte))?;
            out.put(word, len);
        }
        Some(out.finish())
    }

    /// The whole section.
    pub(super) fn write(&mut self, form: Form, tree: &[u8], literals: &[u8], out: &mut Vec<u8>) -> Option<()> {
        if form.kind() == WITH_TREE {
            *self = Code::of_tree(tree)?;
        }
        let body = match form.kind() {
            RAW => literals.to_vec(),
            RLE => vec![*literals.first()?],
            _ if form.0 >> 2 == 0 => [tree, &self.stream(literals)?].concat(),
            _ => {
                let bound = |part: usize| literals.len().min(part * literals.len().div_ceil(4));
                let streams = (0..4).map(|part| self.stream(&literals[bound(part)..bound(part + 1)]));
                let streams = streams.collect::<Option<Vec<_>>>()?;
                let lengths = streams[..3].iter().flat_map(|stream| (stream.len() as u16).to_le_bytes());
                [tree.to_vec(), lengths.collect(), streams.concat()].concat()
            }
        };
        let (header_len, skipped, width) = form.header();
        let sizes = (body.len() as u64) << width | literals.len() as u64;
        out.extend(&(sizes << skipped | u64::from(form.0) & ((1 << skipped) - 1)).to_le_bytes()[..header_len]);
        out.extend(body);
        Some(())
    }
}

/// Two states take turns until the bits run out.
fn coded_weights(coded: &[u8]) -> Option<Vec<u32>> {
    let mut reader = Reader(coded);
    let (table, mut bits) = (Table::read(&mut reader)?, BackwardsReader::new(reader.0)?);
    let (mut state, mut other, mut weights) = (table.first(&mut bits)?, table.first(&mut bits)?, Vec::new());
    while weights.len() < 255 {
        weights.push(state.symbol as u32);
        let Some(next) = table.after(state, &mut bits) else {
            weights.push(other.symbol as u32);
            return Some(weights);
        };
        (state, other) = (other, next);
    }
    None
}
