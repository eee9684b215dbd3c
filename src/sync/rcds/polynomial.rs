//! Polynomials over the integers modulo 2³¹ − 1, and the recovery of a quotient of two from its values.

use std::ops::Range;

pub(super) const PRIME: u32 = (1 << 31) - 1;

pub(super) fn multiply(a: u32, b: u32) -> u32 {
    let product = u64::from(a) * u64::from(b);
    reduce((product as u32 & PRIME) + (product >> 31) as u32)
}

pub(super) fn subtract(a: u32, b: u32) -> u32 {
    reduce(a + PRIME - b)
}

fn reduce(below_twice_the_prime: u32) -> u32 {
    below_twice_the_prime.min(below_twice_the_prime.wrapping_sub(PRIME))
}

/// By Fermat's little theorem. Dividing by 0 gives 0.
pub(super) fn divide(a: u32, b: u32) -> u32 {
    // From the low bit up, the product need not wait for the next square.
    let step = |(product, square), bit: u32| {
        (if (PRIME - 2) >> bit & 1 == 1 { multiply(product, square) } else { product }, multiply(square, square))
    };
    (0..31).fold((a, b), step).0
}

/// As `divide` for each pair, at the price of one division in all (Montgomery's trick).
pub(super) fn divide_each(numerators: &[u32], denominators: &[u32]) -> Vec<u32> {
    let (mut quotients, mut product) = (Vec::with_capacity(numerators.len()), 1);
    for (&numerator, &denominator) in numerators.iter().zip(denominators) {
        quotients.push(if denominator == 0 { 0 } else { multiply(numerator, product) });
        product = multiply(product, denominator.max(1));
    }
    let mut inverse = divide(1, product);
    for (quotient, &denominator) in quotients.iter_mut().zip(denominators).rev() {
        (*quotient, inverse) = (multiply(*quotient, inverse), multiply(inverse, denominator.max(1)));
    }
    quotients
}

/// The coefficients from the constant up, with no zero at the top.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Polynomial(pub Vec<u32>);

impl Polynomial {
    pub(super) fn at(&self, point: u32) -> u32 {
        self.0.iter().rev().fold(0, |sum, &coefficient| reduce(multiply(sum, point) + coefficient))
    }

    pub(super) fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    fn leading(&self) -> u32 {
        self.0.last().copied().unwrap_or(0)
    }

    /// Subtracts `factor · zᵉˣᵖᵒⁿᵉⁿᵗ · other`.
    fn subtract_multiple(&mut self, factor: u32, exponent: usize, other: &Polynomial) {
        self.0.resize(self.0.len().max(exponent + other.0.len()), 0);
        for (own, &other) in self.0[exponent..].iter_mut().zip(&other.0) {
            *own = subtract(*own, multiply(factor, other));
        }
        while self.0.pop_if(|top| *top == 0).is_some() {}
    }

    fn divided_by(&self, divisor: u32) -> Polynomial {
        let scale = divide(1, divisor);
        Polynomial(self.0.iter().map(|&coefficient| multiply(coefficient, scale)).collect())
    }
}

/// Lagrange's interpolation, prepared for one list of points.
pub(super) struct Interpolator {
    /// Zero at every point.
    vanishing: Polynomial,
    /// For each point, the polynomial that is 1 there and 0 at the others.
    basis: Vec<Polynomial>,
}

fn with_roots(roots: impl Iterator<Item = u32>) -> Polynomial {
    roots.fold(Polynomial(vec![1]), |product, root| {
        let mut next = Polynomial([&[0], &product.0[..]].concat());
        next.subtract_multiple(root, 0, &product);
        next
    })
}

impl Interpolator {
    pub(super) fn new(points: Range<u32>) -> Interpolator {
        let basis = points.clone().map(|point| {
            let at_others = with_roots(points.clone().filter(|&other| other != point));
            at_others.divided_by(at_others.at(point))
        });
        Interpolator { basis: basis.collect(), vanishing: with_roots(points) }
    }

    /// The monic P and Q with P/Q equal to each value at its point, and deg P − deg Q = `imbalance`.
    ///
    /// Their degrees must add up to less than the number of points. Being monic is the check: a fit by
    /// chance passes it once in 2³¹ times. Euclid's algorithm makes this quadratic, where elimination is cubic.
    pub(super) fn quotient_through(&self, values: &[u32], imbalance: isize) -> Option<(Polynomial, Polynomial)> {
        let capacity = values.len() - 1;
        let highest = capacity.checked_add_signed(imbalance).filter(|_| imbalance.unsigned_abs() <= capacity)? / 2;
        let mut through = Polynomial::default();
        values
            .iter()
            .zip(&self.basis)
            .for_each(|(&value, basis)| through.subtract_multiple(subtract(0, value), 0, basis));
        let (mut earlier, mut later) =
            ((self.vanishing.clone(), Polynomial::default()), (through, Polynomial(vec![1])));
        while later.0.degree() > highest {
            let scale = divide(1, later.0.leading());
            while let Some(exponent) = earlier.0.0.len().checked_sub(later.0.0.len()) {
                let factor = multiply(earlier.0.leading(), scale);
                earlier.0.subtract_multiple(factor, exponent, &later.0);
                earlier.1.subtract_multiple(factor, exponent, &later.1);
            }
            std::mem::swap(&mut earlier, &mut later);
        }
        let (numerator, denominator) = later;
        let fits = numerator.leading() == denominator.leading()
            && numerator.degree() as isize - denominator.degree() as isize == imbalance;
        fits.then(|| (numerator.divided_by(numerator.leading()), denominator.divided_by(denominator.leading())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quotient(numerator: &[u32], denominator: &[u32], count: u32) -> Option<(Polynomial, Polynomial)> {
        let at = |set: &[u32], point| set.iter().fold(1, |product, &root| multiply(product, subtract(point, root)));
        let values: Vec<u32> =
            (PRIME - count..PRIME).map(|point| divide(at(numerator, point), at(denominator, point))).collect();
        Interpolator::new(PRIME - count..PRIME)
            .quotient_through(&values, numerator.len() as isize - denominator.len() as isize)
    }

    #[test]
    fn common_elements_cancel_and_the_differences_are_the_roots() {
        let (a, b) = ([1, 2, 9, 12, 33], [1, 2, 9, 10, 12, 28]);
        for count in 4..9 {
            let (numerator, denominator) = quotient(&a, &b, count).unwrap();
            assert_eq!(
                (numerator, denominator),
                (Polynomial(vec![PRIME - 33, 1]), Polynomial(vec![280, PRIME - 38, 1]))
            );
        }
        assert_eq!(quotient(&a, &b, 3), None);
    }

    #[test]
    fn a_zero_among_the_divisors_spoils_no_other_quotient() {
        assert_eq!(divide_each(&[12, 5, 0, PRIME - 6], &[4, 0, 7, PRIME - 3]), [3, 0, 0, 2]);
    }
}
