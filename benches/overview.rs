//! The time until every pane of the Overview shows its result, in a real terminal.

mod support;

use std::time::Instant;

use support::explorer::Viewer;
use support::{median, ms, pair_folder};

const RUNS: usize = 3;

fn main() {
    println!("| Pair | Overview filled |\n|---|---|");
    for name in ["pydantic-arm", "esbuild", "ruff"] {
        let fill = |_| {
            let start = Instant::now();
            let mut viewer = Viewer::start(&pair_folder(name), &["old", "new", "--lens", "overview"], "Running ").0;
            viewer.0.until(|screen| !screen.contents().contains("Running "));
            start.elapsed()
        };
        println!("| {name} | {} |", ms(median((0..RUNS).map(fill).collect())));
    }
}
