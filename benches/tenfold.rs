//! Each kind of input at a usual size and at ten times that, which is still within the limits.

mod support;

use std::fs;
use std::path::Path;

use support::tools::{heading, row, run_line};
use support::{Random, pair_folder};

/// Copies of a release's source, made distinct from each other so that no copy can stand in for another.
fn prepare(folder: &Path, copies: u8) {
    for side in ["old", "new"] {
        let file = fs::read(pair_folder("typescript").join(side)).unwrap();
        let shifted = |copy: u8| {
            file.iter()
                .map(move |&byte| if byte.is_ascii_lowercase() { b'a' + (byte - b'a' + copy) % 26 } else { byte })
        };
        fs::write(folder.join(side), (0..copies).flat_map(shifted).collect::<Vec<u8>>()).unwrap();
    }
    let mut random = Random(1);
    let operation = |_| format!("{{\"at\": {}, \"insert\": \"a\"}}\n", random.below(1_000_000));
    fs::write(folder.join("log"), (0..usize::from(copies) * 100_000).map(operation).collect::<String>()).unwrap();
    run_line("gzip -k old new", folder);
}

fn main() {
    let folders = [1, 10].map(|copies| {
        let folder = tempfile::tempdir().unwrap();
        prepare(folder.path(), copies);
        folder
    });
    heading("Command", ["9 MB of text, or 100,000 operations", "Ten times that"]);
    for line in [
        "patch old new -o p",
        "apply old p -o out",
        "inspect p --old old",
        "patch old.gz new.gz -o p",
        "apply old.gz p -o out",
        "size old new --algorithm auto",
        "log normalize log",
    ] {
        let usages = folders.each_ref().map(|folder| run_line(&format!("deltaview {line}"), folder.path()));
        row(&format!("`{line}`"), usages.map(|usage| format!("{:.2} s, {:.0} MB", usage.seconds, usage.memory / 1e6)));
    }
}
