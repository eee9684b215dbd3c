use std::path::Path;

use insta::assert_snapshot;

use super::*;
use crate::base::Sides;
use crate::files::tree::Exclusions;
use crate::testing::{folder_with, noise};
use crate::tui::screens::change_set::{ChangeSetScreen, Source};

pub(super) fn releases() -> tempfile::TempDir {
    let notes = numbered_lines(40);
    folder_with(&[
        ("old/src/core/code.rs", OLD.as_bytes()),
        ("new/src/core/code.rs", NEW.as_bytes()),
        ("old/notes.txt", notes.as_bytes()),
        ("new/docs/notes.txt", notes.as_bytes()),
        // This control code starts an escape sequence too, and Windows allows it in a name.
        ("old/src/gone\u{9b}2J.rs", b"gone\n"),
        ("new/logo.png", &noise(1, 3000)),
        ("old/same", b"same"),
        ("new/same", b"same"),
    ])
}

pub(super) fn browse(root: &Path) -> Explorer<ChangeSetScreen> {
    let (roots, launch) =
        (Sides::from_fn(|side| root.join(side.name())), Launch::new(Vec::new(), catalog::Family::Delta.usual()));
    Explorer::of(
        |events| {
            ChangeSetScreen::new(
                Source::Folders(roots, Exclusions { ignored: true, ..Exclusions::default() }),
                launch,
                appearance(),
                events,
            )
            .unwrap()
        },
        80,
        24,
    )
}

#[test]
fn the_tree_has_each_files_status_and_cost() {
    let folder = releases();
    let mut explorer = browse(folder.path());
    explorer.keys("\t");
    // The first line names the temporary folder, and the costs depend on the umask.
    let names = |line: &str| line.chars().take(44).collect::<String>().trim_end().to_owned();
    assert_snapshot!(explorer.screen().lines().skip(1).take(8).map(names).collect::<Vec<_>>().join("\n"));
    explorer
        .shows("1 changed  1 added  1 removed  1 renamed  1 the same")
        .keys("u")
        .cursor_is_on("logo.png")
        .cursor_is_on("3,000 B   3,0");
}

#[test]
fn folders_fold_and_names_filter() {
    let folder = releases();
    let mut explorer = browse(folder.path());
    explorer.keys("\t");
    explorer.keys("Ghh").cursor_is_on("▸ src/").hides("code.rs").keys("l").shows("code.rs");
    explorer.keys("/CODE\n").hides("logo.png").shows("src/core/").keys("\x1b").shows("logo.png");
}

#[test]
fn a_file_opens_in_any_lens_and_leads_to_the_next() {
    let folder = releases();
    let mut explorer = browse(folder.path());
    explorer.keys("\t");
    explorer.click("logo.png").keys("6").shows("Ways to send").keys("J").shows("Ways to send").shows("code.rs");
    explorer.keys("1").shows("change 1/").keys("q").cursor_is_on("code.rs");
    assert_eq!((explorer.request, explorer.keys("q").request), (None, Some(Request::Exit(0))));
}

#[test]
fn a_change_on_disk_reaches_the_tree_and_the_open_file() {
    let folder = releases();
    let mut explorer = browse(folder.path());
    explorer.keys("\t");
    explorer.click("code.rs").keys("\n");
    std::fs::write(folder.path().join("new/src/core/code.rs"), OLD.replacen('\n', " // saved again\n", 1)).unwrap();
    std::fs::remove_file(folder.path().join("new/logo.png")).unwrap();
    explorer.send(Event::Tree(Ok(()))).shows("v3").keys("q").hides("logo.png").cursor_is_on("code.rs");
}
