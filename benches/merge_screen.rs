//! How soon the merge screen opens on very many conflicts, and how typing keeps up in a large file.

mod support;

use std::fs;
use std::path::Path;

use support::explorer::Viewer;
use support::{median, ms, pair_folder};

fn measure(name: &str, folder: &Path, versions: [String; 3]) {
    ["base.js", "ours.js", "theirs.js"]
        .iter()
        .zip(versions)
        .for_each(|(file, text)| fs::write(folder.join(file), text).unwrap());
    let (mut viewer, first_frame) =
        Viewer::start(folder, &["merge", "base.js", "ours.js", "theirs.js", "-o", "out.js"], " is open");
    let [deciding, typing] = ["jk\rotnp".repeat(5), format!("i{}", "typed text\r".repeat(10))].map(|keys| {
        let answers = Vec::from_iter(keys.chars().map(|key| viewer.answer(key)));
        let slowest = ms(*answers.iter().max().unwrap());
        format!("{} / {slowest}", ms(median(answers)))
    });
    println!("| {name} | {} | {deciding} | {typing} |", ms(first_frame));
}

fn main() {
    println!("| File | First frame | Deciding: median / slowest | Typing: median / slowest |\n|---|---|---|---|");
    let many =
        ["1", "2", "3"].map(|value| (0..40_000).map(|at| format!("value_{at} = {value};\n// kept {at}\n")).collect());
    measure("40,000 conflicts", tempfile::tempdir().unwrap().path(), many);
    let large = fs::read_to_string(pair_folder("typescript").join("old")).unwrap();
    let edited = |word: &str| {
        large
            .lines()
            .enumerate()
            .map(|(at, line)| if at % 5000 == 2500 { format!("{line} // {word}\n") } else { format!("{line}\n") })
            .collect()
    };
    measure("typescript (9 MB)", tempfile::tempdir().unwrap().path(), ["base", "ours", "theirs"].map(edited));
}
