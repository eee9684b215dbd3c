use serde_json::{Value, json};

use crate::sandbox::{DELTAVIEW, Sandbox, awkward_pairs, repository_file};

#[test]
fn a_pipe_gets_a_unified_diff_and_the_status_of_diff() {
    let sandbox = Sandbox::with("a\n", "b\n");
    let different = sandbox.run("old new");
    assert_eq!((different.status, &*different.text()), (1, "--- a/old\n+++ b/old\t(new)\n@@ -1 +1 @@\n-a\n+b\n"));
    assert_eq!(sandbox.run("old old").ok().text(), "");
    assert_eq!(sandbox.run("old new old").text().matches("@@ -1 +1 @@").count(), 2);
    sandbox.run("old missing").fails_with("missing: cannot read: no such file or directory");
    sandbox.run("old").fails_with("needs a terminal");
    sandbox.run("- -").fails_with("standard input");
}

#[test]
fn binary_files_are_only_said_to_differ() {
    let sandbox = Sandbox::with("\0\0a", "\0\0b");
    let ran = sandbox.run("old new");
    assert_eq!((ran.status, &*ran.text()), (1, "Binary files old and new differ\n"));
    assert!(sandbox.run("--text old new").text().contains("+\0\0b"));
}

#[test]
#[cfg(unix)]
fn streams_work_as_inputs() {
    let sandbox = Sandbox::with("a\n", "b\n");
    assert!(sandbox.tool(DELTAVIEW, &["old", "-"], b"piped\n").text().ends_with("-a\n+piped\n"));
    assert!(sandbox.tool(DELTAVIEW, &["/dev/stdin", "new"], b"piped\n").text().ends_with("-piped\n+b\n"));
    assert_eq!(sandbox.run("/dev/null new").text(), "--- /dev/null\n+++ b/new\n@@ -0,0 +1 @@\n+b\n");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let sandbox = Sandbox::with("", "line\n".repeat(100_000));
    let mut child = sandbox.command(DELTAVIEW, &["old", "new"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[test]
fn patches_are_byte_exact_in_every_format() {
    for (old, new) in awkward_pairs().into_iter().chain([(b"same".into(), b"same".into()), Default::default()]) {
        let sandbox = Sandbox::with(&old, &new);
        for name in ["p.vcdiff", "p.diff", "p.ajtai", "p.dv", "p.gitpatch", "p.bsdiff", "p.zst", "p.rdiff"] {
            sandbox.run(&format!("patch old new -o {name}")).ok();
            assert_eq!(sandbox.read(name).starts_with(b"\xd6\xc3\xc4"), name == "p.vcdiff");
            assert_eq!(sandbox.run(&format!("apply old {name} -o -")).ok().stdout, new);
        }
    }
}

#[test]
fn a_failed_apply_leaves_the_output_alone() {
    let sandbox = Sandbox::with("the old text, long enough to copy", "the old text, long enough to copy!");
    sandbox.run("patch old new -o p").ok();
    sandbox.write("other", "THE OLD TEXT, LONG ENOUGH TO COPY");
    sandbox.run("apply other p -o other").fails_with("other: p does not apply: wrong old file");
    sandbox.run("apply p old -o other").fails_with("old: not a patch");
    assert_eq!(sandbox.read("other"), b"THE OLD TEXT, LONG ENOUGH TO COPY");
    sandbox.run("apply old p -o old").ok();
    assert_eq!(sandbox.read("old"), sandbox.read("new"));
    sandbox.run("apply old p -o old").fails_with("old: already patched");
}

#[test]
#[cfg(unix)]
fn a_patched_executable_is_executable() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::with("a", "b");
    std::fs::set_permissions(sandbox.path("old"), PermissionsExt::from_mode(0o755)).unwrap();
    sandbox.run("patch old new -o p").ok();
    sandbox.run("apply old p -o out").ok();
    assert_ne!(sandbox.path("out").metadata().unwrap().permissions().mode() & 0o100, 0);
}

#[test]
fn bad_settings_and_names_are_reported_as_text() {
    let sandbox = Sandbox::with("a", "b");
    sandbox.run("patch old new -o p --set seed=0").fails_with("seed takes a whole number from 1");
    sandbox.run("patch old new -o p --set sead=4").fails_with("has no parameter sead");
    sandbox.run("old \x1b[2J").fails_with("␛[2J: cannot read");
    sandbox.run("old new --\x1b[2J").fails_with("--␛[2J");
}

#[test]
fn every_listed_algorithm_patches_and_traces() {
    let sandbox = Sandbox::with(repository_file("assets/samples/old.rs"), repository_file("assets/samples/new.rs"));
    let listed: Vec<Value> = serde_json::from_slice(&sandbox.run("algorithms --json").ok().stdout).unwrap();
    let kinds: Vec<_> = listed.iter().map(|algorithm| &algorithm["kind"]).collect();
    assert_eq!(kinds, [&["delta"; 10][..], &["sync"; 7]].concat());
    for algorithm in &listed[..10] {
        let name = algorithm["name"].as_str().unwrap();
        assert_eq!(algorithm["parameters"][0]["name"], "seed");
        assert!(sandbox.run("algorithms").ok().text().contains(name));
        // A trace has no format to take the goal from.
        let flags =
            format!("--algorithm {name} --set seed=6{}", if name == "hybrid" { " --set goal=copies" } else { "" });
        sandbox.run(&format!("patch old new {flags} -o p.ajtai")).ok();
        let size: Value =
            serde_json::from_slice(&sandbox.run(&format!("size old new {flags} --format ajtai --json")).ok().stdout)
                .unwrap();
        assert_eq!(size[0]["bytes"], sandbox.read("p.ajtai").len());
        let applied = sandbox.run("apply old p.ajtai -o -").ok();
        assert!(applied.stdout == sandbox.read("new") && applied.stderr.contains("could not be verified"));

        let json = sandbox.run(&format!("trace old new {flags} --json")).ok().text();
        let steps: Vec<Value> = json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(steps.last().unwrap()["patch_bytes"], sandbox.read("p.ajtai").len());
        let text = sandbox.run(&format!("trace old new {flags}")).ok().text();
        assert_eq!(text.lines().count(), steps.len());
        for (number, (step, line)) in (1..).zip(steps.iter().zip(text.lines())) {
            assert!(step["step"] == number && line.contains(step["text"].as_str().unwrap()));
        }
    }
}

#[test]
fn a_trace_names_corrections_and_keeps_control_codes_out() {
    let sandbox = Sandbox::with("\x1bBCXY\x1bBCDEFG", "\x1bBCDEFG");
    let trace = sandbox.run("trace old new --set seed=2 --json").ok().text();
    let correction: Value =
        serde_json::from_str(trace.lines().find(|line| line.contains("tail-correction")).unwrap()).unwrap();
    assert_eq!(correction["after"], json!([{"op": "copy", "at": 0, "from": 5, "len": 7}]));
    assert!(sandbox.run("trace old new --set seed=2").ok().text().contains("\"␛B\""));
}

#[test]
fn a_run_over_its_limit_is_trouble_and_writes_nothing() {
    let sandbox = Sandbox::with(vec![0; 2 << 20], "");
    for command in ["patch old new -o p", "trace old new"] {
        sandbox
            .run(&format!("{command} --algorithm greedy --set limit=1"))
            .fails_with("greedy takes inputs of up to 1 MiB");
    }
    assert!(!sandbox.path("p").exists());
}

#[test]
fn learn_lists_the_lessons_and_prints_one_with_its_steps() {
    let sandbox = Sandbox::with("title = 1\n", "");
    assert!(sandbox.run("learn").ok().text().contains("three-sites"));
    assert!(sandbox.run("learn copy-add").ok().text().contains("matches longest"));
    sandbox.run("learn nothing").fails_with("no such lesson");
    sandbox.run("learn old").fails_with("old: line 1");
}

#[test]
fn trace_writes_a_page_in_which_the_files_stay_text() {
    let sandbox = Sandbox::with("plain\n", "</script><script>alert(1)</script>\n");
    sandbox.run("trace old new --html run.html").ok();
    let page = String::from_utf8(sandbox.read("run.html")).unwrap();
    assert!(page.contains("alert(1)") && page.matches("</script>").count() == 2 && !page.contains("http://"));
    sandbox.run("trace old new --html new").fails_with("new: is one of the inputs");
    sandbox.run("trace old new --html missing/run.html").fails_with("missing/run.html");
    sandbox.write("old", vec![b'a'; 2 << 20]);
    sandbox
        .run("trace old new --html big.html --algorithm greedy --set limit=1")
        .fails_with("greedy takes inputs of up to 1 MiB");
}
