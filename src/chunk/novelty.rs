//! Finds the few among many unchanged files that hold text which a new version needs.

use foldhash::HashSet;

use super::mix;

/// One place in 2 to this power is sampled, by the 64 bytes before it.
const SAMPLING: u32 = 7;
/// A source that gives less costs more to name than it saves.
const FEWEST_SAMPLES: usize = 4;
/// Nor is it worth reading for less than one part in this many.
const SMALLEST_SHARE: usize = 200;

/// Samples of what the new side has and the old side lacks.
pub(crate) struct Novelty(HashSet<u64>);

/// It takes a file in parts.
pub(crate) struct Sampler {
    gears: [u64; 256],
    hash: u64,
}

impl Default for Sampler {
    fn default() -> Sampler {
        Sampler { gears: std::array::from_fn(|byte| mix(byte as u64)), hash: 0 }
    }
}

impl Sampler {
    fn feed(&mut self, bytes: &[u8], mut take: impl FnMut(u64)) {
        let mut hash = self.hash;
        for &byte in bytes {
            let before = hash;
            hash = (before << 1).wrapping_add(self.gears[usize::from(byte)]);
            if hash >> (64 - SAMPLING) == 0 && hash != before {
                take(hash);
            }
        }
        self.hash = hash;
    }
}

impl Novelty {
    pub(crate) fn new(old: impl Iterator<Item: AsRef<[u8]>>, new: impl Iterator<Item: AsRef<[u8]>>) -> Novelty {
        let (mut samples, mut sampler) = (HashSet::default(), Sampler::default());
        new.for_each(|bytes| sampler.feed(bytes.as_ref(), |sample| _ = samples.insert(sample)));
        old.for_each(|bytes| sampler.feed(bytes.as_ref(), |sample| _ = samples.remove(&sample)));
        Novelty(samples)
    }

    pub(crate) fn is_worth_a_search(&self) -> bool {
        self.0.len() >= FEWEST_SAMPLES
    }

    /// Notes the wanted samples in the next part of a file.
    pub(crate) fn search(&self, sampler: &mut Sampler, bytes: &[u8], found: &mut Vec<u64>) {
        sampler.feed(bytes, |sample| found.extend(self.0.get(&sample)));
    }

    /// Whether a file of this length is worth reading for what was found in it. If so, that is no longer wanted.
    pub(crate) fn claim(&mut self, mut found: Vec<u64>, len: usize) -> bool {
        found.sort_unstable();
        found.dedup();
        found.retain(|sample| self.0.contains(sample));
        let is_worth = found.len() >= FEWEST_SAMPLES.max((len >> SAMPLING) / SMALLEST_SHARE);
        found.iter().filter(|_| is_worth).for_each(|sample| _ = self.0.remove(sample));
        is_worth
    }
}
