//! `sync`, with a shell script in place of ssh.

use std::os::unix::fs::PermissionsExt;

use serde_json::Value;

use crate::sandbox::{DELTAVIEW, Ran, Sandbox, awkward_pairs, repository_file};

const PROTOCOLS: [&str; 7] = ["vt", "vt-one-round", "rcds", "rsync", "recursive", "cpi", "auto"];

fn samples() -> Sandbox {
    Sandbox::with(repository_file("assets/samples/old.rs"), repository_file("assets/samples/new.rs"))
}

/// In `script`, `serve` runs the far end.
fn sync(sandbox: &Sandbox, script: &str, arguments: &[&str]) -> Ran {
    let checks = "[ \"$*\" = 'host deltaview serve' ] || exit 9";
    sandbox.write("remote shell", format!("{checks}\nserve() {{ '{DELTAVIEW}' serve; }}\n{script}\n"));
    sandbox.tool(DELTAVIEW, &[&["sync", "--rsh", "sh 'remote shell'"], arguments].concat(), b"")
}

fn json(ran: Ran) -> Value {
    serde_json::from_slice(&ran.ok().stdout).unwrap()
}

/// Passes a stream on without buffering, except that one byte becomes `replacement`.
fn spoiling(offset: usize, replacement: &str) -> String {
    format!("{{ dd bs=1 count={offset}; dd bs=1 count=1 >/dev/null; printf '{replacement}'; cat; }} 2>/dev/null")
}

#[test]
fn every_protocol_works_in_both_directions_and_counts_what_passes_the_pipe() {
    let sandbox = samples();
    for name in PROTOCOLS {
        let size = json(sandbox.run(&format!("size old new --algorithm {name} --json")))[0].clone();
        assert!(
            size["format"] == "sync" && size["payload_bits"].as_u64() < size["bytes"].as_u64().map(|bytes| 8 * bytes)
        );
        for (source, destination) in [("new", "host:copy"), ("host:new", "copy"), ("new", "copy")] {
            sandbox.write("copy", sandbox.read("old"));
            let summary = json(sync(
                &sandbox,
                "tee up | serve | tee down",
                &[source, destination, "--algorithm", name, "--json"],
            ));
            assert_eq!((sandbox.read("copy"), &summary["rounds"]), (sandbox.read("new"), &size["rounds"]));
            let is_local = !source.contains(':') && !destination.contains(':');
            let counted = if is_local {
                size["bytes"].clone()
            } else {
                (sandbox.read("up").len() + sandbox.read("down").len()).into()
            };
            assert_eq!(summary["bytes"], counted);
        }
    }
}

#[test]
fn files_as_people_save_them_arrive_byte_for_byte() {
    for ((old, new), name) in awkward_pairs().into_iter().zip(PROTOCOLS.into_iter().cycle()) {
        let sandbox = Sandbox::with(old, &new);
        sync(&sandbox, "serve", &["new", "host:old", "--algorithm", name]).ok();
        assert_eq!(sandbox.read("old"), new);
    }
}

#[test]
fn paths_are_not_commands_and_a_new_file_gets_the_mode_and_name_of_its_source() {
    let (sandbox, name) = (samples(), "a b;touch oops $(touch oops)\x1b[31m");
    sandbox.write(name, "#!/bin/sh\n");
    std::fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(0o700)).unwrap();
    for (folder, source, destination) in [("there", name, "host:there"), ("here", &format!("host:{name}"), "here")] {
        std::fs::create_dir(sandbox.path(folder)).unwrap();
        assert!(sync(&sandbox, "serve", &[source, destination]).ok().text().contains("copied to"));
        assert_eq!(sandbox.path(folder).join(name).metadata().unwrap().permissions().mode() & 0o777, 0o700);
        assert!(sync(&sandbox, "serve", &[source, destination]).ok().text().contains("is already at"));
    }
    let missing = sync(&sandbox, "printf 'hi\\033[2J\\n' >&2; serve", &[&format!("host:no/{name}"), "old"]);
    assert!(!missing.stderr.contains('\x1b') && missing.stderr.contains("hi") && !sandbox.path("oops").exists());
    missing.fails_with("cannot read: no such file");
}

