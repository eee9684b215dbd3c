//! Undoes one insertion or deletion, given a syndrome of about log n bits.
//!
//! ```text
//! wanted  1 0 0 1     syndrome: 1·1 + 4·1 = 0 modulo 5
//! held    1 0 1       its sum is 4, short by 1, so a 0 goes in with one 1 to its right
//! ```
//!
//! Bits use the Varshamov-Tenengolts code (the VT paper, III). Bytes use Tenengolts' code: their plain sum
//! gives the byte, and the binary code, applied to the signature of rises and falls, gives its place.

use std::ops::Range;

use super::Symbol;
use crate::base::Sides;
use crate::sync::bits::{Reader, Writer};
use crate::sync::{Fault, Working};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Syndrome {
    checksum: usize,
    /// Zero for bits.
    sum: u8,
}

fn modulus(symbol: Symbol, length: usize) -> usize {
    if symbol == Symbol::Bit { length + 1 } else { length.max(1) }
}

fn checksum(bits: impl Iterator<Item = u8>, modulus: usize) -> usize {
    (bits.zip(1u64..).map(|(bit, place)| u128::from(u64::from(bit) * place)).sum::<u128>() % modulus as u128) as usize
}

fn signature(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.windows(2).map(|pair| u8::from(pair[1] >= pair[0]))
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

impl Syndrome {
    pub(super) fn of(symbol: Symbol, string: &[u8]) -> Syndrome {
        let modulus = modulus(symbol, string.len());
        match symbol {
            Symbol::Bit => Syndrome { checksum: checksum(string.iter().copied(), modulus), sum: 0 },
            _ => Syndrome { checksum: checksum(signature(string), modulus), sum: sum(string) },
        }
    }

    pub(super) fn write(symbol: Symbol, string: &[u8], out: &mut Writer) {
        let Syndrome { checksum, sum } = Syndrome::of(symbol, string);
        out.field("syndrome").below(checksum, modulus(symbol, string.len()));
        out.field("symbol sum").bits(sum.into(), symbol.width() / 8 * 8);
    }

    pub(super) fn read(symbol: Symbol, length: usize, input: &mut Reader) -> Result<Syndrome, Fault> {
        Ok(Syndrome { checksum: input.below(modulus(symbol, length))?, sum: input.bits(symbol.width() / 8 * 8)? as u8 })
    }
}

/// One symbol, and the run of like symbols in the longer string. Any place in the run gives the same result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Indel {
    pub symbol: u8,
    pub run: Range<usize>,
}

impl Indel {
    /// `at` is its place in the longer string.
    fn new(held: &[u8], restores: bool, at: usize, symbol: u8) -> Indel {
        let before = held[..at].iter().rev().take_while(|&&other| other == symbol).count();
        let after = held[at..].iter().take_while(|&&other| other == symbol).count();
        Indel { symbol, run: at - before..at + after + usize::from(restores) }
    }

    pub(super) fn apply(&self, held: &[u8], restores: bool) -> Vec<u8> {
        let (before, after) = held.split_at(self.run.start);
        if restores { [before, &[self.symbol], after].concat() } else { [before, &after[1..]].concat() }
    }
}

/// The wanted string is one symbol longer than `held` if `restores`, and otherwise one shorter.
pub(super) fn decode(symbol: Symbol, held: &[u8], restores: bool, syndrome: Syndrome) -> (Working, Option<Indel>) {
    if symbol == Symbol::Bit {
        return decode_bits(held, restores, syndrome.checksum);
    }
    let sums = Sides { old: sum(held), new: syndrome.sum };
    let byte = if restores { sums.new.wrapping_sub(sums.old) } else { sums.old.wrapping_sub(sums.new) };
    if held.len() + usize::from(restores) == 1 {
        let indel = (restores || held[0] == byte).then(|| Indel::new(held, restores, 0, byte));
        return (Working { modulus: 1, sums: Some(sums), ..Working::default() }, indel);
    }
    let slopes: Vec<u8> = signature(held).collect();
    let (working, slope) = decode_bits(&slopes, restores, syndrome.checksum);
    let place = slope.and_then(|slope| {
        let wanted = slope.apply(&slopes, restores);
        let rises = |from: Option<&u8>, to: Option<&u8>, index: usize| {
            from.zip(to).is_none_or(|(from, to)| wanted[index] == u8::from(to >= from))
        };
        // The byte lies in the monotone stretch of the changed slope, where only its neighbours need checking.
        (slope.run.start..=slope.run.end).find(|&at| {
            let (previous, before) = (at.wrapping_sub(1), held.get(at.wrapping_sub(1)));
            if restores {
                rises(before, Some(&byte), previous) && rises(Some(&byte), held.get(at), at)
            } else {
                held[at] == byte && rises(before, held.get(at + 1), previous)
            }
        })
    });
    (Working { sums: Some(sums), ..working }, place.map(|at| Indel::new(held, restores, at, byte)))
}

