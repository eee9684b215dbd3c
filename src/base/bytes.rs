//! Comparing, hashing and sizing up slices of bytes.

/// Whole blocks are compared first because slice equality is vectorised.
const BLOCK: usize = 32;

pub(crate) fn common_prefix<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    let blocks = a.as_chunks::<BLOCK>().0.iter().zip(b.as_chunks::<BLOCK>().0);
    let whole = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

/// As `common_prefix`, but quicker where most matches are short.
#[inline(always)]
pub(crate) fn matching(a: &[u8], b: &[u8]) -> usize {
    let mut done = 0;
    while let (Some(x), Some(y)) = (a[done..].first_chunk::<8>(), b[done..].first_chunk::<8>()) {
        let difference = u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y);
        if difference != 0 {
            return done + difference.trailing_zeros() as usize / 8;
        }
        done += 8;
        if done == 4 * BLOCK {
            break;
        }
    }
    if done == a.len().min(b.len()) { done } else { done + common_prefix(&a[done..], &b[done..]) }
}

/// Fills `range` from an earlier offset, a byte at a time in effect, so the source may overlap it.
pub(crate) fn repeat_within(bytes: &mut [u8], from: usize, range: std::ops::Range<usize>) {
    let mut at = range.start;
    while at < range.end {
        let count = (at - from).min(range.end - at);
        bytes.copy_within(from..from + count, at);
        at += count;
    }
}

/// A hash of the first `seed` bytes, of which at most 16 count. Missing bytes count as zeros.
#[inline(always)]
pub(crate) fn seed_hash(bytes: &[u8], seed: usize) -> u32 {
    let start = bytes.first_chunk::<16>().copied();
    let start = start.unwrap_or_else(|| padded(bytes));
    let value = u128::from_le_bytes(start) & u128::MAX >> (128 - 8 * seed.clamp(1, 16));
    let mixed = (value as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (value >> 64) as u64;
    ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 16] {
    std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}

/// Judges by a sample. Zeros are passed over, since archives pad text with them.
pub(crate) fn looks_like_text(bytes: &[u8]) -> bool {
    let sample = || bytes.iter().step_by((bytes.len() / 2048) | 1).filter(|&&byte| byte != 0);
    let controls = sample().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    controls * 32 <= sample().count()
}

pub(crate) fn common_suffix<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    let blocks = a.as_rchunks::<BLOCK>().1.iter().rev().zip(b.as_rchunks::<BLOCK>().1.iter().rev());
    let whole = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    let rest = a[..a.len() - whole].iter().rev().zip(b[..b.len() - whole].iter().rev());
    whole + rest.take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stops_at_the_first_difference_from_either_end() {
        let a = vec![7u8; 100];
        for at in 0..100 {
            let mut b = a.clone();
            b[at] = 0;
            assert_eq!((common_prefix(&a, &b), matching(&a, &b), common_suffix(&a, &b)), (at, at, 99 - at));
        }
        assert_eq!((common_prefix(&a, &a[..70]), common_suffix(&a[..33], &a)), (70, 33));
    }
}
