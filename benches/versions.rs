//! The Versions lens in a real terminal, on 200 versions that each edit the one before in ten places.

mod support;

use std::fs;
use std::time::Duration;

use support::explorer::Viewer;
use support::{Random, median, ms, pair_folder};

const VERSIONS: usize = 200;

fn measure(text: &str, line_count: usize) {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Random(1));
    let mut lines: Vec<String> = text.lines().take(line_count).map(|line| format!("{line}\n")).collect();
    let names: Vec<String> = (1..=VERSIONS).map(|version| version.to_string()).collect();
    for name in &names {
        fs::write(folder.path().join(name), lines.concat()).unwrap();
        for edit in 0..10 {
            let at = random.below(lines.len());
            match edit % 3 {
                0 => lines[at] = lines[at].replacen(' ', &format!(" word{name} "), 1),
                1 => lines.insert(at, format!("// A line that came after version {name}.\n")),
                _ => _ = lines.remove(at),
            }
        }
    }
    let arguments: Vec<&str> = names.iter().map(String::as_str).chain(["--lens", "versions"]).collect();
    let (mut viewer, opening) = Viewer::start(folder.path(), &arguments, "this byte");
    viewer.settle();
    let keys = ["j".repeat(40), "n".repeat(20), " ".repeat(20), "<".repeat(40), "O>jO>jO".into()].concat();
    let answers: Vec<Duration> = keys.chars().map(|key| viewer.answer(key)).collect();
    let (slowest, kilobytes) = (ms(*answers.iter().max().unwrap()), lines.concat().len() / 1000);
    let (opening, usual, memory) = (ms(opening), ms(median(answers)), viewer.peak_memory() / 1e6);
    println!("| {line_count} lines, {kilobytes} kB | {opening} | {usual} / {slowest} | {memory:.0} MB |");
}

fn main() {
    println!("| Each version | Map and columns shown | Key: median / slowest | Peak memory |\n|---|---|---|---|");
    let text = fs::read_to_string(pair_folder("typescript").join("old")).unwrap();
    [2_000, 20_000].into_iter().for_each(|line_count| measure(&text, line_count));
}
