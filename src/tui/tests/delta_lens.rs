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

#[test]
fn for_containers_the_lens_and_the_stepper_show_the_run_that_made_the_native_patch() {
    let [old, new] = [OLD, NEW].map(|text| crate::testing::gzip(text.as_bytes(), 6));
    let size = crate::patch(&old, &new, &Default::default()).unwrap().len();
    let mut explorer = Explorer::pair(&old, &new);
    explorer.keys("6").hides("unpacked:").keys("\n").shows("unpacked:").shows(&format!("native {size} B"));
    explorer
        .keys("snn")
        .shows("\"least recently used\"")
        .shows(&format!("native {size} B"))
        .keys("e")
        .shows(&format!("{size} B"))
        .keys("\x1b1")
        .hides("unpacked:");
}

#[test]
fn the_parameter_dialog_plots_real_sizes() {
    let mut explorer = Explorer::samples(80, 24);
    let size = |seed| {
        let recipe = catalog::Recipe::natural(crate::testing::choice(&format!("{} seed={seed}", catalog::DEFAULT)));
        recipe.make(crate::base::Sides { old: OLD.as_bytes(), new: NEW.as_bytes() }, &Default::default()).unwrap().len()
    };
    explorer.keys("2=").shows("vcdiff bytes by seed");
    for seed in [4, 16, 64] {
        let (label, figure) = (format!(" {seed} ━"), format!(" {} │", size(seed)));
        assert!(
            explorer.screen().lines().any(|row| row.contains(&label) && row.contains(&figure)),
            "{}",
            explorer.screen()
        );
    }
    explorer.keys("jjj").shows("bytes by correction").shows("off ━").keys("\n4=").shows("sync bytes by chunker");
}
