use std::path::Path;

use insta::assert_snapshot;
use proptest::prelude::*;

use super::*;
use crate::base::Progress;
use crate::merge::{Inputs, Settings};
use crate::tui::MergeJob;
use crate::tui::screens::merge::MergeScreen;

const OURS: &str = include_str!("../../../assets/samples/ours.rs");
const THEIRS: &str = include_str!("../../../assets/samples/theirs.rs");
const SMALL: [&str; 3] = ["a\n-\nb\n-\nc\n", "A\n-\nB\n-\nc\n", "1\n-\n2\n-\nc\n"];

fn open(texts: &[&str], output: Option<&Path>) -> Explorer<MergeScreen> {
    let names = ["base", "ours", "theirs", "third"];
    let input = |(text, name): (&&str, &str)| Input::unsaved(name, text.as_bytes().to_vec());
    let labels = names.map(String::from).into();
    let settings = Settings { labels, ..Settings::default() };
    let (files, progress) = (texts.iter().map(|text| text.as_bytes()).collect::<Vec<_>>(), Progress::default());
    let inputs = Inputs::new(&files, &settings, &progress).unwrap();
    // A recovery file goes beside the output.
    let folder = tempfile::tempdir().unwrap();
    let job = MergeJob {
        files: texts.iter().zip(names).map(input).collect(),
        settings,
        output: Some(output.map_or(folder.path().join("out"), Into::into)),
        real_path: "cache.rs".into(),
        case: None,
    };

    let mut screen = Explorer::of(|events| MergeScreen::new(job, inputs, appearance(), events).unwrap(), 80, 24);
    screen.folder = Some(folder);
    screen
}

