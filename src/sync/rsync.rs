//! Two-level fingerprints (Tridgell and Mackerras; the Survey, 4.5.1).
//!
//! ```text
//! old  │ b0 │ b1 │ b2 │ b3 │      the receiver sends a weak and a strong fingerprint of each block
//! new  │ b0 │xx│ b2 │ b3 │        the sender looks for them at every offset
//! ```
//!
//! One round. It costs a fingerprint for every block, however little has changed.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::assembly::Assembly;
use super::bits::{shortened, width_below};
use super::fingerprint::hash;
use super::link::Link;
use super::{Fault, Kind};
use crate::base::{Side, Sides};
use crate::chunk::{Cut, Rolling};

const WEAK_BITS: usize = 32;
/// A weak fingerprint that misleads this often is dropped, since each time costs a strong one.
const MOST_FALSE_ALARMS: usize = 64;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub block: Option<usize>,
    pub strong_bits: Option<usize>,
}

pub(crate) struct Blocks {
    pub size: usize,
    count: usize,
    old_length: usize,
    strong_bits: usize,
    rolling: Rolling,
}

impl Blocks {
    pub(crate) fn new(settings: Settings, lengths: Sides<usize>) -> Blocks {
        // rsync's rule, except that small files get small blocks, and that the
        // fingerprints of a long old file stay small beside a short new one.
        let usual = lengths.old.isqrt().max((lengths.old / 8).clamp(16, 700));
        let size = settings.block.unwrap_or(usual.max(lengths.old / (lengths.new / 160).max(8)));
        let count = lengths.old.div_ceil(size);
        let needed = (width_below(lengths.new) + width_below(count) + 10).saturating_sub(WEAK_BITS);
        let strong_bits = settings.strong_bits.unwrap_or(needed.clamp(16, 64));
        Blocks { size, count, old_length: lengths.old, strong_bits, rolling: Rolling::new(size, 0) }
    }

    fn range(&self, index: usize) -> Range<usize> {
        index * self.size..self.old_length.min((index + 1) * self.size)
    }

    pub(crate) fn weak(&self, bytes: &[u8]) -> u64 {
        shortened(self.rolling.hash(bytes), WEAK_BITS)
    }

    fn strong(&self, bytes: &[u8]) -> u64 {
        shortened(hash(bytes, 0), self.strong_bits)
    }
}

pub(super) async fn receive(
    link: &mut Link<'_>,
    settings: Settings,
    old: &[u8],
    length: usize,
) -> Result<Vec<u8>, Fault> {
    let blocks = Blocks::new(settings, Sides { old: old.len(), new: length });
    link.progress.begin("fingerprinting blocks");
    for range in (0..blocks.count).map(|index| blocks.range(index)) {
        link.progress.advance(range.start, old.len())?;
        link.out.field("weak fingerprint").bits(blocks.weak(&old[range.clone()]), WEAK_BITS);
        link.out.field("strong fingerprint").bits(blocks.strong(&old[range.clone()]), blocks.strong_bits);
        link.report(|| {
            Kind::Cut(if range.end < old.len() { Cut::Fixed } else { Cut::End }).at(Side::Old, range.clone())
        })?;
    }
    link.exchange().await?;
    let (mut assembly, mut next) = (Assembly::new(old, length), 0);
    while assembly.room() > 0 {
        if link.input.flag()? {
            let index =
                if next < blocks.count && link.input.flag()? { next } else { link.input.below(blocks.count)? };
            assembly.copy(blocks.range(index));
            next = index + 1;
        } else {
            let count = 1 + link.input.number(assembly.room() - 1)?;
            assembly.add(&link.input.symbols(count, 8)?);
        }
    }
    assembly.finish(link)
}

pub(super) async fn send(
    link: &mut Link<'_>,
    settings: Settings,
    new: &[u8],
    lengths: Sides<usize>,
) -> Result<(), Fault> {
    let blocks = Blocks::new(settings, lengths);
    link.exchange().await?;
    let mut table = Table::read(link, &blocks)?;
    link.progress.begin("looking for blocks");
    let (mut at, mut next) = (0, 0);
    while at < new.len() {
        let found = table.find(link, &blocks, new, at, next)?;
        let literal = at..found.map_or(new.len(), |(start, _)| start);
        if !literal.is_empty() {
            link.out.field("text length").flag(false);
            link.out.number(literal.len() - 1);
            link.out.field("new text").symbols(&new[literal.clone()], 8);
            link.report(|| Kind::Literal.at(Side::New, literal.clone()))?;
        }
        let Some((start, index)) = found else { break };
        link.out.field("block number").flag(true);
        if next < blocks.count {
            link.out.flag(index == next);
        }
        if index != next {
            link.out.below(index, blocks.count);
        }
        (at, next) = (start + blocks.range(index).len(), index + 1);
        let compared = || Kind::Compared { found: true, count: 1, hash_bits: WEAK_BITS + blocks.strong_bits };
        link.report(|| compared().at(Side::New, start..at).at(Side::Old, blocks.range(index)))?;
    }
    Ok(())
}

/// The receiver's fingerprints, as the sender holds them.
struct Table {
    fingerprints: Vec<(u64, u64)>,
    false_alarms_by_weak: HashMap<u64, usize>,
    first_block: HashMap<(u64, u64), usize>,
}

impl Table {
    fn read(link: &mut Link, blocks: &Blocks) -> Result<Table, Fault> {
        let mut table =
            Table { fingerprints: Vec::new(), false_alarms_by_weak: HashMap::new(), first_block: HashMap::new() };
        for index in 0..blocks.count {
            let fingerprint = (link.input.bits(WEAK_BITS)?, link.input.bits(blocks.strong_bits)?);
            table.fingerprints.push(fingerprint);
            if blocks.range(index).len() == blocks.size {
                table.false_alarms_by_weak.insert(fingerprint.0, 0);
                table.first_block.entry(fingerprint).or_insert(index);
            }
        }
        Ok(table)
    }

    /// The first offset from `from` on that starts a block, and that block: `preferred` if several are alike.
    fn find(
        &mut self,
        link: &Link,
        blocks: &Blocks,
        new: &[u8],
        from: usize,
        preferred: usize,
    ) -> Result<Option<(usize, usize)>, Fault> {
        for (at, weak) in (from..).zip(blocks.rolling.hashes(&new[from..]).map(|hash| shortened(hash, WEAK_BITS))) {
            if at.is_multiple_of(1 << 16) {
                link.progress.advance(at, new.len())?;
            }
            let Some(false_alarms) =
                self.false_alarms_by_weak.get_mut(&weak).filter(|count| **count < MOST_FALSE_ALARMS)
            else {
                continue;
            };
            let fingerprint = (weak, blocks.strong(&new[at..at + blocks.size]));
            if let Some(&first) = self.first_block.get(&fingerprint) {
                let is_alike = self.fingerprints.get(preferred) == Some(&fingerprint);
                return Ok(Some((
                    at,
                    if is_alike && blocks.range(preferred).len() == blocks.size { preferred } else { first },
                )));
            }
            *false_alarms += 1;
            link.report(|| Kind::FalseAlarm { of_group: false }.at(Side::New, at..at + blocks.size))?;
        }
        // The last block may be short, and is looked for only at the end.
        let last = blocks.count - 1;
        let start = new.len().checked_sub(blocks.range(last).len()).filter(|&start| start >= from);
        let is_last =
            |&start: &usize| self.fingerprints[last] == (blocks.weak(&new[start..]), blocks.strong(&new[start..]));
        Ok(start.filter(is_last).map(|start| (start, last)))
    }
}
