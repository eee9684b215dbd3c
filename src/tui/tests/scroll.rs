use insta::assert_snapshot;

use super::directories::{browse, releases};
use super::*;
use crate::testing::folder_with;
use crate::tui::screens::change_set::{ChangeSetScreen, Feed, Source};

fn piped(diff: impl std::io::Read + Send + 'static) -> Explorer<ChangeSetScreen> {
    let (source, launch) = (
        Source::Piped("log".into(), Feed::new(crate::git::piped(diff, "log".into()))),
        Launch::new(Vec::new(), catalog::Family::Delta.usual()),
    );
    Explorer::of(|events| ChangeSetScreen::new(source, launch, appearance(), events).unwrap(), 80, 24)
}

fn commit(number: usize) -> String {
    format!(
        "\x1b[33mcommit {number:07}\x1b[m\n\n    Subject {number}\n\n--- a/f.txt\n+++ b/f.txt\n@@ -10,2 +10,2 @@ heading\n same\n-was {number}.\n+is {number}.\n"
    )
}

#[test]
fn all_files_are_in_one_scroll_beside_their_list() {
    let folder = releases();
    let mut explorer = browse(folder.path());
    // The first line names the temporary folder.
    assert_snapshot!(explorer.screen().split_once('\n').unwrap().1);
    explorer
        .keys("n")
        .cursor_is_on("logo.png")
        .shows("✓R notes.txt")
        .keys("v")
        .shows("✓A logo.png")
        .keys("G")
        .shows("file 4/4");
    explorer
        .keys("g/RECENTLY\n")
        .shows("no later match")
        .keys("/recently\n")
        .shows("file 3/4")
        .cursor_is_on("recently");
}

#[test]
fn ignored_files_are_counted_until_they_are_asked_for() {
    let folder = folder_with(&[
        ("old/a", b"1"),
        ("new/a", b"2"),
        ("new/.gitignore", b"build/\n"),
        ("new/build/x.o", b"o"),
        ("old/.git/HEAD", b"h"),
    ]);
    browse(folder.path()).shows("2 ignored").hides("x.o").keys("I").shows("4 files").shows("x.o");
}

#[test]
fn a_change_is_copied_across_and_back_unless_its_file_has_changed() {
    let (old, new) = (numbered_lines(20), numbered_lines(20).replace("line 2.", "two").replace("line 19.\n", ""));
    let folder = folder_with(&[("old/f", old.as_bytes()), ("new/f", new.as_bytes()), ("new/sub/lone", b"lone\n")]);
    let (mut explorer, read) =
        (browse(folder.path()), |name: &str| std::fs::read_to_string(folder.path().join(name)).ok());
    explorer.keys("L").shows("press L again").keys("nH").shows("wrote f");
    assert_eq!(read("old/f"), Some(old.replace("line 2.", "two")));
    explorer.keys("nL").keys("L").shows("that would delete").keys("H");
    assert_eq!([read("new/f"), read("old/sub/lone")], [read("old/f"), read("new/sub/lone")]);
    explorer.keys("UUU");
    assert_eq!([read("old/f"), read("new/f"), read("old/sub/lone")], [Some(old), Some(new), None]);
    explorer.keys("gn");
    std::fs::write(folder.path().join("old/f"), "saved meanwhile").unwrap();
    explorer.keys("H").shows("it changed meanwhile");
    assert_eq!(read("old/f").unwrap(), "saved meanwhile");
}

#[test]
fn a_file_that_changes_again_loses_its_mark() {
    let folder = folder_with(&[("old/a", b"1\n"), ("new/a", b"2\n"), ("new/b", b"b\n")]);
    let mut explorer = browse(folder.path());
    explorer.keys("vJv").shows("✓M a").shows("✓A b");
    std::fs::write(folder.path().join("new/a"), "3\n").unwrap();
    explorer.send(Event::Tree(Ok(()))).hides("✓M a").shows("✓A b").cursor_is_on("── b");
}

#[test]
fn a_long_log_is_read_only_as_far_as_it_is_needed() {
    let mut explorer = piped(std::io::Cursor::new((0..2000).map(commit).collect::<String>()));
    explorer.shows("files so far").shows("0000001 Subject 1").shows("9 unchanged lines ┄┄ heading");
    assert_eq!(explorer.buffer[explorer.find("commit 0000000")].fg, ratatui::style::Color::Yellow);
    explorer
        .keys("nkk\n")
        .shows("the diff leaves these lines out")
        .keys("/is 700.\n")
        .cursor_is_on("is 700.")
        .shows("so far");
    explorer.keys("G").shows("2,000 files").cursor_is_on("is 1999.");
}

#[test]
fn any_key_at_any_size_leaves_the_cursor_on_screen() {
    let folder = releases();
    for (seed, mut explorer) in [
        (1, browse(folder.path())),
        (2, piped(std::io::Cursor::new((0..9).map(commit).collect::<String>() + &"long text ".repeat(40)))),
    ] {
        let keys = b"jjjkk  bnnppJKgGuzPiW+-fmhl";
        for (index, byte) in crate::testing::noise(seed, 400).into_iter().map(usize::from).enumerate() {
            if index % 25 == 0 {
                explorer.resize(40 + byte as u16 / 2, 10 + byte as u16 % 30);
            }
            explorer.keys(&char::from(keys[byte % keys.len()]).to_string()).shows("▶");
        }
    }
}
