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
