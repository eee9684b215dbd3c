//! The printed forms of a comparison, `diff`'s flags, and piped diffs.

use serde_json::json;

use crate::sandbox::{DELTAVIEW, Sandbox, awkward_pairs};

const LOG: &str = "commit 0123456789abcdef\n\n    Say it louder\n\ndiff --git a/say.py b/say.py\nindex 1111111..2222222 100644\n\
    --- a/say.py\n+++ b/say.py\n@@ -40,2 +40,2 @@ def say():\n     print(1)\n-    print(quiet)\n+    print(loud)\n";

fn marked(sandbox: &Sandbox, files: [&str; 2], kind: &str) -> Vec<String> {
    let ran = sandbox.run(&format!("{} {} --json", files[0], files[1]));
    let of_side = |change: &serde_json::Value, side: &str, file: &str| {
        let [start, end] = [0, 1].map(|at| change[side][at].as_u64().map(|offset| offset as usize));
        Some(String::from_utf8_lossy(&sandbox.read(file)[start?..end?]).into_owned())
    };
    let changes = ran.json()["files"][0]["changes"].as_array().unwrap().clone();
    let own = changes.iter().filter(|change| change["kind"] == kind);
    own.flat_map(|change| [of_side(change, "old", files[0]), of_side(change, "new", files[1])]).flatten().collect()
}

#[test]
fn json_has_the_edit_among_rewrapped_lines_at_the_offsets_of_the_files() {
    let sandbox = Sandbox::with(
        "\u{feff}one two three\nfour five six\n\nsame\n  indented\n",
        "\u{feff}one two\nthree for five\nsix\n\nsame\nindented\n",
    );
    assert_eq!(
        [marked(&sandbox, ["old", "new"], "removed"), marked(&sandbox, ["old", "new"], "added")],
        [["four"], ["for"]]
    );
    assert!(marked(&sandbox, ["old", "new"], "layout").contains(&"  indented\n".into()));
    assert_eq!(
        (sandbox.run("old new --json").status, sandbox.run("old old --json").ok().json()),
        (1, json!({"files": []}))
    );
}

#[test]
fn json_of_any_pair_stays_within_its_files() {
    for (old, new) in awkward_pairs().into_iter().chain([(b"\0\x01\x02".into(), b"\0\x03\x02".into())]) {
        let (sandbox, lengths) = (Sandbox::with(&old, &new), [("old", old.len()), ("new", new.len())]);
        for change in sandbox.run("old new --json").json()["files"][0]["changes"].as_array().unwrap() {
            assert!(
                lengths.iter().all(|&(side, length)| change[side][1].as_u64().unwrap_or(0) as usize <= length),
                "{change}"
            );
        }
        assert!(
            ["--print", "-y", "--stat", "--html -"]
                .iter()
                .all(|flag| sandbox.run(&format!("old new {flag}")).status == 1)
        );
    }
}

