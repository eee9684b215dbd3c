//! Other tools must apply our patches. `.ci/run` installs them and runs these tests.

use crate::sandbox::{DELTAVIEW, Sandbox, awkward_pairs};

/// Larger than one VCDIFF window, with its halves swapped.
fn large_pair() -> (Vec<u8>, Vec<u8>) {
    let old: Vec<u8> = (0..2_200_000u64).flat_map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_le_bytes()).collect();
    let new = [&old[9_000_000..], &[0; 100], b"fresh", &old[..9_000_000]].concat();
    (old, new)
}

#[test]
#[ignore = "needs xdelta3"]
fn xdelta3_applies_our_vcdiff() {
    for (old, new) in awkward_pairs().into_iter().chain([large_pair(), Default::default()]) {
        let sandbox = Sandbox::with(&old, &new);
        for flags in ["", " --plain", " --algorithm dictionary --set seed=4", " --algorithm approximate"] {
            sandbox.run(&format!("patch old new -o p{flags}")).ok();
            assert!(sandbox.tool("xdelta3", &["-d", "-c", "-s", "old", "p"], b"").ok().stdout == new);
        }
    }
}

#[test]
#[ignore = "needs xdelta3"]
fn we_apply_the_vcdiff_of_xdelta3() {
    for (old, new) in awkward_pairs().into_iter().chain([large_pair()]) {
        let sandbox = Sandbox::with(&old, &new);
        sandbox.tool("xdelta3", &["-e", "-S", "none", "-s", "old", "new", "p"], b"").ok();
        assert!(sandbox.run("apply old p -o -").ok().stdout == new);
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
