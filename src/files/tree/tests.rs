use std::cell::Cell;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::*;
use crate::base::{Progress, Sides};
use crate::files::{ChangeSet, Status};
use crate::testing::{folder_with, prose};

fn compare(root: &Path) -> ChangeSet {
    ChangeSet::of_folders(
        Sides { old: &root.join("old"), new: &root.join("new") },
        Links::Follow,
        &Default::default(),
        &Progress::default(),
    )
    .unwrap()
}

fn archive(root: &Path) -> Vec<u8> {
    Archive::new(&Tree::scan(root, Links::Keep).unwrap()).with_modes(None).bytes
}

thread_local! {
    /// How many more checkpoints an update may pass.
    static STEPS_LEFT: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// An update does nothing when it is dropped, so unwinding leaves the disk as a kill would.
pub(super) fn count_down() {
    match STEPS_LEFT.get().checked_sub(1) {
        Some(left) => STEPS_LEFT.set(left),
        None => std::panic::resume_unwind(Box::new(())),
    }
}

/// Returns whether the work got to its end.
fn killed_after(steps: usize, work: impl FnOnce()) -> bool {
    STEPS_LEFT.set(steps);
    let has_ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).is_ok();
    STEPS_LEFT.set(usize::MAX);
    has_ended
}

fn chmod(path: &Path, mode: u32) {
    fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap();
}

/// Makes `site`, which starts as `old`, or `out` into `new`.
fn update(folder: &Path, output: &str) {
    let [old, new, site] = ["old", "new", "site"].map(|name| Tree::scan(&folder.join(name), Links::Keep).unwrap());
    let (destination, new) =
        (Destination::new(&folder.join(output), &site.root, b""), Archive::new(&new).with_modes(Some(&old)));
    let plan = Archive::plan(destination.is_in_place.then_some((&site, &Archive::new(&site))), &new.bytes);
    destination.update(plan.unwrap(), &Default::default()).unwrap();
}

/// With every kind of change.
fn releases() -> tempfile::TempDir {
    let folder = folder_with(&[
        ("new/edited", b"2"),
        ("new/file/now a folder", b"2"),
        ("new/folder", b"2"),
        ("new/fresh/f", b"2"),
        ("new/locked/f", b"2"),
        ("new/run", b"1"),
        ("new/same", b"1"),
    ]);
    for tree in ["old", "site"].map(|name| folder.path().join(name)) {
        for name in ["edited", "file", "folder/now a file", "gone/f", "locked/f", "run", "same"] {
            fs::create_dir_all(tree.join(name).parent().unwrap())
                .and_then(|()| fs::write(tree.join(name), "1"))
                .unwrap();
        }
    }
    ["old", "new", "site"].iter().for_each(|tree| chmod(&folder.path().join(tree).join("locked"), 0o555));
    chmod(&folder.path().join("new/run"), 0o755);
    folder
}

#[test]
fn an_update_that_is_killed_at_any_step_is_finished_or_undone_even_if_that_is_killed_too() {
    for output in ["site", "out"] {
        for steps in 0.. {
            let folder = releases();
            let path = |name: &str| folder.path().join(name);
            let has_ended = killed_after(steps, || update(folder.path(), output));
            let destination = Destination::new(&path(output), &path("site"), b"");
            (0..).find(|&steps| killed_after(steps, || _ = destination.recover().unwrap()));
            let result = archive(&path(if path(output).exists() { output } else { "site" }));
            assert!(result == archive(&path("new")) || !has_ended && result == archive(&path("old")), "{steps}");
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3 + usize::from(path("out").exists()));
            if has_ended {
                assert!(steps > 4);
                break;
            }
        }
    }
}

#[test]
fn undoing_an_update_does_not_take_a_later_edit_with_it() {
    let folder = releases();
    let (site, edited) = (folder.path().join("site"), folder.path().join("site/edited"));
    let destination = Destination::new(&site, &site, b"");
    for steps in 0.. {
        killed_after(steps, || update(folder.path(), "site"));
        if fs::read(&edited).is_ok_and(|content| content == b"2") {
            break;
        }
        destination.recover().unwrap();
    }
    fs::write(&edited, "mine").unwrap();
    fs::File::open(&edited).unwrap().set_modified(SystemTime::now() + Duration::from_secs(9)).unwrap();
    assert!(destination.recover().unwrap_err().to_string().contains("edited has changed since"));
    assert_eq!(fs::read(&edited).unwrap(), b"mine");
}

#[test]
fn a_journal_of_version_1_is_recovered_and_a_foreign_one_reaches_nothing_outside() {
    let journal = include_bytes!("../../../tests/fixtures/v1/update-journal");
    let folder = folder_with(&[("made", b"2"), ("kept", b"1"), (".deltaview-update", journal)]);
    assert_eq!(Destination::new(folder.path(), folder.path(), b"").recover(), Ok(false));
    assert_eq!(
        fs::read_dir(folder.path()).unwrap().flatten().map(|entry| entry.file_name()).collect::<Vec<_>>(),
        ["kept"]
    );
    for path in ["../outside", "link/outside"] {
        let journal = format!("deltaview update 1\0\0create {path}\0swapping\0");
        let folder = folder_with(&[("outside", b"1"), ("site/.deltaview-update", journal.as_bytes())]);
        let site = folder.path().join("site");
        symlink("..", site.join("link")).unwrap();
        assert!(Destination::new(&site, &site, b"").recover().is_err() && folder.path().join("outside").exists());
    }
}

#[test]
fn an_update_keeps_the_modes_that_the_patch_does_not_change() {
    let folder = releases();
    let site = |name: &str| folder.path().join("site").join(name);
    let before = [("edited", 0o4710), ("same", 0o700), ("run", 0o640)];
    before.iter().for_each(|(name, mode)| chmod(&site(name), *mode));
    let untouched = site("same").metadata().unwrap().ino();
    update(folder.path(), "site");
    assert_eq!(before.map(|(name, _)| site(name).metadata().unwrap().mode() & 0o7777), [0o4710, 0o700, 0o750]);
    assert_eq!(site("same").metadata().unwrap().ino(), untouched);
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
    let found: Vec<_> = comparison.files.iter().map(|file| (file.path().to_str().unwrap(), file.status())).collect();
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
    assert_eq!((comparison.files.len(), comparison.skipped.len()), (1, 2));
    assert!(comparison.skipped[0].to_string().contains("a/up: the link leads back"));
}

#[test]
fn an_archive_keeps_modes_links_and_empty_folders() {
    let folder = folder_with(&[("new/bin/run", b"#!"), ("new/empty file", b"")]);
    let (new, out) = (folder.path().join("new"), folder.path().join("out"));
    fs::set_permissions(new.join("bin/run"), PermissionsExt::from_mode(0o750)).unwrap();
    fs::create_dir(new.join("hollow")).unwrap();
    symlink("bin/run", new.join("link")).unwrap();
    Destination::new(&out, &new, b"")
        .update(Archive::plan(None, &archive(&new)).unwrap(), &Default::default())
        .unwrap();
    assert_eq!(archive(&out), archive(&new));
    assert_eq!(fs::read_link(out.join("link")).unwrap(), Path::new("bin/run"));
    assert_eq!(out.join("bin/run").metadata().unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn no_archive_writes_outside_its_directory() {
    let away = "/outside";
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
        assert!(Archive::plan(None, &bytes).is_none(), "{members:?}");
    }
}
