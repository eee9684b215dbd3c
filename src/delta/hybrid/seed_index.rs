//! A file's offsets grouped by the hash of their seed, and in order within each group. It finds the
//! occurrences nearest to a place, whose addresses are the cheapest to write.

use std::ops::Range;

use rayon::prelude::*;

use crate::base::seed_hash;

/// The offsets are first dealt into this many parts by their hash, each of which then sorts within the cache.
const PART_BITS: u32 = 8;
const CHUNK: usize = 1 << 18;

pub(super) struct SeedIndex<'a> {
    file: &'a [u8],
    seed: usize,
    parts: Vec<Part>,
}

struct Part {
    /// Where each group starts in `offsets`, and where the last ends.
    starts: Vec<u32>,
    offsets: Vec<u32>,
}

/// One bit for each hash of the seeds that will be looked up. Others need no place in the index.
pub(super) struct Wanted {
    bits: Vec<u64>,
    seed: usize,
}

impl Wanted {
    pub(super) fn new(file: &[u8], stretches: &[Range<usize>], seed: usize) -> Wanted {
        let count: usize = stretches.iter().map(Range::len).sum();
        let mut wanted = Wanted { bits: vec![0; (count / 4).clamp(1 << 10, 1 << 19).next_power_of_two()], seed };
        if count > wanted.bits.len() * 32 {
            wanted.bits = vec![u64::MAX];
            return wanted;
        }
        for at in stretches.iter().cloned().flatten() {
            let (word, bit) = wanted.place(seed_hash(&file[at..], seed));
            wanted.bits[word] |= bit;
        }
        wanted
    }

    #[inline]
    fn place(&self, hash: u32) -> (usize, u64) {
        ((hash >> 6) as usize & (self.bits.len() - 1), 1 << (hash & 63))
    }
}

impl<'a> SeedIndex<'a> {
    /// Takes every `stride`-th offset. The file must be shorter than 4 GiB.
    pub(super) fn new(file: &'a [u8], wanted: &Wanted, stride: usize) -> SeedIndex<'a> {
        let (seed, end) = (wanted.seed, (file.len() + 1).saturating_sub(wanted.seed));
        let deal = |chunk: usize| {
            let (mut parts, mut previous) = (vec![Vec::new(); 1 << PART_BITS], None);
            for at in (chunk * CHUNK..end.min((chunk + 1) * CHUNK)).step_by(stride) {
                let hash = seed_hash(&file[at..], seed);
                let (word, bit) = wanted.place(hash);
                // Of a run of one byte, the start is enough.
                if wanted.bits[word] & bit != 0 && previous != Some(hash) {
                    // The spare bits carry more of the hash, so that sorting needs no look at the file.
                    parts[part_of(hash)].push(group_bits(hash) << CHUNK.ilog2() | (at % CHUNK) as u32);
                }
                previous = Some(hash);
            }
            parts.iter_mut().for_each(Vec::shrink_to_fit);
            parts
        };
        let mut dealt: Vec<Vec<Vec<u32>>> = (0..end.div_ceil(CHUNK)).into_par_iter().map(deal).collect();
        let by_part: Vec<Vec<Vec<u32>>> = (0..1 << PART_BITS)
            .map(|part| dealt.iter_mut().map(|chunk| std::mem::take(&mut chunk[part])).collect())
            .collect();
        SeedIndex { file, seed, parts: by_part.into_par_iter().map(Part::sorted).collect() }
    }

    pub(super) fn len(&self) -> usize {
        self.parts.iter().map(|part| part.offsets.len()).sum()
    }

    /// The offsets whose seeds may equal the start of `bytes`: those before `place`, and the rest.
    #[inline]
    pub(super) fn around(&self, bytes: &[u8], place: usize) -> (&[u32], &[u32]) {
        let hash = seed_hash(bytes, self.seed);
        let part = &self.parts[part_of(hash)];
        let group = group_bits(hash) as usize & (part.starts.len() - 2);
        let offsets = &part.offsets[part.starts[group] as usize..part.starts[group + 1] as usize];
        offsets.split_at(offsets.partition_point(|&offset| (offset as usize) < place))
    }

    /// Whether the seed at this offset has the whole hash of the start of `bytes`, and not only its group.
    #[inline]
    pub(super) fn confirms(&self, offset: u32, bytes: &[u8]) -> bool {
        seed_hash(&self.file[offset as usize..], self.seed) == seed_hash(bytes, self.seed)
    }
}

impl Part {
    fn sorted(chunks: Vec<Vec<u32>>) -> Part {
        let count: usize = chunks.iter().map(Vec::len).sum();
        let groups = count.next_power_of_two().min(1 << GROUP_BITS);
        let group_of = |entry: u32| (entry >> CHUNK.ilog2()) as usize & (groups - 1);
        let mut starts = vec![0u32; groups + 1];
        chunks.iter().flatten().for_each(|&entry| starts[group_of(entry) + 1] += 1);
        (0..groups).for_each(|group| starts[group + 1] += starts[group]);
        let (mut next, mut offsets) = (starts.clone(), vec![0; count]);
        for (number, chunk) in chunks.iter().enumerate() {
            for &entry in chunk {
                let slot = &mut next[group_of(entry)];
                offsets[*slot as usize] = (number * CHUNK + entry as usize % CHUNK) as u32;
                *slot += 1;
            }
        }
        Part { starts, offsets }
    }
}

const GROUP_BITS: u32 = u32::BITS - CHUNK.ilog2();

fn part_of(hash: u32) -> usize {
    (hash >> (u32::BITS - PART_BITS)) as usize
}

fn group_bits(hash: u32) -> u32 {
    hash >> (u32::BITS - PART_BITS - GROUP_BITS) & ((1 << GROUP_BITS) - 1)
}
