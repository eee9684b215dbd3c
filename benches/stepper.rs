//! Stepping back through each algorithm's run on the `typescript` pair, in a real terminal.

mod support;

use std::time::{Duration, Instant};

use support::explorer::Viewer;
use support::{algorithms, ms, pair_folder};

const PLACES: usize = 20;

/// The step on screen and the number of steps, once the step is drawn.
fn shown_step(screen: &vt100::Screen) -> Option<(usize, usize)> {
    let text = screen.contents().replace(',', "");
    let (step, count) = text.split_once("  step ")?.1.split_once(' ')?.0.split_once('/')?;
    text.contains("patch so far").then_some((step.parse().ok()?, count.parse().ok()?))
}

fn reach(viewer: &mut Viewer, keys: &str, step: usize) -> Duration {
    let start = Instant::now();
    viewer.0.press(keys).until(|screen| {
        shown_step(screen).is_some_and(|shown| shown.0 == step) && !screen.contents().contains("Running again")
    });
    start.elapsed()
}

fn main() {
    println!("| Algorithm | Steps | Recording | Slowest jump back | Slowest step back | Added memory |");
    println!("|---|---|---|---|---|---|");
    for algorithm in algorithms() {
        let mut viewer = Viewer::open(&pair_folder("typescript"), &["--syntax", "js", "--algorithm", &algorithm]).0;
        viewer.settle();
        let before = viewer.peak_memory();
        let recording = reach(&mut viewer, "s", 1);
        let count = shown_step(viewer.0.parser.screen()).unwrap().1;
        reach(&mut viewer, "G", count);
        let (mut jump, mut step) = (Duration::ZERO, Duration::ZERO);
        for place in (1..PLACES).rev().map(|place| place * count / PLACES) {
            jump = jump.max(reach(&mut viewer, &format!("g{place}\r"), place));
            step = (1..=10).map(|back| reach(&mut viewer, "h", place - back)).fold(step, Duration::max);
        }
        let added = (viewer.peak_memory() - before) / 1e6;
        println!("| {algorithm} | {count} | {} | {} | {} | {added:.0} MB |", ms(recording), ms(jump), ms(step));
    }
}
