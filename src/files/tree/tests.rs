use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use super::*;
use crate::testing::{folder_with, prose};
use crate::text::{Side, Sides};
use crate::trace::Progress;

fn compare(root: &Path) -> Comparison {
    Comparison::new(Sides { old: &root.join("old"), new: &root.join("new") }, Links::Follow, &Progress::default())
        .unwrap()
}

fn archive(root: &Path) -> Vec<u8> {
    Archive::new(&Tree::scan(root, Links::Keep).unwrap(), Side::New).bytes
}

#[test]
fn files_are_added_removed_changed_and_renamed() {
    let (text, edited) = (prose(1, 4000), [&prose(1, 4000)[..], b"more\n"].concat());
    let folder = folder_with(&[
        ("old/same", b"1"),
        ("new/same", b"1"),
        ("old/a/changed", b"1"),
        ("new/a/changed", b"2"),
        ("old/gone", b"x"),
        ("new/fresh", b"y"),
        ("old/before", &text),
        ("new/b/after", &edited),
    ]);
    let comparison = compare(folder.path());
    let found: Vec<_> =
        comparison.differences.iter().map(|file| (file.path().to_str().unwrap(), file.status())).collect();
    assert_eq!(
        found,
        [
            ("a/changed", Status::Changed),
            ("b/after", Status::Renamed),
            ("fresh", Status::Added),
            ("gone", Status::Removed)
        ]
    );
    assert_eq!(comparison.unchanged, 1);
}

#[test]
fn link_loops_are_reported_and_skipped() {
    let folder = folder_with(&[("old/a/f", b"1"), ("new/a/f", b"2")]);
    symlink("..", folder.path().join("new/a/up")).unwrap();
    symlink("itself", folder.path().join("new/itself")).unwrap();
    let comparison = compare(folder.path());
    assert_eq!((comparison.differences.len(), comparison.troubles.len()), (1, 2));
    assert!(comparison.troubles[0].to_string().contains("a/up: the link leads back"));
}

#[test]
fn an_archive_keeps_modes_links_and_empty_folders() {
    let folder = folder_with(&[("new/bin/run", b"#!"), ("new/empty file", b"")]);
    let (new, out) = (folder.path().join("new"), folder.path().join("out"));
    fs::set_permissions(new.join("bin/run"), PermissionsExt::from_mode(0o750)).unwrap();
    fs::create_dir(new.join("hollow")).unwrap();
    symlink("bin/run", new.join("link")).unwrap();
    unpack(&archive(&new), &out, &new, &Default::default()).unwrap();
    assert_eq!(archive(&out), archive(&new));
    assert_eq!(fs::read_link(out.join("link")).unwrap(), Path::new("bin/run"));
    assert_eq!(out.join("bin/run").metadata().unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn no_archive_writes_outside_its_directory() {
    let folder = folder_with(&[("outside/kept", b"1")]);
    let outside = folder.path().join("outside");
    let away = outside.to_str().unwrap();
    let absolute = format!("{away}/f");
    let archives: [&[(char, &str, &str)]; 5] = [
        &[('f', "../../outside/f", "x")],
        &[('f', &absolute, "x")],
        &[('l', "a", away), ('f', "a/f", "x")],
        &[('l', "a", away), ('d', "a", ""), ('f', "a/f", "x")],
        &[('l', "a", &absolute), ('f', "a", "x")],
    ];
    for members in archives {
        let entry = |&(kind, name, content): &(char, &str, &str)| {
            [format!("{kind}{name}\0").as_bytes(), &(content.len() as u64).to_le_bytes(), content.as_bytes()].concat()
        };
        let bytes = [members.iter().flat_map(entry).collect(), vec![b'.'], [0xff, 1].repeat(members.len())].concat();
        assert!(unpack(&bytes, &folder.path().join("out"), folder.path(), &Default::default()).is_err(), "{members:?}");
        assert_eq!([&outside, folder.path()].map(|path| fs::read_dir(path).unwrap().count()), [1, 1]);
    }
}
