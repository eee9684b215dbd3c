//! A few chunks are compared first, since reconciling unlike files costs more than sending one (the Survey, 4.5.2).

use foldhash::HashSet;

use super::tree::Tree;
use crate::base::ranges;
use crate::chunk::mix;
use crate::sync::bits::{shortened, width_below};
use crate::sync::link::Link;
use crate::sync::{Fault, Kind};

const MOST_SAMPLES: usize = 32;
/// One sample in 2 to this power is found by chance.
const SPARE_BITS: usize = 6;
/// Measured: what one shingle that only one end has costs in values and coefficients.
const BITS_PER_DIFFERENCE: usize = 64;

fn short_id(tree: &Tree, id: u64, bits: usize) -> u64 {
    shortened(id << (64 - tree.id_bits), bits)
}

/// Returns whether the receiver wants to go on.
pub(super) async fn offer(link: &mut Link<'_>, tree: &Tree, old_length: usize) -> Result<bool, Fault> {
    let (leaves, length) = (tree.leaves(), tree.levels[0][0].bytes.end);
    let count = leaves.len().min(MOST_SAMPLES);
    let bits = (width_below(old_length / (length / leaves.len()) + 1) + SPARE_BITS).min(tree.id_bits);
    link.out.field("chunk count").number(leaves.len() - 1);
    link.out.field("hash width").below(bits - 1, 64);
    // One from anywhere in each equal part. Evenly spaced ones would all hit the headers of a paged file.
    for offset in (0..count).map(|index| index * length / count + mix(index as u64) as usize % (length / count)) {
        let id = ranges::containing(leaves, offset, |leaf| leaf.bytes.clone()).map_or(0, |leaf| leaf.id);
        link.out.field("sampled chunk").bits(short_id(tree, id, bits), bits);
    }
    link.exchange().await?;
    link.input.flag()
}

pub(super) fn is_promising(link: &mut Link, tree: &Tree, length: usize) -> Result<bool, Fault> {
    let (their_leaves, bits) = (1 + link.input.number(length - 1)?, 1 + link.input.below(64)?);
    let own: HashSet<u64> = tree.leaves().iter().map(|leaf| short_id(tree, leaf.id, bits)).collect();
    let of = their_leaves.min(MOST_SAMPLES);
    let found =
        (0..of).map(|_| Ok(usize::from(own.contains(&link.input.bits(bits)?)))).sum::<Result<usize, Fault>>()?;
    // A shingle is common only if both of its chunks are.
    let common = their_leaves * found * found / (of * of);
    let (missing, surplus) = (their_leaves - common, own.len().saturating_sub(common));
    let cost = (missing + surplus) * BITS_PER_DIFFERENCE + missing * 2 * tree.id_bits;
    let goes_on = cost < 8 * length * found / of;
    link.report(|| Kind::Sampled { found, of, goes_on }.into())?;
    link.out.field("goes on").flag(goes_on);
    Ok(goes_on)
}
