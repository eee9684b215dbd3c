use std::fs;

use insta::assert_snapshot;

use super::*;
use crate::testing::apply;

#[test]
fn shows_each_size_first() {
    assert_snapshot!(Explorer::samples(80, 24).keys("e").screen());
}

#[test]
fn writes_the_format_that_the_name_asks_for_and_asks_before_overwriting() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.vcdiff");
    fs::write(&path, "precious").unwrap();
    let mut explorer = Explorer::samples(80, 24);
    explorer.keys(&format!("e\x15{}\n", path.display())).shows("Overwrite it?").keys("\nn");
    assert_eq!(fs::read(&path).unwrap(), b"precious");

    explorer.keys("\ny");
    let patch = fs::read(&path).unwrap();
    explorer.shows(&format!("wrote {} B", patch.len()));
    assert!(patch.starts_with(b"\xd6\xc3\xc4"));
    assert_eq!(apply(OLD.as_bytes(), &patch).unwrap().bytes, NEW.as_bytes());
}

#[test]
fn a_failed_write_keeps_the_dialog_open() {
    Explorer::samples(80, 24).keys("e\x15/no/such/folder/p\n").shows("cannot write: no such file").shows("File:");
}

#[test]
fn a_stepper_run_becomes_an_asciicast_with_a_frame_for_each_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.cast");
    let mut explorer = Explorer::pair("the cat sat on the mat all day", "so the cat sat on the mat all night");
    explorer.keys(&format!("se\x15{}\n", path.display())).shows("wrote");
    let cast = fs::read_to_string(&path).unwrap();
    let lines: Vec<serde_json::Value> = cast.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines[0]["version"], 2);
    assert!(lines.len() > explorer.app.steps().unwrap().1.0 + 1);
    assert!(lines[1..].is_sorted_by(|a, b| a[0].as_f64() <= b[0].as_f64()) && lines[1][1] == "o");
}

#[test]
fn a_stepper_and_a_lesson_become_pages() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.html");
    let (keys, page) = (format!("e\x15{}\n", path.display()), || fs::read_to_string(&path).unwrap());
    Explorer::samples(80, 24).keys("5s").keys(&keys).shows("wrote");
    assert!(page().contains("edit-log granularity=word") && page().contains("how the positions shift"));
    super::lessons::open("chunking").keys(&keys).keys("y").shows("wrote");
    assert!(
        page().contains("How many of the ten")
            && page().contains("cpi chunk=16")
            && page().contains("cpi chunker=fixed")
    );
}
