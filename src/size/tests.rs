use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::base::{Limits, Progress, Sides};
use crate::files::Content;
use crate::testing::{gzip, noise, prose, tar, tar_at, xz};

fn subject(old: &[u8], new: &[u8]) -> Subject {
    let contents = Sides { old, new }.map(|bytes| Content::Read(Arc::new(bytes.to_vec())));
    Subject::of_files(contents, Sides { old: Path::new("old"), new: Path::new("new") }, Limits::default())
}

/// Also checks that every grouping adds up to the patch.
fn breakdown(subject: &Subject, method: &Method) -> Option<Breakdown> {
    let measured = method.measure(subject, &Progress::default()).unwrap();
    let breakdown = Breakdown::new(subject, method, &measured, &Progress::default()).unwrap()?;
    for grouping in breakdown.all() {
        let sum = |parts: &[Part]| parts.iter().map(|part| part.bytes).sum::<usize>();
        assert_eq!([sum(&grouping.parts), sum(&grouping.top(1))], [measured.bytes; 2], "{}", method.form());
        check_insides(grouping);
    }
    Some(breakdown)
}

fn check_insides(grouping: &Grouping) {
    for (part, inside) in grouping.parts.iter().filter_map(|part| Some((part, part.inside.as_ref()?))) {
        assert_eq!(inside.total(), part.bytes, "{}", part.name);
        check_insides(inside);
    }
}

fn costliest(old: &[u8], new: &[u8]) -> (&'static str, String) {
    let grouping = breakdown(&subject(old, new), &Method::usual()).unwrap().groupings.remove(0);
    (grouping.name, grouping.parts[0].name.clone())
}

#[test]
fn the_parts_of_every_method_add_up_and_name_the_new_line() {
    let old = prose(1, 9000);
    let (head, tail) = old.split_at(old.iter().position(|&byte| byte == b'\n').unwrap() + 1);
    let line: Vec<u8> = noise(1, 900).iter().map(|byte| b'!' + byte % 90).collect();
    let subject = subject(&old, &[head, &line, b"\n", tail].concat());
    for method in Method::table(true, true) {
        let found = breakdown(&subject, &method);
        assert_eq!(found.is_some(), matches!(method, Method::Patch(_)));
        assert!(
            found.is_none_or(|found| found.groupings[0].parts[0].name.starts_with("line 2: ")),
            "{}",
            method.form()
        );
    }
}

#[test]
fn a_tar_is_grouped_by_its_files() {
    let members = |seed| tar(&[("a.txt", prose(1, 3000)), ("lib/b\x1b.bin", noise(seed, 2000)), ("c", noise(9, 700))]);
    assert_eq!(costliest(&members(1), &members(2)), ("files", "lib/b␛.bin".into()));
}

#[test]
fn a_zip_and_a_compressed_tar_are_grouped_by_their_files() {
    let zips = [
        &include_bytes!("../../tests/fixtures/v1/native/old.zip")[..],
        include_bytes!("../../tests/fixtures/v1/native/new.zip"),
    ];
    assert_eq!(costliest(zips[0], zips[1]), ("files", "src/code.rs".into()));
    let tars = [
        &include_bytes!("../../tests/fixtures/v1/native/old.tgz")[..],
        include_bytes!("../../tests/fixtures/v1/native/new.tgz"),
    ];
    assert_eq!(costliest(tars[0], tars[1]), ("files", "src/code.rs".into()));
}

#[test]
fn an_executable_has_sections_and_symbols() {
    let (sections, symbols) = executables::parts(&std::fs::read(std::env::current_exe().unwrap()).unwrap(), None);
    assert!(sections.iter().any(|section| section.0.ends_with("text")));
    assert!(cfg!(windows) || symbols.iter().any(|symbol| symbol.0.contains("an_executable_has_sections_and_symbols")));
}

#[test]
fn other_files_are_grouped_by_region() {
    let old = noise(1, 9000);
    let (name, region) =
        costliest(&[&[0; 9][..], &old].concat(), &[&[0; 9][..], &old[..4087], &noise(2, 640), &old[4087..]].concat());
    assert!(name == "regions" && (region.starts_with("4,") || region.starts_with('(')), "{region}");
}

#[test]
fn a_nested_package_is_followed_down_to_the_line() {
    let package = |line: &[u8]| {
        let inner =
            tar(&[("kept", prose(2, 9000)), ("notes", [b"first\n", line, b"\n", &prose(1, 9000)[..]].concat())]);
        xz(&tar(&[("readme", prose(3, 2000)), ("data.tar.gz", gzip(&inner, 9))]), 1)
    };
    let line: Vec<u8> = noise(1, 900).iter().map(|byte| b'!' + byte % 90).collect();
    let found = breakdown(&subject(&package(b""), &package(&line)), &Method::usual()).unwrap();
    let trail = std::iter::successors(Some(&found.groupings[0]), |grouping| grouping.parts[0].inside.as_deref());
    let names = Vec::from_iter(trail.map(|grouping| grouping.parts[0].name.split(':').next().unwrap()));
    assert_eq!(names, ["data.tar.gz", "notes", "line 2"]);
}

#[test]
fn churn_is_told_from_real_change_and_its_saving_is_measured() {
    let names = Vec::from_iter((0..200).map(|number| format!("file-{number}")));
    let members = Vec::from_iter(names.iter().zip(0..).map(|(name, seed)| (&name[..], noise(seed, 600))));
    let costliest_cause = |new: &[u8]| {
        let subject = subject(&tar(&members), new);
        let (method, progress) = (Method::usual(), &Progress::default());
        let measured = method.measure(&subject, progress).unwrap();
        let findings = Findings::new(&subject, (&method, &measured), Trials::All, progress).unwrap();
        let saving = findings.savings.first().map(|it| (it.measure, 10 * it.bytes / measured.bytes));
        (findings.breakdown.unwrap().causes.map(|causes| causes.parts[0].name.clone()), saving)
    };
    let (cause, saving) = costliest_cause(&tar_at(&members, |index| (index as u32).wrapping_mul(0x9e37_79b9)));
    assert_eq!((cause.as_deref(), saving), (Some("timestamps"), Some(("Give the members fixed timestamps", 9))));
    let mut shuffled = members.clone();
    shuffled.sort_by_key(|member| member.1[..4].to_vec());
    assert_eq!(costliest_cause(&tar(&shuffled)).0.as_deref(), Some("reordered or renamed members"));
    let grown = Vec::from_iter(
        members
            .iter()
            .map(|(name, content)| (*name, [&content[..], &noise(content[0].into(), content[1].into())].concat())),
    );
    let found = breakdown(&subject(&tar(&members), &tar(&grown)), &Method::usual()).unwrap();
    let of_times = found.causes.iter().flat_map(|causes| &causes.parts).find(|part| part.name == "timestamps");
    assert!(of_times.is_none_or(|part| part.bytes < 100), "a new length changes a header's checksum too: {of_times:?}");
}

#[test]
fn a_webassembly_function_has_its_name_or_its_number() {
    let imports = b"\x02\x07\x01\x01m\x01f\0\0";
    let (code, names) = (b"\x0a\x07\x02\x02\0\x0b\x02\0\x0b", b"\0\x13\x04name\x01\x0c\x01\x02\x09_Z5totali");
    let (sections, functions) = executables::parts(&[&b"\0asm\x01\0\0\0"[..], imports, code, names].concat(), None);
    assert_eq!(Vec::from_iter(sections.iter().map(|it| &it.0)), ["import", "code", "name"]);
    assert_eq!(functions, [("function 1".into(), 20..23), ("total(int)".into(), 23..26)]);
}
