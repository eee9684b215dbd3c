use insta::assert_snapshot;

use super::*;
use crate::base::{Progress, Sides};
use crate::catalog::Recipe;
use crate::format::{Format, Options};
use crate::size::GivenPatch;

/// Times differ from run to run.
fn timeless(explorer: &Explorer) -> String {
    regex::Regex::new("[ 0-9][0-9][.][0-9][0-9] s").unwrap().replace_all(&explorer.screen(), " #.## s").into()
}

fn sample_patch(format: Format) -> Vec<u8> {
    let files = Sides { old: OLD.as_bytes(), new: NEW.as_bytes() };
    Recipe::hybrid(format, Options::default()).make(files, &Progress::default()).unwrap()
}

#[test]
fn narrow_and_wide() {
    assert_snapshot!(timeless(Explorer::samples(80, 24).keys("6n")));
    assert_snapshot!(timeless(Explorer::samples(150, 36).keys("6un")));
}

#[test]
fn the_costliest_part_is_a_key_away() {
    let old = numbered_lines(400);
    let fresh: String = crate::testing::noise(1, 200).iter().map(|byte| char::from(b'a' + byte % 26)).collect();
    let mut explorer = Explorer::pair(&old, old.replace("line 300.", &fresh));
    explorer.keys("6:1\n").hides("line 299.").keys("n").cursor_is_on("line 300:").shows("line 299.");
    explorer.keys("u").shows("Costliest regions");
}

#[test]
fn enter_opens_a_row_in_its_lens_and_esc_comes_back() {
    let mut explorer = Explorer::samples(120, 40);
    let sized = |format: Format| format!("{} {} B", format.name(), sample_patch(format).len());
    explorer.keys("6\n").shows("COPY").shows(&sized(Format::Native)).keys("\x1b").shows("Ways to send");
    explorer.click("bsdiff").keys("\n").shows("hybrid goal=bsdiff").shows(&sized(Format::Bsdiff));
    explorer
        .keys("6")
        .click("zstd   ")
        .keys("jjj")
        .cursor_is_on("zstd")
        .keys("\n")
        .shows("the patch")
        .shows(&sized(Format::Zstd));
    explorer.keys("6").click("rsync").keys("\n").hides("Ways to send").shows("rsync");
}

#[test]
fn e_exports_the_selected_row() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let mut explorer = Explorer::samples(80, 24);
    explorer.keys("6").click("bsdiff").keys("e").shows("new.rs.bsdiff").keys(&format!("\x15{}\n", path.display()));
    assert_eq!(std::fs::read(path).unwrap(), sample_patch(Format::Bsdiff));
}

#[test]
fn each_older_version_has_a_row() {
    let mut explorer = Explorer::open(&[("a", b""), ("b", OLD.as_bytes()), ("c", NEW.as_bytes())], 80, 24);
    explorer
        .keys("6")
        .cursor_is_on("from v1 a")
        .keys("j")
        .cursor_is_on(&sample_patch(Format::Native).len().to_string());
    explorer.keys("\n").shows("old: v2");
}

#[test]
fn a_given_patch_comes_first_and_opens_in_the_delta_lens() {
    let given = GivenPatch { bytes: sample_patch(Format::Rdiff), format: Format::Rdiff, has_old: true };
    let size = format!("rdiff {} B", crate::base::grouped(given.bytes.len()));
    let inputs = [("old", OLD), ("new", NEW)].map(|(name, text)| Input::unsaved(name, Vec::from(text)));
    let mut explorer = Explorer::launch(Launch::of_patch(inputs.into(), Arc::new(given)), 80, 24);
    explorer.cursor_is_on("the patch").shows(&size).keys("2").shows("COPY").shows(&size).keys("s").shows("no steps");
}

#[test]
fn a_given_patch_has_no_parameters_to_set() {
    let given = GivenPatch { bytes: sample_patch(Format::Rdiff), format: Format::Rdiff, has_old: true };
    let inputs = [("old", OLD), ("new", NEW)].map(|(name, text)| Input::unsaved(name, Vec::from(text)));
    Explorer::launch(Launch::of_patch(inputs.into(), Arc::new(given)), 80, 24).keys("2=").shows("has no parameters");
}

#[test]
fn without_the_old_file_nothing_is_measured_or_exported() {
    let given = GivenPatch { bytes: sample_patch(Format::Rdiff), format: Format::Rdiff, has_old: false };
    let inputs = [OLD, NEW].map(|text| Input::unsaved("stand-in", vec![0; text.len()]));
    let mut explorer = Explorer::launch(Launch::of_patch(inputs.into(), Arc::new(given)), 80, 24);
    explorer.keys("A").hides("hybrid").keys("e").shows("nothing can be exported").hides("File:");
}
