//! The default protocol: ever smaller blocks, short hashes checked in groups, and compression against the rest.
//!
//! ```text
//! 4096  │       =       │       ≠       │     Each level tests only what the one before left open.
//! 1024                  │ = │ ≠ │ = │ = │     A probe is looked for at every offset of the old file.
//!  256                      │=≠==│             Other blocks are tried only in line with nearby matches,
//!                             ▲ compressed     which takes a quarter of the bits.
//! ```
//!
//! The ideas are those of Suel, Noel and Trendafilov (the Survey, 4.5.1 and 4.7).

mod gaps;
mod level;
mod literals;
mod plan;
mod scan;
mod search;

use level::Level;
use plan::Plan;
use search::Matches;

use super::assembly::Assembly;
use super::link::Link;
use super::{Fault, Kind};
use crate::base::memory::with_huge_pages;
use crate::base::{Side, Sides};
use gaps::Gaps;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    /// The smallest block. It is rounded down to a power of two.
    pub block: usize,
    /// Zstandard's. `None` fits it to the amount of data.
    pub compression: Option<usize>,
    pub salt: u64,
}

/// Up to this many bytes, a scan is so quick that none is left out.
const SMALL_FILE: usize = 1 << 18;

/// Another salt makes other hashes, so that a collision does not happen again.
pub(super) const REPAIR: Settings = Settings { block: 16, compression: None, salt: 1 };

pub(super) async fn send(
    link: &mut Link<'_>,
    settings: Settings,
    new: &[u8],
    lengths: Sides<usize>,
) -> Result<(), Fault> {
    let mut gaps = Gaps::whole(new.len());
    // In a large file the first level seldom finds anything, and the second still costs few bytes.
    let mut expects_little = new.len() > 8 * SMALL_FILE;
    link.progress.begin("matching blocks");
    for (number, size) in level::sizes(settings, lengths) {
        let plan = Plan::choose(size, new, &gaps, std::mem::take(&mut expects_little));
        plan.write(&mut link.out);
        let Some(level) = Level::new(settings, (number, size), plan, &gaps, lengths.old) else { continue };
        link.progress.advance(new.len() - gaps.total, new.len())?;
        for (block, fingerprint) in level.blocks.iter().zip(level.fingerprints(new)) {
            link.out.field("fingerprint").bits(fingerprint, level.hash_bits(block));
        }
        link.exchange().await?;
        let mut is_found = link.input.flags(level.blocks.len())?;
        let mut holds = Vec::new();
        let starts: Vec<usize> = level.found(&is_found).map(|block| block.start).collect();
        for check in level.group_checks(new, &starts) {
            holds.push(link.input.bits(level::GROUP_BITS)? == check);
        }
        link.out.field("groups that hold").flags(&holds);
        for index in level::refuted(&is_found, &holds) {
            is_found[index] = false;
            link.report(|| {
                Kind::FalseAlarm { of_group: true }
                    .at(Side::New, level.range(&level.blocks[index]))
                    .on_level(level.number)
            })?;
        }
        level.report(link, &is_found)?;
        let open = gaps.total;
        gaps.close(level.found(&is_found));
        expects_little = open - gaps.total < open / 3;
    }
    literals::send(link, settings, new, &gaps)
}

pub(super) async fn receive(
    link: &mut Link<'_>,
    settings: Settings,
    old: &[u8],
    length: usize,
) -> Result<Vec<u8>, Fault> {
    let lengths = Sides { old: old.len(), new: length };
    let (mut gaps, mut matches) = (Gaps::whole(length), Matches::default());
    link.progress.begin("matching blocks");
    for (number, size) in level::sizes(settings, lengths) {
        link.progress.advance(length - gaps.total, length)?;
        let plan = Plan::read(&mut link.input)?;
        // Each block takes a byte of this message, so a plan for more is refused before it takes memory.
        if plan.least_blocks(size, &gaps) > link.input.bits_left() / 8 {
            return Err(Fault::CUT_SHORT);
        }
        let Some(level) = Level::new(settings, (number, size), plan, &gaps, lengths.old) else { continue };
        let fingerprints = level.blocks.iter().map(|block| link.input.bits(level.hash_bits(block)));
        let fingerprints = fingerprints.collect::<Result<Vec<_>, _>>()?;
        let mut sources = matches.search(&level, &fingerprints, (old, &gaps), link.progress)?;
        let mut is_found: Vec<bool> = sources.iter().map(Option::is_some).collect();
        link.out.field("blocks found").flags(&is_found);
        let checks = level.group_checks(old, &Vec::from_iter(sources.iter().flatten().copied()));
        checks.iter().for_each(|&check| link.out.field("group check").bits(check, level::GROUP_BITS));
        link.exchange().await?;
        for index in level::refuted(&is_found, &link.input.flags(checks.len())?) {
            (is_found[index], sources[index]) = (false, None);
        }
        matches.extend(&level, &sources);
        gaps.close(level.found(&is_found));
    }
    let mut draft = with_huge_pages(vec![0; length]);
    for (range, source) in matches.iter() {
        draft[range.clone()].copy_from_slice(&old[source..source + range.len()]);
    }
    literals::receive(link, &mut draft, &gaps)?;
    // The draft is complete. It is put together once more only to tell an observer where each stretch came from.
    if !link.listens() {
        return Ok(draft);
    }
    let (mut assembly, mut placed) = (Assembly::new(old, length), 0);
    for (range, source) in matches.iter() {
        assembly.add(&draft[placed..range.start]);
        assembly.copy(source..source + range.len());
        placed = range.end;
    }
    assembly.add(&draft[placed..]);
    assembly.finish(link)
}
