//! Each algorithm's VCDIFF size and time on the real pairs, beside xdelta3.

mod support;

use std::process::Command;
use std::time::Instant;

use support::{DELTAVIEW, PAIRS, algorithms, pair_folder};

/// (bytes, seconds), or `None` if the algorithm stopped at a limit.
fn measure(pair: &str, words: &[&str]) -> Option<(usize, f64)> {
    let start = Instant::now();
    let output = Command::new(words[0]).args(&words[1..]).current_dir(pair_folder(pair)).output().expect(words[0]);
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() || complaint.contains("raise the parameter"), "{words:?}: {complaint}");
    output.status.success().then(|| (output.stdout.len(), start.elapsed().as_secs_f64()))
}

fn main() {
    // The hybrid has a benchmark of its own.
    let names: Vec<String> = algorithms().into_iter().filter(|name| name != "hybrid").collect();
    let ours = names
        .iter()
        .map(|name| vec![DELTAVIEW, "patch", "old", "new", "--format", "vcdiff", "-o", "-", "--algorithm", name]);
    let tools: Vec<Vec<&str>> = ours.chain(["xdelta3 -e -c -D -A -S none -s old new".split(' ').collect()]).collect();
    let measure_pair = |pair| (pair, tools.iter().map(|words| measure(pair, words)).collect::<Vec<_>>());
    let results: Vec<_> = PAIRS.into_iter().map(measure_pair).collect();
    let print = |title: &str, cell: fn((usize, f64)) -> String| {
        println!("\n| {title} | {} | xdelta3 |\n{}|", names.join(" | "), "|---".repeat(tools.len() + 1));
        for (pair, row) in &results {
            let cells: Vec<String> = row.iter().map(|result| result.map_or("limit".into(), cell)).collect();
            println!("| {pair} | {} |", cells.join(" | "));
        }
    };
    print("Bytes", |result| result.0.to_string());
    print("Seconds", |result| format!("{:.2}", result.1));
}
