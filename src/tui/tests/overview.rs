use insta::assert_snapshot;

use super::*;

const TYPOS: &str = include_str!("../../../assets/samples/typos.rs");

fn overview(width: u16, height: u16) -> Explorer {
    let mut explorer = Explorer::open(&[("old.rs", OLD.as_bytes()), ("typos.rs", TYPOS.as_bytes())], width, height);
    explorer.keys("0");
    explorer
}

#[test]
fn four_panes_in_a_grid() {
    assert_snapshot!(overview(140, 36).keys("n").screen());
}

#[test]
fn four_strips_at_80_by_24() {
    assert_snapshot!(overview(80, 24).keys("n").screen());
}

#[test]
fn the_focused_pane_is_the_one_that_is_switched_opened_and_stepped() {
    let mut explorer = overview(140, 36);
    explorer.shows("▶ Copy/add").keys("\t\t").shows("▶ Chunks · rcds");
    explorer.keys("aj\n").shows("▶ Chunks · rsync");
    assert!(explorer.keys("s").app.steps().is_some());
    explorer.keys("0").click("Edit log").shows("▶ Edit log").keys("\n").hides("Copy/add").shows("normal form");
}

#[test]
fn a_save_reaches_every_pane() {
    let mut explorer = overview(140, 36);
    let titles = |screen: String| {
        ["Copy/add", "Indels ·", "Chunks ·", "Edit log"]
            .map(|name| screen[screen.find(name).unwrap()..].split('─').next().unwrap().to_owned())
    };
    let (before, after) = (titles(explorer.screen()), titles(explorer.save(1, NEW).screen()));
    assert!(before.iter().zip(&after).all(|(before, after)| before != after), "{before:?} {after:?}");
}

#[test]
fn on_binary_files_the_edit_log_says_why_and_the_rest_work() {
    let old: Vec<u8> = (0..4000u32).map(|number| (number * number / 7) as u8).collect();
    let mut explorer = Explorer::pair(&old, [&old[..900], &old[901..]].concat());
    explorer.keys("0").shows("binary").shows("Indels · vt").shows("Chunks · rcds");
}