/// Also gives the output's content after the keys.
fn with_output(texts: &[&str], keys: &str) -> (Explorer<MergeScreen>, Option<String>) {
    let mut screen = open(texts, None);
    let saved = std::fs::read_to_string(screen.keys(keys).folder.as_ref().unwrap().path().join("out")).ok();
    (screen, saved)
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
fn a_stray_marker_is_asked_about() {
    with_output(&SMALL, "\n\ni=======\n\x1bw").0.shows("looks like a conflict marker");
}

#[test]
fn edits_by_hand_in_the_output_are_carried_on() {
    let (folder, open_conflict) = (tempfile::tempdir().unwrap(), "<<<<<<< HEAD\nB\n=======\n2\n>>>>>>> topic\n");
    let output = folder.path().join("out");
    let opened_on = |content: String| std::fs::write(&output, content).map(|()| open(&SMALL, Some(&output))).unwrap();
    opened_on(format!("mine\n-\n{open_conflict}-\nc\n")).shows("1 of 2 conflicts left").keys("\nw").shows("saved");
    assert_eq!(std::fs::read_to_string(&output).unwrap(), "mine\n-\nB\n-\nc\n");
    let elsewhere = || opened_on(format!("A\n-\n{open_conflict}-\nnote\n"));
    elsewhere().shows("Resume?").keys("n\n\nw").shows("edits by hand");
    elsewhere().keys("dy").shows("note");
}

#[test]
fn unfinished_work_is_offered_until_it_is_finished_or_deleted() {
    let folder = tempfile::tempdir().unwrap();
    let (output, recovery) = (folder.path().join("out"), folder.path().join("out.unsaved"));
    open(&SMALL, Some(&output)).keys("\nqd");
    assert!(!recovery.exists());
    open(&SMALL, Some(&output)).keys("imine \x1bwyq");
    // As git does after a merge that was not finished.
    std::fs::remove_file(&output).unwrap();
    open(&SMALL, Some(&output)).shows("Resume?").keys("n").hides("mine").keys("q");
    open(&SMALL, Some(&output)).keys("y").shows("1 of 2 conflicts left").keys("\nwq");
    assert!(std::fs::read_to_string(&output).unwrap().starts_with("mine A") && !recovery.exists());
    open(&SMALL, Some(&output)).shows("Resume?").keys("n\n");
    open(&SMALL, Some(&output)).keys("d");
    assert!(!recovery.exists());
}

#[test]
fn resuming_tells_fresh_markers_from_edits_and_another_merge_from_this_one() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out");
    open(&["a\n", "main\n", "x\n"], Some(&output)).keys("ix\n\x1b");
    open(&["a\n", "main\n", "y\n"], Some(&output)).shows("has its line \"x\"");
    std::fs::write(&output, "<<<<<<< HEAD\nmain\n=======\nx\n>>>>>>> x\n").unwrap();
    open(&["a\n", "main\n", "x\n"], Some(&output)).hides("has its line").keys("yw").shows("saved");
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

#[test]
fn fixed_keys_take_a_side_or_both_for_one_conflict_or_for_all_that_remain() {
    for (keys, result) in [
        ("ot", "A\n-\n2\n"),
        ("bO", "A\n1\n-\nB\n"),
        ("T", "1\n-\n2\n"),
        ("OuB", "A\n1\n-\nB\n2\n"),
        ("lj k \nl\n", "1\nA\n-\n"),
    ] {
        assert_eq!(with_output(&SMALL, &format!("{keys}w")).1, Some(format!("{result}-\nc\n")), "{keys}");
    }
}

#[test]
fn likely_proposals_are_taken_for_review() {
    let file = |version: &str, word: &str| format!("print({word})\n\n\n\nversion = \"{version}\"\n");
    let mut screen = open(&[&file("1.0.0", "x"), &file("2.0.0", "one"), &file("1.0.1", "two")], None);
    screen
        .keys("A")
        .shows("1 of 2 conflicts left")
        .shows("○◐")
        .shows("likely")
        .keys("\n")
        .shows("○●")
        .shows("conflict 1/2 is open");
}

#[test]
fn a_search_and_the_clean_changes_can_be_visited_without_deciding_anything() {
    let base = numbered_lines(200);
    let mut screen = open(
        &[&base, &base.replace("line 2.", "ours").replace("line 150.", "clean"), &base.replace("line 2.", "theirs")],
        None,
    );
    screen
        .hides("line 149")
        .keys("]")
        .shows("clean change 1/1, from ours")
        .shows("line 149")
        .keys("t")
        .shows("conflict 1/1 is open");
    screen.keys("/line 99\n").shows("match 1/1").shows("line 100").keys("\x1b").hides("line 100");
}

#[test]
fn rival_words_deep_in_a_paragraph_are_level_and_in_view() {
    let essay = |start: &str, day: &str| {
        format!("{start}{}We meet on {day} at ten.\n", "A point was read out and agreed. ".repeat(200))
    };
    let mut screen =
        open(&[&essay("", "Monday"), &essay(&"Welcome to all. ".repeat(50), "Tuesday"), &essay("", "Friday")], None);
    assert_eq!(screen.find("Tuesday").y, screen.find("Friday").y);
    assert!(screen.is_styled("Friday", Role::AddedWord) && !screen.is_styled("meet", Role::AddedWord));
}

#[test]
fn typing_far_into_a_large_file_keeps_its_line_numbers() {
    let base = numbered_lines(30_000);
    let [ours, theirs] = ["ours", "theirs"].map(|word| base.replace("line 25000.", word));
    open(&[&base, &ours, &theirs], None).keys("oix\n").shows("25000▌ x").shows("25002  line 25001.");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, ..crate::testing::seeded() })]

    #[test]
    fn no_input_panics(
        texts in prop::collection::vec("([ab漢\x1b]{0,2}(\n|\r\n)){0,8}c?", 3..5),

        keys in prop::collection::vec(prop::sample::select("otbOAll  ][/jjknp123\n\n\x1b\x1briiuUR?J é\x0b\x08".chars().collect::<Vec<_>>()), 40),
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