#[test]
fn a_broken_connection_is_explained_and_changes_nothing() {
    let sandbox = samples();
    let cases = [
        ("exit 127".to_owned(), "closed before deltaview answered"),
        ("echo Welcome; serve".into(), "does not speak deltaview's protocol; it began with \"Welcome\""),
        ("echo 'deltaview sync 2'; cat >/dev/null".into(), "speaks version 2"),
        ("dd bs=1 count=60 2>/dev/null | serve".into(), "lost"),
        (format!("serve | {}", spoiling(30, "\\377")), "garbled"),
        (format!("{} | serve", spoiling(50, "\\377")), "garbled"),
        ("cat >/dev/null".into(), "nothing arrived for 1 seconds"),
    ];
    for (script, message) in cases {
        let timeout = if message.contains("arrived") { "1" } else { "60" };
        for [source, destination] in [["new", "host:old"], ["host:new", "old"]] {
            sync(&sandbox, &script, &[source, destination, "--timeout", timeout]).fails_with(message);
            assert_eq!(sandbox.read("old"), repository_file("assets/samples/old.rs"));
        }
    }
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn bad_arguments_name_their_cause() {
    let sandbox = samples();
    sync(&sandbox, "serve", &["a:new", "b:old"]).fails_with("the source is remote too");
    sync(&sandbox, "serve", &["new", "host:no/folder"]).fails_with("host: no/folder: cannot write: no such file");
    sync(&sandbox, "serve", &["new", "old", "--algorithm", "greedy"]).fails_with("invalid value 'greedy'");
    sandbox.run("sync new host:old --rsh no-such-shell").fails_with("no-such-shell: cannot run it");
    sandbox.run("patch old new -o p --algorithm vt").fails_with("invalid value 'vt'");
    sandbox.run("size old new --algorithm vt --format vcdiff").fails_with("writes no patch");
}

/// Each fixture is all that a client sent to put the new sample over the old one.
#[test]
fn the_messages_of_protocol_version_1_are_still_understood() {
    for name in PROTOCOLS.into_iter().chain(["vt-text"]) {
        let sandbox = Sandbox::with(repository_file("tests/fixtures/v1/sync/old"), "");
        sandbox.tool(DELTAVIEW, &["serve"], &repository_file(&format!("tests/fixtures/v1/sync/{name}.stream"))).ok();
        assert_eq!(sandbox.read("old"), repository_file("tests/fixtures/v1/sync/new"), "{name}");
    }
}

#[test]
fn traces_name_their_splits_and_decodes() {
    let old: String = (0..400).map(|number| format!("{number} ")).collect();
    let sandbox = Sandbox::with(&old, old.replace(" 50 ", " 5 ").replace(" 350 ", " 35 "));
    let trace = sandbox.run("trace old new --algorithm vt --json").ok().text();
    let steps: Vec<Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let decoded: Vec<_> =
        steps.iter().filter(|step| step["kind"] == "vt-decode").map(|step| (&step["edit"], &step["symbol"])).collect();
    assert_eq!(decoded, [(&"delete".into(), &48.into()); 2]);
    assert!(steps.iter().any(|step| step["kind"] == "anchor-split"));
}

#[test]
fn a_source_that_changes_is_noticed_and_a_flood_of_messages_is_cut_short() {
    let sandbox = Sandbox::with("old\n", "new\n");
    sandbox.write("rsh", format!("echo more >>new; head -c 1000000 /dev/zero >&2; shift 2; exec '{DELTAVIEW}' \"$@\""));
    let ran = sandbox.tool(DELTAVIEW, &["sync", "new", "host:old", "--rsh", "sh rsh"], b"");
    assert!(ran.stderr.len() < 300_000 && sandbox.read("old") == b"old\n");
    ran.fails_with("new: it changed during the run");
}
