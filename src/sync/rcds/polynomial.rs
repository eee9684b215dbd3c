//! Polynomials over the integers modulo 2³¹ − 1, and the recovery of a quotient of two from its values.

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
    let step = |power, bit: u32| multiply(multiply(power, power), if (PRIME - 2) >> bit & 1 == 1 { b } else { 1 });
    multiply(a, (0..31).rev().fold(1, step))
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

    /// Takes away `factor · zᵉˣᵖᵒⁿᵉⁿᵗ · other`.
    fn take_away(&mut self, factor: u32, exponent: usize, other: &Polynomial) {
        self.0.resize(self.0.len().max(exponent + other.0.len()), 0);
        for (own, &other) in self.0[exponent..].iter_mut().zip(&other.0) {
            *own = subtract(*own, multiply(factor, other));
        }
        while self.0.pop_if(|top| *top == 0).is_some() {}
    }

    fn monic(&self) -> Polynomial {
        let scale = divide(1, self.leading());
        Polynomial(self.0.iter().map(|&coefficient| multiply(coefficient, scale)).collect())
    }
}

/// The monic P and Q with P/Q equal to each sample's value at its point, and deg P − deg Q = `imbalance`.
///
/// Their degrees must add up to less than the number of samples. Being monic is the check: a fit by
/// chance passes it once in 2³¹ times. Euclid's algorithm makes this quadratic, where elimination is cubic.
pub(super) fn quotient_through(samples: &[(u32, u32)], imbalance: isize) -> Option<(Polynomial, Polynomial)> {
    let capacity = samples.len() - 1;
    let highest = capacity.checked_add_signed(imbalance).filter(|_| imbalance.unsigned_abs() <= capacity)? / 2;
    // Newton's interpolation. `vanishing` is zero at every point so far.
    let (mut through, mut vanishing) = (Polynomial::default(), Polynomial(vec![1]));
    for &(point, value) in samples {
        through.take_away(divide(subtract(through.at(point), value), vanishing.at(point)), 0, &vanishing);
        let mut next = Polynomial([&[0], &vanishing.0[..]].concat());
        next.take_away(point, 0, &vanishing);
        vanishing = next;
    }
    let (mut earlier, mut later) = ((vanishing, Polynomial::default()), (through, Polynomial(vec![1])));
    while later.0.degree() > highest {
        let scale = divide(1, later.0.leading());
        while let Some(exponent) = earlier.0.0.len().checked_sub(later.0.0.len()) {
            let factor = multiply(earlier.0.leading(), scale);
            earlier.0.take_away(factor, exponent, &later.0);
            earlier.1.take_away(factor, exponent, &later.1);
        }
        std::mem::swap(&mut earlier, &mut later);
    }
    let (above, below) = later;
    let fits = above.leading() == below.leading() && above.degree() as isize - below.degree() as isize == imbalance;
    fits.then(|| (above.monic(), below.monic()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(above: &[u32], below: &[u32], count: u32) -> Vec<(u32, u32)> {
        let at = |set: &[u32], point| set.iter().fold(1, |product, &root| multiply(product, subtract(point, root)));
        (PRIME - count..PRIME).map(|point| (point, divide(at(above, point), at(below, point)))).collect()
    }

    #[test]
    fn common_elements_cancel_and_the_differences_are_the_roots() {
        let (a, b) = ([1, 2, 9, 12, 33], [1, 2, 9, 10, 12, 28]);
        for count in 4..9 {
            let (above, below) = quotient_through(&samples(&a, &b, count), -1).unwrap();
            assert_eq!((above, below), (Polynomial(vec![PRIME - 33, 1]), Polynomial(vec![280, PRIME - 38, 1])));
        }
        assert_eq!(quotient_through(&samples(&a, &b, 3), -1), None);
    }
}
