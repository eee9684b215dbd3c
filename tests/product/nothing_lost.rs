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
/// A write past two blocks fails.
const FAILING: &str = "ulimit -c 0; ulimit -f 2; exec \"$0\" \"$@\"";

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

/// Returns whether the command made that call so often, and was killed at it.
fn is_killed_at(sandbox: &Sandbox, call: &str, count: usize, line: &str) -> bool {
    let injection = format!("inject={call}:signal=KILL:when={count}");
    let arguments: Vec<&str> =
        ["-f", "-o", "/dev/null", "-e", &injection, DELTAVIEW].into_iter().chain(line.split(' ')).collect();
    sandbox.command("strace", &arguments).output().unwrap().status.signal().is_some()
}

#[test]
#[ignore = "needs strace"]
fn a_kill_before_a_file_is_complete() {
    let sandbox = prepared();
    for line in WRITERS {
        assert!(is_killed_at(&sandbox, "fsync", 1, line), "{line}");
        assert_untouched(&sandbox);
    }
}

#[test]
#[ignore = "needs strace"]
fn a_kill_at_each_call_that_updates_a_directory() {
    for call in ["write", "/^mkdir", "/^link", "/^rename", "/^unlink", "fsync"] {
        for count in 1.. {
            let sandbox = prepared();
            for (name, content) in [("1/edited", "1"), ("1/gone/f", "1"), ("2/edited", "2"), ("2/fresh/f", "2")] {
                sandbox.write(name, content);
            }
            sandbox.run("patch 1 2 -o tree").ok();
            if !is_killed_at(&sandbox, call, count, "apply 1 tree -o 1") {
                assert!(count > 1, "{call}");
                break;
            }
            sandbox.run("apply 1 tree -o 1").ok();
            sandbox.run("1 2").ok();
        }
    }
}

#[test]
fn every_writer_keeps_owners_modes_and_extended_attributes() {
    for line in WRITERS {
        let sandbox = prepared();
        let out = sandbox.path("out");
        // Only root can give a file away, and not every file system has attributes.
        _ = (std::os::unix::fs::chown(&out, Some(1234), Some(1234)), xattr::set(&out, "user.note", b"kept"));
        fs::set_permissions(&out, PermissionsExt::from_mode(0o4750)).unwrap();
        let attributes = || {
            (
                out.metadata().map(|found| (found.uid(), found.gid(), found.mode())).unwrap(),
                xattr::get(&out, "user.note").ok(),
            )
        };
        let before = attributes();
        sandbox.run(line).ok();
        assert_eq!(attributes(), before, "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_mapped_input_that_shrinks() {
    let sandbox = prepared();
    let large = fs::File::create(sandbox.path("large")).unwrap();
    large.set_len(80 << 20).unwrap();
    let child = sandbox.command(DELTAVIEW, &["patch", "large", "-", "-o", "out"]).spawn().unwrap();
    while !fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap().contains("/large") {
        std::thread::yield_now();
    }
    large.set_len(0).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("large: it shrank"),
        "{output:?}"
    );
    assert_untouched(&sandbox);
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
    sandbox.tool("sh", &under(FAILING, "apply 1 tree -o 1"), b"").fails_with("1/f: cannot write: file too large");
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
fn an_export_that_fails() {
    let sandbox = prepared();
    export(&sandbox, FAILING, "out").press("y").shows("cannot write: file too large");
    assert_untouched(&sandbox);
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
fn a_merge_that_is_killed_keeps_the_work_so_far_and_offers_it_again() {
    for signal in ["TERM", "HUP", "KILL"] {
        let sandbox = Sandbox::with("base\n", "ours\n");
        sandbox.write("theirs", "theirs\n");
        let merge = || {
            Session::start(
                command(&[DELTAVIEW, "merge", "old", "new", "theirs", "-o", "-out"], &sandbox.path("")),
                100,
                30,
            )
        };
        let mut session = merge();
        session.shows("theirs").press("\r").shows("no conflicts left");
        while signal == "KILL" && !sandbox.path("-out.unsaved").exists() {
            std::thread::yield_now();
        }
        sandbox.tool("sh", &["-c", &format!("kill -s {signal} {}", session.child.process_id().unwrap())], b"").ok();
        assert!(!session.child.wait().unwrap().success());
        assert!(merge().shows("Resume?").press("ywq").child.wait().unwrap().success());
        assert!(sandbox.read("-out") == b"ours\n" && !sandbox.path("-out.unsaved").exists());
    }
}
