//! `merge` and `log`, in scripts and under git.

use serde_json::Value;

use crate::sandbox::{DELTAVIEW, Ran, Sandbox, repository_file};

fn three(base: impl AsRef<[u8]>, ours: impl AsRef<[u8]>, theirs: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::with(base, ours);
    sandbox.write("other", theirs);
    sandbox
}

#[test]
fn conflicts_give_markers_and_status_1_and_can_be_opened_again() {
    let sandbox = three("a b\n", "A b\n", "a B\n");
    let ran = sandbox.run("merge old new other -o out --diff3 --marker-size 9 -L base -L mine");
    assert_eq!((ran.status, ran.stderr.as_str()), (1, "deltaview: out: 1 conflict\n"));
    assert_eq!(sandbox.read("out"), b"<<<<<<<<< mine\nA b\n||||||||| base\na b\n=========\na B\n>>>>>>>>> other\n");
    assert_eq!(sandbox.run("merge out --granularity word").ok().text(), "A B\n");
    let json: Value = serde_json::from_slice(&sandbox.run("merge old new other --json").stdout).unwrap();
    assert_eq!(json["regions"][0]["proposals"][0]["text"], "A B\n");
    sandbox.run("merge old").fails_with("old: it holds no conflict markers");
    sandbox.run("merge old new").fails_with("a merge needs the base and two versions");
}

#[test]
fn encodings_and_marks_are_kept() {
    type Encode = fn(&str) -> Vec<u8>;
    let encodings: [Encode; 4] = [
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|symbol| symbol as u8).collect(),
    ];
    for encode in encodings {
        let sandbox = three(encode("café\n-\nb\n"), encode("cafés\n-\nB\n"), encode("café\n-\nc"));
        assert_eq!(
            sandbox.run("merge old new other").stdout,
            encode("cafés\n-\n<<<<<<< new\nB\n=======\nc\n>>>>>>> other\n")
        );
        sandbox.run("log between old new -o log").ok();
        assert_eq!(sandbox.run("log apply old log").ok().stdout, sandbox.read("new"));
    }
}

#[test]
fn binary_files_are_refused_unless_a_side_is_chosen_or_only_one_changed() {
    let sandbox = three(b"\0\0a", b"\0\0b", b"\0\0c");
    sandbox.run("merge old new other -o new").fails_with("old: it is binary");
    assert_eq!(sandbox.read("new"), b"\0\0b");
    assert_eq!(sandbox.run("merge old new other --take theirs").ok().stdout, b"\0\0c");
    assert_eq!(sandbox.run("merge old old other").ok().stdout, b"\0\0c");
}

#[test]
fn converging_does_not_depend_on_the_order_of_the_sides() {
    let sandbox = three("ABC", "AbBC", "BC");
    sandbox.write("third", "AyBC");
    for order in ["new other third", "third new other", "other third new"] {
        assert_eq!(sandbox.run(&format!("merge old {order} --converge --granularity char")).ok().text(), "byBC");
    }
}

#[test]
fn logs_normalize_merge_rebase_and_undo() {
    let sandbox = Sandbox::with("abcd", "");
    let applied = |text: &str, command: &str| {
        sandbox.tool(DELTAVIEW, &["log", "apply", text, "-"], &sandbox.run(command).ok().stdout).ok().text()
    };
    sandbox.write("mine", "(2,a)(0,#)(1,c)");
    sandbox.write("yours", repository_file("tests/fixtures/v1/edits.log"));
    assert_eq!(
        sandbox.run("log normalize mine").ok().text(),
        "{\"at\": 0, \"delete\": 1}\n{\"at\": 1, \"insert\": \"ca\"}\n"
    );
    assert_eq!(sandbox.run("log apply old yours").ok().text(), "bcé\nd");
    assert_eq!(applied("old", "log merge mine yours"), "bcacé\nd");
    sandbox.run("log apply old yours -o new").ok();
    assert_eq!(applied("new", "log rebase mine yours --site 2"), "bcacé\nd");
    assert_eq!(applied("old", "log undo mine 2"), "abcacd");
    sandbox.run("log normalize mine --paper -o normal").ok();
    assert_eq!([sandbox.run("log equal mine normal").status, sandbox.run("log equal mine yours").status], [0, 1]);
    sandbox.write("bad", "(0,#)\n(9,x)");
    sandbox.run("log apply old bad -o old").fails_with("bad: line 2: cannot insert at 9");
    sandbox.run("log undo mine 4").fails_with("there is no operation 4");
    assert_eq!(sandbox.read("old"), b"abcd");
}

