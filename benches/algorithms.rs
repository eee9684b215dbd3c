//! Each algorithm's VCDIFF size and time on the real pairs, beside xdelta3.

mod support;

use std::process::Command;
use std::time::Instant;

use support::tools::{grouped, heading, row};
use support::{DELTAVIEW, PAIRS, algorithms, pair_folder};

const AJTAI: [&str; 3] = ["correcting-1.5-pass", "correcting-one-pass", "one-pass"];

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
    print("Bytes", |result| grouped(result.0 as u64));
    print("Seconds", |result| format!("{:.2}", result.1));

    let column = |name: &str| names.iter().position(|known| known == name).unwrap();
    let relative = |name, value: fn((usize, f64)) -> f64| {
        let ratio = |row: &Vec<Option<_>>| value(row[column(name)].unwrap()) / value(row[column("greedy")].unwrap());
        format!("{:.2}", (results.iter().map(|(_, row)| ratio(row).ln()).sum::<f64>() / results.len() as f64).exp())
    };
    heading("Relative to greedy", AJTAI);
    row("Size", AJTAI.map(|name| relative(name, |result| result.0 as f64)));
    row("Time", AJTAI.map(|name| relative(name, |result| result.1)));
}
