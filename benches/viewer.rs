//! The viewer's speed and memory in a real terminal, beside `git diff --no-index`.

mod support;

use std::fs;
use std::path::Path;
use std::time::Duration;

use support::explorer::Viewer;
use support::{DELTAVIEW, median, ms, pair_folder, time};

const RUNS: usize = 11;

fn measure(name: &str, folder: &Path, flags: &[&str]) {
    let (mut git, mut printed, mut first_frame) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..RUNS {
        git.push(time(&["git", "diff", "--no-index", "old", "new"], folder));
        printed.push(time(&[DELTAVIEW, "old", "new"], folder));
        first_frame.push(Viewer::open(folder, flags).1);
    }
    let mut viewer = Viewer::open(folder, flags).0;
    let diff_keys = ["n".repeat(40), "j".repeat(40), " ".repeat(40), "Gpppuuzbbbz+-WllWg".into()].concat();
    let mut answers: Vec<Duration> = diff_keys.chars().map(|key| viewer.answer(key)).collect();
    viewer.0.press("2").shows(" command ");
    answers.extend("jjjjjnnnnn     Gg1".chars().map(|key| viewer.answer(key)));
    viewer.settle();
    let busy = viewer.cpu_ticks();
    std::thread::sleep(Duration::from_secs(2));

    let inputs: u64 = ["old", "new"].iter().map(|side| folder.join(side).metadata().unwrap().len()).sum();
    let [git, printed, first_frame] = [git, printed, first_frame].map(|times| ms(median(times)));
    let (slowest, memory) = (ms(*answers.iter().max().unwrap()), viewer.peak_memory());
    println!(
        "| {name} | {git} | {printed} | {first_frame} | {} / {slowest} | {:.0} MB ({:.1}×) | {} |",
        ms(median(answers)),
        memory / 1e6,
        memory / inputs as f64,
        viewer.cpu_ticks() - busy
    );
}

fn main() {
    println!("| Pair | git diff | Printed diff | First frame | Key: median / slowest | Peak memory | Idle CPU ticks |");
    println!("|---|---|---|---|---|---|---|");
    measure("typescript", &pair_folder("typescript"), &["--syntax", "js"]);
    measure("react-min", &pair_folder("react-min"), &["--syntax", "js"]);

    let one_line = tempfile::tempdir().unwrap();
    for side in ["old", "new"] {
        let text = fs::read_to_string(pair_folder("typescript").join(side)).unwrap();
        let joined = text.lines().map(str::trim).collect::<String>();
        fs::write(one_line.path().join(side), &joined.as_bytes()[..5_000_000]).unwrap();
    }
    measure("one 5 MB line", one_line.path(), &["--syntax", "js"]);
    measure("ruff", &pair_folder("ruff"), &[]);
}
