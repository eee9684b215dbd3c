//! How many real insertions and deletions of lines each symbol of `vt` decodes, and what the syncs cost.
//!
//! `cargo bench --bench decoded_runs -- CASES...` takes folders from benches/mine-merges.py. Each case gives the change
//! from base to ours.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use imara_diff::{Algorithm, Diff, InternedInput};
use rayon::prelude::*;
use serde_json::Value;

/// Whether it is an insertion, and its bytes in the longer file.
type Run = (bool, Range<usize>);

fn cases(folder: &Path) -> Vec<[PathBuf; 2]> {
    let entries: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let named = |stem: &str| entries.iter().find(|path| path.is_file() && path.file_stem().unwrap() == stem).cloned();
    match named("base").zip(named("ours")) {
        Some(pair) => vec![pair.into()],
        None => entries.iter().filter(|path| path.is_dir()).flat_map(|path| cases(path)).collect(),
    }
}

/// The hunks of a line diff that only insert or only delete.
fn pure_runs(files: &[Vec<u8>; 2]) -> Vec<Run> {
    let input = InternedInput::new(&files[0][..], &files[1][..]);
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_lines(&input);
    let pure = diff.hunks().filter(|hunk| hunk.is_pure_insertion() || hunk.is_pure_removal());
    pure.map(|hunk| {
        let inserts = hunk.is_pure_insertion();
        let (tokens, lines) = if inserts { (&input.after, hunk.after) } else { (&input.before, hunk.before) };
        let offset = |line: u32| tokens[..line as usize].iter().map(|&token| input.interner[token].len()).sum();
        (inserts, offset(lines.start)..offset(lines.end))
    })
    .collect()
}

/// The runs whose place a syndrome gave and a hash confirmed, the bytes exchanged, and the sender's messages.
fn sync(symbol: &str, paths: &[PathBuf; 2]) -> (Vec<Run>, usize, usize) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_deltaview"));
    command.arg("trace").args(paths).args(["--json", "--algorithm", "vt", "--set", &format!("symbol={symbol}")]);
    let printed = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let steps: Vec<Value> = printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let number = |value: &Value| value.as_u64().unwrap_or(0) as usize;
    let run = |step: &Value| {
        let (at, len) = (number(&step["run"]["at"]), number(&step["run"]["len"]));
        (step["edit"] == "insert", at..at + len)
    };
    let decoded = steps.iter().filter(|step| step["run"].is_object() && step["agrees"] == true).map(run).collect();
    let rounds = steps.iter().filter(|step| step["from"] == "sender").count() - 1;
    (decoded, steps.iter().map(|step| number(&step["bytes"])).sum(), rounds)
}

fn main() {
    let folders = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    let cases = Vec::from_iter(folders.flat_map(|folder| cases(folder.as_ref())));
    if cases.is_empty() {
        return eprintln!("Name folders that benches/mine-merges.py has filled.");
    }
    println!("| Symbol | Runs | Decoded | Share | Bytes, % of new | Median rounds |\n|---|---|---|---|---|---|");
    for symbol in ["byte", "word", "line", "text"] {
        let measure = |paths: &[PathBuf; 2]| {
            let files = paths.each_ref().map(|path| std::fs::read(path).unwrap());
            let (runs, (decoded, bytes, rounds)) = (pure_runs(&files), sync(symbol, paths));
            // A decoded run holds every place that its edit can slide to, so it must hold all of the diff's.
            let is_decoded = |(inserts, bytes): &&Run| {
                decoded
                    .iter()
                    .any(|found| found.0 == *inserts && found.1.start <= bytes.start && bytes.end <= found.1.end)
            };
            [runs.len(), runs.iter().filter(is_decoded).count(), bytes, files[1].len(), rounds]
        };
        let mut results: Vec<[usize; 5]> = cases.par_iter().map(measure).collect();
        results.sort_by_key(|result| result[4]);
        let [runs, decoded, bytes, new] = [0, 1, 2, 3].map(|at| results.iter().map(|result| result[at]).sum::<usize>());
        let (share, cost) = (100.0 * decoded as f64 / runs as f64, 100.0 * bytes as f64 / new as f64);
        println!("| `{symbol}` | {runs} | {decoded} | {share:.1}% | {cost:.2} | {} |", results[results.len() / 2][4]);
    }
    println!("\nThe table covers {} changes.", cases.len());
}
