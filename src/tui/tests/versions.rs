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

fn three_drafts(width: u16) -> Explorer {
    let first = "Pack the tent.\nTake the oldest map with you.\nLock the door before you leave the house.\nFeed the cat.\nWater the plants.\nGo.\n";
    let second = first.replace("oldest", "newest").replace("Feed the cat.\n", "Feed the cat.\nCall home.\n");
    let moved = "Lock the door before you leave the house.\n";
    let third = second.replace("Pack the tent.\n", "").replace(moved, "").replace("Go.\n", &format!("Go.\n{moved}"));
    let mut explorer =
        Explorer::open(&[("a", first.as_bytes()), ("b", second.as_bytes()), ("c", third.as_bytes())], width, 24);
    explorer.keys("7");
    explorer
}

#[test]
fn the_versions_lens_aligns_the_columns_under_a_map_with_real_sizes() {
    let mut explorer = three_drafts(80);
    insta::assert_snapshot!(explorer.screen());
    assert!(explorer.is_styled("newest", Role::AddedWord) && explorer.is_styled("oldest", Role::RemovedWord));
    let [old, new] = [1, 2].map(|index| explorer.app.context.versions[index].bytes.clone());
    explorer.shows(&format!("{} B", crate::patch(&old, &new, &Default::default()).unwrap().len()));
}

#[test]
fn one_key_goes_from_any_byte_to_the_version_that_brought_it() {
    three_drafts(130)
        .keys("/newest\n\x1b")
        .shows("came with v2")
        .keys("O")
        .shows("▶v2")
        .shows("old: v1")
        .keys("1")
        .cursor_is_on("newest");
    three_drafts(130)
        .keys("/map\n\x1b")
        .shows("already in v1")
        .keys("O")
        .shows("no change to read")
        .shows("▶v1")
        .shows("▶2");
    three_drafts(130).keys("/Lock\n\x1b").shows("▶6~ Lock").keys("O").shows("▶v1").shows("▶3  Lock");
    three_drafts(130).keys("/Pack\n").shows("▶v2").shows("▶1- Pack");
    three_drafts(130).keys("1/Call\n\x1bO").shows("▶v2").shows("▶5+ Call home");
}

#[test]
fn the_cursor_keeps_its_row_from_version_to_version_and_follows_clicks() {
    let mut explorer = three_drafts(130);
    explorer.keys("/Water\n\x1b").shows("▶4  Water").keys("<").shows("▶6  Water").keys("<").shows("▶5  Water");
    explorer
        .click("Call home")
        .shows("▶v2")
        .shows("came with v2")
        .keys("p")
        .shows("▶1- Pack")
        .keys("n")
        .shows("▶5+ Call")
        .click("  v3 ")
        .shows("▶v3");
}

#[test]
fn the_map_grows_with_each_save_and_scrolls_among_many_versions() {
    let mut text = numbered_lines(50);
    let mut explorer = Explorer::open(&[("only", text.as_bytes())], 80, 24);
    explorer.keys("7").shows("▶v1");
    for save in 1..30 {
        text = text.replace(&format!("line {save}."), &format!("line {save}, edited."));
        explorer.save(0, &text).shows(&format!("▶v{}", save + 1));
    }
    explorer
        .keys("/4, edited\n\x1b")
        .shows("already in v1")
        .keys("lll")
        .shows("came with v5")
        .keys("O")
        .shows("▶v5")
        .shows(" v4 only save 3")
        .hides(" v30 ━");
}

#[test]
fn empty_and_binary_versions_have_their_columns_too() {
    let mut explorer = Explorer::open(&[("a", b""), ("b", b"\0\x1b\xff\n"), ("c", b"text"), ("d", b"")], 60, 12);
    assert!(!explorer.keys("7O<jllnO<Gpk<O>>>O").shows("v4").screen().contains('\x1b'));
}
