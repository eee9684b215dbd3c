//! Merges without a base, and of many files: conflict copies, three folders and a repository.

use serde_json::json;

use crate::merging::git;
use crate::sandbox::Sandbox;

const COPY: &str = "s/notes.sync-conflict-20240131-093000-ABCDEFG.md";

fn with_files(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::with("", "");
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

fn text(sandbox: &Sandbox, name: &str) -> Option<String> {
    std::fs::read_to_string(sandbox.path(name)).ok()
}

#[test]
fn without_a_base_every_copys_text_is_kept() {
    let sandbox = with_files(&[("a", "list\ntent\nmap\nend\n"), ("b", "list\nmap\nrope\nend\n")]);
    let ran = sandbox.run("merge --no-base a b");
    assert_eq!(
        (ran.status, ran.text()),
        (1, "list\n<<<<<<< a\ntent\n=======\n>>>>>>> b\nmap\n<<<<<<< a\n=======\nrope\n>>>>>>> b\nend\n".into())
    );
    assert_eq!(sandbox.run("merge --no-base a b --converge").ok().text(), "list\ntent\nmap\nrope\nend\n");
    assert_eq!(sandbox.run("merge --no-base a b --json").json()["regions"][3]["proposals"][0]["text"], "rope\n");
    assert_eq!(sandbox.run("merge --no-base a b --auto").status, 1);
    sandbox.run("merge --no-base a").fails_with("two or more");
}

#[test]
fn auto_takes_only_what_is_likely() {
    let file = |version: &str, word: &str| format!("version = \"{version}\"\n\n\n\n\nprint({word})\n");
    let sandbox = with_files(&[
        ("base.py", &file("1.0.0", "x")),
        ("ours.py", &file("2.0.0", "one")),
        ("theirs.py", &file("1.0.1", "two")),
    ]);
    let ran = sandbox.run("merge base.py ours.py theirs.py --auto");
    assert!(
        ran.status == 1
            && ran.text().starts_with("version = \"2.0.0\"\n")
            && ran.text().contains("=======\nprint(two)"),
        "{}",
        ran.text()
    );
    assert_eq!(
        sandbox.run("merge base.py ours.py theirs.py --json").json()["regions"][0]["proposals"][0]["verdict"],
        "likely"
    );
}

#[test]
fn insertions_are_merged_on_a_kept_version_and_the_copy_stays() {
    let kept = "s/.stversions/notes~20240130-080000.md";
    let sandbox = with_files(&[
        (kept, "one\ntwo\nthree\n"),
        ("s/notes.md", "zero\none\ntwo\nthree\n"),
        (COPY, "one\ntwo\nthree\nfour\n"),
    ]);
    let listed = json!({"path": "s/notes.md", "state": "clean", "conflicts": 0, "base": "Syncthing's version of 2024-01-30 08:00:00", "copies": [COPY], "remark": null});
    assert_eq!(sandbox.run("merge s --json").ok().json(), json!({"files": [listed]}));
    assert!(sandbox.run("merge s --batch").ok().stderr.contains("base: Syncthing's version"));
    sandbox.run("merge s --batch").ok();
    assert_eq!(
        (text(&sandbox, "s/notes.md").unwrap(), sandbox.path(COPY).exists()),
        ("zero\none\ntwo\nthree\nfour\n".into(), true)
    );
}

#[test]
fn a_kept_version_from_after_the_fork_cannot_undo_an_edit() {
    let (kept, own) = ("s/.stversions/notes~20240131-090000.md", "take 20 mg\nrest\nsleep\nwalk\n");
    let sandbox =
        with_files(&[(kept, "take 20 mg\nrest\nsleep\n"), ("s/notes.md", own), (COPY, "take 10 mg\nrest\nsleep\n")]);
    for flag in ["--batch", "--auto"] {
        let ran = sandbox.run(&format!("merge s {flag}"));
        assert!(ran.status == 1 && ran.stderr.contains("notes.md: 1 conflict"), "{}", ran.stderr);
        assert_eq!(text(&sandbox, "s/notes.md").unwrap(), own);
    }
    sandbox.run("merge s --take theirs").ok();
    assert_eq!(text(&sandbox, "s/.deltaview.backup/notes.md").unwrap(), own);
}

#[test]
fn three_folders_merge_through_renames_and_leave_what_needs_a_choice() {
    let code: String = (1..20).map(|line| format!("line {line}\n")).collect();
    let (edited, moved) = (code.replace("line 2\n", "ours\n"), code.replace("line 18\n", "theirs\n"));
    let sandbox = with_files(&[
        ("b/code", &code),
        ("o/code", &edited),
        ("t/src/code", &moved),
        ("b/dir/gone", "gone\n"),
        ("o/dir/gone", "gone\n"),
        ("b/rival", "1\n"),
        ("o/rival", "2\n"),
        ("t/rival", "3\n"),
        ("b/wanted", "old\n"),
        ("t/wanted", "edited\n"),
        ("b/logo", "\0a"),
        ("o/logo", "\0b"),
        ("t/logo", "\0c"),
        ("o/thing", "a file\n"),
        ("t/thing/inner", "a folder\n"),
    ]);
    let ran = sandbox.run("merge b o t -o out");
    let said = [
        "logo: needs a choice",
        "rival: 1 conflict",
        "wanted: needs a choice (deleted in ours",
        "thing.conflict: needs a choice",
    ];
    assert!(ran.status == 1 && said.iter().all(|line| ran.stderr.contains(line)), "{}", ran.stderr);
    let results = ["src/code", "code", "wanted", "logo", "thing/inner", "thing.conflict"]
        .map(|name| text(&sandbox, &format!("out/{name}")).unwrap_or("none".into()));
    assert_eq!(results, [&moved.replace("line 2\n", "ours\n"), "none", "edited\n", "\0b", "a folder\n", "a file\n"]);
    assert!(!sandbox.path("out/dir").exists() && text(&sandbox, "out/rival").unwrap().contains("2\n=======\n3\n"));
    sandbox.run("merge b o t -o out").fails_with("exists already");
    assert_eq!(sandbox.run("merge b o t -o o").status, 1);
    sandbox.run("o out").ok();
}

/// Its branches have rival edits, additions and binary files, and one deletes what the other edits.
fn diverged() -> Sandbox {
    let sandbox = with_files(&[("text", "a\n"), ("gone", "g\n"), ("logo", "\0a")]);
    git(&sandbox, "init -q -b main").ok();
    sandbox.write(".git/config", "[user]\nname = test\nemail = test@example.com\n");
    let commit = |subject: &str| ["add -A", &format!("commit -qm {subject}")].map(|line| git(&sandbox, line).ok());
    commit("start");
    for (checkout, word) in [("checkout -qb topic", "topic"), ("checkout -q main", "main")] {
        git(&sandbox, checkout).ok();
        [("text", ""), ("both", "new "), ("gone", ""), ("logo", "\0")]
            .iter()
            .for_each(|(name, start)| sandbox.write(name, format!("{start}{word}\n")));
        if word == "main" {
            std::fs::remove_file(sandbox.path("gone")).unwrap();
        }
        commit(&format!("on-{word}"));
    }
    sandbox
}

#[test]
#[ignore = "needs git"]
fn in_batch_a_repositorys_files_are_staged_unless_they_were_edited_by_hand() {
    let sandbox = diverged();
    assert!(sandbox.run("merge").ok().stderr.contains("no file has conflicts"));
    assert_eq!(git(&sandbox, "merge topic").status, 1);
    let states = Vec::from_iter(
        sandbox.run("merge --json").json()["files"].as_array().unwrap().iter().map(|file| file["state"].clone()),
    );
    assert_eq!(states, ["conflicts", "choice", "choice", "conflicts"]);
    sandbox.write("both", "typed by hand\n");
    assert_eq!(sandbox.run("merge --take theirs").status, 1);
    assert_eq!(git(&sandbox, "status --short").text(), "AA both\nA  gone\nM  logo\nM  text\n");
    assert_eq!(
        ["both", "logo", "text"].map(|name| text(&sandbox, name).unwrap()),
        ["typed by hand\n", "\0topic\n", "topic\n"]
    );
}

#[cfg(unix)]
mod in_a_terminal {
    use super::*;
    use crate::sandbox::DELTAVIEW;
    use crate::session::{Session, command};

    #[test]
    fn a_conflict_copy_is_merged_and_then_set_aside() {
        let sandbox = with_files(&[("s/notes.md", "one\ntwo\n"), (COPY, "one\nthree\n")]);
        let mut session = Session::start(command(&[DELTAVIEW, "merge", "s"], &sandbox.path("")), 80, 24);
        session
            .shows("1 conflict")
            .shows("no base")
            .press("\r")
            .shows("t copy")
            .press("bw")
            .shows("backup folder")
            .press("k\r")
            .shows("moved to")
            .press("q");
        assert!(session.child.wait().unwrap().success());
        let backup = COPY.replace("s/notes", "s/.deltaview.backup/notes");
        assert_eq!(
            ["s/notes.md", COPY, &backup].map(|name| text(&sandbox, name)),
            [Some("one\ntwo\nthree\n".into()), None, Some("one\nthree\n".into())]
        );
    }

    #[test]
    fn a_half_saved_merge_finishes_without_a_warning() {
        let sandbox = with_files(&[("s/notes.md", "a\n1\n2\n3\n4\nb\n"), (COPY, "c\n1\n2\n3\n4\nd\n")]);
        let start = || Session::start(command(&[DELTAVIEW, "merge", "s"], &sandbox.path("")), 100, 24);
        let mut session = start();
        session
            .shows("2 conflicts")
            .press("\r")
            .shows("t copy")
            .press("ow")
            .shows("markers")
            .press("y")
            .shows("saved s/notes.md");
        session.press("q").shows("work so far is kept").shows("in progress").press("q").child.wait().unwrap();
        start().shows("in progress").press("\r").shows("1 of 2 conflicts left").press("tw").shows("backup folder");
        assert_eq!(text(&sandbox, "s/notes.md").unwrap(), "a\n1\n2\n3\n4\nd\n");
    }

    #[test]
    fn a_removal_on_a_guessed_base_is_called_one() {
        let kept = ("s/.stversions/notes~20240130-080000.md", "one\ntwo\nend\n");
        let sandbox = with_files(&[("s/notes.md", "one\ntwo\nend\nmore\n"), (COPY, "one\nend\n"), kept]);
        let mut session = Session::start(command(&[DELTAVIEW, "merge", "s"], &sandbox.path("")), 80, 24);
        session.shows("1 conflict").press("\r").shows("1 copy, which removes text");
    }

    #[test]
    fn a_copy_that_changes_meanwhile_is_noticed_and_loaded_again() {
        let sandbox = with_files(&[("s/notes.md", "one\ntwo\nend\n"), (COPY, "one\nend\n")]);
        let mut session = Session::start(command(&[DELTAVIEW, "merge", "s"], &sandbox.path("")), 120, 24);
        session.shows("1 conflict").press("\r").shows("t copy");
        sandbox.write(COPY, "one\nend\nlate\n");
        session.shows("changed on disk").press("RBw").shows("backup folder").press("k\r").shows("moved to").press("q");
        assert!(session.child.wait().unwrap().success());
        assert_eq!(text(&sandbox, "s/notes.md").unwrap(), "one\ntwo\nend\nlate\n");
    }

    #[test]
    #[ignore = "needs git"]
    fn nothing_is_written_once_the_merge_has_been_aborted() {
        let sandbox = diverged();
        assert_eq!(git(&sandbox, "merge topic").status, 1);
        let mut session = Session::start(command(&[DELTAVIEW, "merge"], &sandbox.path("")), 100, 24);
        session.shows("1 conflict").press("\r").shows("t theirs");
        git(&sandbox, "merge --abort").ok();
        session.press("tw").shows("git no longer has this conflict");
        assert_eq!(git(&sandbox, "status --short --untracked-files=no").text(), "");
    }

    #[test]
    #[ignore = "needs git"]
    fn a_rebase_names_its_commits_and_each_finished_file_is_staged() {
        let sandbox = diverged();
        git(&sandbox, "checkout -q topic").ok();
        assert_eq!(git(&sandbox, "rebase main").status, 1);
        let mut session = Session::start(command(&[DELTAVIEW, "merge"], &sandbox.path("")), 100, 24);
        session
            .shows("on-topic onto")
            .shows("deleted in upstream")
            .press("\r")
            .shows("t your commit")
            .press("tw")
            .shows("both is staged");
        session
            .press("\r")
            .shows("delete it")
            .press("\r")
            .shows("gone is staged")
            .press("\rj\r")
            .shows("logo is staged")
            .press("\row")
            .shows("all are done")
            .press("q");
        assert!(session.child.wait().unwrap().success());
        assert_eq!(git(&sandbox, "status --short").text(), "M  both\nM  logo\n");
    }
}

#[test]
fn markers_from_an_unfinished_merge_in_place_are_not_taken_for_text() {
    let sandbox = with_files(&[("b/c", "a\n"), ("o/c", "o\n"), ("t/c", "t\n")]);
    assert_eq!(sandbox.run("merge b o t -o o").status, 1);
    let marked = text(&sandbox, "o/c");
    assert_eq!((sandbox.run("merge b o t -o o --auto").status, text(&sandbox, "o/c")), (1, marked.clone()));
    sandbox.write("t/c", "another\n");
    sandbox.run("merge b o t -o o").fails_with("markers from another merge");
    assert_eq!(text(&sandbox, "o/c"), marked);

    let sandbox = with_files(&[("s/notes.md", "h\n<<<<<<< a\nA\n=======\nB\n>>>>>>> b\nz\n"), (COPY, "h\nB\nz\n")]);
    sandbox.run("merge s --converge").ok();
    assert!(
        text(&sandbox, "s/notes.md")
            .is_some_and(|text| text.contains('A') && text.contains('B') && !text.contains('<'))
    );
}
