//! Reading the history of real repositories, beside delta and difftastic, and a change of very many files.
//!
//! `cargo bench --bench reading -- REPOSITORY...` needs `delta` and `difft` on the PATH.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use support::explorer::Viewer;
use support::{DELTAVIEW, Random, median, ms, time};

const LOG_COMMITS: &str = "-400";
const TOKEN_COMMITS: &str = "-60";
const RUNS: usize = 3;

fn git(repository: &Path, arguments: &[&str]) -> Vec<u8> {
    let output = Command::new("git").arg("-C").arg(repository).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The medians of runs in turn.
fn race<const N: usize>(commands: [&[&str]; N], folder: &Path) -> [Duration; N] {
    let runs = Vec::from_iter((0..RUNS).map(|_| commands.map(|words| time(words, folder))));
    std::array::from_fn(|index| median(runs.iter().map(|run| run[index]).collect()))
}

fn ratio(ours: Duration, theirs: Duration) -> String {
    format!("{} ({:.2})", ms(ours), ours.as_secs_f64() / theirs.as_secs_f64())
}

/// Returns the cells of its row.
fn colour_log(repository: &Path, folder: &Path) -> String {
    let log = git(repository, &["log", "-p", "--color=always", LOG_COMMITS]);
    fs::write(folder.join("log"), &log).unwrap();
    let ours = format!("{DELTAVIEW} --color always --colours true --width 120 < log");
    let [delta, ours] = race(
        [
            &["sh", "-c", "delta --no-gitconfig --paging never --true-color always --width 120 < log"],
            &["sh", "-c", &ours],
        ],
        folder,
    );
    format!("{} | {} | {}", log.iter().filter(|&&byte| byte == b'\n').count(), ms(delta), ratio(ours, delta))
}

/// Each changed file of the last commits is compared by a process of its own, as git would have it.
fn compare_tokens(repository: &Path, folder: &Path) -> String {
    let log =
        git(repository, &["log", "--no-merges", "--format=", "--raw", "--no-abbrev", "--diff-filter=M", TOKEN_COMMITS]);
    let (mut sums, mut count) = ([Duration::ZERO; 3], 0);
    for line in String::from_utf8_lossy(&log).lines() {
        let [_, "100644", old, new, _, path] = Vec::from_iter(line.split([' ', '\t']))[..] else { continue };
        let [old, new] = [("old", old), ("new", new)].map(|(side, id)| {
            let name = format!("{side}/{}", path.rsplit('/').next().unwrap());
            fs::create_dir_all(folder.join(side)).unwrap();
            fs::write(folder.join(&name), git(repository, &["cat-file", "blob", id])).unwrap();
            name
        });
        let commands: [&[&str]; 3] = [
            &["difft", "--color=always", "--width=120", &old, &new],
            &[DELTAVIEW, "--json", &old, &new],
            &[DELTAVIEW, "--color=always", "-y", "--width=120", &old, &new],
        ];
        sums.iter_mut().zip(commands).for_each(|(sum, words)| *sum += time(words, folder));
        count += 1;
    }
    format!("{count} | {} | {} | {}", ms(sums[0]), ratio(sums[1], sums[0]), ratio(sums[2], sums[0]))
}

fn scroll_many_files(folder: &Path) {
    for (side, sample) in
        [("old", include_str!("../assets/samples/old.rs")), ("new", include_str!("../assets/samples/new.rs"))]
    {
        for index in 0..5000 {
            let path = folder.join(format!("{side}/{:02}/file_{index}.rs", index / 100));
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("// {index}\n{sample}")).unwrap();
        }
    }
    let (mut viewer, first_frame) = Viewer::start(folder, &["old", "new"], "unchanged line");
    let keys = [
        " ".repeat(150),
        "J".repeat(100),
        "n".repeat(60),
        "G".into(),
        "b".repeat(60),
        "KKKKuuffzg".into(),
        "j".repeat(60),
    ]
    .concat();
    let answers = Vec::from_iter(keys.chars().map(|key| viewer.answer(key)));
    let (slowest, memory) = (ms(*answers.iter().max().unwrap()), viewer.peak_memory() / 1e6);
    println!(
        "\nWith 5,000 changed files, the first frame takes {}, and a key {} at the median and {slowest} at the slowest. The process takes {memory:.0} MB.",
        ms(first_frame),
        ms(median(answers))
    );
}

fn compare_periodic_files(folder: &Path) {
    println!(
        "\n| Lines | Period | Edits | git diff | Printed diff | Lines of ours / git's |\n|---|---|---|---|---|---|"
    );
    for (lines, period, edits) in
        [(1_000_000, 2, 100), (1_000_000, 10, 1000), (1_000_000, 100, 1000), (200_000, 7, 20_000)]
    {
        let (mut random, line) = (Random(1), |at: usize| format!("line {}\n", at % period));
        let edited = |at: usize| match random.below(3 * lines / edits) {
            0 => String::new(),
            1 => format!("new {at}\n") + &line(at),
            2 => format!("changed {at}\n"),
            _ => line(at),
        };
        fs::write(folder.join("a"), (0..lines).map(line).collect::<String>()).unwrap();
        fs::write(folder.join("b"), (0..lines).map(edited).collect::<String>()).unwrap();
        let commands: [&[&str]; 2] = [&["git", "diff", "--no-index", "a", "b"], &[DELTAVIEW, "a", "b"]];
        let [git, ours] = race(commands, folder);
        let [gits, own] = commands.map(|words| {
            Command::new(words[0])
                .args(&words[1..])
                .current_dir(folder)
                .output()
                .unwrap()
                .stdout
                .split(|&byte| byte == b'\n')
                .count()
        });
        println!("| {lines} | {period} | {edits} | {} | {} | {own} / {gits} |", ms(git), ratio(ours, git));
    }
}

fn main() {
    let repositories = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).map(PathBuf::from);
    println!(
        "| Repository | Lines of log | delta | Ours | Files | difftastic | Ours, `--json` | Ours, coloured |\n|---|---|---|---|---|---|---|---|"
    );
    for repository in repositories {
        let (folder, name) = (tempfile::tempdir().unwrap(), repository.file_name().unwrap_or_default().display());
        println!(
            "| {name} | {} | {} |",
            colour_log(&repository, folder.path()),
            compare_tokens(&repository, folder.path())
        );
    }
    let folder = tempfile::tempdir().unwrap();
    scroll_many_files(folder.path());
    compare_periodic_files(folder.path());
}
