//! Tells whether two pieces of equal length agree: by a hash, or nearly, by the estimator of section VII.

use std::ops::Range;

use super::Settings;
use crate::chunk::mix;
use crate::sync::bits::shortened;
use crate::sync::fingerprint::hash;

/// A piece's place salts its hash, so that one collision does not predict another.
pub(super) fn salt_of(piece: &Range<usize>) -> u64 {
    mix(mix(piece.start as u64) ^ piece.end as u64)
}

impl Settings {
    pub(super) fn sketch(&self, piece: &Range<usize>, symbols: &[u8]) -> u64 {
        let salt = salt_of(piece);
        let Some(samples) = self.tolerance else { return shortened(hash(symbols, salt), self.hash_bits) };
        // Each bit is the parity of a few random symbols, each under a random mask.
        let parity = |bit: usize| {
            let masked = (0..samples).map(|sample| {
                let random = mix(salt ^ (bit * samples + sample) as u64);
                symbols
                    .get(((u128::from(random) * symbols.len() as u128) >> 64) as usize)
                    .map_or(0, |symbol| symbol & random as u8)
            });
            u64::from(masked.fold(0, |all, symbol| all ^ symbol).count_ones() % 2)
        };
        (0..self.hash_bits).map(|bit| parity(bit) << bit).sum()
    }

    /// Also gives the estimated share of differing symbols, if there is one.
    pub(super) fn compare(&self, piece: &Range<usize>, symbols: &[u8], sketch: u64) -> (bool, Option<f32>) {
        let differing = (self.sketch(piece, symbols) ^ sketch).count_ones();
        let Some(samples) = self.tolerance else { return (differing == 0, None) };
        let (agrees, distance) = verdict(equal_share(differing, self.hash_bits, samples), samples);
        (agrees, Some(distance))
    }
}

/// Equation 22: with a share d of the symbols differing, a bit differs with probability (1 − (1 − d)^κ) / 2. Gives 1 − d.
fn equal_share(differing: u32, bits: usize, samples: usize) -> f64 {
    let agreement = (1.0 - 2.0 * differing as f32 / bits as f32).max(0.0);
    f64::from(agreement).powf((1.0 / samples as f32).into())
}

/// Whether the pieces agree, and their distance. Rounding to `f32` drops the digits in which platforms' `powf` differ.
fn verdict(equal_share: f64, samples: usize) -> (bool, f32) {
    let distance = 1.0 - equal_share as f32;
    // At the tolerance itself, 20 bits would pass one unrelated piece in 17. Half of it passes one in 800.
    (distance * (samples as f32) < 0.5, distance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_verdict_depends_on_the_last_digits_of_a_power() {
        for (bits, samples) in (1..=64).flat_map(|bits| (2..=4096).map(move |samples| (bits, samples))) {
            for differing in 0..=bits as u32 / 2 {
                let share = equal_share(differing, bits, samples);
                let [lower, higher] = [1.0 - 1e-13, 1.0 + 1e-13].map(|error| verdict(share * error, samples).0);
                assert_eq!(lower, higher, "{differing} of {bits} bits, {samples} samples");
            }
        }
    }
}
