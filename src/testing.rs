//! Inputs that the unit tests share.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::base::{Limits, Progress};
use crate::catalog::{ALGORITHMS, Algorithm, Choice, PROTOCOLS};
use crate::edit_log::Operation;
use crate::format::{Applied, PatchError};

pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(2002), failure_persistence: None, ..ProptestConfig::default() }
}

/// Bytes without repeats worth copying.
pub(crate) fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    let next = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 32) as u8
    };
    std::iter::repeat_with(next).take(length).collect()
}

/// Lines of words from a small vocabulary, which compress as text does.
pub(crate) fn prose(seed: u64, length: usize) -> Vec<u8> {
    let word = |&pick: &u8| {
        let letters = noise(pick.into(), 2 + usize::from(pick) % 7).into_iter().map(|byte| b'a' + byte % 26);
        letters.chain([if pick % 9 == 0 { b'\n' } else { b' ' }])
    };
    noise(seed, length).iter().flat_map(word).take(length).collect()
}

pub(crate) fn gzip(plain: &[u8], level: u32) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(level));
    encoder.write_all(plain).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// An old file, and a new one made of its slices in any order with fresh bytes between them.
pub(crate) fn related_pair() -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    let bytes = |most| {
        let few_symbols = prop::sample::select(&b"ab\n\r \0"[..]);
        prop_oneof![prop::collection::vec(any::<u8>(), 0..most), prop::collection::vec(few_symbols, 0..most)]
    };
    let pieces = prop::collection::vec((0..600usize, 0..200usize, bytes(12)), 0..8);
    (bytes(600), pieces).prop_map(|(old, pieces)| {
        let mut new = Vec::new();
        for (start, length, fresh) in pieces {
            new.extend(old.iter().skip(start % (old.len() + 1)).take(length));
            new.extend(fresh);
        }
        (old, new)
    })
}

pub(crate) fn apply(old: &[u8], patch: &[u8]) -> Result<Applied, PatchError> {
    crate::format::apply(old, patch, Limits::default(), &Progress::default())
}

/// From a line such as `greedy seed=2`.
pub(crate) fn choice(line: &str) -> Choice {
    Choice::parse(line).unwrap()
}

pub(crate) fn any_choice() -> impl Strategy<Value = Choice> {
    any_of(ALGORITHMS)
}

pub(crate) fn any_protocol() -> impl Strategy<Value = Choice> {
    any_of(PROTOCOLS)
}

/// With values small enough to matter on small inputs.
fn any_of(algorithms: &'static [Algorithm]) -> impl Strategy<Value = Choice> {
    (0..algorithms.len(), prop::collection::vec((0..4usize, 0..22usize), 12)).prop_map(|(index, picks)| {
        let mut choice = Choice::new(&algorithms[index]);
        for (index, (parameter, (keep_default, steps))) in choice.algorithm.parameters.iter().zip(picks).enumerate() {
            let least = (0..64).fold(parameter.default, |value, _| parameter.neighbour(value, false));
            let steps = if parameter.numbers.is_none() || parameter.name == "seed" { steps % 6 } else { steps };
            let value = (0..steps).fold(least, |value, _| parameter.neighbour(value, true));
            choice.set_value(index, (keep_default > 0 && parameter.name != "work").then_some(value));
        }
        choice
    })
}

/// A log that applies to a text of this length, and inserts only lower-case letters.
pub(crate) fn any_log(length: usize) -> impl Strategy<Value = Vec<Operation>> {
    prop::collection::vec((0..100usize, 1..5usize, "([a-cé]{1,4})?"), 0..9).prop_map(move |picks| {
        let (mut length, mut log) = (length, Vec::new());
        for (place, count, text) in picks {
            let at = place % (length + 1);
            let operation = if text.is_empty() {
                Operation::delete(at, count.min(length - at))
            } else {
                Operation::insert(at, text)
            };
            length = if operation.is_insertion() { length + operation.len() } else { length - operation.len() };
            log.extend((operation.len() > 0).then_some(operation));
        }
        log
    })
}

pub(crate) fn xz(plain: &[u8], preset: u32) -> Vec<u8> {
    liblzma::encode_all(plain, preset).unwrap()
}

pub(crate) fn tar(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    tar_at(members, |_| 0)
}

/// `time` gives each member's by its index.
pub(crate) fn tar_at(members: &[(&str, Vec<u8>)], time: impl Fn(usize) -> u32) -> Vec<u8> {
    let mut out = Vec::new();
    for (index, (name, content)) in members.iter().enumerate() {
        let mut header = [0u8; 512];
        header[..name.len()].copy_from_slice(name.as_bytes());
        header[124..147].copy_from_slice(format!("{:011o}\0{:011o}", content.len(), time(index)).as_bytes());
        let sum: usize = header.iter().map(|&byte| usize::from(byte)).sum::<usize>() + 8 * 32;
        header[148..154].copy_from_slice(format!("{sum:06o}").as_bytes());
        out.extend(header.iter().chain(content));
        out.resize(out.len().next_multiple_of(512), 0);
    }
    out
}
