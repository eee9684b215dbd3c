//! What a release has stored must open in every later one.

use crate::sandbox::{Sandbox, repository_file};

fn fixture(name: &str) -> Vec<u8> {
    repository_file(&format!("tests/fixtures/v1/{name}"))
}

fn applied(old: &[u8], patch: &str) -> Vec<u8> {
    let sandbox = Sandbox::with(old, "");
    sandbox.write("p", fixture(patch));
    sandbox.run("apply old p -o -").ok().stdout
}

#[test]
fn patches_in_other_tools_formats_still_apply() {
    for extension in ["vcdiff", "ajtai", "patch", "gitpatch", "bsdiff", "zst", "rdiff"] {
        assert_eq!(applied(&fixture("old.txt"), &format!("change.{extension}")), fixture("new.txt"));
    }
    assert!(applied(&fixture("old.txt"), "two-windows.vcdiff") == vec![0; 17_000_000]);
}

#[test]
fn native_patches_of_every_kind_still_apply() {
    for name in ["fast.txt", "balanced.txt", "max.txt", "in-place.txt", "max.x86", "max.arm", "max.zip", "balanced.tgz"]
    {
        let side = |side| fixture(&format!("native/{side}.{}", name.split_once('.').unwrap().1));
        assert_eq!(applied(&side("old"), &format!("native/{name}.dv")), side("new"), "{name}");
    }
}

#[test]
fn a_native_patch_in_two_lanes_still_applies() {
    let old: Vec<u8> = (0..1_200_000u64).flat_map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_le_bytes()).collect();
    let new = old.iter().enumerate().map(|(at, byte)| byte.wrapping_add((at % 8 == 0 && at % 4096 >= 64).into()));
    assert!(applied(&old, "native/lanes.dv").into_iter().eq(new));
}

#[test]
fn a_native_patch_of_a_directory_still_applies() {
    let sandbox = Sandbox::with("", "");
    sandbox.write("1/code.txt", fixture("native/old.txt"));
    sandbox.write("p", fixture("native/tree.dv"));
    sandbox.run("apply 1 p -o 2").ok();
    assert_eq!(sandbox.read("2/src/code.txt"), fixture("native/new.txt"));
}

/// They are named for the tool that packed the new file, or for the processor and the model. A patch applies only if its result has the stated digest.
#[test]
fn every_packer_and_model_still_rebuilds_what_version_2_stored() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v2");
    let names = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let patches = Vec::from_iter(names.filter(|name| name.ends_with(".dv") && name != "folder.dv"));
    assert!(patches.len() > 20);
    for patch in patches {
        let read = |name: &str| std::fs::read(folder.join(name)).unwrap();
        let (old, bytes) = (read(&format!("{}.old", patch.split('.').next().unwrap())), read(&patch));
        assert_eq!((bytes[3], deltaview::apply(&old, &bytes).err()), (2, None), "{patch}");
    }
}

#[test]
fn a_patch_that_lists_its_files_still_applies() {
    let sandbox = Sandbox::with("", "");
    sandbox.write("site/src/code.txt", fixture("native/old.txt"));
    sandbox.write("site/gone", "gone\n");
    sandbox.write("p", repository_file("tests/fixtures/v2/folder.dv"));
    sandbox.run("apply site p -o site").ok();
    assert_eq!(
        (sandbox.read("site/src/code.txt"), sandbox.path("site/gone").exists()),
        (fixture("native/new.txt"), false)
    );
}
