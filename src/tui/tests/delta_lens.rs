use insta::assert_snapshot;

use super::*;

#[test]
fn at_80_columns() {
    assert_snapshot!(Explorer::samples(80, 24).keys("2Gkkk").screen());
}

#[test]
fn selecting_a_copy_shows_its_source() {
    let (first, second) = (numbered_lines(200), numbered_lines(200).replace("line", "other"));
    let mut explorer = Explorer::pair(format!("{first}{second}"), format!("{second}{first}"));
    explorer.keys("2").cursor_is_on("from 1,892").shows("201 other 1.");
    assert!(explorer.is_styled("other 2.", Role::Focus));
    explorer.click("from 0").shows("  1 line 1.");
}

#[test]
fn the_cursor_is_shared_in_both_directions() {
    let mut explorer = Explorer::samples(80, 24);
    explorer.keys("2").cursor_is_on("least recently");
    explorer.keys("Gp").cursor_is_on("stal").keys("1").cursor_is_on("forgets_the_stalest_entry");
    explorer.keys("/retain\n").click("2 Delta").cursor_is_on("self.order.ret");
}

#[test]
fn clicking_a_byte_selects_its_command() {
    Explorer::samples(160, 30).keys("2G").click("stalest").cursor_is_on("\"stal\"");
}
