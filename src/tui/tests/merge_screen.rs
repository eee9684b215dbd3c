use std::path::Path;

use insta::assert_snapshot;
use proptest::prelude::*;

use super::*;
use crate::merge::markers::Markers;
use crate::merge::{Inputs, Method};
use crate::text::diff::Grain;
use crate::trace::Progress;
use crate::tui::MergeJob;
use crate::tui::merge::MergeScreen;
use crate::tui::program::Request;

const OURS: &str = include_str!("../../../assets/samples/ours.rs");
const THEIRS: &str = include_str!("../../../assets/samples/theirs.rs");
const SMALL: [&str; 3] = ["a\n-\nb\n-\nc\n", "A\n-\nB\n-\nc\n", "1\n-\n2\n-\nc\n"];

fn open(texts: &[&str], output: Option<&Path>) -> Explorer<MergeScreen> {
    let names = ["base", "ours", "theirs", "third"];
    let input = |(text, name): (&&str, &str)| Input {
        path: name.into(),
        bytes: Arc::new(text.as_bytes().into()),
        permissions: None,
    };
    let markers = Markers { size: 7, labels: names.map(String::from).into(), shows_base: false, line_end: "\n" };
    let (method, progress) = (Method::Careful(Grain::Line), Progress::default());
    let inputs =
        Inputs::new(&texts.iter().map(|text| text.as_bytes()).collect::<Vec<_>>(), method, &markers, &progress)
            .unwrap();
    let job = MergeJob {
        files: texts.iter().zip(names).map(input).collect(),
        method,
        markers,
        output: output.map(Into::into),
        real_path: "cache.rs".into(),
    };
    let proposals = inputs.proposals(&progress).unwrap();
    Explorer::of(|events| MergeScreen::new(job, (inputs, proposals), appearance(), events).unwrap(), 80, 24)
}

/// Also gives the output's content after the keys.
fn with_output(texts: &[&str], keys: &str) -> (Explorer<MergeScreen>, Option<String>) {
    let folder = tempfile::tempdir().unwrap();
    let mut screen = open(texts, Some(&folder.path().join("out")));
    screen.keys(keys);
    (screen, std::fs::read_to_string(folder.path().join("out")).ok())
}

#[test]
fn it_opens_on_a_preview_of_the_best_proposal() {
    let mut screen = open(&[OLD, OURS, THEIRS], None);
    assert_snapshot!(screen.screen());
    screen.keys("\n\n").shows("1 of 3 conflicts left").shows("preview: merged by words");
    assert_snapshot!(screen.resize(150, 36).screen());
}

#[test]
fn taking_every_proposal_and_saving_finishes_the_merge() {
    let (screen, saved) = with_output(&[OLD, OURS, THEIRS], "\n\n\nwq");
    assert!(
        saved.is_some_and(|text| text.contains("peek(&self, key: &str) -> Option<&Vec<u8>>") && !text.contains("<<<"))
    );
    assert_eq!(screen.request, Some(Request::Exit(0)));
}

#[test]
fn saving_conflicts_and_quitting_with_work_ask_first() {
    let (mut screen, saved) = with_output(&SMALL, "\nw");
    assert_eq!((screen.shows("1 conflict left").request, saved), (None, None));
    assert_eq!(
        screen.keys("nq").shows("not saved").keys("\x1b\x03").shows("Quit?").keys("d").request,
        Some(Request::Exit(1))
    );
    let (screen, saved) = with_output(&SMALL, "\nqwy");
    assert_eq!((screen.request, saved.unwrap().matches("<<<<<<<").count()), (Some(Request::Exit(1)), 1));
    assert_eq!(with_output(&SMALL, "nq").0.request, Some(Request::Exit(1)));
}

#[test]
fn editing_in_place_can_be_undone_and_redone() {
    let typed = "i\x0bx\ny\n\x1b";
    assert!(with_output(&SMALL, &format!("{typed}wy")).1.unwrap().starts_with("x\ny\n-\n<<<<<<<"));
    let (mut screen, _) = with_output(&SMALL, typed);
    screen.shows("conflict 1/2: edited").keys("uuuu").shows("2 of 2 conflicts left").keys("u").shows("nothing to undo");
    screen
        .keys("UUUU")
        .shows("conflict 1/2: edited")
        .keys("r")
        .shows("Replace your edits?")
        .keys("y")
        .shows("conflict 1/2 is open");
}

#[test]
fn markers_anywhere_and_edits_by_hand_in_the_output_are_asked_about() {
    let (mut screen, _) = with_output(&SMALL, "\n\ni=======\n\x1bw");
    screen.shows("looks like a conflict marker");
    let (folder, from_git) = (tempfile::tempdir().unwrap(), "<<<<<<< HEAD\nb\n=======\nc\n>>>>>>> topic\n");
    for (content, outcome) in [(from_git.into(), "saved"), (format!("{from_git}mine\n"), "edits by hand")] {
        std::fs::write(folder.path().join("out"), content).unwrap();
        open(&["a\n", "b\n", "c\n"], Some(&folder.path().join("out")))
            .keys("\nw")
            .shows(outcome)
            .hides(if outcome == "saved" { "anyway" } else { "saved /" });
    }
}

#[test]
fn an_input_that_changes_on_disk_never_costs_a_resolution() {
    let mut screen = open(&SMALL, None);
    screen
        .keys("imine \x1b")
        .save(2, "one\n-\n2\n-\nc\n")
        .shows("theirs changed on disk")
        .keys("R")
        .shows("not reloaded")
        .shows("mine ");
    screen
        .save(2, "1\n-\n2\n-\nnews\n")
        .keys("R")
        .shows("your work kept")
        .hides("changed on disk")
        .shows("mine ")
        .shows("news");
}

#[test]
fn the_result_exports_against_any_side_and_the_edit_logs_can_be_stepped() {
    let mut screen = open(&SMALL, None);
    screen.keys("\n\ne").shows("2  theirs").keys("2").shows("from theirs to the result").shows("unified");
    screen.keys("\x1bs").shows("merged log").keys("s]").shows("merge: A").keys("q").shows("no conflicts left");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, ..crate::testing::seeded() })]

    #[test]
    fn no_input_panics(
        texts in prop::collection::vec("([ab漢\x1b]{0,2}(\n|\r\n)){0,8}c?", 3..5),
        // No output is set and no name is ever confirmed, so nothing is written.
        keys in prop::collection::vec(prop::sample::select("jjknp123\n\n\x1b\x1briiuUR?J é\x0b\x08".chars().collect::<Vec<_>>()), 40),
        (width, height, click) in (1..130u16, 1..40u16, (0..90u16, 0..30u16)),
    ) {
        let mut screen = open(&texts.iter().map(String::as_str).collect::<Vec<_>>(), None);
        for (index, key) in keys.into_iter().enumerate() {
            match index {
                10 => screen.save(1, &texts[0]),
                20 | 25 => screen.mouse(MouseEventKind::Down(MouseButton::Left), click.into()),
                15 => screen.resize(1, 1),
                17 => screen.resize(40, 10),
                30 => screen.resize(width, height),
                _ => screen.keys(&key.to_string()),
            };
            prop_assert!(screen.buffer.content.iter().all(|cell| !cell.symbol().contains(char::is_control)));
        }
    }
}
