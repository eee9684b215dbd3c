use std::fs;

use insta::assert_snapshot;

use super::*;
use crate::format::apply;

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
