//! Updating an installed folder, with the whole program and with the small applier.

use crate::sandbox::{APPLIER, Sandbox};

/// `site` is the first release with files of the user's own.
fn installed() -> Sandbox {
    let sandbox = Sandbox::with("tea", "coffee");
    for release in ["1", "site"] {
        [("lib/engine", "one\n"), ("main", "main\n"), ("plugins/old", "old\n"), ("legacy/a", "a\n")]
            .iter()
            .for_each(|(name, text)| sandbox.write(&format!("{release}/{name}"), text));
    }
    [
        ("2/lib/engine", "two\n"),
        ("2/main", "main\n"),
        ("2/logs/format", "f\n"),
        ("site/logs/app", "log\n"),
        ("site/plugins/mine", "mine\n"),
    ]
    .iter()
    .for_each(|(name, text)| sandbox.write(name, text));
    sandbox.run("patch 1 2 -o p").ok();
    sandbox
}

fn files(sandbox: &Sandbox, folder: &str) -> String {
    let names = ["lib/engine", "main", "plugins/old", "plugins/mine", "legacy/a", "logs/format", "logs/app"];
    let texts =
        names.map(|name| std::fs::read_to_string(sandbox.path(&format!("{folder}/{name}"))).unwrap_or("-".into()));
    texts.map(|text| text.trim().to_owned()).join(" ")
}

const BEFORE: &str = "one main old mine a - log";
const AFTER: &str = "two main - mine - f log";

#[test]
fn the_users_own_files_are_left_alone_or_copied_along() {
    let sandbox = installed();
    assert!(sandbox.run("apply site p --check").ok().stderr.contains("p applies to site"));
    sandbox.run("apply site p -o copy").ok();
    assert_eq!([files(&sandbox, "site"), files(&sandbox, "copy")], [BEFORE, AFTER]);
    sandbox.run("apply site p -o site").ok();
    assert_eq!((files(&sandbox, "site"), sandbox.path("site/legacy").exists()), (AFTER.into(), false));
    sandbox.run("apply site p -o site").fails_with("already patched");
}

#[test]
fn each_file_at_fault_is_named_and_nothing_changes() {
    let sandbox = installed();
    sandbox.write("site/logs/format", "own\n");
    sandbox.run("apply site p -o site").fails_with("site/logs/format: it is in the way");
    sandbox.write("site/lib/engine", "edited\n");
    std::fs::remove_file(sandbox.path("site/legacy/a")).unwrap();
    for flag in ["-o site", "--check"] {
        sandbox
            .run(&format!("apply site p {flag}"))
            .fails_with("site/legacy/a: it is missing\n  site/lib/engine: it has been changed");
    }
    assert_eq!(files(&sandbox, "site"), "edited main old mine - own log");
}

#[test]
#[cfg(unix)]
fn a_link_in_the_place_of_a_shipped_folder_is_not_followed() {
    let sandbox = installed();
    std::fs::rename(sandbox.path("site/lib"), sandbox.path("elsewhere")).unwrap();
    std::os::unix::fs::symlink("../elsewhere", sandbox.path("site/lib")).unwrap();
    sandbox.run("apply site p -o site").fails_with("site/lib: it should be a directory");
    assert_eq!(sandbox.read("elsewhere/engine"), b"one\n");
}

#[test]
fn an_unchanged_file_is_read_if_a_new_one_has_its_text() {
    let (sandbox, text) = (installed(), crate::sandbox::repository_file("tests/fixtures/v1/native/old.x86"));
    ["1/tool", "2/tool", "2/other-tool"].iter().for_each(|name| sandbox.write(name, &text));
    sandbox.run("patch 1 2 -o p").ok();
    assert!(sandbox.read("p").len() < 400);
    sandbox.run("apply site p --check").fails_with("site/tool: it is missing");
}

#[test]
fn version_1_takes_the_whole_folder() {
    let sandbox = installed();
    sandbox.run("patch 1 2 -o first --format-version 1").ok();
    assert_eq!([sandbox.read("first")[3], sandbox.read("p")[3]], [1, 2]);
    sandbox.run("apply site first --check").fails_with("and no others");
    sandbox.run("apply 1 first -o 1").ok();
    sandbox.run("patch 1 2 -o p --format-version 3").fails_with("--format-version");
}

#[test]
fn the_small_applier_takes_files_and_folders() {
    let sandbox = installed();
    let apply = |line: &str| sandbox.tool(APPLIER, &Vec::from_iter(line.split(' ')), b"");
    apply("--check site p").ok();
    assert_eq!(files(&sandbox, "site"), BEFORE);
    apply("site p site").ok();
    assert_eq!(files(&sandbox, "site"), AFTER);
    apply("site p site").fails_with("site: already patched");
    apply("old p out").fails_with("is for a directory");

    sandbox.run("patch old new -o f").ok();
    apply("old f out").ok();
    assert_eq!(sandbox.read("out"), b"coffee");
    apply("p f out").fails_with("wrong old file");
    apply("old new out").fails_with("new: this format is not supported; only native patches are");
    apply("old f").fails_with("Usage");
}
