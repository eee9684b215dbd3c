//! The viewer's speed and memory in a real terminal, beside `git diff --no-index`. Needs Linux.

#[path = "../tests/product/session.rs"]
#[expect(dead_code, reason = "the tests use more of it")]
mod session;
mod support;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use session::{Session, command};
use support::{DELTAVIEW, median, ms, pair_folder, time};

const RUNS: usize = 11;
const END_OF_FRAME: &[u8] = b"\x1b[?2026l";

struct Viewer(Session);

impl Viewer {
    /// Returns once a frame shows the diff.
    fn open(folder: &Path, flags: &[&str]) -> (Viewer, Duration) {
        let start = Instant::now();
        let mut session = Session::start(command(&[&[DELTAVIEW, "old", "new"], flags].concat(), folder), 160, 50);
        session.shows(" change 1/");
        (Viewer(session), start.elapsed())
    }

    fn settle(&mut self) {
        while self.0.receive(Duration::from_millis(300)).is_some() {}
    }

    /// From writing a key to the end of the next frame.
    fn answer(&mut self, key: char) -> Duration {
        // Frames that background work caused earlier must not count as the answer.
        while self.0.receive(Duration::from_millis(25)).is_some() {}
        let start = Instant::now();
        self.0.press(&key.to_string());
        let mut output = Vec::new();
        while !output.windows(END_OF_FRAME.len()).any(|window| window == END_OF_FRAME) {
            output.extend(self.0.receive(Duration::from_secs(60)).expect("no answer"));
        }
        start.elapsed()
    }

    fn proc_file(&self, name: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{name}", self.0.child.process_id().unwrap())).unwrap()
    }

    fn peak_memory(&self) -> f64 {
        let status = self.proc_file("status");
        1024.0 * status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap()
    }

    /// User and system time, in clock ticks.
    fn cpu_ticks(&self) -> u64 {
        self.proc_file("stat").split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }
}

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
