//! Patch makers as command lines over the files `old`, `new`, `patch` and `out`, and one timed run of them.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::{DELTAVIEW, status_bytes};

const HDIFFPATCH: &str = "import hdiffpatch as h; \
    open('patch', 'wb').write(h.diff(open('old', 'rb').read(), open('new', 'rb').read(), \
    h.LzmaConfig(level=9, window=26), validate=False))";

#[derive(Clone)]
pub(crate) struct Tool {
    pub name: String,
    make: Vec<String>,
    /// Empty if applying is not measured.
    apply: Vec<String>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub seconds: f64,
    /// In bytes. The heap leaves out mapped files, and is sampled.
    pub memory: f64,
    pub heap: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub bytes: u64,
    pub make: Usage,
    pub apply: Usage,
}

fn words(line: &str) -> Vec<String> {
    line.split_whitespace().map(|word| if word == "deltaview" { DELTAVIEW } else { word }.into()).collect()
}

impl Tool {
    fn new(name: &str, make: &str, apply: &str) -> Tool {
        Tool { name: name.into(), make: words(make), apply: words(apply) }
    }

    pub(crate) fn ours(name: &str, flags: &str) -> Tool {
        Tool::new(name, &format!("deltaview patch old new -o patch {flags}"), "deltaview apply old patch -o out")
    }

    pub(crate) fn efforts() -> [Tool; 3] {
        ["fast", "balanced", "max"].map(|effort| Tool::ours(effort, &format!("--effort {effort}")))
    }

    pub(crate) fn peer(name: &str) -> Tool {
        let zstd = |flags| {
            Tool::new(
                name,
                &format!("zstd -qf {flags} --long=27 --patch-from=old new -o patch"),
                "zstd -qfd --long=27 --patch-from=old patch -o out",
            )
        };
        let xdelta3 =
            |secondary| Tool::new(name, &format!("xdelta3 -e -f -D -A -9 -S {secondary} -s old new patch"), "");
        match name {
            "zstd-3" => zstd("-3"),
            "zstd-22" => zstd("--ultra -22 --single-thread"),
            "xdelta3-9" => xdelta3("none"),
            "xdelta3-9-lzma" => xdelta3("lzma"),
            "bsdiff" => Tool::new(name, "bsdiff old new patch", "bspatch old out patch"),
            "hdiffpatch" => Tool {
                name: name.into(),
                make: ["python3", "-c", HDIFFPATCH].map(Into::into).into(),
                apply: Vec::new(),
            },
            _ => panic!("no peer {name}"),
        }
    }

    /// `pair` holds `old` and `new`. Whatever is applied is also compared.
    pub(crate) fn measure(&self, pair: &Path) -> Outcome {
        let scratch = tempfile::tempdir().unwrap();
        for name in ["old", "new"] {
            let (real, own) = (pair.join(name), scratch.path().join(name));
            // zstd refuses a symbolic link.
            std::fs::hard_link(&real, &own).or_else(|_| std::fs::copy(&real, &own).map(drop)).unwrap();
        }
        let make = run(&self.make, scratch.path());
        let mut apply = Usage::default();
        if !self.apply.is_empty() {
            apply = run(&self.apply, scratch.path());
            run_line("cmp new out", scratch.path());
        }
        Outcome { bytes: scratch.path().join("patch").metadata().unwrap().len(), make, apply }
    }
}

/// A run of under a second is repeated, and the median of five counts.
fn run(words: &[String], folder: &Path) -> Usage {
    let mut runs = vec![run_once(words, folder)];
    runs.extend((0..if runs[0].seconds < 1.0 { 4 } else { 0 }).map(|_| run_once(words, folder)));
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs[runs.len() / 2]
}

pub(crate) fn run_line(line: &str, folder: &Path) -> Usage {
    run_once(&words(line), folder)
}

fn run_once(words: &[String], folder: &Path) -> Usage {
    let start = Instant::now();
    let child = Command::new(&words[0])
        .args(&words[1..])
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn();
    let child = child.unwrap_or_else(|error| panic!("{}: {error}", words[0]));
    let process = child.id();
    let sampler = std::thread::spawn(move || {
        let mut usage = Usage::default();
        while let Some((memory, heap)) = status_bytes(process, "VmHWM:").zip(status_bytes(process, "RssAnon:")) {
            (usage.memory, usage.heap) = (memory, usage.heap.max(heap));
            std::thread::sleep(Duration::from_millis(10));
        }
        usage
    });
    let (output, seconds) = (child.wait_with_output().unwrap(), start.elapsed().as_secs_f64());
    assert!(output.status.success(), "{words:?}: {}", String::from_utf8_lossy(&output.stderr));
    Usage { seconds, ..sampler.join().unwrap() }
}

pub(crate) fn heading(first: &str, columns: impl IntoIterator<Item = impl AsRef<str>>) {
    let columns: Vec<String> = columns.into_iter().map(|column| column.as_ref().into()).collect();
    println!("\n| {first} | {} |\n|---{}|", columns.join(" | "), "|--:".repeat(columns.len()));
}

pub(crate) fn row(first: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {first} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

pub(crate) fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}