#[test]
fn a_block_that_moved_to_another_file_keeps_its_edit() {
    let block = "fn area(width: u32, height: u32) -> u32 {\n    let product = width * height;\n    product.max(SMALLEST_AREA)\n}\n";
    let sandbox = Sandbox::with("", "");
    [("1/a.rs", format!("use x;\n{block}")), ("2/a.rs", "use x;\n".into()), ("2/b.rs", block.replace("max", "min"))]
        .iter()
        .for_each(|(name, text)| sandbox.write(name, text));
    let text = sandbox.run("1 2 --print").text();
    assert!(text.contains("moved to b.rs:1") && text.contains("moved from a.rs:2"), "{text}");
    let file = &sandbox.run("1 2 --json").json()["files"][1];
    let kinds = Vec::from_iter(
        file["changes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|change| (change["kind"].as_str().unwrap(), change["new"][0].as_u64().unwrap() as usize)),
    );
    assert_eq!(
        (&file["old"], &file["new"], kinds),
        (&json!(null), &json!("2/b.rs"), vec![("moved", 0), ("added", block.find("max").unwrap())])
    );
}

#[test]
fn print_is_plain_in_a_pipe_and_coloured_when_asked() {
    let sandbox = Sandbox::with("a\n漢字 \x1b[2J old\n", "a\n漢字 \x1b[2J new\n");
    let plain = sandbox.run("old new --print").text();
    assert_eq!(Vec::from_iter(plain.lines().skip(1)), [" 1  1   a", " 2    - 漢字 ␛[2J old", "    2 + 漢字 ␛[2J new"]);
    assert_eq!(
        sandbox.run("old new -y --width 41").text().lines().nth(2),
        Some(" 2 - 漢字 ␛[2J old  │ 2 + 漢字 ␛[2J new")
    );
    let coloured = sandbox.run("old new --color always --colours 16").text();
    assert!(coloured.contains("\x1b[0;7;32mnew") && !coloured.contains("\x1b[2J"), "{coloured:?}");
    assert_eq!(sandbox.run("--color old new").stdout, sandbox.run("old new").stdout);
    assert_eq!(
        sandbox.run("old new --stat").text(),
        " old → new | 2 +-\n 1 file changed, 1 insertion(+), 1 deletion(-)\n"
    );
}

#[test]
fn a_page_keeps_content_as_text_and_never_replaces_an_input() {
    let sandbox = Sandbox::with("a\n", "</pre><script>\n");
    assert_eq!(sandbox.run("old new --html page.html").status, 1);
    let page = String::from_utf8(sandbox.read("page.html")).unwrap();
    assert!(page.contains("&lt;/pre&gt;&lt;script&gt;") && !page.contains("<script") && page.contains("id=\"file-0\""));
    sandbox.run("old new --html new").fails_with("is one of the inputs");
}

#[test]
fn diffs_flags_overlook_what_they_name() {
    for (flag, new) in [
        ("-i", "A b\n"),
        ("-b", "a   b \n"),
        ("-uw", "ab\n"),
        ("--ignore-all-space", "ab\n"),
        ("-B", "a b\n\n"),
        ("--strip-trailing-cr", "a b\r\n"),
    ] {
        let sandbox = Sandbox::with("a b\n", new);
        for form in ["-r", "-q", "--print", "--stat"] {
            assert_eq!(sandbox.run(&format!("{form} {flag} old new")).ok().text(), "", "{form} {flag}");
            assert_eq!(sandbox.run(&format!("{form} old new")).status, 1);
        }
    }
}

#[test]
fn a_bare_w_in_a_pipe_still_prints_whitespace_and_names_the_flag_that_does_not() {
    let ran = Sandbox::with("a b\n", "ab\n").run("-w old new");
    assert!(ran.status == 1 && ran.text().contains("+ab") && ran.stderr.contains("--ignore-all-space"));
}

#[test]
fn labels_functions_missing_files_and_exclusions_are_as_in_diff() {
    let sandbox = Sandbox::with("int f()\n{\n1\n2\n3\n4\n", "int f()\n{\n1\n2\n3\n5\n");
    assert!(
        sandbox.run("-up --label A --label B old new").text().starts_with("--- A\n+++ B\n@@ -3,4 +3,4 @@ int f()\n")
    );
    assert!(sandbox.run("-N old gone").text().contains("+++ /dev/null"));
    [
        ("1/both", "1"),
        ("2/both", "2"),
        ("1/lone/x", "x"),
        ("2/.gitignore", "*.o\n"),
        ("2/sub/a.o", "o"),
        ("2/.git/HEAD", "h"),
    ]
    .iter()
    .for_each(|(name, text)| sandbox.write(name, text));
    assert_eq!(sandbox.run("-rq --gitignore -x .*e 1 2").text(), "Files 1/both and 2/both differ\nOnly in 1: lone\n");
    assert!(["a.o", ".git/HEAD"].iter().all(|name| sandbox.run("1 2").text().contains(name)));
    assert!(!sandbox.run("patch 1 2 --format git --gitignore -o -").ok().text().contains("a.o"));
    sandbox.run("patch 1 2 -x *.o -o p.dv").fails_with("cannot leave files out");
}

#[test]
fn a_piped_diff_is_drawn_when_asked_and_otherwise_passes_unchanged() {
    let (sandbox, input) = (Sandbox::with("", ""), format!("{LOG}--- a\n+++ b\n@@ -1,5 +1 @@\n-cut\x07\n"));
    assert_eq!(sandbox.tool(DELTAVIEW, &[], input.as_bytes()).ok().text(), input);
    let drawn = sandbox.tool(DELTAVIEW, &["--print"], input.as_bytes()).ok().text();
    for part in [
        "    Say it louder\n",
        "── say.py ─",
        "39 unchanged lines ┄┄ def say():",
        "   41 +     print(loud)\n",
        "@@ -1,5 +1 @@\n-cut␇\n",
    ] {
        assert!(drawn.contains(part), "{part} in {drawn}");
    }
    sandbox.run("--diff gone.diff").fails_with("gone.diff: cannot read");
}

#[cfg(unix)]
mod in_a_terminal {
    use super::*;
    use crate::merging::git;
    use crate::session::{Session, command};

    fn shell(sandbox: &Sandbox, script: &str) -> Session {
        Session::start(command(&["sh", "-c", script, DELTAVIEW], &sandbox.path("")), 80, 24)
    }

    #[test]
    fn a_short_diff_is_printed_and_an_endless_one_opens_at_once() {
        let sandbox = Sandbox::with(LOG, "");
        shell(&sandbox, r#""$0" < old; echo "status $?""#).shows("status 0").shows("print(loud)");
        let mut endless = shell(&sandbox, r#"while cat old; do :; done | "$0"; echo "status $?""#);
        endless.shows("files so far").press("JJ").shows("file 2/").press("q").shows("status 0");
    }

    #[test]
    fn the_editor_opens_at_the_change_and_the_clipboard_gets_it() {
        let sandbox = Sandbox::with("a\nb\n", "a\nc\n");
        sandbox.write("vi", "#!/bin/sh\necho \"a\nedited at $1\" > \"$2\"\n");
        let mut session = shell(&sandbox, r#"chmod +x vi; VISUAL=./vi "$0" old new"#);
        session.shows("change 1/1").press("y").shows("sent 1 new line").press("E").shows("edited at +2");
    }

    /// Its file has two changes that are not staged, and another file is untracked.
    fn repository(attributes: &str, end: &str) -> Sandbox {
        let (sandbox, lines) = (Sandbox::with("", ""), |first: &str, last: &str| {
            format!("{first}\n{}{last}\n", "kept\n".repeat(9)).replace('\n', end)
        });
        git(&sandbox, "init -q -b main").ok();
        sandbox.write(".git/config", "[user]\nname = test\nemail = test@example.com\n");
        sandbox.write(".git/info/attributes", attributes);
        sandbox.write("a file.txt", lines("first", "last"));
        ["add .", "commit -q -m start"].iter().for_each(|line| _ = git(&sandbox, line).ok());
        sandbox.write("a file.txt", lines("FIRST", "LAST"));
        sandbox.write("fresh", "untracked text\n");
        sandbox
    }

    #[test]
    #[ignore = "needs git"]
    fn one_change_is_staged_unstaged_and_reverted_and_each_write_is_undone() {
        for (attributes, end, arguments) in [("", "\n", ""), ("*.txt eol=crlf", "\r\n", ""), ("", "\n", "--git HEAD")] {
            let sandbox = repository(attributes, end);
            let (staged, working) = (|| git(&sandbox, "diff --cached -U0").text(), sandbox.read("a file.txt"));
            let mut session = shell(&sandbox, &format!(r#""$0" {arguments}"#));
            session.shows("2 files").press("ns").shows("staged; U");
            assert!(staged().ends_with("-first\n+FIRST\n"), "{}", staged());
            session.press("S").shows("HEAD → index").press("gns").shows("unstaged; U");
            assert_eq!(staged(), "");
            session
                .press("U")
                .shows("back as it was")
                .press("S")
                .shows("2 files")
                .press("gnr")
                .shows("wrote a file.txt");
            assert!(sandbox.read("a file.txt").ends_with(format!("kept{end}last{end}").as_bytes()));
            session.press("UU").shows("back as it was in the index");
            assert_eq!((staged(), sandbox.read("a file.txt")), (String::new(), working));
            sandbox.write("later", "saved while it runs\n");
            session.shows("3 files");
        }
    }

    #[test]
    #[ignore = "needs git"]
    fn as_gits_pager_it_opens_folds_and_as_its_external_diff_it_is_coloured() {
        let sandbox = repository("", "\n");
        sandbox.write("old", "filler\n".repeat(40));
        let mut pager = shell(&sandbox, r#"git -c core.pager="$0" diff -U1"#);
        pager
            .shows("3 unchanged lines")
            .press("z")
            .until(|screen| screen.contents().matches("kept").count() == 9)
            .press("6")
            .shows("Ways to send");
        let mut external = shell(&sandbox, r#"git -c core.pager=cat\ - -c diff.external="$0" diff -- a*; echo done"#);
        external.shows("done").shows("── a file.txt");
    }

    #[test]
    #[ignore = "needs git"]
    fn git_takes_the_arguments_of_git_diff_and_history_follows_a_rename() {
        let sandbox = repository("", "\n");
        let names = |arguments: &str| {
            let files = sandbox.run(&format!("--json --git {arguments}")).json()["files"].as_array().unwrap().clone();
            Vec::from_iter(
                files.iter().map(|file| {
                    format!("{}>{}", file["old"].as_str().unwrap_or(""), file["new"].as_str().unwrap_or(""))
                }),
            )
        };
        assert_eq!(
            [names("HEAD"), names("-- fresh"), names("--diff-filter=M")].concat(),
            ["a file.txt>a file.txt", ">fresh", ">fresh", "a file.txt>a file.txt"]
        );
        sandbox.write("patch", sandbox.run("--git").stdout);
        git(&sandbox, "apply -R --check patch").ok();
        git(&sandbox, "commit -qam edit").ok();
        sandbox.tool("git", &["mv", "a file.txt", "moved"], b"").ok();
        assert_eq!(
            [names("--staged"), names("--cached --no-renames"), names("HEAD~..HEAD")].concat(),
            ["a file.txt>moved", "a file.txt>", ">moved", "a file.txt>a file.txt"]
        );
        git(&sandbox, "commit -qm move").ok();
        sandbox.write("moved", "rewritten\n");
        assert_eq!(sandbox.run("--git --history moved --json").json()["files"].as_array().unwrap().len(), 2);
        sandbox.run("--git nowhere").fails_with("nowhere: there is no such revision or file");
    }
}
