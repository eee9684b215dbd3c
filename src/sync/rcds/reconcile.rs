//! Set reconciliation by interactive characteristic polynomial interpolation (the Survey, 4.5.2).
//!
//! The receiver sends values of ∏(z − x) over its set. The sender divides its own by them, so that what
//! both have cancels, and interpolates the rest. With too many differences, the set is halved by the next
//! bit of its keys and each half is tried alone; the values of one half follow from the other's.
//! Nothing is factored: each end finds its surplus by trying its own elements as roots.

use std::ops::Range;

use super::polynomial::{Interpolator, PRIME, Polynomial, divide_each, multiply, subtract};
use crate::base::Sides;
use crate::sync::link::Link;
use crate::sync::{Fault, Kind};

pub(crate) const MOST_CAPACITY: usize = 64;
/// The high half of a key picks its bucket, and the low half is its element.
const DEEPEST: u32 = 32;

/// The top of the field is kept for the points, so that no value is zero.
fn element(key: u64) -> u32 {
    key as u32 % (PRIME - MOST_CAPACITY as u32 - 1)
}

fn points(capacity: usize) -> Range<u32> {
    PRIME - capacity as u32 - 1..PRIME
}

/// Indices into one end's sorted keys, which all start with the same `depth` bits.
#[derive(Clone)]
struct Bucket {
    members: Range<usize>,
    depth: u32,
}

impl Bucket {
    fn halves(&self, keys: &[u64]) -> [Bucket; 2] {
        let Range { start, end } = self.members;
        let middle = start + keys[start..end].partition_point(|key| key >> (63 - self.depth) & 1 == 0);
        [start..middle, middle..end].map(|members| Bucket { members, depth: self.depth + 1 })
    }

    fn values(&self, keys: &[u64], capacity: usize) -> Vec<u32> {
        let mut values = vec![1; capacity + 1];
        for element in keys[self.members.clone()].iter().map(|&key| element(key)) {
            for (value, point) in values.iter_mut().zip(points(capacity)) {
                *value = multiply(*value, subtract(point, element));
            }
        }
        values
    }

    fn roots(&self, keys: &[u64], polynomial: &Polynomial) -> Vec<usize> {
        self.members.clone().filter(|&index| polynomial.at(element(keys[index])) == 0).collect()
    }

    fn describe(&self, link: &mut Link, keys: &[u64], capacity: usize, most: usize) {
        link.out.field("bucket size").below(self.members.len(), most + 1);
        self.values(keys, capacity)
            .into_iter()
            .for_each(|value| link.out.field("polynomial value").below(value as usize, PRIME as usize));
    }
}

/// Returns the indices of the keys that the sender lacks. `keys` is sorted, and the sender has at most `most_theirs`.
pub(super) async fn receive(
    link: &mut Link<'_>,
    keys: &[u64],
    most_theirs: usize,
    capacity: usize,
) -> Result<Vec<usize>, Fault> {
    let (mut open, mut surplus) = (vec![Bucket { members: 0..keys.len(), depth: 0 }], Vec::new());
    link.out.field("shingle count").number(keys.len());
    open[0].describe(link, keys, capacity, keys.len());
    while !open.is_empty() {
        link.exchange().await?;
        for bucket in std::mem::take(&mut open) {
            if link.input.flag()? {
                let lower = (0..link.input.below(capacity + 1)?).map(|_| Ok(link.input.below(PRIME as usize)? as u32));
                let coefficients = lower.chain([Ok(1)]).collect::<Result<_, Fault>>()?;
                surplus.extend(bucket.roots(keys, &Polynomial(coefficients)));
            } else if bucket.depth < DEEPEST {
                let halves = bucket.halves(keys);
                halves[0].describe(link, keys, capacity, bucket.members.len());
                open.extend(halves);
            }
        }
        check_halves(open.len(), keys.len().saturating_add(most_theirs), capacity)?;
    }
    Ok(surplus)
}

