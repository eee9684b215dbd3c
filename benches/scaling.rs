//! The linear algorithms on an input and on ten times as much: time, and memory beside the inputs.

mod support;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use support::{DELTAVIEW, peak_memory, time};

const LINEAR: [&str; 4] = ["one-pass", "correcting-one-pass", "correcting-1.5-pass", "dictionary"];
const SIZES: [usize; 2] = [3_000_000, 30_000_000];
const RUNS: usize = 5;

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mix = |n: u64| (0..2).fold(n, |n, _| (n ^ n >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9));
    (0..length as u64).map(|n| (mix(n + (seed << 40)) >> 56) as u8).collect()
}

/// Replaces three bytes with one in every 10,000.
fn edited(old: &[u8]) -> Vec<u8> {
    old.chunks(10_000).flat_map(|chunk| [b"!", &chunk[3..]].concat()).collect()
}

fn pair(kind: &str, size: usize) -> [Vec<u8>; 2] {
    let old = match kind {
        "zeros" => vec![0; size],
        "repetitive" => noise(1, 50).repeat(size / 50),
        _ => noise(1, size),
    };
    let new = if kind == "unrelated" { noise(2, size) } else { edited(&old) };
    [old, new]
}

/// From `trace`, which unlike `patch` holds neither the patch nor a rebuilt file.
fn working_memory(algorithm: &str, folder: &Path, inputs: usize) -> f64 {
    let mut command = Command::new(DELTAVIEW);
    command.args(["trace", "old", "new", "--algorithm", algorithm]).current_dir(folder).stdout(Stdio::null());
    let (mut child, mut peak) = (command.spawn().unwrap(), 0.0);
    while child.try_wait().unwrap().is_none() {
        peak = peak_memory(child.id()).unwrap_or(peak);
        std::thread::sleep(Duration::from_micros(200));
    }
    (peak - inputs as f64) / 1e6
}

fn main() {
    println!("| Input | {} |\n|---|---|---|---|---|", LINEAR.join(" | "));
    for kind in ["edited", "unrelated", "zeros", "repetitive"] {
        let folders = SIZES.map(|size| {
            let (folder, [old, new]) = (tempfile::tempdir().unwrap(), pair(kind, size));
            let inputs = old.len() + new.len();
            std::fs::write(folder.path().join("old"), old).unwrap();
            std::fs::write(folder.path().join("new"), new).unwrap();
            (folder, inputs)
        });
        let cells = LINEAR.map(|algorithm| {
            let words =
                [DELTAVIEW, "patch", "old", "new", "--algorithm", algorithm, "--format", "vcdiff", "-o", "/dev/null"];
            let mut fastest = [Duration::MAX; 2];
            for index in (0..2).cycle().take(2 * RUNS) {
                fastest[index] = fastest[index].min(time(&words, folders[index].0.path()));
            }
            let memory = folders.each_ref().map(|(folder, inputs)| working_memory(algorithm, folder.path(), *inputs));
            format!("{:.1}×, {:.0} → {:.0} MB", fastest[1].div_duration_f64(fastest[0]), memory[0], memory[1])
        });
        println!("| {kind} | {} |", cells.join(" | "));
    }
}
