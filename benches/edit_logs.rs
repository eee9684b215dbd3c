//! The normal form of long logs, from reading the file to printing the result.

mod support;

use std::fmt::Write;

use support::{DELTAVIEW, Random, median, ms, time};

/// Edits of one character, anywhere in a text of a million, or each near the one before as in typing.
fn log(count: usize, is_typed: bool) -> String {
    let (mut random, mut length, mut at, mut log) = (Random(1), 1_000_000, 500_000, String::new());
    for _ in 0..count {
        at = if is_typed && random.below(200) > 0 { at.min(length - 1) } else { random.below(length) };
        if random.below(3) == 0 {
            (at, length) = (at.saturating_sub(1), length - 1);
            writeln!(log, "{{\"at\": {at}, \"delete\": 1}}").unwrap();
        } else {
            writeln!(log, "{{\"at\": {at}, \"insert\": \"{}\"}}", char::from(b'a' + random.below(26) as u8)).unwrap();
            (at, length) = (at + 1, length + 1);
        }
    }
    log
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    println!("| Operations | Scattered | Typed |\n|---|---|---|");
    for count in [100_000, 1_000_000, 4_000_000] {
        let cells = [false, true].map(|is_typed| {
            std::fs::write(folder.path().join("log"), log(count, is_typed)).unwrap();
            ms(median((0..5).map(|_| time(&[DELTAVIEW, "log", "normalize", "log"], folder.path())).collect()))
        });
        println!("| {count} | {} |", cells.join(" | "));
    }
}
