//! The sync protocols beside real rsync: on the real pairs, and under 100 burst edits as the file grows.

mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use support::tools::grouped;
use support::{DELTAVIEW, PAIRS, Random, pair_folder};

const PROTOCOLS: [&str; 6] = ["vt", "vt-one-round", "rcds", "cpi", "recursive", "rsync"];
const RUNS: usize = 5;
const BURSTS: usize = 100;
const LONGEST_BURST: usize = 200;

struct Measured {
    bytes: f64,
    rounds: u64,
    seconds: f64,
}

/// Runs a command that updates `copy` from `new`, and gives its output and time.
fn update(pair: &Path, program: &str, arguments: &[&str], destination: &str) -> (String, f64) {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::copy(pair.join("old"), scratch.path().join("copy")).unwrap();
    std::fs::write(scratch.path().join("rsh"), "exec \"$DELTAVIEW\" serve").unwrap();
    let mut prepared = Command::new(program);
    prepared.args(arguments).current_dir(scratch.path()).env("DELTAVIEW", DELTAVIEW).env("LC_ALL", "C");
    let start = Instant::now();
    let output = prepared.arg(pair.canonicalize().unwrap().join("new")).arg(destination).output().expect(program);
    let seconds = start.elapsed().as_secs_f64();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(std::fs::read(scratch.path().join("copy")).unwrap() == std::fs::read(pair.join("new")).unwrap());
    (String::from_utf8(output.stdout).unwrap(), seconds)
}

/// Between two processes. The bytes are all that passed the pipe.
fn ours(pair: &Path, protocol: &str) -> Measured {
    let (output, seconds) =
        update(pair, DELTAVIEW, &["sync", "--json", "--rsh", "sh rsh", "--algorithm", protocol], "host:copy");
    let summary: serde_json::Value = serde_json::from_str(&output).unwrap();
    Measured { bytes: summary["bytes"].as_f64().unwrap(), rounds: summary["rounds"].as_u64().unwrap(), seconds }
}

fn rsync(pair: &Path, flags: &str) -> Measured {
    let (output, seconds) = update(pair, "rsync", &[flags, "--no-whole-file", "--stats"], "copy");
    let totals = output.lines().filter_map(|line| line.strip_prefix("Total bytes ")?.split(": ").nth(1));
    Measured { bytes: totals.map(|total| total.replace(',', "").parse::<f64>().unwrap()).sum(), rounds: 1, seconds }
}

/// The run with the median time.
fn typical(mut runs: Vec<Measured>) -> Measured {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}

fn auto_beside_rsync(folder_of: impl Fn(&str) -> PathBuf) {
    println!("\n| Pair | auto | rsync -z | Ratio | Rounds | Seconds | rsync's seconds |\n{}|", "|---".repeat(7));
    let mut rows = Vec::new();
    for name in PAIRS {
        let pair = folder_of(name);
        let runs: (Vec<_>, Vec<_>) = (0..RUNS).map(|_| (ours(&pair, "auto"), rsync(&pair, "-Iz"))).unzip();
        let (auto, peer) = (typical(runs.0), typical(runs.1));
        let ratio = auto.bytes / peer.bytes;
        println!(
            "| {name} | {} | {} | {ratio:.2} | {} | {:.2} | {:.2} |",
            grouped(auto.bytes as u64),
            grouped(peer.bytes as u64),
            auto.rounds,
            auto.seconds,
            peer.seconds
        );
        rows.push([ratio, auto.seconds, peer.seconds]);
    }
    let column = |index: usize| rows.iter().map(move |row| row[index]);
    let mean = |index| (column(index).map(f64::ln).sum::<f64>() / rows.len() as f64).exp();
    println!("| geometric mean | | | {:.2} | | {:.2} | {:.2} |", mean(0), mean(1), mean(2));
    println!("| in all | | | | | {:.2} | {:.2} |", column(1).sum::<f64>(), column(2).sum::<f64>());
}

/// The first megabyte of each file.
fn small_pairs() {
    let scratch = tempfile::tempdir().unwrap();
    auto_beside_rsync(|name| {
        for side in ["old", "new"] {
            let file = std::fs::read(pair_folder(name).join(side)).unwrap();
            std::fs::write(scratch.path().join(side), &file[..file.len().min(1_000_000)]).unwrap();
        }
        scratch.path().into()
    });
}

fn papers_protocols() {
    println!("\n| kB (rounds) | {} | real rsync |\n{}|", PROTOCOLS.join(" | "), "|---".repeat(PROTOCOLS.len() + 2));
    let mut seconds = [0.0; PROTOCOLS.len() + 1];
    for name in PAIRS {
        let row = PROTOCOLS
            .iter()
            .map(|protocol| ours(&pair_folder(name), protocol))
            .chain([rsync(&pair_folder(name), "-I")]);
        let cells = row.zip(&mut seconds).map(|(measured, seconds)| {
            *seconds += measured.seconds;
            format!("{:.0} ({})", measured.bytes / 1e3, measured.rounds)
        });
        println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
    println!("| seconds in all | {} |", seconds.map(|seconds| format!("{seconds:.1}")).join(" | "));
}

/// Each burst inserts or deletes 1 to 200 bytes of noise.
fn growth() {
    println!("\n| File | rcds | Rounds | Seconds | real rsync | Seconds | auto | vt |\n{}|", "|---".repeat(8));
    for megabytes in [1, 3, 10, 30, 100] {
        let (pair, mut random) = (tempfile::tempdir().unwrap(), Random(megabytes as u64));
        let mut file = random.bytes(megabytes * 1_000_000);
        std::fs::write(pair.path().join("old"), &file).unwrap();
        for _ in 0..BURSTS {
            let (at, length) = (random.below(file.len() - LONGEST_BURST), 1 + random.below(LONGEST_BURST));
            let (removed, inserted) = if random.below(2) == 0 { (length, 0) } else { (0, length) };
            file.splice(at..at + removed, random.bytes(inserted));
        }
        std::fs::write(pair.path().join("new"), &file).unwrap();
        let ([rcds, auto, vt], peer) =
            (["rcds", "auto", "vt"].map(|name| ours(pair.path(), name)), rsync(pair.path(), "-I"));
        println!(
            "| {megabytes} MB | {} | {} | {:.2} | {} | {:.2} | {} | {} |",
            rcds.bytes, rcds.rounds, rcds.seconds, peer.bytes, peer.seconds, auto.bytes, vt.bytes
        );
    }
}

fn main() {
    auto_beside_rsync(pair_folder);
    small_pairs();
    if !std::env::args().any(|argument| argument == "auto") {
        papers_protocols();
        growth();
    }
}
