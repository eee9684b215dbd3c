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
    sandbox.run("apply 1/src p -o other").fails_with("1/src/gone: it is missing");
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

#[test]
fn a_diff_of_several_files_applies_whole_once_or_not_at_all() {
    for format in ["unified", "git"] {
        let sandbox = releases();
        sandbox.write("1/swap/file", "a folder at first\n");
        sandbox.write("2/swap", "then a file\n");
        sandbox.run(&format!("patch 1 2 --format {format} -o p")).ok();
        sandbox.run("apply 1 p -o copy").ok();
        sandbox.run("copy 2").ok();
        sandbox.run("apply 1/gone p -o out").fails_with("give `apply` the folder");

        let code = sandbox.read("1/src/code.rs");
        sandbox.write("1/src/code.rs", "something else\n");
        sandbox.run("apply 1 p -o 1").fails_with("1/src/code.rs: p does not apply");
        assert!(sandbox.path("1/gone").exists() && !sandbox.path("1/fresh").exists());
        sandbox.write("1/src/code.rs", code);
        sandbox.run("apply 1 p -o 1").ok();
        sandbox.run("apply 1 p -o 1").fails_with("already");
        sandbox.run("1 2").ok();
    }
}

#[test]
#[cfg(unix)]
fn no_diff_writes_outside_its_directory() {
    let sandbox = releases();
    std::os::unix::fs::symlink("../2", sandbox.path("1/link")).unwrap();
    let creation = |name: &str| format!("--- /dev/null\n+++ b/{name}\n@@ -0,0 +1 @@\n+x\n");
    let made_link =
        "diff --git a/made b/made\nnew file mode 120000\n--- /dev/null\n+++ b/made\n@@ -0,0 +1 @@\n+../2\n\\\n";
    for patch in
        [creation("../2/x"), creation("link/x"), creation(".git/hooks/x"), format!("{made_link}{}", creation("made/x"))]
    {
        sandbox.write("p", &patch);
        assert!(sandbox.run("apply 1 p -o 1").status == 2 && !sandbox.path("2/x").exists(), "{patch}");
    }
}

#[test]
fn only_a_diff_may_be_empty_and_no_bytes_may_follow_a_patch() {
    let sandbox = Sandbox::with("old\n", "new\n");
    for name in ["p.dv", "p.vcdiff", "p.bsdiff", "p.rdiff", "p.zst", "p.ajtai", "p.gitpatch"] {
        sandbox.run(&format!("patch old new -o {name}")).ok();
        for content in [sandbox.read(name).repeat(2), Vec::new()] {
            sandbox.write(name, content);
            assert!(
                sandbox.run(&format!("apply old {name} -o out")).status == 2 && !sandbox.path("out").exists(),
                "{name}"
            );
        }
    }
}

#[test]
fn each_form_of_gits_call_is_understood() {
    let sandbox = Sandbox::with("a\n", "b\n");
    let call = |line: &str| {
        let arguments: Vec<String> =
            line.split(' ').map(|word| word.replace('+', " ").replace("ID", &"1".repeat(64))).collect();
        let output = sandbox.command(DELTAVIEW, &[]).args(arguments).env("GIT_DIFF_PATH_TOTAL", "1").output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert_eq!(call("-U5 -f"), "* Unmerged path -f\n");
    assert_eq!(call("f old ID 100644 old ID 100755 g"), "diff --git a/f b/g\nold mode 100644\nnew mode 100755\n");
    assert!(call("f old ID 100644 new ID 100644 g copy+from+f").contains("\ncopy from f\ncopy to g\n"));
    assert!(call("f /dev/null . . new ID 160000").contains("\nnew file mode 160000\n"));
    let retyped = call("f old ID 100644 new ID 120000");
    assert!(retyped.contains("deleted file mode 100644") && retyped.contains("new file mode 120000"));
    sandbox.write("new", b"\0\0\x01");
    assert!(call("f /dev/null . . new ID 100644").contains(&format!("index {}..", "0".repeat(64))));
}

#[test]
#[ignore = "needs git"]
fn a_git_patch_has_the_ids_of_its_repository() {
    let sandbox = Sandbox::with(b"\0\0old", b"\0\0new");
    sandbox.line("git init -q --object-format=sha256").ok();
    sandbox.run("patch old new -o p.gitpatch").ok();
    sandbox.line("git apply p.gitpatch").ok();
    assert_eq!(sandbox.read("old"), sandbox.read("new"));
}
