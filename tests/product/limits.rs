//! Past a limit, the refusal is clear and needs little memory.

use crate::sandbox::{DELTAVIEW, Ran, Sandbox, repository_file};

fn within_a_gigabyte(sandbox: &Sandbox, line: &str) -> Ran {
    // Threads reserve address space that they never use, so the cap is on data.
    let start = ["-c", "ulimit -d 1000000; exec \"$0\" \"$@\"", DELTAVIEW];
    sandbox.tool("sh", &start.into_iter().chain(line.split(' ')).collect::<Vec<_>>(), b"")
}

#[test]
fn a_patch_that_declares_a_terabyte_is_refused() {
    let sandbox = Sandbox::with("", "");
    let terabyte = b"\x80\x80\x80\x80\x80\x20";
    let native = [&b"\x89DV\x01\0\0"[..], &[0; 16], terabyte, &[0; 17]].concat();
    let bsdiff = [&b"BSDIFF40"[..], &[0; 16], &(1u64 << 40).to_le_bytes()].concat();
    let rdiff = [&b"rs\x026\x48\0"[..], &(1u64 << 40).to_be_bytes(), b"\0"].concat();
    let unified = b"--- a\n+++ a\n@@ -1000000000000 +1000000000000 @@\n-a\n+b\n".to_vec();
    for patch in [native, bsdiff, rdiff, unified] {
        sandbox.write("p", patch);
        within_a_gigabyte(&sandbox, "inspect p").fails_with("over the limit of 16.0 GB; --max-size raises it");
    }
}

#[test]
fn the_size_limit_holds_for_every_format_and_for_a_sync() {
    let sandbox = Sandbox::with("old\n", "new\n".repeat(1000));
    for format in ["native", "vcdiff", "unified", "git", "bsdiff", "zstd", "rdiff", "ajtai"] {
        sandbox
            .run(&format!("patch old new -o p --format {format} --max-size 3999"))
            .fails_with("--max-size raises it");
        sandbox.run(&format!("patch old new -o p --format {format}")).ok();
        sandbox.run("apply old p -o out --max-size 3999").fails_with("over the limit of 3,999 B");
        sandbox.run("apply old p -o out --max-size 4.1KB").ok();
    }
    sandbox.write("rsh", format!("shift 2; exec '{DELTAVIEW}' \"$@\""));
    sandbox
        .tool(DELTAVIEW, &["sync", "new", "host:old", "--rsh", "sh rsh", "--max-size", "3999"], b"")
        .fails_with("over the limit of 3,999 B");
    assert_eq!(sandbox.read("old"), b"old\n");
}

#[test]
fn containers_are_opened_only_so_deep() {
    let fixture = |name| repository_file(&format!("tests/fixtures/v1/native/{name}"));
    let sandbox = Sandbox::with(fixture("old.tgz"), fixture("new.tgz"));
    sandbox.run("patch old new -o p").ok();
    sandbox.run("apply old p -o out --max-nesting 0").fails_with("--max-nesting raises it");
    sandbox.run("patch old new -o p --max-nesting 0").ok();
    sandbox.run("apply old p -o out --max-nesting 0").ok();
}

#[test]
fn a_log_that_is_too_long_is_refused_before_it_is_parsed() {
    let sandbox = Sandbox::with("(0,a)".repeat(10_000_001), "(0,a)(0,b)\n{\"at\": 0, \"delete\": 1}\n");
    within_a_gigabyte(&sandbox, "log normalize old")
        .fails_with("over the limit of 10,000,000; --max-operations raises it");
    sandbox.run("log normalize new --max-operations 2").fails_with("is 3, over the limit of 2");
    sandbox.run("log normalize new --max-operations 3").ok();
}
