//! Whatever goes wrong, a destination holds its old content or all of the new, and nothing is left behind.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use crate::sandbox::{DELTAVIEW, Sandbox};
use crate::session::{Session, command};

/// Each writes `out`.
const WRITERS: [&str; 5] = [
    "apply old p -o out",
    "patch old new --format rdiff -o out",
    "merge old old new -o out",
    "sync new out",
    "log apply new log -o out",
];
/// A write past two blocks then raises SIGXFSZ, which kills the process part-way unless it is ignored.
const KILLED: &str = "ulimit -c 0; ulimit -f 2; exec \"$0\" \"$@\"";
const FAILING: &str = "trap '' XFSZ; ulimit -f 2; exec \"$0\" \"$@\"";

fn prepared() -> Sandbox {
    let sandbox = Sandbox::with("old\n", (0..3000).map(|line| format!("line {line}\n")).collect::<String>());
    sandbox.run("patch old new -o p").ok();
    sandbox.write("log", "(0,a)");
    sandbox.write("out", "precious");
    sandbox
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(sandbox.read("out"), b"precious");
    let names = fs::read_dir(sandbox.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.to_string_lossy().starts_with(".deltaview")).count(), 0);
}

fn under<'a>(script: &'a str, line: &'a str) -> Vec<&'a str> {
    ["-c", script, DELTAVIEW].into_iter().chain(line.split(' ')).collect()
}

#[test]
#[cfg(target_os = "linux")]
fn a_kill_in_the_middle_of_writing() {
    let sandbox = prepared();
    for line in WRITERS {
        assert!(sandbox.command("sh", &under(KILLED, line)).output().unwrap().status.signal().is_some(), "{line}");
        assert_untouched(&sandbox);
    }
}

#[test]
fn a_write_that_fails() {
    let sandbox = prepared();
    for line in WRITERS {
        sandbox.tool("sh", &under(FAILING, line), b"").fails_with("out: cannot write: file too large");
        assert_untouched(&sandbox);
    }
    sandbox.write("1/f", "");
    sandbox.write("2/f", sandbox.read("new"));
    sandbox.run("patch 1 2 -o tree").ok();
    sandbox.tool("sh", &under(FAILING, "apply 1 tree -o 1"), b"").fails_with("1: cannot write: file too large");
    assert_eq!(sandbox.read("1/f"), b"");
    assert_untouched(&sandbox);
}

#[test]
fn a_read_only_directory() {
    const NOBODY: u32 = 65534;
    let sandbox = prepared();
    let is_root = sandbox.path("out").metadata().unwrap().uid() == 0;
    // Root may write anywhere, and another user may not reach the build's folder.
    sandbox.line(&format!("cp {DELTAVIEW} deltaview")).ok();
    fs::set_permissions(sandbox.path(""), PermissionsExt::from_mode(0o555)).unwrap();
    for line in WRITERS {
        let mut command: Command =
            sandbox.command(sandbox.path("deltaview").to_str().unwrap(), &line.split(' ').collect::<Vec<_>>());
        let output = if is_root { command.uid(NOBODY) } else { &mut command }.output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && complaint.contains("out: cannot write: permission denied"),
            "{complaint}"
        );
        assert_untouched(&sandbox);
    }
    fs::set_permissions(sandbox.path(""), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn an_output_that_is_also_an_input() {
    for line in WRITERS {
        let sandbox = prepared();
        sandbox.run(line).ok();
        let input = if line.starts_with("apply") { "old" } else { "new" };
        sandbox.run(&line.replace("out", input)).ok();
        assert!(sandbox.read(input) == sandbox.read("out"), "{line}");
    }
}

#[test]
fn an_input_that_changes_during_the_run() {
    let lines =
        ["apply out - -o out", "patch out - -o out", "merge out out - -o out", "sync - out", "log apply out - -o out"];
    for line in lines {
        let sandbox = prepared();
        // More than a pipe holds, so that the command has begun once it is written.
        sandbox.write(
            "long",
            (0..60_000u64).map(|n| format!("{:x}\n", n.wrapping_mul(0x9e37_79b9_7f4a_7c15))).collect::<String>(),
        );
        sandbox.run("patch out long --format rdiff -o p").ok();
        let log = "(0,a)".repeat(100_000).into_bytes();
        let piped = if line.starts_with("log") {
            log
        } else {
            sandbox.read(if line.starts_with("apply") { "p" } else { "long" })
        };
        let mut child = sandbox.command(DELTAVIEW, &line.split(' ').collect::<Vec<_>>()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&piped).unwrap();
        sandbox.write("out", "saved meanwhile");
        let output = child.wait_with_output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && complaint.contains("out: it changed during the run"),
            "{line}: {complaint}"
        );
        assert_eq!(sandbox.read("out"), b"saved meanwhile");
    }
}

fn export(sandbox: &Sandbox, script: &str, name: &str) -> Session {
    let mut session =
        Session::start(command(&[&["sh"][..], &under(script, "old new")].concat(), &sandbox.path("")), 100, 30);
    session.shows("change 1/").press(&format!("e\x15{name}\r")).shows("Overwrite it?");
    session
}

#[test]
fn an_export_that_fails_or_is_killed() {
    let sandbox = prepared();
    export(&sandbox, FAILING, "out").press("y").shows("cannot write: file too large");
    assert_untouched(&sandbox);
    if cfg!(target_os = "linux") {
        assert!(!export(&sandbox, KILLED, "out").press("y").child.wait().unwrap().success());
        assert_untouched(&sandbox);
    }
}

#[test]
fn an_export_over_an_input_asks_and_is_of_the_versions_that_it_was_opened_on() {
    let sandbox = prepared();
    let (mut session, new) = (export(&sandbox, "exec \"$0\" \"$@\"", "new"), sandbox.read("new"));
    sandbox.write("new", "saved meanwhile\n");
    session.shows("one of the files being compared").shows("v3").press("y").shows("wrote");
    assert!(sandbox.run("apply old new -o -").ok().stdout == new);
}

#[test]
fn a_merge_that_is_terminated_keeps_the_work_so_far() {
    let sandbox = Sandbox::with("base\n", "ours\n");
    sandbox.write("theirs", "theirs\n");
    let mut session =
        Session::start(command(&[DELTAVIEW, "merge", "old", "new", "theirs", "-o", "out"], &sandbox.path("")), 100, 30);
    session.shows("theirs").press("\r").shows("no conflicts left");
    sandbox.tool("sh", &["-c", &format!("kill {}", session.child.process_id().unwrap())], b"").ok();
    assert_eq!(session.child.wait().unwrap().exit_code(), 143);
    assert!(!sandbox.path("out").exists() && !sandbox.read("out.unsaved").contains(&b'<'));
}
