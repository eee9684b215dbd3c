//! How closely one level looks. The sender chooses and says so, so this can be tuned without a new protocol.

use super::SMALL_FILE;
use super::gaps::Gaps;
use crate::sync::Fault;
use crate::sync::bits::{Reader, Writer};

/// From this size up, a probe costs next to nothing beside its block.
const LARGE_BLOCK: usize = 1024;
/// Below it, there is one probe for this many bits of compressed data.
const BITS_PER_PROBE: usize = 1200;
/// Blocks that compress to less are tested only right beside a match.
const WORTHWHILE_BITS: usize = 44;
const SAMPLE_PIECE: usize = 4096;
const SAMPLE_PIECES: usize = 64;
const EVERYWHERE: usize = 1 << 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Plan {
    /// One block in this many is a probe. With 0, none is.
    pub probe_every: usize,
    /// The other blocks are tested up to this many from either end of a gap.
    pub reach: usize,
}

impl Plan {
    /// A match saves only what its block would have compressed to, so text gets fewer tests than machine code.
    pub(super) fn choose(size: usize, new: &[u8], gaps: &Gaps, expects_little: bool) -> Plan {
        if size >= LARGE_BLOCK {
            // After a level that found little, the next would seldom repay its scan of the old file.
            let is_skipped = expects_little && gaps.total > SMALL_FILE;
            return Plan { probe_every: usize::from(!is_skipped), reach: 0 };
        }
        let packed_percent = packed_percent(new, gaps);
        let worth_bits = (8 * size * packed_percent / 100).max(1);
        // Compressed data, and files with next to nothing in common, match only beside what already has.
        let is_barren = packed_percent > 90 || size < 256 && gaps.total > new.len() - new.len() / 50;
        let (probe_every, reach) = match size {
            256.. if is_barren => (LARGE_BLOCK / size, EVERYWHERE),
            _ if is_barren => (0, 4),
            64.. => (BITS_PER_PROBE.div_ceil(worth_bits).max(512 / size), EVERYWHERE),
            _ => (0, if worth_bits < WORTHWHILE_BITS { 1 } else { 64 }),
        };
        Plan { probe_every, reach }
    }

    pub(super) fn least_blocks(self, size: usize, gaps: &Gaps) -> usize {
        let in_gap = |count: usize| count.checked_div(self.probe_every).unwrap_or(0).max(count.min(2 * self.reach));
        gaps.ranges.iter().map(|gap| in_gap(gap.len() / size)).sum()
    }

    pub(super) fn write(self, out: &mut Writer) {
        out.field("search plan").number(self.probe_every);
        out.flag(self.reach == EVERYWHERE);
        if self.reach != EVERYWHERE {
            out.number(self.reach);
        }
    }

    pub(super) fn read(input: &mut Reader) -> Result<Plan, Fault> {
        let probe_every = input.number(usize::MAX)?;
        Ok(Plan { probe_every, reach: if input.flag()? { EVERYWHERE } else { input.number(EVERYWHERE)? } })
    }
}

/// What the gaps compress to, judged by a quick pass over pieces from all over them.
fn packed_percent(new: &[u8], gaps: &Gaps) -> usize {
    let pieces = || gaps.ranges.iter().flat_map(|gap| new[gap.clone()].chunks(SAMPLE_PIECE));
    let sample = pieces().step_by(1 + gaps.total / (SAMPLE_PIECE * SAMPLE_PIECES)).collect::<Vec<_>>().concat();
    zstd::bulk::compress(&sample, 3).map_or(100, |packed| 100 * packed.len() / sample.len().max(1))
}