/// A repository in which `topic` is about to be merged, with the configuration that the manual gives.
pub(crate) fn repository(base: &[u8], ours: &[u8], theirs: &[u8]) -> Sandbox {
    let (sandbox, manual) = (Sandbox::with("", ""), String::from_utf8(repository_file("docs/merge.md")).unwrap());
    git(&sandbox, "init -q -b main").ok();
    let settings: String = manual.split("```ini\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let settings = settings.replace("deltaview merge", &format!("{DELTAVIEW} merge"));
    sandbox.write(
        ".git/config",
        format!("[user]\nname = test\nemail = test@example.com\n[commit]\ngpgsign = false\n{settings}"),
    );
    for (checkout, content) in
        [("checkout -q -B main", base), ("checkout -q -b topic", theirs), ("checkout -q main", ours)]
    {
        git(&sandbox, checkout).ok();
        sandbox.write("it's.txt", content);
        git(&sandbox, "add it's.txt").ok();
        git(&sandbox, "commit -qm change").ok();
    }
    sandbox
}

pub(crate) fn git(sandbox: &Sandbox, arguments: &str) -> Ran {
    sandbox.tool("git", &arguments.split(' ').collect::<Vec<_>>(), b"")
}

#[test]
#[ignore = "needs git"]
fn as_gits_merge_driver_it_never_leaves_a_failed_merge_looking_finished() {
    let merge = |base: &[u8], ours: &[u8], theirs: &[u8]| {
        let sandbox = repository(base, ours, theirs);
        sandbox.write(".git/info/attributes", "* merge=deltaview conflict-marker-size=10\n");
        (git(&sandbox, "merge -q --no-edit topic").status, sandbox.read("it's.txt"))
    };
    let wide = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_eq!(merge(&wide("a\n-\nb\n"), &wide("A\n-\nb\n"), &wide("a\n-\nB\n")), (0, wide("A\n-\nB\n")));
    for (theirs, explanation) in [(&b"c\n"[..], "\nc\n"), (b"\0\0\x01", "could not merge")] {
        let (status, left) = merge(b"a\n", b"b\n", theirs);
        let left = String::from_utf8(left).unwrap();
        assert!(
            status == 1
                && left.starts_with("<<<<<<<<<< ")
                && left.contains("\nb\n==========\n")
                && left.contains(explanation),
            "{left}"
        );
    }
    assert_eq!(merge(b"\0\0a", b"\0\0b", b"\0\0c"), (1, b"\0\0b".into()));
}

#[test]
#[ignore = "needs git"]
fn a_missing_driver_never_leaves_our_file_looking_merged() {
    let sandbox = repository(b"a\n", b"b\n", b"c\n");
    sandbox.write(".git/info/attributes", "* merge=deltaview\n");
    sandbox.write(
        ".git/config",
        String::from_utf8(sandbox.read(".git/config")).unwrap().replace(DELTAVIEW, "not-installed"),
    );
    assert_ne!(git(&sandbox, "merge topic").status, 0);
    assert_eq!((git(&sandbox, "ls-files -u").text(), sandbox.read("it's.txt")), (String::new(), b"b\n".into()));
}

#[test]
#[cfg(unix)]
fn a_label_need_not_be_utf8() {
    let sandbox = three("a\n", "b\n", "c\n");
    let label: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(b"caf\xe9");
    let output =
        sandbox.command(DELTAVIEW, &["merge", "old", "new", "other", "-L", "base", "-L"]).arg(label).output().unwrap();
    assert!(output.stdout.starts_with(b"<<<<<<< caf\\xe9\nb\n"), "{output:?}");
}
