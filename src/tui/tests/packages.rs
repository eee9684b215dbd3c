use super::*;
use crate::base::{Limits, Sides};
use crate::testing::{folder_with, gzip, prose, tar, xz};
use crate::tui::Source;
use crate::tui::screens::change_set::ChangeSetScreen;

#[test]
fn two_packages_open_as_their_members_and_their_costs_can_be_entered() {
    let package = |version: u32, word: &str, name: &str| {
        let notes = [format!("the {word} note\n").as_bytes(), &prose(1, 3000)].concat();
        let inner = gzip(&tar(&[("notes.txt", notes), ("same", prose(2, 500))]), 9);
        let [nested, moved] = [format!("app-{version}/docs-{version}.tgz"), format!("app-{version}/{name}")];
        xz(&tar(&[(&nested, inner), (&moved, prose(3, 900))]), 0)
    };
    let folder = folder_with(&[("old", &package(1, "first", "a")), ("new", &package(2, "second, far longer", "b"))]);
    let source = Source::Packages(Sides::from_fn(|side| folder.path().join(side.name())), Limits::default());
    let launch = Launch::new(Vec::new(), catalog::Family::Delta.usual());
    let mut explorer =
        Explorer::of(|events| ChangeSetScreen::new(source, launch, appearance(), events).unwrap(), 160, 40);
    explorer
        .shows("the whole package")
        .shows("docs-2.tgz/notes.txt")
        .shows("second, far longer")
        .shows("renamed from a")
        .hides("/same");
    explorer.keys("\t").shows("› app-2/docs-2.tgz").keys("i").shows("files in app-2/docs-2.tgz");
    explorer
        .keys("i")
        .shows("line 1: the second")
        .keys("uu")
        .shows("rebuilding the packer's")
        .shows("Ship the contents");
    explorer.keys("q").keys("JJ2").shows("COPY");
}