/// Levenshtein's decoder.
fn decode_bits(held: &[u8], restores: bool, syndrome: usize) -> (Working, Option<Indel>) {
    let modulus = if restores { held.len() + 2 } else { held.len() };
    let (checksum, weight) = (checksum(held.iter().copied(), modulus), held.iter().map(|&bit| usize::from(bit)).sum());
    let deficiency = if restores { syndrome + modulus - checksum } else { checksum + modulus - syndrome } % modulus;
    // The place just after that many of one bit.
    let after = |count: usize, bit: u8| {
        let Some(skipped) = count.checked_sub(1) else { return Some(0) };
        held.iter().enumerate().filter(|found| *found.1 == bit).nth(skipped).map(|found| found.0 + 1)
    };
    let place = match deficiency {
        _ if restores && deficiency <= weight => after(weight - deficiency, 1).zip(Some(0)),
        _ if restores => after(deficiency - weight - 1, 0).zip(Some(1)),
        0 => Some((held.len() - 1, held[held.len() - 1])),
        excess if excess == weight => Some((0, held[0])),
        excess if excess < weight => after(weight - excess, 1).zip(Some(0)),
        excess => after(excess - weight, 0).zip(Some(1)),
    };
    let place = place.filter(|&(at, bit)| restores || held.get(at) == Some(&bit));
    let working = Working { syndrome, modulus, checksum, weight, deficiency, sums: None };
    (working, place.map(|(at, bit)| Indel::new(held, restores, at, bit)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strings(alphabet: &[u8], length: u32) -> impl Iterator<Item = Vec<u8>> {
        let base = alphabet.len();
        (0..base.pow(length)).map(move |n| (0..length).map(|place| alphabet[n / base.pow(place) % base]).collect())
    }

    fn every_indel_is_undone(symbol: Symbol, alphabet: &[u8], longest: u32) {
        for longer in (1..=longest).flat_map(|length| strings(alphabet, length)) {
            for at in 0..longer.len() {
                let shorter = [&longer[..at], &longer[at + 1..]].concat();
                let same = |&other: &usize| [&longer[..other], &longer[other + 1..]].concat() == shorter;
                let places: Vec<usize> = (0..longer.len()).filter(same).collect();
                for (held, wanted, restores) in [(&shorter, &longer, true), (&longer, &shorter, false)] {
                    let indel = decode(symbol, held, restores, Syndrome::of(symbol, wanted)).1.unwrap();
                    assert_eq!(&indel.apply(held, restores), wanted);
                    assert_eq!((indel.symbol, indel.run.collect::<Vec<_>>()), (longer[at], places.clone()));
                }
            }
        }
    }

    #[test]
    fn every_indel_in_up_to_13_bits_is_undone() {
        every_indel_is_undone(Symbol::Bit, &[0, 1], 13);
    }

    #[test]
    fn every_indel_in_short_strings_of_bytes_is_undone() {
        every_indel_is_undone(Symbol::Byte, &(0..=255).collect::<Vec<_>>(), 2);
        every_indel_is_undone(Symbol::Byte, &[0, 1, 127, 128, 254, 255], 6);
        every_indel_is_undone(Symbol::Byte, &[0, 7, 255], 9);
    }

    #[test]
    fn any_syndrome_gives_a_string_that_has_it_or_nothing() {
        for (symbol, alphabet) in [(Symbol::Bit, &[0, 1][..]), (Symbol::Byte, &[0, 1, 2])] {
            for (held, restores) in
                (1..6).flat_map(|length| strings(alphabet, length)).flat_map(|s| [(s.clone(), true), (s, false)])
            {
                for other in strings(alphabet, if restores { held.len() + 1 } else { held.len() - 1 } as u32) {
                    let syndrome = Syndrome::of(symbol, &other);
                    let decoded = decode(symbol, &held, restores, syndrome).1.map(|indel| indel.apply(&held, restores));
                    assert!(decoded.is_none_or(|decoded| Syndrome::of(symbol, &decoded) == syndrome));
                }
            }
        }
    }

    #[test]
    fn the_papers_two_examples() {
        let syndrome = Syndrome::of(Symbol::Bit, &[1, 0, 0, 1]);
        let worked = |held: &[u8]| {
            let (working, indel) = decode(Symbol::Bit, held, true, syndrome);
            (working.syndrome, working.checksum, working.deficiency, working.weight, indel.unwrap())
        };
        assert_eq!(worked(&[1, 0, 1]), (0, 4, 1, 2, Indel { symbol: 0, run: 1..3 }));
        assert_eq!(worked(&[1, 0, 0]), (0, 1, 4, 1, Indel { symbol: 1, run: 3..4 }));
    }
}
