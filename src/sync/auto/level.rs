//! Which blocks are tested at one size, and how. Both ends work this out alike.

use std::ops::Range;

use rayon::prelude::*;

use super::Settings;
use super::gaps::Gaps;
use super::plan::Plan;
use crate::base::{Side, Sides};
use crate::chunk::{Rolling, mix};
use crate::sync::bits::{shortened, width_below};
use crate::sync::fingerprint::hash;
use crate::sync::link::Link;
use crate::sync::{Fault, Kind};

/// Each level's blocks are a quarter of the size of the level above.
const SHRINK: usize = 4;
/// For a block that is tried at no more than four places.
const FOLLOWER_BITS: usize = 8;
/// In bytes to hash.
const WORTH_A_THREAD: usize = 1 << 17;
const GROUP_SIZE: usize = 12;
/// A false match in a group passes its check once in 2 to this power.
pub(super) const GROUP_BITS: usize = 24;

/// Each level's number and block size, from the largest down. The first level has 8 to 32 blocks.
pub(super) fn sizes(settings: Settings, lengths: Sides<usize>) -> impl Iterator<Item = (usize, usize)> {
    let upwards = std::iter::successors(Some(1 << settings.block.ilog2()), |size| Some(size * SHRINK));
    let largest = (lengths.new / 8).max(settings.block).min(lengths.old);
    upwards.take_while(|&size| size <= largest).collect::<Vec<_>>().into_iter().rev().enumerate()
}

pub(super) struct Block {
    pub start: usize,
    pub is_probe: bool,
}

pub(super) struct Level {
    pub size: usize,
    pub number: usize,
    pub blocks: Vec<Block>,
    pub rolling: Rolling,
    pub probe_bits: usize,
    salt: u64,
}

impl Level {
    /// `None` if there is nothing to test.
    pub(super) fn new(
        settings: Settings,
        (number, size): (usize, usize),
        plan: Plan,
        gaps: &Gaps,
        old_length: usize,
    ) -> Option<Level> {
        let mut blocks = Vec::new();
        for gap in &gaps.ranges {
            let count = gap.len() / size;
            for index in 0..count {
                let is_probe = index.checked_rem(plan.probe_every) == Some(plan.probe_every / 2);
                if is_probe || index.min(count - 1 - index) < plan.reach {
                    blocks.push(Block { start: gap.start + index * size, is_probe });
                }
            }
        }
        let salt = mix(settings.salt) ^ size as u64;
        // A false match reopens its whole group, which costs more with larger blocks.
        let probe_bits = (width_below(old_length) + if size > 1024 { 12 } else { 9 }).min(64);
        (!blocks.is_empty()).then(|| Level {
            size,
            number,
            blocks,
            rolling: Rolling::new(size, salt),
            probe_bits,
            salt,
        })
    }

    pub(super) fn range(&self, block: &Block) -> Range<usize> {
        block.start..block.start + self.size
    }

    pub(super) fn found(&self, is_found: &[bool]) -> impl Iterator<Item = Range<usize>> {
        self.blocks.iter().zip(is_found).filter(|found| *found.1).map(|(block, _)| self.range(block))
    }

    pub(super) fn hash_bits(&self, block: &Block) -> usize {
        if block.is_probe { self.probe_bits } else { FOLLOWER_BITS }
    }

    pub(super) fn fingerprint(&self, block: &Block, bytes: &[u8]) -> u64 {
        shortened(if block.is_probe { self.rolling.hash(bytes) } else { hash(bytes, self.salt) }, self.hash_bits(block))
    }

    pub(super) fn fingerprints(&self, new: &[u8]) -> Vec<u64> {
        let blocks = self.blocks.par_iter().with_min_len(WORTH_A_THREAD.div_ceil(self.size));
        blocks.map(|block| self.fingerprint(block, &new[self.range(block)])).collect()
    }

    /// One for each group of the found blocks, which are given in order by where they start in `file`.
    pub(super) fn group_checks(&self, file: &[u8], starts: &[usize]) -> Vec<u64> {
        let check =
            |group: &[usize]| group.iter().fold(!self.salt, |check, &at| hash(&file[at..at + self.size], check));
        let groups = starts.par_chunks(GROUP_SIZE).with_min_len(WORTH_A_THREAD.div_ceil(GROUP_SIZE * self.size));
        groups.map(|group| shortened(check(group), GROUP_BITS)).collect()
    }

    /// Neighbouring blocks that fared alike make one event.
    pub(super) fn report(&self, link: &Link, is_found: &[bool]) -> Result<(), Fault> {
        if !link.listens() {
            return Ok(());
        }
        let outcomes: Vec<(&Block, bool)> = self.blocks.iter().zip(is_found.iter().copied()).collect();
        for run in outcomes.chunk_by(|a, b| a.1 == b.1 && a.0.start + self.size == b.0.start) {
            let (start, found, count) = (run[0].0.start, run[0].1, run.len());
            let hash_bits = run.iter().map(|(block, _)| self.hash_bits(block)).sum();
            let range = start..start + count * self.size;
            link.report(|| {
                Kind::Compared { found, count, hash_bits }.at(Side::New, range.clone()).on_level(self.number)
            })?;
        }
        Ok(())
    }
}

/// The blocks of the groups that failed their check. They are open again.
pub(super) fn refuted(is_found: &[bool], holds: &[bool]) -> Vec<usize> {
    let found = (0..is_found.len()).filter(|&index| is_found[index]).enumerate();
    found.filter(|(number, _)| !holds[number / GROUP_SIZE]).map(|(_, index)| index).collect()
}