/// Only a bucket with more keys than the capacity needs halving, or by rare chance one in which two collide.
fn check_halves(halves: usize, keys: usize, capacity: usize) -> Result<(), Fault> {
    const SPARE: usize = 64;
    if halves / 2 <= keys / capacity.max(1) + SPARE {
        Ok(())
    } else {
        Err(Fault::Garbled("it splits more than there is"))
    }
}

/// A bucket as the sender knows it.
struct Comparison {
    bucket: Bucket,
    their_size: usize,
    /// The sender's polynomial over the receiver's, at each point.
    ratios: Vec<u32>,
}

impl Comparison {
    fn read(link: &mut Link, bucket: Bucket, keys: &[u64], capacity: usize, most: usize) -> Result<Comparison, Fault> {
        let their_size = link.input.below(most + 1)?;
        let theirs = points(capacity).map(|_| Ok(link.input.below(PRIME as usize)? as u32));
        let ratios = divide_each(&bucket.values(keys, capacity), &theirs.collect::<Result<Vec<_>, Fault>>()?);
        Ok(Comparison { bucket, their_size, ratios })
    }

    /// The sender's surplus, and the polynomial whose roots are the receiver's.
    fn solve(&self, keys: &[u64], interpolator: &Interpolator) -> Option<(Vec<usize>, Polynomial)> {
        let imbalance = self.bucket.members.len() as isize - self.their_size as isize;
        let (own, theirs) = interpolator.quotient_through(&self.ratios, imbalance)?;
        let roots = self.bucket.roots(keys, &own);
        (roots.len() == own.degree()).then_some((roots, theirs))
    }
}

/// Returns the indices of the keys that the receiver lacks. The receiver's first values are waiting to be read.
pub(super) async fn send(
    link: &mut Link<'_>,
    keys: &[u64],
    most_theirs: usize,
    capacity: usize,
) -> Result<Vec<usize>, Fault> {
    let their_size = link.input.number(most_theirs.min(u32::MAX as usize))?;
    let mut open =
        vec![Comparison::read(link, Bucket { members: 0..keys.len(), depth: 0 }, keys, capacity, their_size)?];
    let (mut surplus, mut settled, interpolator) = (Vec::new(), 0, Interpolator::new(points(capacity)));
    link.progress.begin("reconciling");
    loop {
        let mut unsolved = Vec::new();
        for comparison in open.drain(..) {
            let (solution, bucket) = (comparison.solve(keys, &interpolator), &comparison.bucket);
            link.report(|| {
                let sizes = Sides { old: comparison.their_size as u32, new: bucket.members.len() as u32 };
                let surplus =
                    solution.as_ref().map(|(own, theirs)| Sides { old: theirs.degree() as u32, new: own.len() as u32 });
                Kind::Interpolated { depth: bucket.depth, sizes, capacity: capacity as u32, surplus }.into()
            })?;
            link.progress.advance(settled, keys.len())?;
            link.out.field("is solved").flag(solution.is_some());
            if let Some((own, theirs)) = solution {
                link.out.field("degree").below(theirs.degree(), capacity + 1);
                theirs.0[..theirs.degree()]
                    .iter()
                    .for_each(|&value| link.out.field("coefficient").below(value as usize, PRIME as usize));
                surplus.extend(own);
                settled += bucket.members.len();
            } else if bucket.depth < DEEPEST {
                unsolved.push(comparison);
            }
        }
        if unsolved.is_empty() {
            return Ok(surplus);
        }
        check_halves(2 * unsolved.len(), keys.len() + their_size, capacity)?;
        link.exchange().await?;
        for whole in unsolved {
            let [first, second] = whole.bucket.halves(keys);
            let first = Comparison::read(link, first, keys, capacity, whole.their_size)?;
            let ratios = divide_each(&whole.ratios, &first.ratios);
            let second = Comparison { bucket: second, their_size: whole.their_size - first.their_size, ratios };
            open.extend([first, second]);
        }
    }
}
