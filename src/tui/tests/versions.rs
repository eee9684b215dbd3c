use super::*;

#[test]
fn keys_and_clicks_pick_the_pair() {
    let mut explorer = Explorer::open(&[("a", b"one\n"), ("b", b"two\n"), ("c", b"three\n")], 80, 24);
    explorer.shows("- one").shows("+ three").keys("}").shows("- two").keys("S").shows("+ two");
    explorer.click("v1 a").shows("- three").shows("+ one");
}

#[test]
fn a_save_adds_a_version_and_keeps_the_scroll_position() {
    let text = numbered_lines(500);
    let mut explorer = Explorer::open(&[("only", text.as_bytes())], 80, 24);
    let place = explorer.shows("identical").keys(":300\n").find("line 300.");
    for (save, added) in [(1, "a\nb\nc\n"), (2, "just one\n")] {
        explorer.save(0, &format!("{added}{text}end\n")).shows(&format!("new: v{} save {save}", save + 1));
        assert_eq!(explorer.cursor_is_on("line 300.").shows("line 310.").find("line 300."), place);
    }
}

#[test]
fn a_deleted_file_is_reported_until_it_returns() {
    let mut explorer = Explorer::pair("a\n", "b\n");
    explorer.send(Event::File { input: 1, change: Change::Gone }).shows("new was deleted").shows("+ b");
    explorer.save(1, "c\n").hides("deleted").shows("+ c");
}

#[test]
fn the_pair_stays_visible_among_many_versions() {
    let mut explorer = Explorer::pair("a\n", "b\n");
    (0..40).for_each(|save| _ = explorer.save(1, &format!("{save}\n")));
    explorer.shows("old: v1").shows("new: v42").shows("…");
}

#[test]
fn a_first_save_is_shown_if_the_reader_has_not_moved() {
    let text = numbered_lines(200);
    Explorer::open(&[("only", text.as_bytes())], 80, 24)
        .save(0, &text.replace("line 150.", "edited"))
        .shows("+ edited");
}
