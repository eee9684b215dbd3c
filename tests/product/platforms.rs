//! What differs between systems: names that fold or are reserved, and files that are in use.

use crate::sandbox::{APPLIER, DELTAVIEW, Sandbox};

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.path(folder)).unwrap();
    let mut names = Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

/// A git patch that creates each file, with its name for its content.
fn creating(names: &[&str]) -> String {
    let diff = |name| {
        format!(
            "diff --git a/{name} b/{name}\nnew file mode 100644\n--- /dev/null\n+++ b/{name}\n@@ -0,0 +1 @@\n+{name}\n"
        )
    };
    names.iter().map(diff).collect()
}

#[test]
fn a_rename_that_changes_only_case_keeps_the_file_even_when_it_is_applied_twice() {
    for flags in ["--format native", "--format-version 1", "--format git"] {
        let sandbox = Sandbox::with("", "");
        ["1/Readme", "2/README", "site/Readme"].iter().for_each(|name| sandbox.write(name, "read me\n"));
        ["1/Lib/a", "2/lib/a", "site/Lib/a"].iter().for_each(|name| sandbox.write(name, "a\n"));
        sandbox.run(&format!("patch 1 2 -o p {flags}")).ok();
        for status in [0, 2] {
            let ran = sandbox.run("apply site p -o site");
            assert_eq!(
                (ran.status, names(&sandbox, "site")),
                (status, vec!["README".into(), "lib".into()]),
                "{flags}: {}",
                ran.stderr
            );
            assert_eq!([sandbox.read("site/README"), sandbox.read("site/lib/a")].concat(), b"read me\na\n");
        }
    }
}

#[test]
fn names_that_differ_only_in_case_are_both_made_or_neither() {
    let sandbox = Sandbox::with("", "");
    let is_folding = sandbox.path("OLD").exists();
    sandbox.write("site/kept", "mine\n");
    for (made, all) in [(&["KEPT"][..], 2), (&["Makefile", "makefile"], 4)] {
        sandbox.write("p", creating(made));
        let ran = sandbox.run("apply site p -o site");
        if is_folding {
            ran.fails_with("differs only in case")
        } else {
            drop(ran.ok())
        }
        assert_eq!(names(&sandbox, "site").len(), if is_folding { 1 } else { all });
        assert_eq!(sandbox.read("site/kept"), b"mine\n");
    }
}

#[test]
fn a_name_that_windows_reserves_is_refused_there_and_nothing_changes() {
    for name in ["src/aux.c", "notes:draft", "end."] {
        let sandbox = Sandbox::with("", "");
        sandbox.write("site/kept", "");
        sandbox.write("p", creating(&["first", name]));
        if cfg!(windows) {
            ["--check", "-o site"]
                .iter()
                .for_each(|flag| sandbox.run(&format!("apply site p {flag}")).fails_with("on Windows"));
            assert_eq!(names(&sandbox, "site"), ["kept"]);
        } else {
            sandbox.run("apply site p -o site").ok();
            assert_eq!(sandbox.read(&format!("site/{name}")), format!("{name}\n").as_bytes());
        }
    }
}

#[test]
fn an_output_can_go_to_the_null_device() {
    let sandbox = Sandbox::with("tea", "coffee");
    sandbox.run(if cfg!(windows) { "patch old new -o NUL" } else { "patch old new -o /dev/null" }).ok();
    assert_eq!(names(&sandbox, "."), ["new", "old"]);
}

/// `deltaview serve` runs until its input ends.
#[test]
fn a_running_program_is_replaced_and_the_next_update_clears_up() {
    for (old, new, site) in [("1", "2", "site"), ("1/app.exe", "2/app.exe", "site/app.exe")] {
        let sandbox = Sandbox::with("", "");
        ["1/other", "2/other", "site/other"].iter().for_each(|name| sandbox.write(name, ""));
        ["1/app.exe", "site/app.exe"].iter().for_each(|name| _ = std::fs::copy(DELTAVIEW, sandbox.path(name)).unwrap());
        sandbox.write("2/app.exe", "the next release");
        sandbox.run(&format!("patch {old} {new} -o p --effort fast")).ok();
        let program = sandbox.path("site/app.exe");
        // Another test's child may hold the fresh copy open for a moment.
        let start = || sandbox.command(program.to_str().unwrap(), &["serve"]).spawn();
        let is_busy = |error: &std::io::Error| error.kind() == std::io::ErrorKind::ExecutableFileBusy;
        let mut running = std::iter::repeat_with(start).find(|it| !it.as_ref().is_err_and(is_busy)).unwrap().unwrap();
        std::io::Read::read_exact(running.stdout.as_mut().unwrap(), &mut [0]).unwrap();

        sandbox.tool(APPLIER, &[site, "p", site], b"").ok();
        assert_eq!(sandbox.read("site/app.exe"), b"the next release");
        running.wait().unwrap();
        sandbox.run("patch old new -o site/other").ok();
        assert_eq!(names(&sandbox, "site"), ["app.exe", "other"]);
    }
}

#[test]
fn a_file_that_is_large_enough_to_be_mapped_is_patched_in_its_own_place() {
    let old = vec![7; 65 << 20];
    let sandbox = Sandbox::with(&old, [&old[..], b"more"].concat());
    sandbox.run("patch old new -o p --effort fast").ok();
    sandbox.run("apply old p -o old").ok();
    assert!(sandbox.read("old") == sandbox.read("new"));
    assert_eq!(names(&sandbox, "."), ["new", "old", "p"]);
}
