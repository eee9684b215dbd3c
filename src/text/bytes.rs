//! How far two slices agree.

/// Whole blocks are compared first because slice equality is vectorised.
const BLOCK: usize = 32;

pub(crate) fn common_prefix<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    let blocks = a.as_chunks::<BLOCK>().0.iter().zip(b.as_chunks::<BLOCK>().0);
    let whole = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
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
            assert_eq!((common_prefix(&a, &b), common_suffix(&a, &b)), (at, 99 - at));
        }
        assert_eq!((common_prefix(&a, &a[..70]), common_suffix(&a[..33], &a)), (70, 33));
    }
}
