//! Two directories: printed, patched, and driven by git.

use crate::sandbox::{DELTAVIEW, Sandbox, repository_file};

fn releases() -> Sandbox {
    let sandbox = Sandbox::with("", "");
    sandbox.write("1/src/code.rs", repository_file("assets/samples/old.rs"));
    sandbox.write("2/src/code.rs", repository_file("assets/samples/new.rs"));
    sandbox.write("1/COPYING", repository_file("LICENSE"));
    sandbox.write("2/docs/my licence", repository_file("LICENSE"));
    sandbox.write("1/gone", "gone\n");
    sandbox.write("2/fresh", "fresh\n");
    sandbox.write("2/empty", "");
    sandbox
}

#[test]
fn a_pipe_gets_one_diff_of_every_file() {
    let sandbox = releases();
    let ran = sandbox.run("1 2");
    assert_eq!(ran.status, 1);
    for part in [
        "rename from COPYING",
        "+++ b/fresh\n@@ -0,0 +1 @@\n+fresh\n",
        "--- a/gone\n+++ /dev/null",
        "--- a/src/code.rs",
    ] {
        assert!(ran.text().contains(part), "{part} in {}", ran.text());
    }
    assert_eq!(sandbox.run("1 1").ok().text(), "");
}

#[test]
fn a_native_patch_makes_the_whole_directory() {
    let sandbox = releases();
    sandbox.run("patch 1 2 -o p").ok();
    let size = &sandbox.run("size 1 2 --budget 1KB --json").ok().json()[0];
    assert!(size["bytes"] == sandbox.read("p").len() && size["parts"]["files"][0]["name"] == "src/code.rs");
    sandbox.run("apply 1 p -o out").ok();
    sandbox.run("out 2").ok();
    sandbox.run("apply 1 p -o out").fails_with("exists already");
    sandbox.run("apply 2 p -o other").fails_with("already patched");
    sandbox.run("apply 1/src p -o other").fails_with("wrong old file");
    sandbox.run("patch 1 2 -o p.vcdiff").fails_with("is for one file");
    sandbox.run("apply 1 p -o 1").ok();
    sandbox.run("1 2").ok();
}

#[test]
#[ignore = "needs GNU patch and git"]
fn patch_and_git_apply_our_diffs_of_directories() {
    for (tool, arguments, format) in
        [("patch", "-p1 -d 1", "unified"), ("git", "-C 1 apply", "unified"), ("git", "-C 1 apply", "git")]
    {
        let sandbox = releases();
        let patch = sandbox.run(&format!("patch 1 2 --format {format} -o -")).ok().stdout;
        sandbox.tool(tool, &arguments.split(' ').collect::<Vec<_>>(), &patch).ok();
        sandbox.run("1 2").ok();
    }
}

#[test]
#[ignore = "needs git"]
fn git_runs_us_as_its_external_diff_and_its_difftool() {
    let sandbox = releases();
    let settings =
        [format!("diff.external={DELTAVIEW}"), format!("difftool.dv.cmd={DELTAVIEW} \"$LOCAL\" \"$REMOTE\"")];
    let git = |tree: &str, line: &str| {
        let (store, tree) = (sandbox.path("store"), sandbox.path(tree));
        let place =
            ["--git-dir", store.to_str().unwrap(), "--work-tree", tree.to_str().unwrap(), "-C", tree.to_str().unwrap()];
        let settings =
            ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", &settings[0], "-c", &settings[1]];
        sandbox.tool("git", &[&place[..], &settings, &line.split(' ').collect::<Vec<_>>()].concat(), b"")
    };
    git("1", "init").ok();
    for tree in ["1", "2"] {
        git(tree, "add -A").ok();
        git(tree, "commit -m release").ok();
    }
    let external = git("2", "diff HEAD~ HEAD").ok().text();
    assert!(
        external.contains("rename from COPYING")
            && external.contains("--- /dev/null\n+++ b/fresh")
            && external.contains("-gone")
    );
    assert!(git("2", "difftool -y -t dv HEAD~ HEAD").text().contains("+fresh"));
    assert!(git("2", "difftool -d -t dv HEAD~").text().contains("+++ b/src/code.rs"));
}
