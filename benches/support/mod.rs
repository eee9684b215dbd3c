//! What the benchmarks share. They read `/proc`, so they need Linux.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub(crate) mod explorer;
#[path = "../../tests/product/session.rs"]
mod session;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub(crate) const DELTAVIEW: &str = env!("CARGO_BIN_EXE_deltaview");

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

pub(crate) fn ms(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1e3)
}

/// In bytes. `None` once the process has ended.
pub(crate) fn peak_memory(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(1024.0 * status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()?)
}

/// The names that `deltaview algorithms` lists.
pub(crate) fn algorithms() -> Vec<String> {
    let listed = Command::new(DELTAVIEW).args(["algorithms", "--json"]).output().unwrap().stdout;
    let listed: Vec<serde_json::Value> = serde_json::from_slice(&listed).unwrap();
    listed.iter().map(|algorithm| algorithm["name"].as_str().unwrap().to_owned()).collect()
}
