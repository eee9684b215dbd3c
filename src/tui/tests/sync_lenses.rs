use insta::assert_snapshot;

use super::*;
use crate::base::Sides;
use crate::steps::narrate;
use crate::testing::choice;

/// One inserted byte, one removed from a run, and one burst.
fn edited_text() -> Explorer {
    let old = numbered_lines(300);
    let new =
        old.replace("line 40.", "lines 40.").replace("line 111.", "line 11.").replace("line 250.", "line 250 (new).");
    let inputs = vec![Input::unsaved("old", old.into_bytes()), Input::unsaved("new", new.into_bytes())];
    Explorer::launch(Launch { is_exact: true, ..Launch::new(inputs, choice(catalog::DEFAULT)) }, 80, 24)
}

/// The stepper at the first step whose sentence has these words.
fn at_step(line: &str, [old, new]: [&str; 2], words: &str) -> Explorer {
    let steps = narrate(&choice(line), Sides { old, new }, None).unwrap();
    let step = steps.iter().position(|step| step.1.contains(words)).unwrap_or_else(|| panic!("{steps:#?}"));
    let inputs = vec![Input::unsaved("old", Vec::from(old)), Input::unsaved("new", Vec::from(new))];
    let mut explorer = Explorer::launch(Launch { is_exact: true, ..Launch::new(inputs, choice(line)) }, 80, 24);
    explorer.keys(&format!("sg{}\n", step + 1));
    explorer
}

#[test]
fn on_text_the_lens_goes_by_lines_and_words_and_leads_with_what_it_decoded() {
    let mut explorer = Explorer::samples(80, 24);
    assert_snapshot!(explorer.keys("3").shows("vt symbol=text").shows("Syndromes found 2 edits").screen());
    explorer.keys("j").cursor_is_on("2 words \"mut \"").keys("j").cursor_is_on("6 lines");
    explorer.keys("j").cursor_is_on("whole").shows("not one pure insertion or deletion");
    Explorer::pair(b"\0\x01\x02", b"\0\x01").keys("3").shows("╭ vt ─");
}

#[test]
fn each_mechanism_is_drawn_from_its_run() {
    let (lines, chunks) = (numbered_lines(40), ["aaaabbbbaaaaccccaaaaddddaaaa", "aaaaddddaaaabbbbaaaaccccaaaa"]);
    let (less, fewer) = (lines.replace("line 17.\n", ""), lines.replace("line 17.\nline 18.\nline 19.\n", ""));
    let drawings = [
        ("vt symbol=line", [&less[..], &lines], "is restored"),
        ("vt", ["the bookkeeper came", "the bokkeeper came"], "is removed"),
        ("vt symbol=line burst=0", [&fewer, &lines], "Two syndromes"),
        ("vt", ["the bokkeeper came", "the bookkeeper came"], "The sender sends"),
        ("rcds chunk=16 window=4 levels=1", [OLD, NEW], "lowest for"),
        ("rcds chunker=fixed chunk=4 levels=1 give-up=off", chunks, "backtracks"),
        ("rsync block=24", [OLD, NEW], "new 61..85"),
    ];
    let drawing = |(line, texts, words)| {
        at_step(line, texts, words).screen().lines().skip(9).take(8).collect::<Vec<_>>().join("\n")
    };
    assert_snapshot!(drawings.map(drawing).join("\n"));
}

#[test]
fn every_step_of_every_protocol_is_drawn_at_any_size() {
    let (old, new) = (&format!("{}é漢\x1b", &OLD[..500]), &format!("\t漢{}", &NEW[..560]));
    let lines = [
        "vt burst=0",
        "vt symbol=bit burst=0",
        "vt symbol=text",
        "vt-one-round",
        "rsync block=200",
        "rsync block=3",
        "recursive chunk=8 window=2",
    ];
    let chunked =
        crate::chunk::Chunker::NAMES.map(|name| format!("rcds chunker={name} chunk=24 fanout=3 window=1 give-up=off"));
    for line in lines.into_iter().chain(chunked.iter().map(String::as_str)) {
        let mut explorer = at_step(line, [old, new], "opens");
        for step in 0..explorer.app.steps().unwrap().1.0 {
            let (width, height) = [(40, 10), (41, 16), (80, 24), (170, 50)][step % 4];
            assert!(!explorer.resize(width, height).keys("l").screen().contains('\x1b'), "{line}");
        }
    }
}

#[test]
fn a_term_is_explained_where_it_first_appears_and_in_the_help() {
    let mut explorer = edited_text();
    explorer.keys("3s").hides("anchor:").keys("]").shows("anchor: a short stretch").keys("]").hides("anchor:");
    explorer.keys("[").shows("anchor: a short stretch").keys("?").shows("Glossary").shows("shingle");
}

#[test]
fn the_indels_lens_visits_each_edit_and_names_its_run() {
    let mut explorer = edited_text();
    explorer.keys("3n").cursor_is_on("▲ insert").shows("\"s\" is restored at new 346");
    assert!(explorer.is_styled("s 40.", Role::AddedWord));
    assert_snapshot!(explorer.screen());
    explorer.keys("n").cursor_is_on("▼ delete").shows("somewhere in the run old 997..1,000");
    explorer.keys("n").cursor_is_on("▲ burst").keys("n").shows("no later change").shows("3 edits decoded");
}

#[test]
fn why_leads_to_the_decode_and_its_working() {
    let mut explorer = edited_text();
    explorer.keys("3nw").shows("syndrome").shows("deficiency").shows("▲ lost \"s\"");
    assert_snapshot!(explorer.screen());
    explorer
        .keys("s")
        .cursor_is_on("▲ insert")
        .keys("nw")
        .shows("excess")
        .shows("extra \"1\"")
        .resize(150, 36)
        .shows("removed \"1\"");
}

#[test]
fn stepping_grows_the_tree_round_by_round() {
    let mut explorer = edited_text();
    explorer.keys("3s").shows("step 1/").hides("┿").keys("]").shows("anchor-split").shows("┿").shows("round 1/");
    explorer.keys("cc").shows("round 3/").resize(80, 36).keys("G").shows("▲").shows("▼");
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
