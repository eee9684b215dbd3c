//! Other tools must apply our patches, and we theirs. `.ci/run` installs them and runs these tests.

use crate::sandbox::{DELTAVIEW, Sandbox, awkward_pairs, repository_file};

/// Larger than one VCDIFF window, with its halves swapped.
fn large_pair() -> (Vec<u8>, Vec<u8>) {
    let old: Vec<u8> = (0..2_200_000u64).flat_map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_le_bytes()).collect();
    let new = [&old[9_000_000..], &[0; 100], b"fresh", &old[..9_000_000]].concat();
    (old, new)
}

fn pairs() -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> {
    awkward_pairs().into_iter().chain([large_pair(), Default::default()])
}

/// The peer's patch is in the file `p`.
#[track_caller]
fn assert_ours_applies(sandbox: &Sandbox) {
    assert!(sandbox.run("apply old p -o -").ok().stdout == sandbox.read("new"));
    assert_eq!(sandbox.run("inspect p --old old --json").ok().json()["new_bytes"], sandbox.read("new").len());
}

#[test]
#[ignore = "needs xdelta3"]
fn xdelta3_applies_our_vcdiff() {
    for (old, new) in pairs() {
        let sandbox = Sandbox::with(&old, &new);
        for flags in
            ["", " --plain", " --algorithm dictionary --set seed=4", " --algorithm approximate", " --secondary lzma"]
        {
            sandbox.run(&format!("patch old new --format vcdiff -o p{flags}")).ok();
            assert!(sandbox.tool("xdelta3", &["-d", "-c", "-s", "old", "p"], b"").ok().stdout == new);
        }
    }
}

#[test]
#[ignore = "needs xdelta3"]
fn we_apply_the_vcdiff_of_xdelta3() {
    for (old, new) in pairs() {
        let sandbox = Sandbox::with(&old, &new);
        for flags in ["", " -S none", " -9 -S none -n -A"] {
            sandbox.line(&format!("xdelta3 -f -e{flags} -s old new p")).ok();
            assert_ours_applies(&sandbox);
        }
    }
    let sandbox = Sandbox::with("", repository_file("assets/samples/new.rs"));
    sandbox.line("xdelta3 -e -S djw -s old new p").ok();
    sandbox.run("apply old p -o -").fails_with("DJW");
}

#[test]
#[ignore = "needs bsdiff"]
fn bsdiff_patches_go_both_ways() {
    for (old, new) in awkward_pairs().into_iter().chain([Default::default()]) {
        let sandbox = Sandbox::with(&old, &new);
        for algorithm in ["hybrid", "approximate", "dictionary"] {
            sandbox.run(&format!("patch old new --format bsdiff --algorithm {algorithm} -o p")).ok();
            sandbox.line("bspatch old out p").ok();
            assert_eq!(sandbox.read("out"), new);
        }
        // bsdiff itself fails on an empty file.
        if !old.is_empty() && !new.is_empty() {
            sandbox.line("bsdiff old new p").ok();
            assert_ours_applies(&sandbox);
        }
    }
}

#[test]
#[ignore = "needs zstd"]
fn zstd_patches_go_both_ways() {
    for (old, new) in pairs() {
        let sandbox = Sandbox::with(&old, &new);
        sandbox.run("patch old new --format zstd -o p").ok();
        assert!(sandbox.line("zstd -dc --patch-from=old p").ok().stdout == new);
        // zstd 1.5.4 aborts on making a patch for an empty file.
        for level in ["-3", "-12"].into_iter().filter(|_| !new.is_empty()) {
            sandbox.line(&format!("zstd -f {level} --patch-from=old new -o p")).ok();
            assert_ours_applies(&sandbox);
        }
    }
}

#[test]
#[ignore = "needs rdiff"]
fn rdiff_deltas_go_both_ways() {
    for (old, new) in pairs() {
        let sandbox = Sandbox::with(&old, &new);
        sandbox.run("patch old new --format rdiff -o p").ok();
        assert!(sandbox.line("rdiff patch old p -").ok().stdout == new);
        sandbox.line("rdiff -b 64 signature old signature").ok();
        sandbox.line("rdiff -f delta signature new p").ok();
        assert_ours_applies(&sandbox);
    }
}

#[test]
#[ignore = "needs git"]
fn git_binary_patches_go_both_ways() {
    for (old, new) in pairs().filter(|(old, new)| old != new) {
        let sandbox = Sandbox::with(&old, &new);
        sandbox.run("patch old new --format git -o ours").ok();
        sandbox.write(".gitattributes", "old binary");
        ["git init", "git add old", "git apply ours"].into_iter().for_each(|line| _ = sandbox.line(line).ok());
        assert!(sandbox.read("old") == new);
        sandbox.write("p", sandbox.line("git diff --binary").ok().stdout);
        sandbox.write("old", old);
        assert_ours_applies(&sandbox);
    }
}

#[test]
#[ignore = "needs GNU patch and git"]
fn patch_and_git_apply_our_unified_diffs() {
    for ((old, new), name) in awkward_pairs().into_iter().zip(["f", "my file", "é\t\"q\""].into_iter().cycle()) {
        let sandbox = Sandbox::with("", &new);
        sandbox.write(name, &old);
        let exported = sandbox.tool(DELTAVIEW, &["patch", name, "new", "--format", "unified", "-o", "-"], b"").ok();
        for patch in [exported.stdout, sandbox.tool(DELTAVIEW, &[name, "new"], b"").stdout] {
            for (tool, argument) in [("patch", "-p1"), ("git", "apply")] {
                sandbox.write(name, &old);
                sandbox.tool(tool, &[argument], &patch).ok();
                assert_eq!(sandbox.read(name), new, "{tool}");
            }
        }
    }
}

#[test]
#[ignore = "needs GNU diff and git"]
fn we_apply_the_diffs_of_diff_and_git() {
    for (old, new) in awkward_pairs() {
        let sandbox = Sandbox::with(&old, &new);
        for (tool, flags) in [("diff", &["-au"][..]), ("diff", &["-aU0"]), ("git", &["diff", "--no-index", "--text"])] {
            sandbox.write("p", sandbox.tool(tool, &[flags, &["old", "new"]].concat(), b"").stdout);
            assert_eq!(sandbox.run("apply old p -o -").ok().stdout, new, "{tool} {flags:?}");
        }
    }
}
