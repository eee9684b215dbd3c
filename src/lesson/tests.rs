use super::*;

fn of_text(text: &str) -> Result<Lesson, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lesson.toml"), text).unwrap();
    Lesson::open(&folder.path().join("lesson.toml")).map_err(|error| error.to_string())
}

#[test]
fn every_note_of_a_built_in_lesson_is_pinned_to_a_kind_of_step_and_its_words() {
    for (name, text) in BUILT_IN {
        let (lesson, file) = (Lesson::open(name.as_ref()).unwrap(), text.parse::<toml::Table>().unwrap());
        for (note, entry) in lesson.notes.iter().zip(file["notes"].as_array().unwrap()) {
            let says = entry["says"].as_str().unwrap();
            assert!(entry.get("kind").is_some() && !says.is_empty() && note.sentence.contains(says), "{name}: {says}");
        }
        assert!(lesson.notes.len() >= 3 && lesson.notes.iter().any(|note| note.question.is_some()), "{name}");
    }
}

#[test]
fn a_version_1_lesson_still_opens_and_its_mistakes_are_named() {
    let text = include_str!("../../tests/fixtures/v1/lesson.toml");
    let lesson = of_text(text).unwrap();
    assert_eq!(
        lesson.notes.iter().map(|note| note.choice.algorithm.name).collect::<Vec<_>>(),
        ["greedy", "greedy", "vt"]
    );
    for (from, to, message) in [
        ("kind = \"encode\"", "kind = \"encdoe\"", "note 2: no step from number"),
        ("answer = 2", "answer = 3", "note 2: a question needs"),
        ("seed=3", "sed=3", "greedy has no parameter sed"),
        ("summary", "sumary", "line 3: unknown field `sumary`"),
        ("version = 1", "version = 2", "reads version 1, not 2"),
    ] {
        assert!(of_text(&text.replace(from, to)).is_err_and(|error| error.contains(message)), "{message}");
    }
}
