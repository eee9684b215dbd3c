use insta::assert_snapshot;

use super::*;
use crate::lesson::{BUILT_IN, Lesson};
use crate::tui::screens::lesson::LessonScreen;

pub(super) fn open(name: &str) -> Explorer<LessonScreen> {
    let lesson = Lesson::open(name.as_ref()).unwrap();
    Explorer::of(|events| LessonScreen::new(lesson, None, appearance(), events).unwrap(), 80, 24)
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn every_note_is_shown_whole_under_its_own_step() {
    for (name, _) in BUILT_IN {
        let mut explorer = open(name);
        for note in Lesson::open(name.as_ref()).unwrap().notes {
            if let Some(question) = &note.question {
                explorer.shows("Predict").keys(&(question.answer + 1).to_string()).shows("Right.");
            }
            let (screen, start) = (explorer.screen(), note.sentence.chars().take(50).collect::<String>());
            assert!(words(&screen).contains(&note.text) && words(&screen).contains(&words(&start)), "{name}\n{screen}");
            explorer.keys("\n");
        }
    }
}

#[test]
fn a_question_comes_one_step_before_its_answer() {
    let mut explorer = open("corrections");
    assert_snapshot!(explorer.keys("\n\n").screen());
    explorer.hides("takes over").keys("1").shows("The answer is: A copy replaces the add").shows("takes over");
}

#[test]
fn edited_inputs_change_the_run_until_the_lesson_goes_on() {
    let mut explorer = open("copy-add");
    explorer.keys("iZebra: \x1bG").shows("Your own run").shows("Zebra: the dog");
    explorer.keys("\n").hides("Zebra").shows("note 1/5");
    let mut explorer = open("normal-form");
    explorer.keys("i(9,x)\x1b").shows("site 1: operation 1 reaches past the end");
}

#[test]
fn the_help_starts_with_the_keys_of_the_lesson() {
    open("copy-add").keys("?").shows("edit the inputs").shows("next event");
}

#[test]
fn a_question_hides_all_that_foretells_its_answer() {
    for (name, _) in BUILT_IN {
        let (mut explorer, notes) = (open(name), Lesson::open(name.as_ref()).unwrap().notes);
        let asking = notes.iter().position(|note| note.question.is_some()).unwrap();
        explorer
            .resize(160, 50)
            .keys(&"\n".repeat(asking))
            .shows("Predict")
            .hides("outline")
            .hides("◆")
            .hides("paused")
            .hides("re-sent");
        explorer.hides(&notes[asking].sentence[..40]).keys("1").shows("paused");
    }
}

#[test]
fn a_sync_that_costs_more_than_its_file_says_so() {
    let is_remarked = |name: &&str| {
        Lesson::open(name.as_ref()).unwrap().notes.last().unwrap().text.contains("outweigh what it saves")
    };
    let remarked: Vec<_> = BUILT_IN.iter().map(|lesson| lesson.0).filter(is_remarked).collect();
    assert_eq!(remarked, ["vt-syndrome", "chunking", "shingles"]);
    open("vt-syndrome").keys("\n\n\n\n").shows("costs 70 B for").keys("G").shows("70 B of 70 B");
}

/// The lesson at the note that invites an experiment.
fn at_invitation(name: &str, words: &str) -> Explorer<LessonScreen> {
    let mut explorer = open(name);
    explorer.resize(200, 40);
    assert!((0..12).any(|_| explorer.keys("\n").screen().contains(words)), "{name} does not say {words}");
    explorer
}

#[test]
fn every_experiment_that_a_note_invites_does_what_the_note_promises() {
    at_invitation("copy-add", "set the seed to 3").keys("=3\nG").shows("COPY 3@4");
    at_invitation("corrections", "correction=tail").keys("=jjjtail\nG").shows("ADD 12").shows("at 18 bytes");
    at_invitation("checkpoints", "checkpointing to 12")
        .keys("G")
        .shows("COPY 4@35")
        .keys("=jjjj12\nG")
        .shows("\"jugs\" is added");
    at_invitation("bursts", "type off for burst").keys("G").shows("of 105 B").keys("=jjjoff\nG").shows("of 145 B");
    at_invitation("vt-syndrome", "the final e").keys("i\t\x05\x08\x1b]").shows("0..19 is sent whole");
    let invites = |text: &str| ["Press =", "With =", "press i"].iter().any(|words| text.contains(words));
    let notes = BUILT_IN.iter().flat_map(|lesson| Lesson::open(lesson.0.as_ref()).unwrap().notes);
    assert_eq!(notes.filter(|note| invites(&note.text)).count(), 5, "a new invitation needs its experiment here");
}
