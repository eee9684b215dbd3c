use insta::assert_snapshot;

use super::*;
use crate::testing::{choice, noise};

fn running(line: &str, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Explorer {
    let explorer = Explorer::pair(old, new);
    explorer.app.choice().replace(choice(line));
    explorer
}

fn spurious() -> Explorer {
    running("correcting-one-pass seed=2", "ABCXYABCDEFG", "ABCDEFG")
}

#[test]
fn a_tail_correction() {
    assert_snapshot!(spurious().keys("sc").screen());
}

#[test]
fn the_suffix_interval_the_edit_graph_and_the_spikes() {
    let suffixes = running("suffix-array seed=2", "banana bandana", "bandanas").keys("sl").screen();
    let graph = running("myers seed=1", "ABCABBA", "CBABAC").resize(100, 32).keys("sll").screen();
    let old = noise(1, 4000);
    let spikes = running("projective", &old, [&old[3000..3080], &old[500..560]].concat()).keys("s").screen();
    assert_snapshot!([suffixes, graph, spikes].join("\n\n"));
}

#[test]
fn moves_by_event_by_decision_and_by_number() {
    let mut explorer = spurious();
    explorer.keys("s").shows("step 1/").keys("llh").shows("step 2/").keys("]").shows("after  COPY 3@0");
    explorer
        .keys("c")
        .shows("after  COPY 7@5")
        .keys("c")
        .shows("no later correction")
        .keys("[")
        .shows("after  COPY 3@0");
    explorer.keys("g3\n").shows("step 3/").keys("G").shows("the patch is done").click("◆").shows("after  COPY 7@5");
    explorer.keys("s").shows("change 1/1");
}

#[test]
fn why_goes_to_the_decision_that_settled_the_byte() {
    spurious().keys("2gw").shows("after  COPY 7@5");
    Explorer::samples(80, 24)
        .keys("/rotate_left\nw")
        .shows("No copy covered \"make_contiguous")
        .keys("s")
        .cursor_is_on("rotate");
}

#[test]
fn a_step_far_back_looks_as_it_did_on_the_way_there() {
    let old = noise(1, 8000);
    let new: Vec<u8> = old.chunks(50).flat_map(|chunk| &chunk[1..]).copied().collect();
    let mut explorer = Explorer::pair(old, new);
    let below_the_files = |explorer: &mut Explorer| explorer.screen().lines().skip(17).collect::<String>();
    let first_visit = below_the_files(explorer.keys("s").keys(&"l".repeat(99)).shows("step 100/"));
    assert_eq!(below_the_files(explorer.keys("G").shows("is done").keys("g101\nh")), first_visit);
}

#[test]
fn playing_runs_to_the_end_and_stops() {
    let mut explorer = spurious();
    explorer.keys("s++++++").shows("paused 2000/s").shows("step 1/").keys(" ");
    while explorer.app.next_frame_in().is_some() {
        explorer.draw();
    }
    explorer.shows("the patch is done").shows("paused");
}

#[test]
fn changing_a_parameter_or_the_algorithm_reruns_at_once() {
    let mut explorer = spurious();
    explorer.keys("2").shows("command 1/1").keys("=jjjll").shows("correction     off").shows("command 1/2");
    explorer.keys("d").shows("command 1/1").keys("off").shows("command 1/2");
    explorer.keys("d").shows("command 1/1").keys("kkk99").shows("7 B added").keys("d2\n");
    explorer.keys("ak\n").shows("one-pass seed=2").shows("command 1/2");
}

#[test]
fn a_run_over_its_limit_says_so() {
    let mut explorer = running("myers work=1", noise(1, 4000), noise(2, 4000));
    explorer.keys("2").shows("myers stopped at its limit").keys("s").shows("myers stopped at its limit");
    explorer.keys("aj\n").shows("dictionary  step 1/");
}

#[test]
fn a_long_run_can_be_cancelled() {
    for lens in ['2', 's'] {
        let mut explorer = running("myers unit=byte work=1000000", noise(1, 1_000_000), noise(2, 1_000_000));
        explorer.app.handle(Event::Terminal(event::Event::Key(KeyCode::Char(lens).into())));
        explorer.draw();
        explorer.shows("Esc cancels").keys("\x1b").shows("myers was cancelled");
    }
}

#[test]
fn two_algorithms_side_by_side() {
    let mut explorer = Explorer::samples(80, 24);
    assert_snapshot!(explorer.keys("vn").screen());
    explorer.keys("lajj\n").shows("they make every byte the same way");
}
