//! How soon the tree of two directories is on screen, beside `diff -rq`, and how long the table of sizes takes.

mod support;

use std::time::Instant;

use support::session::{Session, command};
use support::tools::{heading, row};
use support::{DELTAVIEW, median, ms, pair_folder, time};

const RUNS: usize = 11;

fn main() {
    let trees = tempfile::tempdir().unwrap();
    for side in ["old", "new"] {
        std::fs::create_dir(trees.path().join(side)).unwrap();
        time(&["tar", "-xf", pair_folder("django-minor").join(side).to_str().unwrap()], &trees.path().join(side));
    }
    let mut times = [(); 3].map(|()| Vec::new());
    for _ in 0..RUNS {
        times[0].push(time(&["diff", "-rq", "old", "new"], trees.path()));
        let start = Instant::now();
        let mut session = Session::start(command(&[DELTAVIEW, "old", "new"], trees.path()), 160, 50);
        session.shows("unchanged line").press("\t");
        for (index, text) in [(1, "Files that differ"), (2, "native patch")] {
            session.shows(text);
            times[index].push(start.elapsed());
        }
    }
    heading("Directories", ["diff -rq", "Tree on screen", "With its costs"]);
    row("django-minor", times.map(median).map(ms));

    let pairs = ["typescript", "django-zip", "proj-db", "numpy-so", "esbuild"];
    heading("Pair", pairs);
    let seconds = |pair| time(&[DELTAVIEW, "size", "old", "new"], &pair_folder(pair)).as_secs_f64();
    row("The whole table", pairs.map(|pair| format!("{:.1} s", seconds(pair))));
}
