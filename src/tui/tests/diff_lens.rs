use insta::assert_snapshot;

use super::*;
use crate::testing::noise;

#[test]
fn unified_at_80_columns() {
    assert_snapshot!(Explorer::samples(80, 24).screen());
}

#[test]
fn side_by_side_when_wide() {
    assert_snapshot!(Explorer::samples(140, 40).screen());
}

#[test]
fn help() {
    assert_snapshot!(Explorer::samples(120, 40).keys("?").screen());
}

#[test]
fn hex_stays_aligned_after_an_insertion() {
    let old = [&[0][..], &noise(1, 600)].concat();
    let new = [&old[..100], b"new", &old[100..500], &old[505..]].concat();
    assert_snapshot!(Explorer::pair(old, new).screen());
}

#[test]
fn changed_words_and_syntax_are_coloured() {
    let mut explorer = Explorer::samples(140, 40);
    assert!(explorer.is_styled("oldest entries", Role::RemovedWord) && explorer.is_styled("least", Role::AddedWord));
    assert!(!explorer.is_styled("small", Role::RemovedWord));
    while !explorer.is_styled("use std", Role::Keyword) {
        explorer.wait();
    }
}

#[test]
fn steps_through_changes_and_follows_a_move() {
    let mut explorer = Explorer::samples(80, 24);
    explorer.keys("n").cursor_is_on("20    <").keys("jm").cursor_is_on("38 >").keys("m").cursor_is_on("21    <");
    explorer.keys("Gp").cursor_is_on("forgets_the_oldest_entry").keys("n").shows("no later change");
}

#[test]
fn folds_open_by_key_by_click_and_for_a_match() {
    let old = numbered_lines(300);
    let mut explorer = Explorer::pair(&old, old.replace("line 10.", "ten"));
    explorer.shows("287 unchanged lines").hides("line 14.").click("287 unchanged").shows("line 14.");
    explorer.keys("g\n").shows("line 1.").keys("/line 150\n").cursor_is_on("line 150.").shows("match 1/1");
    explorer.keys("\x1b:200\n").cursor_is_on("line 200.").keys("z").hides("unchanged");
}

#[test]
fn search_visits_both_sides_in_order_and_wraps_around() {
    let mut explorer = Explorer::pair("same key\nold key here\n", "same key\nnew key here\n");
    explorer.keys("g/KEY\n").shows("no match for KEY").keys("/key\n").shows("match 1/3").cursor_is_on("same");
    explorer.keys("n").cursor_is_on("old").keys("n").cursor_is_on("new").keys("n").cursor_is_on("same");
    assert!(explorer.is_styled("key", Role::CurrentMatch));
    explorer.keys("p").shows("match 3/3");
}

#[test]
fn long_lines_wrap_or_scroll() {
    let line = "word ".repeat(30);
    let mut explorer = Explorer::pair(format!("start {line}old\n"), format!("start {line}END\n"));
    explorer.shows("END").keys("W").hides("END").keys(&"l".repeat(30)).shows("END").hides("start");
}

#[test]
fn whitespace_can_be_ignored() {
    Explorer::pair("a b\n", "a  b\n").shows("change 1/1").keys("i").shows("no changes but whitespace");
}

#[test]
fn invisible_changes_are_named_and_drawn() {
    Explorer::pair("a\nb\n", "a\r\nb\r\n").shows("line ends LF → CRLF").shows("a␍␊");
    Explorer::pair("a\nb\n", "a\r\nb\n").shows("~ a␊").shows("~ a␍␊");
    Explorer::pair("a\n", "a").shows("final newline removed").shows("~ a ∅ no newline");
    Explorer::pair("é\n", b"\xff\xfe\xe9\0\n\0").shows("encoding UTF-8 → UTF-16LE with BOM").shows("é");
    Explorer::pair("", "").shows("Both files are empty");
}

#[test]
fn control_codes_in_contents_and_names_are_drawn_as_symbols() {
    let mut explorer = Explorer::open(&[("a\x1b]0;x\x07", b"safe\n"), ("b", b"\x1b[31mred\xc2\x9b\n")], 80, 24);
    explorer.shows("a␛]0;x␇").shows("␛[31mred<U+009B>");
}

#[test]
fn switching_to_hex_and_back_keeps_the_place() {
    let old = numbered_lines(300);
    let mut explorer = Explorer::pair(&old, old.replace("line 10.", "ten"));
    explorer.keys(":200\nx").cursor_is_on("line 2").shows("00.·line").keys("x").cursor_is_on("line 200.");
}

#[test]
fn the_wheel_scrolls_and_the_minimap_jumps() {
    let old = numbered_lines(400);
    let mut explorer = Explorer::pair(&old, old.replace("line 5.", "five").replace("line 390.", "late"));
    explorer.keys("zg").mouse(MouseEventKind::ScrollDown, Position::new(5, 5)).hides("line 3.").shows("line 4.");
    explorer.mouse(MouseEventKind::Down(MouseButton::Left), Position::new(79, 21)).cursor_is_on("line 390.");
}

#[test]
fn the_cursor_goes_to_the_change_inside_a_long_line() {
    let words: String = (0..400).map(|number| format!("word{number} ")).collect();
    let mut explorer = Explorer::pair(format!("{words}OLD\n"), format!("{words}NEW\n"));
    explorer.cursor_is_on("OLD").keys("Wgn").keys("Gp").cursor_is_on("OLD").shows("NEW");
}

#[test]
fn a_changed_tab_and_a_no_break_space_are_told_from_spaces() {
    Explorer::pair("\tcall(a b)\n", "    call(a\u{a0}b)\n").shows("- →   call(a b)").shows("+     call(a␣b)");
}
