use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::base::{Limits, Progress, Sides};
use crate::files::Content;
use crate::testing::{noise, prose};

fn subject(old: &[u8], new: &[u8]) -> Subject {
    let contents = Sides { old, new }.map(|bytes| Content::Read(Arc::new(bytes.to_vec())));
    Subject::of_files(contents, Sides { old: Path::new("old"), new: Path::new("new") }, Limits::default())
}

/// Also checks that every grouping adds up to the patch.
fn breakdown(subject: &Subject, method: &Method) -> Option<Breakdown> {
    let measured = method.measure(subject, &Progress::default()).unwrap();
    let breakdown = Breakdown::new(subject, method, &measured, &Progress::default()).unwrap()?;
    for grouping in &breakdown.groupings {
        let sum = |parts: &[Part]| parts.iter().map(|part| part.bytes).sum::<usize>();
        assert_eq!([sum(&grouping.parts), sum(&grouping.top(1))], [measured.bytes; 2], "{}", method.form());
    }
    Some(breakdown)
}

fn costliest(old: &[u8], new: &[u8]) -> (&'static str, String) {
    let grouping = breakdown(&subject(old, new), &Method::usual()).unwrap().groupings.remove(0);
    (grouping.name, grouping.parts[0].name.clone())
}

fn tar(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut out = Vec::new();
    for (name, content) in members {
        let mut header = [0u8; 512];
        header[..name.len()].copy_from_slice(name.as_bytes());
        header[124..135].copy_from_slice(format!("{:011o}", content.len()).as_bytes());
        let sum: usize = header.iter().map(|&byte| usize::from(byte)).sum::<usize>() + 8 * 32;
        header[148..154].copy_from_slice(format!("{sum:06o}").as_bytes());
        out.extend(header.iter().chain(content));
        out.resize(out.len().next_multiple_of(512), 0);
    }
    out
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
    let (sections, symbols) = executables::parts(&std::fs::read(std::env::current_exe().unwrap()).unwrap());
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
