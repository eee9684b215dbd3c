//! Generated pairs: the Survey's three, inputs that invite quadratic time, and one of 5 GB.
//!
//! Name `survey`, `repetitive` or `huge` to run only that part. `huge` needs 16 GB of disk.

mod support;

use std::fs::{self, File};
use std::io::Write;

use support::tools::{Outcome, Tool, grouped, heading, row};
use support::{Random, pair_folder};

const WORD: &[u8] = b"different";

fn measure(tools: &[Tool], old: &[u8], new: &[u8]) -> Vec<Outcome> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old"), old).unwrap();
    fs::write(folder.path().join("new"), new).unwrap();
    tools.iter().map(|tool| tool.measure(folder.path())).collect()
}

fn split<'a>(text: &'a [u8], word: &[u8]) -> Vec<&'a [u8]> {
    let ends = memchr::memmem::find_iter(text, word).chain([text.len()]);
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + word.len())..end])).collect()
}

fn survey() {
    let source = fs::read(pair_folder("typescript").join("old")).unwrap();
    let replaced = split(&source, b"return").join(WORD);
    let reversed = split(&replaced, WORD).into_iter().rev().collect::<Vec<_>>().join(WORD);
    let random = [1, 2].map(|seed| Random(seed).bytes(16 << 20));
    let tools = [&Tool::efforts()[..], &["zstd-3", "xdelta3-9-lzma", "bsdiff", "hdiffpatch"].map(Tool::peer)].concat();
    heading("Bytes, seconds", tools.iter().map(|tool| &tool.name));
    let sets = [
        ("random", &random[0], &random[1]),
        ("search and replace", &source, &replaced),
        ("reversed chunks", &replaced, &reversed),
    ];
    for (name, old, new) in sets {
        row(
            name,
            measure(&tools, old, new)
                .iter()
                .map(|outcome| format!("{}, {:.2}", grouped(outcome.bytes), outcome.make.seconds)),
        );
    }
}

fn repetitive() {
    let pair = |kind: &str, size: usize| {
        let (mut random, period) = (Random(1), if kind == "a short period" { 50 } else { 100_000 });
        let mut old = if kind == "zeros" { vec![0; size] } else { random.bytes(period).repeat(size / period) };
        if kind == "near-identical blocks" {
            (0..size / 20_000).for_each(|_| old[random.below(size)] ^= 1);
        }
        let new: Vec<u8> = old.chunks(10_000).flat_map(|chunk| [b"!", &chunk[3..]].concat()).collect();
        measure(&Tool::efforts(), &old, &new)
    };
    heading("Seconds for 5 MB → 50 MB", Tool::efforts().map(|tool| tool.name));
    for kind in ["zeros", "a short period", "near-identical blocks"] {
        let (small, large) = (pair(kind, 5_000_000), pair(kind, 50_000_000));
        row(
            kind,
            small
                .iter()
                .zip(large)
                .map(|(small, large)| format!("{:.2} → {:.2}", small.make.seconds, large.make.seconds)),
        );
    }
}

/// The new file has the old one's halves swapped, and a byte changed in every 10 MB.
fn huge() {
    const PARTS: u64 = 500;
    let folder = tempfile::tempdir().unwrap();
    for (name, first) in [("old", 0), ("new", PARTS / 2)] {
        let mut file = File::create(folder.path().join(name)).unwrap();
        for part in 0..PARTS {
            let mut bytes = Random(((first + part) % PARTS) << 32).bytes(10_000_000);
            bytes[12_345] ^= u8::from(name == "new");
            file.write_all(&bytes).unwrap();
        }
    }
    let Outcome { bytes, make, apply } = Tool::ours("balanced", "").measure(folder.path());
    heading("5 GB", ["Bytes", "Making", "Applying"]);
    let usages = [make, apply].map(|usage| format!("{:.0} s, {:.0} MB of heap", usage.seconds, usage.heap / 1e6));
    row("moved halves", [grouped(bytes)].into_iter().chain(usages));
}

fn main() {
    let named: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 3] = [("survey", survey), ("repetitive", repetitive), ("huge", huge)];
    parts.iter().filter(|part| named.is_empty() || named.iter().any(|name| name == part.0)).for_each(|part| part.1());
}
