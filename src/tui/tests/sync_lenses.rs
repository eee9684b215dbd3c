use insta::assert_snapshot;

use super::*;
use crate::testing::choice;

/// One inserted byte, one removed from a run, and one burst.
fn edited_text() -> Explorer {
    let old = numbered_lines(300);
    let new =
        old.replace("line 40.", "lines 40.").replace("line 111.", "line 11.").replace("line 250.", "line 250 (new).");
    Explorer::pair(old, new)
}

#[test]
fn the_indels_lens_visits_each_edit_and_names_its_run() {
    let mut explorer = edited_text();
    explorer.keys("3n").cursor_is_on("▲ insert").shows("\"s\" is restored at new 346");
    assert!(explorer.is_styled("s 40.", Role::AddedWord));
    assert_snapshot!(explorer.screen());
    explorer.keys("n").cursor_is_on("▼ delete").shows("somewhere in the run old 997..1,000");
    explorer.keys("n").cursor_is_on("▲ burst").keys("n").shows("no later change").shows("for 3 edits");
}

#[test]
fn why_leads_to_the_decode_and_its_working() {
    let mut explorer = edited_text();
    explorer.keys("3nw").shows("vt-decode").shows("syndrome").shows("deficiency").shows("restored \"s\" at 346");
    assert_snapshot!(explorer.screen());
    explorer.keys("s").cursor_is_on("▲ insert").keys("nw").shows("excess").shows("removed \"1\"");
}

#[test]
fn stepping_grows_the_tree_round_by_round() {
    let mut explorer = edited_text();
    explorer.keys("3s").shows("step 1/").hides("┿").keys("]").shows("anchor-split").shows("┿").shows("round 1/");
    explorer.keys("cc").shows("round 3/").keys("G").shows("▲").shows("▼");
}

#[test]
fn the_cursor_is_shared_with_the_diff() {
    let mut explorer = edited_text();
    explorer.keys("3nnn1").cursor_is_on("line 250").keys("4").cursor_is_on("■ sent");
}

#[test]
fn the_chunks_lens_shows_fates_cuts_sizes_and_resent_bytes() {
    let old = numbered_lines(900);
    let (first, second) = old.split_at(2000);
    let mut explorer = Explorer::pair(&old, format!("{second}{first}").replace("line 500.", "changed"));
    explorer.keys("4").shows("moved").shows("chunk size").shows("re-sent").shows("L2");
    explorer.keys("nn").shows("the lowest for").cursor_is_on(" #");
    assert_snapshot!(explorer.screen());
    assert_snapshot!(explorer.resize(150, 36).screen());
    explorer.keys("w").shows("literal").keys("g1\n]]").shows("interpolate").shows("polynomials");
}

#[test]
fn each_lens_keeps_its_own_algorithm_and_stepper() {
    let mut explorer = edited_text();
    explorer.keys("4a").shows("recursive").hides("greedy").hides("vt-one-round").keys("j\n").shows("╭ rsync");
    explorer
        .keys("sll")
        .shows("rsync  step 3/")
        .keys("3s")
        .shows("vt  step 1/")
        .keys("2s")
        .shows("correcting-1.5-pass  step 1/");
    explorer.keys("4s").shows("rsync  step 3/").keys("=32\n").shows("rsync block=32");
}

#[test]
fn a_repair_is_shown_where_the_hash_failed() {
    let mut explorer = Explorer::pair(numbered_lines(300), numbered_lines(300).replace("line 7.", "line 8."));
    *explorer.keys("3").app.choice().borrow_mut() = choice("vt distance=50");
    explorer.settle().shows("1 B repaired").keys(":7\nlllllw").shows("The repair corrected 4 wrong bits");
}

#[test]
fn identical_and_empty_files_say_so() {
    Explorer::pair("same", "same").keys("3").shows("no edits").keys("4").shows("nothing to send");
    Explorer::pair("", "").keys("3njw4njw").shows("step");
}
