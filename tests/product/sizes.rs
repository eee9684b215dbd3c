//! `size`, `inspect`, and patches in place.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, repository_file};

fn samples() -> Sandbox {
    Sandbox::with(repository_file("assets/samples/old.rs"), repository_file("assets/samples/new.rs"))
}

#[test]
fn the_budget_is_about_the_patch_that_the_same_flags_write() {
    let sandbox = samples();
    for flags in [
        "",
        " --effort max",
        " --format bsdiff",
        " --format git",
        " --algorithm greedy --secondary lzma",
        " --in-place",
    ] {
        sandbox.run(&format!("patch old new -o p{flags}")).ok();
        let bytes = sandbox.read("p").len();
        sandbox.run(&format!("size old new --budget {bytes}{flags}")).ok();
        let over = sandbox.run(&format!("size old new --json --budget {}{flags}", bytes - 1));
        assert!(
            over.status == 1 && over.stderr.contains("over the budget") && over.stderr.contains("line "),
            "{}",
            over.stderr
        );
        let row = &over.json()[0];
        let parts = row["parts"]["lines"].as_array().unwrap().iter().map(|part| part["bytes"].as_u64().unwrap());
        assert_eq!(
            (&row["bytes"], &row["over_budget"], parts.sum::<u64>()),
            (&json!(bytes), &json!(true), bytes as u64)
        );
    }
    sandbox.run("size old new --budget lots").fails_with("such as 40000, 500KB");
}

#[test]
fn the_table_has_every_format_and_a_sync() {
    let sandbox = samples();
    let rows = sandbox.run("size old new --json").ok().json();
    for format in ["native", "vcdiff", "unified", "git", "bsdiff", "zstd", "rdiff", "ajtai", "sync"] {
        assert!(
            rows.as_array().unwrap().iter().any(|row| row["format"] == format && row["seconds"].is_number()),
            "{format}"
        );
    }
    assert!(sandbox.run("size old new --markdown").ok().text().starts_with("| Algorithm | Format | Bytes |"));
    let versions = sandbox.run("size old new new --json").ok().json();
    assert!(versions[0]["old"] == "old" && versions[0]["bytes"].as_u64() > versions[1]["bytes"].as_u64());
}

#[test]
fn inspect_lists_commands_that_make_the_new_file() {
    let sandbox = samples();
    for format in ["native", "vcdiff", "unified", "git", "bsdiff", "zstd", "rdiff", "ajtai"] {
        sandbox.run(&format!("patch old new -o p --format {format}")).ok();
        let found = sandbox.run("inspect p --old old --json").ok().json();
        let commands = found["commands"].as_array().unwrap();
        let number = |value: &Value| value.as_u64().unwrap() as usize;
        assert_eq!(
            (&found["format"], commands.iter().map(|command| number(&command["len"])).sum()),
            (&json!(format), sandbox.read("new").len())
        );
        for copy in commands.iter().filter(|command| command["op"] == "copy" && command["kind"].is_null()) {
            let bytes = |file, start: &str| sandbox.read(file)[number(&copy[start])..][..number(&copy["len"])].to_vec();
            assert_eq!(bytes("old", "from"), bytes("new", "at"), "{format}");
        }
        assert!(sandbox.run("inspect p").ok().text().contains(&format!("B of {format}")));
    }
    sandbox.run("inspect old").fails_with("old: not a patch");
}

#[test]
fn a_patch_in_place_breaks_a_cycle_and_says_what_that_costs() {
    let (old, new) = (repository_file("assets/samples/old.rs"), repository_file("LICENSE"));
    let sandbox = Sandbox::with([&old[..], &new].concat(), [&new[..], &old].concat());
    assert!(sandbox.run("patch old new -o p --in-place").ok().stderr.contains("over the ordinary"));
    assert_eq!(sandbox.run("apply old p -o -").ok().stdout, sandbox.read("new"));
    assert!(sandbox.run("trace old new --set in-place=on --json").ok().text().contains("cycle"));
    sandbox.run("patch old new -o p.bsdiff --in-place").fails_with("use --format native");
}

#[test]
fn a_sweep_has_a_row_for_each_value_with_the_size_that_setting_it_gives() {
    let sandbox = samples();
    for (flags, key, values) in
        [("--algorithm greedy", "seed", json!([4, 64, 8])), ("--algorithm vt", "symbol", json!(["text", "byte"]))]
    {
        let texts: Vec<String> =
            values.as_array().unwrap().iter().map(|value| value.to_string().replace('"', "")).collect();
        let rows = sandbox.run(&format!("size old new --json {flags} --sweep {key}={}", texts.join(","))).ok().json();
        assert_eq!(Value::from_iter(rows.as_array().unwrap().iter().map(|row| row["value"].clone())), values);
        for (row, text) in rows.as_array().unwrap().iter().zip(texts) {
            assert_eq!(
                row["bytes"],
                sandbox.run(&format!("size old new --json {flags} --set {key}={text}")).json()[0]["bytes"]
            );
        }
    }
    assert!(sandbox.run("size old new --algorithm rsync --sweep block").ok().text().contains("\nblock=64 "));
    sandbox.run("size old new --algorithm greedy --sweep seed=4,x").fails_with("--sweep seed=4,x: seed takes");
    sandbox.run("size old new --algorithm greedy --sweep sed=4").fails_with("greedy has no parameter sed");
}

#[test]
fn the_files_of_real_packages_are_named() {
    for (kind, trail) in [
        ("deb", "data.tar.xz ./notes.txt"),
        ("rpm", "payload ./notes.txt"),
        ("squashfs", "notes.txt"),
        ("zip", "notes.txt"),
    ] {
        let fixture =
            |extension: &str| crate::sandbox::repository_file(&format!("tests/fixtures/v2/{kind}.{extension}"));
        let sandbox = Sandbox::with(fixture("old"), deltaview::apply(&fixture("old"), &fixture("dv")).unwrap());
        let report = sandbox.run("size old new --json --effort balanced").ok().json();
        let found = trail
            .split(' ')
            .try_fold(&report[0], |part, name| part["parts"]["files"].as_array()?.iter().find(|it| it["name"] == name));
        assert!(
            found.is_some_and(|part| part["parts"]["lines"].to_string().contains("line 3: ")),
            "{kind}: {report:#}"
        );
        assert!(report[0]["left_packed"] == serde_json::json!([]) && report[0]["apply_memory"].as_u64() > Some(0));
    }
}
