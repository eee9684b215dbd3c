//! Finds places where two sequences surely correspond, to cut a large comparison into small ones.
//!
//! ```text
//! old  ··abcd·····wxyz··     a window that occurs once in each sequence is a candidate;
//! new  ·····abcd··wxyz··     the longest chain of them that is in order in both is kept
//! ```
//!
//! Time O(n + c log c) for c candidates; sampling by hash keeps c small.

use crate::base::Sides;

const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// The starts of equal windows, increasing on both sides. About one window in `spacing` is tried.
pub(crate) fn anchors<T: Copy + Eq + Into<u64>>(items: Sides<&[T]>, window: usize, spacing: u64) -> Vec<Sides<usize>> {
    let (old, new) = (unique_windows(items.old, window, spacing), unique_windows(items.new, window, spacing));
    let mut candidates = Vec::new();
    let mut rest = old.iter().peekable();
    for &(hash, new_at) in &new {
        while rest.next_if(|other| other.0 < hash).is_some() {}
        if let Some(&(_, old_at)) = rest.next_if(|other| other.0 == hash)
            && items.old[old_at..old_at + window] == items.new[new_at..new_at + window]
        {
            candidates.push(Sides { old: old_at, new: new_at });
        }
    }
    candidates.sort_unstable_by_key(|candidate| candidate.new);
    longest_chain(&candidates)
}

/// (hash, start), sorted by hash.
fn unique_windows<T: Copy + Into<u64>>(items: &[T], window: usize, spacing: u64) -> Vec<(u64, usize)> {
    let leaving_weight = BASE.wrapping_pow(window as u32);
    let threshold = u64::MAX / spacing;
    let mut sampled: Vec<(u64, usize)> = Vec::new();
    let take_in = |hash: u64, item: T| hash.wrapping_add(item.into() + 1).wrapping_mul(BASE);
    let mut hash = items.iter().take(window - 1).fold(0, |hash, &item| take_in(hash, item));
    for (start, (&first, &last)) in items.iter().zip(items.get(window - 1..).unwrap_or_default()).enumerate() {
        hash = take_in(hash, last);
        // Two samples are enough to mark a run of one repeated item as not unique.
        if hash <= threshold && !matches!(sampled[..], [.., a, b] if a.0 == hash && b.0 == hash) {
            sampled.push((hash, start));
        }
        hash = hash.wrapping_sub((first.into() + 1).wrapping_mul(leaving_weight));
    }
    sampled.sort_unstable_by_key(|sample| sample.0);
    sampled.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() == 1).map(|same| same[0]).collect()
}

/// Patience sorting on the old positions of candidates that are sorted by new position.
fn longest_chain(candidates: &[Sides<usize>]) -> Vec<Sides<usize>> {
    let mut tails: Vec<usize> = Vec::new();
    let mut previous = Vec::with_capacity(candidates.len());
    for (index, candidate) in candidates.iter().enumerate() {
        let length = tails.partition_point(|&tail| candidates[tail].old < candidate.old);
        previous.push(length.checked_sub(1).map(|shorter| tails[shorter]));
        if length == tails.len() { tails.push(index) } else { tails[length] = index }
    }
    let backwards = std::iter::successors(tails.last().copied(), |&index| previous[index]);
    let mut chain: Vec<_> = backwards.map(|index| candidates[index]).collect();
    chain.reverse();
    chain
}
