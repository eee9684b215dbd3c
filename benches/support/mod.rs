//! What the benchmarks share. They read `/proc`, so they need Linux.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub(crate) mod explorer;
#[path = "../../tests/product/session.rs"]
pub(crate) mod session;
pub(crate) mod tools;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub(crate) const DELTAVIEW: &str = env!("CARGO_BIN_EXE_deltaview");

pub(crate) const PAIRS: [&str; 11] = [
    "react-min",
    "typescript",
    "django-patch",
    "django-minor",
    "django-zip",
    "proj-db",
    "pydantic-arm",
    "pydantic-pe",
    "numpy-so",
    "esbuild",
    "ruff",
];

/// One of each other kind of executable, most of them small.
pub(crate) const MORE_PAIRS: [&str; 5] =
    ["rpds-macho-arm", "jiter-macho", "rollup-pe-arm", "pybricks-thumb", "sqlite-wasm"];

/// SplitMix64, so that inputs are the same in every run.
pub(crate) struct Random(pub u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let value = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        value ^ value >> 31
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    pub(crate) fn bytes(&mut self, length: usize) -> Vec<u8> {
        std::iter::repeat_with(|| self.next().to_le_bytes()).flatten().take(length).collect()
    }
}

/// The folder of one real pair, holding `old` and `new`.
pub(crate) fn pair_folder(name: &str) -> PathBuf {
    let usual = || Path::new(env!("CARGO_MANIFEST_DIR")).join("target/pairs");
    let folder = std::env::var_os("DELTAVIEW_PAIRS").map_or_else(usual, PathBuf::from).join(name);
    if !folder.join("new").exists() {
        eprintln!("{} is missing: run benches/fetch-pairs.py, or set DELTAVIEW_PAIRS", folder.display());
        std::process::exit(2);
    }
    folder
}

/// Runs a program with its output read and dropped. Status 1 means a difference, not a failure.
pub(crate) fn time(words: &[&str], folder: &Path) -> Duration {
    let start = Instant::now();
    let output = Command::new(words[0]).args(&words[1..]).current_dir(folder).stderr(Stdio::inherit()).output();
    let status = output.unwrap_or_else(|error| panic!("{}: {error}", words[0])).status;
    assert!(matches!(status.code(), Some(0 | 1)), "{words:?}: {status}");
    start.elapsed()
}

pub(crate) fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

/// In milliseconds, unless it is long.
pub(crate) fn ms(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ 2.0.. => format!("{seconds:.1} s"),
        seconds @ 0.1.. => format!("{:.0} ms", seconds * 1e3),
        seconds => format!("{:.1} ms", seconds * 1e3),
    }
}

/// In bytes. `None` once the process has ended.
pub(crate) fn peak_memory(process: u32) -> Option<f64> {
    status_bytes(process, "VmHWM:")
}

fn status_bytes(process: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(1024.0 * status.split(field).nth(1)?.split_whitespace().next()?.parse::<f64>().ok()?)
}

/// The delta algorithms that `deltaview algorithms` lists.
pub(crate) fn algorithms() -> Vec<String> {
    let listed = Command::new(DELTAVIEW).args(["algorithms", "--json"]).output().unwrap().stdout;
    let listed: Vec<serde_json::Value> = serde_json::from_slice(&listed).unwrap();
    listed
        .iter()
        .filter(|algorithm| algorithm["kind"] == "delta")
        .map(|algorithm| algorithm["name"].as_str().unwrap().to_owned())
        .collect()
}
